"""First layouts, fitted to the dense optimum."""

from dataclasses import replace

import numpy as np

from roadeditor.design.costing.layout import Layout, either_side
from roadeditor.design.fitting.bellman import fit_polyline
from roadeditor.design.optimise.dense import Dense
from roadeditor.design.optimise.task import Task
from roadeditor.model.values import Floats


def from_grades(task: Task, dense: Dense, extra: int = 0) -> Layout:
    """A parabola is a straight line on the grade diagram, so each line fitted there is one curve.

    It may have `extra` PVIs more than the most.
    """
    grades = np.gradient(dense.elevations, dense.stations)
    knots, slopes = fit_polyline(
        dense.stations, grades, max(task.useful + extra - 1, 2), _least_spacing(task)
    )
    lengths, levels = np.diff(knots), np.interp(knots, dense.stations, dense.elevations)
    elevations = (levels[:-1] + levels[1:]) / 2 - np.diff(slopes) * lengths / 4
    return _with_kept(task, dense, knots[:-1] + lengths / 2, elevations, lengths, extra)


def from_elevations(task: Task, dense: Dense) -> Layout:
    """Straight tangents fitted to the line itself, which suits a road with many pins."""
    kept = task.start.stations[task.start.kept].tolist()
    stations, elevations = fit_polyline(
        dense.stations, dense.elevations, task.useful, _least_spacing(task), kept
    )
    runs = np.diff(stations)
    return _with_kept(task, dense, stations[1:-1], elevations[1:-1], np.minimum(runs[:-1], runs[1:]))


def drained(task: Task, dense: Dense) -> Layout:
    """Under a minimum grade, level ground takes a road that rises and falls in turn, which no fit finds."""
    least = task.document.criteria.min_grade
    # Of a fit with every PVI in use, the corners between level tangents say little. Space those evenly.
    fitted = from_elevations(task, dense)
    corners = fitted.take(fitted.kept | (np.maximum(*either_side(np.abs(fitted.grades))) >= least))
    open_runs = corners.runs * (np.abs(corners.grades) < least)
    spare = np.cumsum(open_runs) * max(task.useful - corners.count, 0) / max(open_runs.sum(), 1e-9)
    counts = np.diff(np.round(spare), prepend=0).astype(int)
    parts = zip(corners.stations[:-1], corners.stations[1:], counts, strict=True)
    stations = np.concatenate([np.linspace(a, b, n + 2)[:-1] for a, b, n in parts])[1:]
    guide = np.interp(stations, dense.stations, dense.elevations)
    layout = _with_kept(task, dense, stations, guide, np.full(stations.size, _least_spacing(task)))

    elevations = layout.elevations.copy()
    for i in np.flatnonzero(~layout.pinned).tolist():
        rise = elevations[i] - elevations[i - 1]
        elevations[i] = elevations[i - 1] + np.copysign(max(abs(rise), least * layout.runs[i - 1]), rise)
    return replace(layout, elevations=elevations)


def _least_spacing(task: Task) -> float:
    return min(float(task.least_lengths(task.arrays(task.start)).max()), task.spacing)


def _with_kept(
    task: Task, dense: Dense, stations: Floats, elevations: Floats, lengths: Floats, extra: int = 0
) -> Layout:
    """These PVIs and the kept ones. Where there are too many, those nearest a kept one give way."""
    kept, stations = task.start.take(task.start.kept), stations.copy()
    guide = np.interp(kept.stations, dense.stations, dense.elevations)
    kept = replace(kept, elevations=np.where(kept.pinned, kept.elevations, guide))
    for number, limit in task.document.grade_zones.items():
        zone = task.document.constraints.zones[number]
        # A tangent that touches a zone takes its grade limit, so a PVI at the edge frees the road outside.
        if stations.size:
            outward = 0.01 if limit < task.document.max_grade else -0.01
            for edge in (zone.start - outward, zone.end + outward):
                if kept.stations[0] < edge < kept.stations[-1]:
                    stations[np.argmin(np.abs(stations - edge))] = edge
    i = np.clip(np.searchsorted(kept.stations, stations), 1, kept.count - 1)
    reach = kept.lengths * kept.locked / 2
    clear = np.minimum(stations - (kept.stations + reach)[i - 1], (kept.stations - reach)[i] - stations)
    for first, last in task.closed:
        clear[(stations > first) & (stations < last)] = 0.0
    chosen = np.argsort(-clear, kind="stable")[: 0 if task.keep_stations else task.most + extra - kept.count]
    chosen = chosen[clear[chosen] > 0.4 * _least_spacing(task)]
    layout = Layout.merged([kept, Layout.free(stations, elevations, lengths).take(chosen)])
    new = layout.kept & ~layout.locked
    return replace(
        layout, lengths=np.where(new, np.minimum(layout.shorter_runs, task.spacing), layout.lengths)
    )
