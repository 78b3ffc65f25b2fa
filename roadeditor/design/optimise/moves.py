"""The search's moves: take a PVI out, or put one in, so that the road changes as little as it can."""

import math
from dataclasses import replace

import numpy as np

from roadeditor.design.costing.layout import Layout, either_side
from roadeditor.design.optimise.task import Task
from roadeditor.model.values import Flags, Floats, Indices

# The shares of the windows in which a PVI is removed, and in which one is inserted. Some get both.
_REMOVING, _INSERTING = 0.6, 0.6
# The share of the insertions that split a curve. The others go on a tangent.
_SPLITTING = 0.4


def moved(
    task: Task, layout: Layout, needs: Floats, frozen: Flags, bounds: Indices, random: np.random.Generator
) -> tuple[Layout, Flags]:
    """The layout with one move made in each window, and which of its PVIs are frozen.

    Window w holds the PVIs from `bounds[w]` up to the next. Insertions favour the PVIs with the greatest
    `needs`, and removals those that turn least.
    """
    t, count, loose = layout.stations, layout.count, ~(frozen | layout.kept)
    need = (
        (needs[:-1] + needs[1:]) * layout.runs * ~(frozen[:-1] | frozen[1:]) * (layout.runs > 2 * task.step)
    )
    for first, last in task.closed:
        need[(t[:-1] >= first) & (t[1:] <= last)] = 0.0
    grade_in, grade_out = either_side(layout.grades)
    turns = grade_out - grade_in
    ease = loose / (np.abs(turns) * layout.shorter_runs + 0.02 * task.metre) ** 0.7
    kinds, luck, more_luck = random.random((3, bounds.size - 1))
    gone = _picks(ease, bounds, luck, kinds < _REMOVING).tolist()
    tangents = _picks(np.append(need, 0.0), bounds, more_luck, kinds > 1 - _INSERTING).tolist()

    stations, elevations, lengths, _ = table = layout.table.copy()
    loose[gone] = False
    for i in gone:
        if alike := [j for j in (i - 1, i + 1) if loose[j] and turns[j] * turns[i] > 0]:
            # Two curves that turn the same way become one where their outer tangents meet, with its turn
            # spread as widely as theirs.
            j = min(alike, key=lambda j: abs(t[j] - t[i]))
            part, run = turns[i] / (turns[i] + turns[j]), t[i] - t[j]
            stations[j] += part * run
            elevations[j] += part * run * (grade_in[j] if j < i else grade_out[j])
            lengths[j] = math.sqrt(
                part * lengths[i] ** 2 + (1 - part) * (lengths[j] ** 2 + 12 * part * run**2)
            )
            loose[j] = False
    new = []
    for j, (side, kind, share) in zip(tangents, random.random((len(tangents), 3)).tolist(), strict=True):
        i = j + (side < 0.5)
        if loose[i] and kind < _SPLITTING:
            # A curve is the same road as its two halves.
            half = min(max(lengths[i] / 2, task.spacing / 4), layout.shorter_runs[i])
            new.append((t[i] + half / 2, elevations[i] + grade_out[i] * half / 2, half))
            table[:3, i] = t[i] - half / 2, elevations[i] - grade_in[i] * half / 2, half
        else:
            run = layout.runs[j] * (0.3 + 0.4 * share)
            rooms = run, layout.runs[j] - run
            new.append((t[j] + run, layout.elevations[j] + layout.grades[j] * run, min(rooms)))
            for i, room in zip((j, j + 1), rooms, strict=True):
                lengths[i] = lengths[i] if layout.locked[i] else min(lengths[i], room)

    changed = replace(layout, stations=stations, elevations=elevations, lengths=lengths)
    both = Layout.joined([changed, Layout.free(*np.reshape(new, (-1, 3)).T)])
    order = np.delete(np.arange(both.count), gone)
    order = order[both.stations[order].argsort(kind="stable")]
    return both.take(order), (order < count) & frozen[np.minimum(order, count - 1)]


def _picks(weights: Floats, bounds: Indices, luck: Floats, wanted: Flags) -> Indices:
    """From each wanted window that has any weight, one index, drawn in proportion to the weights."""
    running = np.concatenate(([0.0], weights.cumsum()))
    low, high = running[bounds[:-1]], running[bounds[1:]]
    drawn = np.minimum(low + luck * (high - low), np.nextafter(high, 0))
    return running.searchsorted(drawn[wanted & (high > low)], side="right") - 1
