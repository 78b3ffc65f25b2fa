"""From a layout to a road that an engineer would sign: round stations and lengths, and pass the checker."""

from dataclasses import replace

import numpy as np

from roadeditor.design.checker import complies
from roadeditor.design.costing.layout import Layout
from roadeditor.design.earthwork import quantities
from roadeditor.design.optimise.clearance import Points, breaches
from roadeditor.design.optimise.descent import EXACT, Unknowns, descend, one_step
from roadeditor.design.optimise.layout_rules import LayoutRules
from roadeditor.design.optimise.task import Task
from roadeditor.design.sight import sight_shortfalls
from roadeditor.model import Profile
from roadeditor.model.values import Floats

_SETTLING, _MOST_SETTLING = 3, 12
# A layout that misses a rule by this much elevation will not settle into a compliant road.
_HOPELESS = 0.05


def finish(task: Task, layout: Layout, step: float) -> Profile | None:
    """The compliant road on this layout, rounded to `step` unless that is zero. None if none was found."""
    if LayoutRules(task, layout, settled=True).fines(layout).max() > _HOPELESS * task.price:
        return None
    profile = _finish(task, layout, step)
    for steps in (1, 3):
        if profile is None and step:
            # The layout leaned on several limits at once, and rounding pushed it over one.
            profile = _finish(
                task,
                descend(
                    task, layout, (0.1, 0.05, 0.02, 0.0), LayoutRules(task, layout, play=steps * step)
                ).layout,
                step,
            )
    return profile


def _finish(task: Task, layout: Layout, step: float) -> Profile | None:
    if step:
        layout = descend(task, _round_stations(task, layout, step), (0.0, 0.0)).layout
        layout = _round_lengths(task, layout, step)
    else:
        layout = replace(layout, lengths=np.where(layout.lengths < 1e-3, 0.0, layout.lengths))
    points, net_error = task.points, 0.0
    rules, unknowns = LayoutRules(task, layout, settled=True), Unknowns.on_stations(layout, lengths=False)
    for passes in range(1, _MOST_SETTLING + 1):
        layout = one_step(task, layout, rules, unknowns, EXACT, points=points, net_error=net_error).layout
        if passes < _SETTLING - 1:
            continue
        profile = task.profile(layout)
        if passes >= _SETTLING and complies(task.document, profile):
            return profile
        if passes == _SETTLING and (shortfalls := sight_shortfalls(task.document, profile.road)):
            # Only a locked curve or a bare break can have done this. A next try flattens the curves near it.
            if layout.locked[1:-1].any():
                task.blind += [(one.start - one.owed, one.end + one.owed) for one in shortfalls]
            break
        if passes > _SETTLING + 1 and rules.fines(layout).any():
            break
        # The samples miss a little: the worst point under a limit, some volume, and a circle's exact shape.
        road = profile.road
        shares = np.divide(road.before, road.lengths, out=layout.shares.copy(), where=road.radii > 0)
        layout, missed = replace(layout, shares=shares), breaches(task.limits, road)
        points = Points.joined([points, missed])
        if road.radii.any():
            error = road.elevation_at(points.stations) - points.road_on(layout)
            points = replace(points, errors=error)
        if task.balance and (exact := quantities(task.document, profile)):
            net_error = exact.net - float(task.samples.nets(task.samples.measure(layout).areas).sum())
    return None


def _round_stations(task: Task, layout: Layout, step: float) -> Layout:
    """Each new PVI goes to a station whose label is a whole number of steps, on its own side of any zone."""
    t, labelled = layout.stations, task.document.stationing
    origins = np.zeros(t.size)
    for first, last, equation in labelled.regions():
        origin = equation.internal - (equation.ahead if equation.increasing else -equation.ahead)
        origins[(t >= first) & (t < last)] = origin
    nearest = origins + np.round(np.round((t - origins) / step) * step, 9)
    low, high = task.station_ranges(layout)
    nearest += step * ((nearest < low) & (t + step < high)) - step * ((nearest > high) & (t - step > low))
    stations = np.where(layout.kept, t, nearest)

    held = stations[layout.kept]
    ahead = np.clip(np.searchsorted(held, stations), 1, held.size - 1)
    clear = np.minimum(stations - held[ahead - 1], held[ahead] - stations) >= step / 2
    for first, last in task.closed:
        clear &= (stations < first) | (stations > last)
    clear[1:] &= stations[1:] - np.maximum.accumulate(np.where(clear, stations, -np.inf))[:-1] >= step / 2
    return replace(layout, stations=stations).take(layout.kept | clear)


def _round_lengths(task: Task, layout: Layout, step: float) -> Layout:
    """Rounding down always fits. Then the room left goes first to the curves that most need it."""
    arrays = task.arrays(layout)
    needed = arrays.needed(arrays.grade_changes(layout.elevations))
    # A curve that is a little short costs less to ease than a longer one would cost.
    needed = np.maximum(needed - step / 4, task.least_lengths(arrays))
    lengths: Floats = np.where(layout.locked, layout.lengths, np.floor(layout.lengths / step + 1e-4) * step)
    longest = task.longest(layout.stations) + 1e-6
    space = layout.runs - task.least_straights(layout, arrays) + 1e-6
    before, after = layout.shares, 1 - layout.shares

    def overlap(j: int) -> float:
        return float(after[j] * lengths[j] + before[j + 1] * lengths[j + 1] - space[j])

    short = needed - lengths
    order = np.lexsort((lengths - layout.lengths, -np.maximum(short, 0.0)))
    for i in order[~layout.locked[order]].tolist():
        if short[i] > 1e-6 or layout.lengths[i] - lengths[i] > step / 2:
            old = lengths[i - 1 : i + 2].copy()
            lengths[i] += step
            for j, other in ((i - 1, i - 1), (i, i + 1)):
                can_give = not layout.locked[other] and lengths[other] - step >= needed[other]
                if overlap(j) > 0 and short[i] > 1e-6 and can_give:
                    lengths[other] -= step
            if max(overlap(i - 1), overlap(i), lengths[i] - longest[i]) > 0:
                lengths[i - 1 : i + 2] = old
    return replace(layout, lengths=np.where(layout.locked, lengths, np.round(lengths, 9)))
