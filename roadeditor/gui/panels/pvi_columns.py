"""What each column of the PVI table shows, and what typing in it does."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from roadeditor.design.rules.criteria import LocalCriteria
from roadeditor.model import Circle, Document, InputError, Profile, UnsymParabola, drags
from roadeditor.model.edits import change_pvi
from roadeditor.model.holds import hold, release
from roadeditor.model.wording import fixed


def read_number(text: str, what: str, unit: str = "") -> float:
    """A typed number, which may end in `unit`. A comma is refused: it could be either kind of mark."""
    bare = text.strip().replace("−", "-").removesuffix(unit)
    try:
        value = float(bare)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"'{text}' is not {what}. Write a number such as 1234.5, with a decimal point and no unit."
        )
    return value


@dataclass(frozen=True)
class Sheet:
    """What the table is showing."""

    document: Document
    rules: LocalCriteria
    solved: Profile | None


@dataclass(frozen=True)
class Column:
    """`title` and `tip` may hold {unit}. `flag` names the Pvi field that a tick box shows."""

    title: str
    tip: str
    show: Callable[[Sheet, int], str] = lambda sheet, i: ""
    edit: Callable[[Document, int, str], Profile] | None = None
    flag: str = ""
    at_start: bool = True
    at_end: bool = True
    widest: str = "⚠ -10.000"  # sets the column's share of the width


def _station(document: Document, i: int, text: str) -> Profile:
    return drags.set_station(document, i, document.stationing.parse(text, document.design.pvis[i].station))


def _grade(document: Document, tangent: int, text: str) -> Profile:
    return drags.set_grade(document.design, tangent, read_number(text, "a grade", "%") / 100)


def tick(profile: Profile, i: int, flag: str, on: bool) -> Profile:
    """What ticking or clearing a box does."""
    if flag != "held":
        return change_pvi(profile, i, **{flag: on})
    if profile.pvis[i].pinned:
        raise InputError("That PVI is pinned, so it cannot be held. Unpin it first.")
    return hold(profile, [i]) if on else release(profile, [i])


def _k(sheet: Sheet, i: int) -> str:
    k = sheet.document.design.road.k_values[i]
    return fixed(k, 1) if k < 1e6 else "∞"


def _kind(sheet: Sheet, i: int) -> str:
    profile = sheet.document.design
    curve, change = profile.pvis[i].curve, profile.road.grade_changes[i]
    bend = "straight" if abs(change) < 1e-9 else "crest" if change < 0 else "sag"
    shape = {Circle: ", circle", UnsymParabola: ", unsym.", type(None): ", no curve"}.get(type(curve), "")
    return bend + shape


STATION = Column(
    "Station",
    "Along the road, in {unit}. Type 1+234.56 or 1234.56",
    lambda s, i: s.document.stationing.label(s.document.design.pvis[i].station),
    _station,
    widest="100+000.00",
)
ELEVATION = Column(
    "Elevation\n({unit})",
    "Of the PVI in the initial design, in {unit}",
    lambda s, i: fixed(s.document.design.pvis[i].elevation),
    lambda d, i, text: drags.set_elevation(d.design, i, read_number(text, "an elevation", d.units.symbol)),
)
PIN = Column(
    "Pin", "The solver keeps this elevation. The ends are always pinned", flag="pinned", widest="Pin"
)
HOLD = Column(
    "Hold",
    "The solver keeps this elevation as nearly as the rules allow, until you accept. Moving a PVI holds it",
    flag="held",
    widest="Hold",
    at_start=False,
    at_end=False,
)
GRADE_IN = Column(
    "Grade in\n(%)",
    "Of the tangent before, in percent. Typing one moves this PVI",
    lambda s, i: fixed(100 * s.document.design.road.grades[i - 1]),
    lambda d, i, text: _grade(d, i - 1, text),
    at_start=False,
)
GRADE_OUT = Column(
    "Grade out\n(%)",
    "Of the tangent after, in percent. Typing one moves the next PVI",
    lambda s, i: fixed(100 * s.document.design.road.grades[i]),
    _grade,
    at_end=False,
)
LENGTH = Column(
    "Curve\nlength ({unit})",
    "Horizontal, in {unit}. 0 is a bare grade break",
    lambda s, i: fixed(s.document.design.road.lengths[i], 2),
    lambda d, i, text: drags.set_length(d.design, i, read_number(text, "a length", d.units.symbol)),
    at_start=False,
    at_end=False,
)
LOCK = Column(
    "Lock\nlength",
    "The solver keeps this curve's length",
    flag="locked",
    widest="length",
    at_start=False,
    at_end=False,
)
K = Column(
    "K",
    "Curve length for 1 % of grade change, in {unit}. Typing one sets the length",
    _k,
    lambda d, i, text: drags.set_k(d.design, i, read_number(text, "a K value")),
    at_start=False,
    at_end=False,
)
LEAST_K = Column(
    "Least K",
    "What the design speed needs here, in {unit} for 1 %",
    lambda s, i: fixed(s.rules.required_k(s.document.design.road.grade_changes)[i], 1),
    at_start=False,
    at_end=False,
)
KIND = Column(
    "Curve",
    "Crest or sag, and its shape if it is no plain parabola",
    _kind,
    widest="crest, no curve",
    at_start=False,
    at_end=False,
)
SOLVED = Column(
    "Solved\nelevation ({unit})",
    "Of the PVI in the solved road, in {unit}",
    lambda s, i: fixed(s.solved.pvis[i].elevation) if s.solved else "",
    widest="elevation (m)",
)
SOLVED_LENGTH = Column(
    "Solved\nlength ({unit})",
    "Of the curve in the solved road, in {unit}",
    lambda s, i: fixed(s.solved.road.lengths[i], 2) if s.solved else "",
    at_start=False,
    at_end=False,
)
COLUMNS = (
    STATION,
    ELEVATION,
    PIN,
    HOLD,
    GRADE_IN,
    GRADE_OUT,
    LENGTH,
    LOCK,
    K,
    LEAST_K,
    KIND,
    SOLVED,
    SOLVED_LENGTH,
)
