"""Reports that list the ends of each curve, and its high or low point, among the PVIs."""

import re

import numpy as np

from roadeditor.model.curves import Curve, Parabola, UnsymParabola
from roadeditor.model.values import Floats

_ENDS = r"(?:bvc|evc|pvc|pvt|vpc|vpt|pcv|ptv|pvrc|pvcc)"
_END = re.compile(rf"{_ENDS}(?: ?[/=&] ?{_ENDS})?[ -]?\d*:?", re.IGNORECASE)
_INSIDE = re.compile(r"(?:high|low) ?(?:point|pt\.?):?|v?[hl]p|vhigh|vlow", re.IGNORECASE)
# IP and PI are left out, since the plan has those too.
_PVI = re.compile(
    r"(?:p\.?v\.?i|v\.?p\.?i|p\.?i\.?v|v\.?i\.?p|i\.?p\.?v|grade ?break|vertical i?pi?|变坡点|變坡點|"
    r"勾配変化点|縦断変化点|变坡|ввк|вву|перелом)\.?[ _#-]?\d*:?",
    re.IGNORECASE,
)
_CORNER = re.compile(r"(?:i\.?p|p\.?i|ts)\.?[ _#-]?\d*", re.IGNORECASE)
END, INSIDE = "end", "inside"
# Reports round to two decimals.
ROUNDING = 0.02


def label_of(cells: list[str]) -> str:
    """END for a row that marks the start or end of a curve, INSIDE for one on it, and else nothing."""
    if any(map(_END.fullmatch, cells)):
        return END
    return INSIDE if any(map(_INSIDE.fullmatch, cells)) else ""


def is_pvi_mark(cell: str) -> bool:
    return bool(_PVI.fullmatch(cell))


def hints_at_a_design(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (_END, _PVI, _CORNER))


def pvi_rows(labels: tuple[str, ...]) -> list[int]:
    """Where no curve's ends are listed, "low point" is only a remark on a PVI."""
    last, listed = len(labels) - 1, END in labels
    return [i for i, label in enumerate(labels) if not (listed and label) or i in (0, last)]


def curves_between(stations: Floats, labels: tuple[str, ...], pvis: list[int]) -> list[Curve | None]:
    """Each PVI's curve, from the rows of ends on either side of it."""
    return [_between(stations, labels, index) for index in pvis]


def _between(stations: Floats, labels: tuple[str, ...], index: int) -> Curve | None:
    sides = []
    for step in (-1, 1):
        i = index + step
        while 0 <= i < len(labels) and labels[i] == INSIDE:
            i += step
        if not 0 <= i < len(labels) or labels[i] != END or stations[i] == stations[index]:
            return None
        sides.append(float(np.abs(stations[i] - stations[index])))
    before, after = sides if stations[0] < stations[-1] else sides[::-1]
    return Parabola(before + after) if abs(before - after) <= ROUNDING else UnsymParabola(before, after)
