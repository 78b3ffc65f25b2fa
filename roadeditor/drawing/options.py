"""Paper sizes and scales."""

import re
from dataclasses import dataclass

from roadeditor.model import InputError, Units
from roadeditor.model.values import require

# Landscape width and height, in millimetres.
PAPERS = {
    "A1": (841.0, 594.0),
    "A2": (594.0, 420.0),
    "A3": (420.0, 297.0),
    "A4": (297.0, 210.0),
    "ANSI A": (279.4, 215.9),
    "ANSI B": (431.8, 279.4),
    "ANSI C": (558.8, 431.8),
    "ANSI D": (863.6, 558.8),
    "ANSI E": (1117.6, 863.6),
}
_SPELLINGS = {name.replace(" ", ""): name for name in PAPERS} | {"LETTER": "ANSI A", "TABLOID": "ANSI B"}

_METRIC_SCALES = (100, 200, 250, 500, 1000, 2000, 2500, 5000)
_FEET_TO_THE_INCH = (10, 20, 40, 50, 100, 200, 400)
_INCH_SCALE = re.compile(r"""1(?:"|″|in|inch)=([\d.]+)(?:'|′|ft|feet)?""")


@dataclass(frozen=True)
class SheetOptions:
    """A scale is the N of 1:N, so 1 in = 50 ft is 600. With None, one is chosen to suit the road.

    An empty `title` is the document's name. `dpi` applies to PNG alone.
    """

    paper: str = "A3"
    horizontal_scale: float | None = None
    vertical_scale: float | None = None
    title: str = ""
    dpi: int = 200

    def __post_init__(self) -> None:
        paper = _SPELLINGS.get(re.sub(r"[\s_-]", "", self.paper).upper())
        if paper is None:
            raise InputError(f"There is no paper '{self.paper}'. Choose one of {', '.join(PAPERS)}.")
        object.__setattr__(self, "paper", paper)
        require("The N of a horizontal scale 1:N", self.horizontal_scale, 10, 500_000)
        require("The N of a vertical scale 1:N", self.vertical_scale, 1, 500_000)
        require("The resolution", self.dpi, 50, 600, "dpi")


def parse_scale(text: str) -> float:
    """The N of a scale written as 1:1000, 1000, or 1 in = 50 ft."""
    # A comma may only group thousands: 1:2,5 is not read as 1:25.
    packed = re.sub(r"\s|,(?=\d{3}\b)", "", text).lower()
    inches = _INCH_SCALE.fullmatch(packed)
    try:
        scale = 12 * float(inches[1]) if inches else float(re.sub("^1[:/]", "", packed))
    except ValueError:
        scale = 0.0
    if not 0 < scale < float("inf"):
        raise InputError(f"'{text}' is not a scale. Write it as 1:1000 or as 1 in = 50 ft.")
    return scale


def scale_text(scale: float, units: Units) -> str:
    feet = scale / 12
    if units.metric or abs(feet - round(feet, 1)) > 1e-9:
        return f"1:{scale:.10g}"
    return f"1 in = {feet:g} ft"


def usual_scales(units: Units) -> list[float]:
    """The horizontal scales on an engineer's rule, largest drawing first."""
    if units.metric:
        return [float(scale) for scale in _METRIC_SCALES]
    return [12.0 * feet for feet in _FEET_TO_THE_INCH]
