"""The ground that the earthwork covers, as shapes to draw in plan."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadeditor.design.earthwork.shapes import limits
from roadeditor.model import Document, Profile
from roadeditor.model.plan import Points

_STATIONS = 1500


@dataclass(frozen=True, eq=False)
class Strip:
    """One side of a stretch of road: its points along the centreline, and along the end of its slope."""

    centre: Points
    limit: Points
    in_cut: bool
    cut_off: bool


def strips(document: Document, road: Profile) -> list[Strip]:
    """A road with no plan is laid out eastward, with its stations as eastings."""
    found, plan = limits(document, road, _STATIONS), document.plan
    if found is None:
        return []
    centre = plan.point_at(found.stations) if plan else found.stations.astype(np.complex128)
    edges = centre + found.offsets * (plan.right_at(found.stations) if plan else -1j)
    parts = []
    for edge, in_cut, cut_off in zip(edges, found.in_cut, found.cut_off, strict=True):
        kinds = np.where(np.isnan(edge[:-1] + edge[1:]), -1, in_cut[:-1] + 2 * cut_off[:-1])
        for first, last in pairwise(np.flatnonzero(np.diff(kinds, prepend=-2, append=-2)).tolist()):
            if kinds[first] >= 0:
                along = np.s_[first : last + 1]
                parts.append(Strip(centre[along], edge[along], bool(in_cut[first]), bool(cut_off[first])))
    return parts
