"""Removes, inserts and relocates PVIs, to escape the local minima that descent alone would stay in.

Two frozen PVIs cut the road in two parts that cannot affect each other. So one round tries a move in every
window between such pairs, descends them all in the same programs, and keeps each on its own merit.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadeditor.design.costing.layout import Layout, sums
from roadeditor.design.optimise.descent import CLOSE, ROUGH, Care, descend
from roadeditor.design.optimise.layout_rules import LayoutRules
from roadeditor.design.optimise.moves import moved
from roadeditor.design.optimise.task import Task
from roadeditor.model.values import Flags, Floats, Indices

_WINDOW = 5
_TRIAL = (0.4, 0.35, 0.3, 0.2, 0.12, 0.06)
# Where the dense optimum lies this near the ground, moves differ by so little that they need more steps.
_NEARLY_A_ROAD_METRES, _FINE_TRIAL = 0.05, (0.3, 0.3, 0.25, 0.2, 0.15, 0.1, 0.1, 0.1, 0.05, 0.05)
# One more PVI saves about this many times the mean cost of each beyond the dense optimum. Beside pins that
# excess can mislead, so it counts as at least this share of the cost.
_WORTH_OF_EXCESS, _LEAST_EXCESS = 2.0, 0.02
# Two layouts share a PVI if its stations differ by less than this share of the mean spacing.
_SAME = 0.08
_MENDING = (0.1, 0.05)
# A PVI is needless if it saves less than this share of the mean cost for each PVI,
# or less than a layer of this many metres over a typical tangent.
_WORTH_SHARE, _WORTH_METRES = 0.01, 0.0005


class Scored(NamedTuple):
    """A layout, and for each PVI: its cost, net volume, fines, and cost beyond the dense optimum's."""

    layout: Layout
    costs: Floats
    nets: Floats
    fines: Floats
    excess: Floats

    @staticmethod
    def descended(
        task: Task,
        start: Layout,
        reaches: Sequence[float],
        *,
        frozen: Flags | None = None,
        priced: bool = False,
        care: Care = CLOSE,
    ) -> "Scored":
        """Where `descend` takes a layout."""
        rules = LayoutRules(task, start)
        last = descend(task, start, reaches, rules, frozen=frozen, priced=priced, care=care)
        layout = last.layout
        # A rule's own rows may depend on where the PVIs stand.
        fines = (LayoutRules(task, layout) if rules.arrays.rows else rules).fines(layout, last.pressures)
        measured = task.samples.measure(layout)
        costs = measured.by_pvi(task.samples.priced(measured.areas))
        nets = measured.by_pvi(task.samples.nets(measured.areas)) if task.balance else np.zeros(layout.count)
        return Scored(layout, costs, nets, fines, costs - measured.by_pvi(task.guide_costs))

    def score(self, task: Task) -> float:
        """What the search lowers: the cost, the fines for broken rules, and a small charge for each PVI."""
        cost, charge = self.costs.sum(), least_worth(task) * self.layout.count
        unbalanced = max(abs(self.nets.sum()) / (task.samples.width * task.spacing) - 0.01 * cost, 0.0)
        return float(cost + self.fines.sum() + charge + task.balance_price * unbalanced)


def least_worth(task: Task) -> float:
    return max(_WORTH_SHARE * task.typical_cost, _WORTH_METRES * task.metre)


def rounds(task: Task, now: Scored, count: int, seed: int) -> Iterator[Scored]:
    """The layout after each of `count` rounds. It may have a few PVIs too many.

    A move is kept if it saves more than the going price of the PVIs that it adds. That price rises while
    there are too many, and falls while there are too few, so PVIs drift to where they are worth most.
    """
    random, floor = np.random.default_rng(seed), least_worth(task)
    bias, spread, rich = 0.0, math.sqrt(task.most), now.layout.count > task.most
    reaches = _FINE_TRIAL if task.typical_cost < _NEARLY_A_ROAD_METRES * task.metre else _TRIAL
    for done in range(count):
        frozen, bounds = _windows(now.layout.count, random)
        needs = np.maximum(now.excess, 0.0) + now.fines + 0.02 * task.typical_cost
        start, still = moved(task, now.layout, needs, frozen, bounds, random)
        trial = Scored.descended(task, start, reaches, frozen=still, priced=True, care=ROUGH)

        edges = now.layout.stations[bounds[1:-1]]
        before, after = (edges.searchsorted(each.layout.stations, side="right") for each in (now, trial))
        old, new = (each.costs + task.net_price * each.nets + each.fines for each in (now, trial))
        gains = sums(before, old, edges.size + 1) - sums(after, new, edges.size + 1)
        added = np.bincount(after, minlength=gains.size) - np.bincount(before, minlength=gains.size)
        surplus = now.layout.count - task.most
        # The price answers gently at first, while a rich start sheds its PVIs, and firmly by the end.
        crowding = max(surplus / spread, -1.0) * (0.6 + 2.4 * (done / count) ** 2 if rich else 3.0)
        excess = max(now.excess.sum() + now.fines.clip(max=1).sum(), _LEAST_EXCESS * now.costs.sum())
        price = max(floor, _WORTH_OF_EXCESS * excess / task.useful * math.exp(min(crowding + bias, 20.0)))
        bias += 0.08 * crowding
        taken = _choose(gains, added, math.ceil(0.4 * spread) - surplus, price)
        if taken.any():
            now = _joined(now, trial, np.concatenate((~taken[before], taken[after])))
            if task.balance:
                now = Scored.descended(task, now.layout, (0.05, 0.0))
        yield now


def crossed(task: Task, best: Scored, other: Scored) -> Scored:
    """`best`, with the parts in which `other` is better, if that improves it.

    The rounds win in some parts of a road while they lose in others. Two layouts can be cut and joined
    between any two PVIs that they all but share.
    """
    t, theirs = best.layout.stations, other.layout.stations
    twin = np.minimum(theirs.searchsorted(t - _SAME * task.spacing), theirs.size - 1)
    shared = np.abs(theirs[twin] - t) <= _SAME * task.spacing
    seams = 1 + (shared[:-1] & shared[1:] & (twin[1:] == twin[:-1] + 1)).nonzero()[0]
    ours = seams.searchsorted(np.arange(t.size), side="right")
    others = twin[seams].searchsorted(np.arange(theirs.size), side="right")
    # A seam lies a little differently on the two roads, which changes the excess less than the cost.
    parts = seams.size + 1
    gains = sums(ours, best.excess + best.fines, parts) - sums(others, other.excess + other.fines, parts)
    added = np.bincount(others) - np.bincount(ours)
    # Parts that differ only a little are left alone, since a seam costs something to mend.
    gains -= least_worth(task)
    taken = _choose(gains, added, task.most - t.size, least_worth(task))
    if not taken.any():
        return best
    mixed = _joined(best, other, np.concatenate((~taken[ours], taken[others]))).layout
    found = Scored.descended(task, mixed, _MENDING, care=ROUGH)
    return min(best, found, key=lambda each: each.score(task))


def _joined(one: Scored, other: Scored, which: Flags) -> Scored:
    """The chosen PVIs of the two, in order of station, each with its own figures."""
    both, chosen = Layout.joined([one.layout, other.layout]), which.nonzero()[0]
    chosen = chosen[both.stations[chosen].argsort(kind="stable")]
    return Scored(both.take(chosen), *np.concatenate((one[1:], other[1:]), axis=1)[:, chosen])


def _windows(count: int, random: np.random.Generator) -> tuple[Flags, Indices]:
    """The frozen PVIs, and the bounds of the windows, each of which lies between a pair of them."""
    first = np.arange(random.integers(3, _WINDOW + 5), count - 4, _WINDOW + 2)
    frozen = np.zeros(count, dtype=bool)
    frozen[first] = frozen[first + 1] = True
    return frozen, np.concatenate(([0], first + 1, [count]))


def _choose(gains: Floats, added: Indices, spare: int, price: float) -> Flags:
    """The parts whose change is kept. One that adds more PVIs than are spare must pay for removals too."""
    taken = (added <= 0) & (gains > added * price)
    spare -= int(added[taken].sum())
    order = np.argsort(-gains / np.maximum(np.abs(added), 1), kind="stable").tolist()
    removals = [w for w in order if added[w] < 0 and not taken[w]]
    for w in (w for w in order if added[w] > 0):
        together = [w]
        more = int(added[w])
        while more > max(spare, 0) and len(together) <= len(removals):
            together.append(removals[len(together) - 1])
            more += int(added[together[-1]])
        if more <= max(spare, 0) and gains[together].sum() > max(more, 0) * price:
            taken[together], spare, removals = True, spare - more, removals[len(together) - 1 :]
    return taken
