"""Settles a start for resurfacing on the compliant road with the least material, if one is found quickly."""

from collections.abc import Callable
from dataclasses import replace

from roadeditor.design.resurfacing.job import as_costed
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import Solution, Verdict, road_of_own_shape
from roadeditor.design.solving.work import Work
from roadeditor.model import Document, Profile


def least_material(document: Document, cancel: Callable[[], bool] | None) -> Profile | None:
    """On the design's stations, and with its round curve lengths unless only others fit. None is no proof."""
    document, work = replace(as_costed(document), method=LEAST_EARTHWORK), Work(cancel=cancel)
    arrays = constraint_arrays(document)
    for each in (replace(arrays, locked=arrays.locked | (arrays.profile.road.lengths > 0)), arrays):
        if profile := road_of_own_shape(document, each, work):
            stages = Solution(Verdict.FIXABLE, profile, LEAST_EARTHWORK, tuple(work.stages)).summary
            return replace(profile, produced_by=f"a fit within the depth band: {stages}")
    return None
