"""Removes, inserts and relocates PVIs, to leave the hollows that descent alone would stay in.

Two frozen PVIs cut the road in two parts that cannot affect each other. So one round tries a move in every
window between such pairs, descends them all in the same programs, and keeps each on its own merit.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from roadeditor.design.optimise.descent import descend, merits
from roadeditor.design.optimise.layout import Layout, sums
from roadeditor.design.optimise.task import Task
from roadeditor.model.values import Flags, Floats, Indices

_WINDOW = 7
_TRIAL = (0.25, 0.25, 0.2, 0.15, 0.08, 0.0)
# A PVI is needless if it saves less than this share of the mean cost for each PVI,
# or less than a layer of this many metres over a typical tangent.
_WORTH_SHARE, _WORTH_METRES = 0.01, 0.0005


def score(task: Task, layout: Layout) -> float:
    """What the search lowers: the cost, the fines for broken rules, and a small charge for each PVI."""
    costs, nets, fines = merits(task, layout)
    unbalanced = max(abs(nets.sum()) / (task.samples.width * task.spacing) - 0.01 * costs.sum(), 0.0)
    charge = least_worth(task) * layout.count
    return float(costs.sum() + fines.sum() + charge + task.balance * task.balance_price * unbalanced)


def least_worth(task: Task) -> float:
    return max(_WORTH_SHARE * task.typical_cost, _WORTH_METRES / task.document.units.metres)


def rounds(task: Task, layout: Layout) -> Iterator[Layout]:
    """The layout after each round, without end. It may get worse for a while, to get better later."""
    random = np.random.default_rng(0)
    worth = floor = least_worth(task)
    while True:
        frozen, edges = _windows(layout, random)
        trial, still = _moved(task, layout, frozen, edges, random)
        trial = descend(task, trial, _TRIAL, frozen=still, priced=True)
        before, after = (np.searchsorted(edges, each.stations) for each in (layout, trial))
        gains = _window_merits(task, layout, edges) - _window_merits(task, trial, edges)
        added = np.bincount(after, minlength=gains.size) - np.bincount(before, minlength=gains.size)
        taken = _choose(gains, added, task.most - layout.count, worth, floor)
        layout = Layout.merged([layout.take(~taken[before]), trial.take(taken[after])])
        if task.balance:
            layout = descend(task, layout, (0.05, 0.0))
        # The going price of a PVI rises while all are in use, until one is given up for a better place.
        worth = max(floor, worth * (1.25 if layout.count >= task.most else 0.8))
        worth = min(worth, max(task.typical_cost, floor))
        yield layout


def _windows(layout: Layout, random: np.random.Generator) -> tuple[Flags, Floats]:
    """The frozen PVIs, and the station between each pair of them."""
    first = np.arange(random.integers(3, _WINDOW + 5), layout.count - 4, _WINDOW + 2)
    frozen = np.zeros(layout.count, dtype=bool)
    frozen[first] = frozen[first + 1] = True
    return frozen, np.clip(layout.borders[first], layout.stations[first], layout.stations[first + 1] - 1e-9)


def _window_merits(task: Task, layout: Layout, edges: Floats) -> Floats:
    costs, nets, fines = merits(task, layout)
    windows = np.searchsorted(edges, task.samples.stations), np.searchsorted(edges, layout.stations)
    earthwork = sums(windows[0], costs + task.net_price * nets, edges.size + 1)
    return earthwork + sums(windows[1], fines, edges.size + 1)


def _choose(gains: Floats, added: Indices, spare: int, worth: float, floor: float) -> Flags:
    taken = (added <= 0) & (gains > added * worth)
    spare -= int(added[taken].sum())
    order = np.argsort(-gains, kind="stable").tolist()
    removals = [w for w in order if added[w] < 0 and not taken[w]]
    for w in order:
        if added[w] > 0 and spare > 0 and gains[w] > max(worth, floor):
            taken[w], spare = True, spare - 1
        elif added[w] > 0 and removals and gains[w] + gains[removals[0]] > 0:
            taken[w] = taken[removals.pop(0)] = True
    return taken


def _moved(
    task: Task, layout: Layout, frozen: Flags, edges: Floats, random: np.random.Generator
) -> tuple[Layout, Flags]:
    """The layout with one move made in each window, and which of its PVIs are frozen."""
    t, count = layout.stations, layout.count
    costs, _, fines = merits(task, layout)
    excess = sums(layout.owners(task.samples.stations), costs - task.guide_costs, count)
    # Insert where the road is furthest from the dense optimum, and remove where a PVI turns least.
    need = np.maximum(excess, 0.0) + fines + 0.02 * task.typical_cost
    need = (need[:-1] + need[1:]) * layout.runs * ~(frozen[:-1] | frozen[1:]) * (layout.runs > 2 * task.step)
    for first, last in task.closed:
        need[(t[:-1] >= first) & (t[1:] <= last)] = 0.0
    ease = np.zeros(count)
    ease[1:-1] = 1 / (np.abs(np.diff(layout.grades)) * layout.shorter_runs[1:-1] + 0.02)
    ease = np.sqrt(ease) * ~(frozen | layout.kept)

    def pick(weights: Floats, offset: int) -> int | None:
        total = weights.sum()
        return offset + int(random.choice(weights.size, p=weights / total)) if total > 0 else None

    stay, split = np.ones(count, dtype=bool), []
    bounds = [0, *np.searchsorted(t, edges, side="right").tolist(), count]
    for low, high in pairwise(bounds):
        kind = random.random()
        if not edges.size and count >= task.most:
            kind *= 0.65
        gone = pick(ease[low:high], low) if kind < 0.65 else None
        tangent = pick(need[low:high], low) if kind > 0.3 else None
        if gone is not None:
            stay[gone] = False
        if tangent is not None:
            split.append(t[tangent] + layout.runs[tangent] * random.uniform(0.3, 0.7))

    at = np.array(split)
    new = Layout.free(at, np.interp(at, t, layout.elevations), np.full(at.size, task.spacing))
    trial = Layout.merged([layout.take(stay), new])
    still = np.isin(trial.stations, t[frozen])
    crowded = np.convolve(np.isin(trial.stations, at), np.ones(3))[1:-1] > 0
    crowded &= ~(trial.locked | still)
    return replace(
        trial, lengths=np.where(crowded, np.minimum(trial.lengths, trial.shorter_runs), trial.lengths)
    ), still
