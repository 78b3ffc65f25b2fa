"""A linear program that every compliant road satisfies, with the curve lengths as unknowns too.

Its unknowns, for each PVI, are the rise and drop from the start, the grade change in percent split into
sag, crest and bare parts, and the curve's length. Rows carry the part of the road that they belong to, so
that a certificate of infeasibility, or of optimality, reads as a set of places.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import highspy
import numpy as np
from numpy.typing import ArrayLike

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.model.errors import Cancelled
from roadeditor.model.values import Floats, Indices

_STATUS = highspy.HighsModelStatus
_CUT_TOLERANCE = 1e-6

Entries = list[tuple[Indices, ArrayLike]]


class Stuck(Exception):
    """The work allowed has run out, or HiGHS gave no clear answer."""


@dataclass(frozen=True)
class Optimum:
    """`sag` and `crest` are fractions, and `give` is how far each of `RelaxedLP.givers` has yielded."""

    objective: float
    elevations: Floats
    sag: Floats
    crest: Floats
    lengths: Floats
    give: Floats


class RelaxedLP:
    """Three things are not convex: the sign of a grade under a minimum, whether a break stays bare, and how
    a curve bends the road at a limit. Each is relaxed here, and narrowed by `Search`."""

    def __init__(self, arrays: ConstraintArrays, cancel: Callable[[], bool] | None = None) -> None:
        self.arrays, self.cancel = arrays, cancel
        t, n = arrays.stations, arrays.stations.size
        self.start = arrays.profile.elevations
        self.rise, self.drop, self.sag, self.crest, self.bare, self.length = np.arange(6 * n).reshape(6, n)
        # What may yield, and which way it then moves: each limit, and each rule's rows up and down.
        self.givers = [(limit.key, -limit.side) for limit in arrays.limits]
        self.givers += [(rows.key, way) for rows in arrays.rows for way in (1, -1)]
        self.give = 6 * n + np.arange(len(self.givers))
        fits = arrays.longest >= arrays.shortest
        self.shortest = np.where(arrays.locked, arrays.locked_lengths, arrays.shortest * fits)
        self.longest = np.where(arrays.locked, self.shortest, arrays.longest * fits)
        self.may_be_bare = np.zeros(n, dtype=bool)
        self.max_grade = arrays.max_grade
        self.solves, self.deadline = 0, np.inf
        self.places: list[tuple[ConstraintId, ...]] = []

        self.highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            # With more threads, HiGHS has been reported to crash or hang on Windows.
            ("threads", 1),
            ("simplex_strategy", 0),
            # Devex: exact edge weights cost more to set up than these short solves take.
            ("simplex_dual_edge_weight_strategy", 1),
            ("primal_feasibility_tolerance", 1e-8),
            # The solve resumes after each slice, which is when it can be cancelled.
            ("simplex_iteration_limit", 500),
        ):
            self.highs.setOptionValue(option, value)
        lower, upper = np.zeros(6 * n + self.give.size), np.full(6 * n + self.give.size, np.inf)
        lower[self.length], upper[self.length] = self.shortest, self.longest
        upper[self.bare] = upper[self.give] = 0.0
        upper[self.sag[[0, -1]]] = upper[self.crest[[0, -1]]] = 0.0
        self.highs.addVars(lower.size, lower, upper)

        j, i = np.arange(n - 1), np.arange(1, n - 1)
        self._per_percent = 100 / np.diff(t)
        self._start_grades = 100 * arrays.profile.road.grades
        steepest = 100 * arrays.max_grade
        self.grade_rows = self.add_rows(
            _named("grade", j), self._grade(j), -steepest - self._start_grades, steepest - self._start_grades
        )
        ahead, behind, bent = self._per_percent[i], self._per_percent[i - 1], -np.diff(self._start_grades)
        change = [
            *self._height(i - 1, behind),
            *self._height(i, -ahead - behind),
            *self._height(i + 1, ahead),
        ]
        parts: Entries = [(self.sag[i], -1.0), (self.crest[i], 1.0), (self.bare[i], -1.0)]
        curves = _named("curve", i)
        self.add_rows(curves, change + parts, bent, bent)
        need: Entries = [
            (self.sag[i], arrays.k_sag[i]),
            (self.crest[i], arrays.k_crest[i]),
            (self.length[i], -1.0),
        ]
        self.k_rows = self.add_rows(curves, need, -np.inf, 0.0)
        taken: Entries = [(self.length[j], 1 - arrays.share[j]), (self.length[j + 1], arrays.share[j + 1])]
        pairs = [(ConstraintId("curve", k), ConstraintId("curve", k + 1)) for k in j.tolist()]
        self.add_rows(pairs, taken, -np.inf, arrays.allowance)
        pins = np.flatnonzero(arrays.pinned)
        self.add_rows(_named("pin", pins), self._height(pins, 1.0), 0.0, 0.0)
        gives = self.give[len(arrays.limits) :].reshape(-1, 2)
        self.linear_rows = [self._add_linear(*each) for each in zip(arrays.rows, gives, strict=True)]
        self.pairs, self.spaces = _near_pairs(arrays, self.longest)
        behind, ahead = self.pairs
        taken = [(self.length[behind], 1 - arrays.share[behind]), (self.length[ahead], arrays.share[ahead])]
        pairs = [(ConstraintId("curve", a), ConstraintId("curve", b)) for a, b in self.pairs.T.tolist()]
        self.straight_rows = self.add_rows(pairs, taken, -np.inf, self.spaces)
        for bare in (np.flatnonzero(self.longest[1:-1] == 0) + 1).tolist():
            self.allow_bare(bare)
        self._limited = np.flatnonzero(arrays.length_matters)
        self.turn_rows = self._bound_turns()
        self._keep_limits_apart()

    def _add_linear(self, rows: LinearRows, gives: Indices) -> Indices:
        t, pvis, scale = self.arrays.stations, rows.pvis(self.start.size), rows.scale
        weights, now = scale * rows.weights(t), rows.values(t, self.start, np.zeros(t.size))
        entries = [entry for k in range(3) for entry in self._height(pvis[:, k], weights[:, k])]
        entries += [(self.length[pvis[:, k]], scale * rows.lengths[:, k]) for k in range(2)]
        entries += [(np.full(rows.first.size, give), -way) for give, way in zip(gives, (1, -1), strict=True)]
        places = [
            (
                rows.key,
                ConstraintId("row_at", first),
                ConstraintId("row_at", last),
                *(ConstraintId("curve", first + k) for k in range(2) if lengths[k]),
            )
            for first, last, lengths in zip(
                rows.first.tolist(), rows.last.tolist(), rows.lengths, strict=True
            )
        ]
        return self.add_rows(places, entries, scale * (rows.lower - now), scale * (rows.upper - now))

    def _bound_turns(self) -> Indices:
        """No sag turns further than the grade limit leaves it room to. Without these rows, a sag and a crest
        at one PVI could cancel in the grades and still lift the road at a limit."""
        i = self._limited
        places = [
            (ConstraintId("curve", k), ConstraintId("grade", k - 1), ConstraintId("grade", k))
            for k in i.tolist()
        ]
        sides = zip(((i - 1, 1.0), (i, -1.0)), self._turn_bounds(), strict=True)
        return np.concatenate(
            [
                self.add_rows(places, [*self._grade(j), (self.sag[i], sign)], *bounds)
                for (j, sign), bounds in sides
            ]
        )

    def _turn_bounds(self) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
        i, now = self._limited, self._start_grades
        steepest, open_ = 100 * np.maximum(self.max_grade[i - 1], self.max_grade[i]), np.full(i.size, np.inf)
        return (-open_, steepest - now[i - 1]), (-steepest - now[i], open_)

    def _keep_limits_apart(self) -> None:
        """A floor above a ceiling is a conflict whatever the curves, but the cuts judge each limit alone."""
        limits, tangent_at = self.arrays.limits, self.arrays.profile.road.tangent_at
        for (a, floor), (b, ceiling) in permutations(enumerate(limits), 2):
            start, end = max(floor.start, ceiling.start), min(floor.end, ceiling.end)
            apart = floor.ground is ceiling.ground and floor.level <= ceiling.level
            if floor.side > 0 > ceiling.side and start <= end and not apart:
                own, other = (ceiling, floor) if ceiling.ground else (floor, ceiling)
                stations, _, past = replace(own, start=start, end=end).shortfall(other.line_at, np.empty(0))
                if past.max(initial=0.0) > _CUT_TOLERANCE:
                    places = (
                        floor.key,
                        ceiling.key,
                        ConstraintId("limit_on", int(tangent_at(stations[past.argmax()]))),
                    )
                    self.add_rows(
                        [places], [(self.give[[a]], 1.0), (self.give[[b]], 1.0)], past.max(), np.inf
                    )

    def minimise(self, rise: ArrayLike, drop: ArrayLike, give: ArrayLike = 0.0) -> None:
        """Set the cost of each PVI's rise and drop. A limit may yield only if that has a cost."""
        costs = np.zeros(6 * self.start.size + self.give.size)
        costs[self.rise], costs[self.drop], costs[self.give] = rise, drop, give
        self.highs.changeColsCost(costs.size, np.arange(costs.size, dtype=np.int32), costs)
        for column in self.give.tolist():
            self.highs.changeColBounds(column, 0.0, np.inf if costs[column] else 0.0)

    def soften(self, rows: Indices, costs: ArrayLike) -> None:
        """Let these rows be broken either way, at a cost for each unit."""
        count = rows.size
        for sign in (1.0, -1.0):
            self.highs.addCols(
                count, np.broadcast_to(costs, count).astype(float), np.zeros(count), np.full(count, np.inf),
                count, np.arange(count, dtype=np.int32), rows.astype(np.int32), np.full(count, sign),
            )  # fmt: skip

    def set_max_grade(self, max_grade: Floats) -> None:
        changed = np.flatnonzero(max_grade != self.max_grade)
        self.max_grade = max_grade
        for j in changed.tolist():
            self.set_sign(j, 0)
        for row, low, high in zip(
            self.turn_rows.tolist(), *np.hstack(self._turn_bounds()).tolist(), strict=True
        ):
            self.highs.changeRowBounds(row, low, high)

    def set_sign(self, j: int, sign: int) -> None:
        """Make tangent j rise (+1) or fall (-1) by at least the minimum grade, or leave it open (0)."""
        most, least = 100 * self.max_grade[j], 100 * self.arrays.min_grade[j]
        low, high = (least if sign > 0 else -most), (-least if sign < 0 else most)
        now = self._start_grades[j]
        self.highs.changeRowBounds(int(self.grade_rows[j]), low - now, high - now)

    def set_turn(self, i: int, sign: int) -> None:
        """Make the curve at PVI i a sag (+1) or a crest (-1), or leave it open (0)."""
        self.highs.changeColBounds(int(self.sag[i]), 0.0, np.inf if sign >= 0 else 0.0)
        self.highs.changeColBounds(int(self.crest[i]), 0.0, np.inf if sign <= 0 else 0.0)

    def set_curve(self, i: int, shortest: float, longest: float, may_be_bare: bool) -> None:
        self.shortest[i], self.longest[i], self.may_be_bare[i] = shortest, longest, may_be_bare
        self.highs.changeColBounds(int(self.length[i]), shortest, longest)
        bare = 100 * self.arrays.bare_break[i] if may_be_bare else 0.0
        self.highs.changeColBounds(int(self.bare[i]), -bare, bare)
        # The least straight binds only between two PVIs that are sure to have curves.
        for k in np.flatnonzero((self.pairs == i).any(axis=0)).tolist() if self.pairs.size else ():
            space = np.inf if self.may_be_bare[self.pairs[:, k]].any() else self.spaces[k]
            self.highs.changeRowBounds(int(self.straight_rows[k]), -np.inf, space)

    def allow_bare(self, i: int) -> None:
        """Admit a bare break at PVI i, as the convex hull of "a curve, or no curve and a small break"."""
        self.set_curve(i, 0.0, self.longest[i], True)
        if self.longest[i] > 0:
            both, most = np.array([i, i]), 100 * self.arrays.bare_break[i]
            hull: Entries = [
                (self.bare[both], [1.0, -1.0]),
                (self.length[both], most / self.longest[i]),
            ]
            self.add_rows(_named("curve", both), hull, -np.inf, most)

    def drop_rows_from(self, first: int) -> None:
        if first < len(self.places):
            self.highs.deleteRows(
                len(self.places) - first, np.arange(first, len(self.places), dtype=np.int32)
            )
            del self.places[first:]

    def solve(self) -> Optimum | None:
        """The optimum, or None if there is no solution. Rows for the limits are added as they are broken."""
        for _ in range(60):
            if not self._run():
                return None
            values = np.array(self.highs.getSolution().col_value)
            point = Optimum(
                self.highs.getObjectiveValue(),
                np.where(self.arrays.pinned, self.start, self.start + values[self.rise] - values[self.drop]),
                values[self.sag] / 100,
                values[self.crest] / 100,
                values[self.length],
                values[self.give],
            )
            if not sum(self._cut(number, point) for number in range(len(self.arrays.limits))):
                return point
        raise Stuck

    def reason(self, solved: bool) -> frozenset[ConstraintId]:
        """The places whose rows the last solve's certificate rests on."""
        if solved:
            weights = np.abs(self.highs.getSolution().row_dual)
        else:
            _, has_ray, ray = self.highs.getDualRay()
            weights = np.abs(ray) if has_ray and np.any(ray) else np.ones(len(self.places))
        used = np.flatnonzero(weights > 1e-11 * weights.max())
        return frozenset(place for row in used.tolist() for place in self.places[row])

    def _run(self) -> bool:
        restarted = False
        self.solves += 1
        for _ in range(20 + len(self.places) // 20):
            if self.cancel and self.cancel():
                raise Cancelled
            if time.monotonic() > self.deadline:
                break
            if self.highs.run() == highspy.HighsStatus.kError and not restarted:
                # If the caller has run HiGHS with more threads, it refuses any other number. 0 takes theirs.
                self.highs.setOptionValue("threads", 0)
            status = self.highs.getModelStatus()
            if status in (_STATUS.kOptimal, _STATUS.kInfeasible):
                return bool(status == _STATUS.kOptimal)
            if status != _STATUS.kIterationLimit:
                if restarted:
                    break
                restarted = True
                self.highs.clearSolver()
        raise Stuck

    def best_lengths(self, point: Optimum, side: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The part of each grade change that helps toward a side and its longest curve, then the part that
        hinders and its shortest."""
        arrays = self.arrays
        helps, hinders, k = (
            (point.sag, point.crest, arrays.k_crest) if side > 0 else (point.crest, point.sag, arrays.k_sag)
        )
        return helps, self.longest, hinders, np.maximum(self.shortest, 100 * k * hinders)

    def _cut(self, number: int, point: Optimum) -> int:
        """Add a row on each tangent where even the most helpful curve lengths leave a limit broken."""
        arrays, limit = self.arrays, self.arrays.limits[number]
        t, side, tangent_at = arrays.stations, limit.side, arrays.profile.road.tangent_at
        helps, longest, hinders, shortest = self.best_lengths(point, side)

        best_case = np.array(
            (t, point.elevations, arrays.share, side * helps, longest, -side * hinders, shortest)
        )
        at, line, _ = limit.worst_points(best_case, point.give[number] + _CUT_TOLERANCE)
        if not at.size:
            return 0
        j = tangent_at(at)
        along = (at - t[j]) / (t[j + 1] - t[j])
        entries = [*self._height(j, side * (1 - along)), *self._height(j + 1, side * along)]
        entries.append((np.full(j.size, self.give[number]), 1.0))
        bound = side * (line - np.interp(at, t, self.start))
        helping, hindering = (self.sag, self.crest) if side > 0 else (self.crest, self.sag)
        i = np.array((j, j + 1))
        (bend, most), share = arrays.bend(i, np.array((shortest[i], longest[i])), at), arrays.share[i]
        # A sharper turn needs a longer curve, so its offset grows faster than it does. That is convex,
        # and the row is its tangent here.
        slope = np.where(
            shortest[i] > self.shortest[i], np.sqrt(2 * share * (1 - share) * shortest[i] * bend), bend
        )
        entries += [*zip(helping[i], most / 100, strict=True), *zip(hindering[i], -slope / 100, strict=True)]
        bound -= ((slope - bend) * hinders[i]).sum(axis=0)
        places = [
            (limit.key, ConstraintId("curve", k), ConstraintId("curve", k + 1), ConstraintId("limit_on", k))
            for k in j.tolist()
        ]
        self.add_rows(places, entries, bound, np.inf)
        return at.size

    def _height(self, i: Indices, weight: Floats | float) -> Entries:
        return [(self.rise[i], weight), (self.drop[i], -weight)]

    def _grade(self, j: Indices) -> Entries:
        return [*self._height(j, -self._per_percent[j]), *self._height(j + 1, self._per_percent[j])]

    def add_rows(
        self, places: Sequence[tuple[ConstraintId, ...]], entries: Entries, lower: ArrayLike, upper: ArrayLike
    ) -> Indices:
        count, width = len(places), len(entries)
        columns, values, bounds = (
            np.empty((count, width), np.int32),
            np.empty((count, width)),
            np.empty((2, count)),
        )
        for k, (column, value) in enumerate(entries):
            columns[:, k], values[:, k] = column, value
        bounds[0], bounds[1] = lower, upper
        used = values != 0
        starts = np.append(0, np.cumsum(used.sum(axis=1)))[:-1].astype(np.int32)
        status = self.highs.addRows(count, *bounds, int(used.sum()), starts, columns[used], values[used])
        if status == highspy.HighsStatus.kError:
            raise Stuck
        self.places += places
        return np.arange(len(self.places) - count, len(self.places))


def _near_pairs(arrays: ConstraintArrays, longest: Floats) -> tuple[Indices, Floats]:
    """The pairs of PVIs whose curves could leave too short a straight, and the length that each may take."""
    t, pairs, spaces = arrays.stations, [np.empty((2, 0), np.intp)], [np.empty(0)]
    for apart in range(1, t.size if arrays.straight.any() else 0):
        a = np.arange(t.size - apart)
        b = a + apart
        straight = np.minimum(arrays.straight[a], arrays.straight[b])
        if not (t[b - 1] - t[a + 1] < straight).any():
            break
        space = (arrays.allowance if apart == 1 else t[b] - t[a]) - straight
        near = (1 - arrays.share[a]) * longest[a] + arrays.share[b] * longest[b] > space
        near &= (straight > 0) & (longest[a] > 0) & (longest[b] > 0)
        pairs.append(np.stack((a[near], b[near])))
        spaces.append(space[near])
    return np.hstack(pairs), np.concatenate(spaces)


def _named(kind: str, numbers: Iterable[int]) -> list[tuple[ConstraintId, ...]]:
    return [(ConstraintId(kind, number),) for number in np.asarray(numbers).tolist()]
