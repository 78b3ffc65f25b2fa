"""Every rule. The checker, the solvers, the proof and the fixes all loop over `RULES`."""

from collections.abc import Callable

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays, between_pins
from roadeditor.design.rules.criteria import overlap_tolerance
from roadeditor.design.rules.curves import Curvature
from roadeditor.design.rules.depths import DepthBand, DepthLimit
from roadeditor.design.rules.grades import MaxGrade, MinGrade, TieIn
from roadeditor.design.rules.held_grade import HeldGrade
from roadeditor.design.rules.lengths import MinCurve, MinTangent, Overlap
from roadeditor.design.rules.levels import ControlPoint
from roadeditor.design.rules.locks import CurveLock, Pin, StretchLock
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.rules.rule import Case, Rule
from roadeditor.design.rules.sight import Sight
from roadeditor.model import Document
from roadeditor.model.values import Flags

RULES: list[Rule] = [
    Pin(),
    CurveLock(),
    StretchLock(),
    MaxGrade(),
    MinGrade(),
    Curvature(),
    Sight(),
    Overlap(),
    MinCurve(),
    MinTangent(),
    TieIn("start"),
    TieIn("end"),
    HeldGrade(),
    ControlPoint(),
    DepthLimit("cut"),
    DepthLimit("fill"),
    DepthBand(),
]

MAX_GRADE, MIN_GRADE, CURVES, SIGHT = (ConstraintId(r.kind) for r in (MaxGrade, MinGrade, Curvature, Sight))


def rule_of(key: ConstraintId) -> Rule:
    return next(rule for rule in RULES if rule.kind == key.kind)


def constraint_arrays(
    document: Document, applies: Callable[[ConstraintId], bool] | None = None
) -> ConstraintArrays:
    """The arrays for the initial profile. `applies` leaves constraints out, to find which ones conflict."""
    case, in_force = Case(document, document.design), []
    for rule in RULES:
        numbers = [n for n in rule.numbers(document) if not applies or applies(ConstraintId(rule.kind, n))]
        if numbers:
            in_force.append((rule, numbers))
    pinned, locked = np.zeros((2, len(case.profile.pvis)), dtype=bool)
    for rule, numbers in in_force:
        rule.fix(case, numbers, pinned, locked)
    arrays = _geometry(case, pinned, locked)
    for rule, numbers in in_force:
        arrays = rule.constrain(case, numbers, arrays)
    return arrays


def _geometry(case: Case, pinned: Flags, locked: Flags) -> ConstraintArrays:
    """Arrays that ask only that the curves fit."""
    road, size = case.road, pinned.size
    kept = locked | between_pins(pinned)
    shaped = (road.lengths > 0) & ((road.radii == 0) | kept)
    share = np.divide(road.before, road.lengths, out=np.full(size, 0.5), where=shaped)

    overlap = road.curve_ends[:-1] - road.curve_starts[1:]
    rounding = np.where(
        overlap <= overlap_tolerance(road, case.document.units), np.maximum(overlap, 0.0), 0.0
    )
    allowance = np.diff(road.stations) + rounding * (kept[:-1] | kept[1:])
    longest = np.zeros(size)
    longest[1:-1] = np.minimum(allowance[:-1] / share[1:-1], allowance[1:] / (1 - share[1:-1]))
    return ConstraintArrays(
        profile=case.profile,
        pinned=pinned,
        locked=locked,
        share=share,
        longest=longest,
        allowance=allowance,
        rounding=rounding,
        k_crest=np.zeros(size),
        k_sag=np.zeros(size),
        bare_break=case.asked.bare_break,
        shortest=np.zeros(size),
        straight=np.zeros(size),
        advised_length=case.asked.min_length,
        max_grade=np.full(size - 1, np.inf),
        min_grade=np.zeros(size - 1),
    )
