"""The course of one optimisation, and the best road that it has found."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from roadeditor.design.costing.layout import Layout
from roadeditor.design.earthwork import Quantities, quantities
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise.dense import Dense, dense_optimum
from roadeditor.design.optimise.finishing import finish
from roadeditor.design.optimise.result import Optimised
from roadeditor.design.optimise.search import Scored, crossed, least_worth, rounds
from roadeditor.design.optimise.seeds import drained, from_elevations, from_grades
from roadeditor.design.optimise.task import HOLD_PLAY_METRES, Options, Task
from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import Solution, Stage, Verdict, solve_design
from roadeditor.model import Document, Profile, Pvi
from roadeditor.model.errors import Cancelled
from roadeditor.model.wording import number

METHOD = "Earthwork SQP"
# Effort is counted in rounds, never in seconds, so that every machine finds the same road.
_ROUNDS, _SHORT_ROAD_PVIS = 42, 25
_ROUNDS_PER_CROSSING, _ROUNDS_PER_SHOWING = 2, 16
_RICHER = 0.2
_FIRST_DESCENT = (0.25, 0.25, 0.2, 0.1, 0.05, 0.0)
_LAST_DESCENT = (0.1, 0.1, 0.1, 0.07, 0.05, 0.03, 0.02, 0.01, 0.0)
# A finer step than the one asked for is used only if that one costs more than this many times as much.
_ROUNDING_MAY_COST = 1.05
# Cut and fill balance if the net volume is within this share of their sum.
BALANCED_WITHIN = 0.001


@dataclass(frozen=True)
class _Candidate:
    """`step` is what it is rounded to: zero for nothing, and None for the plain solve."""

    solution: Solution
    volumes: Quantities
    step: float | None

    @property
    def imbalance(self) -> float:
        volumes = self.volumes
        return max(abs(volumes.net) - BALANCED_WITHIN * (volumes.cut + volumes.fill) - 0.01, 0.0)


class Run:
    def __init__(
        self,
        document: Document,
        options: Options,
        progress: Callable[[Optimised], None] | None,
        cancel: Callable[[], bool] | None,
    ) -> None:
        self._document, self._options = document, options
        self._progress, self._cancel = progress, cancel
        self._began = time.perf_counter()
        self._plain = Solution(Verdict.CANCELLED, None, document.method)
        self._plain_cost: float | None = None
        self._reference: float | None = None
        self._best: _Candidate | None = None
        self._stages: tuple[Stage, ...] = ()
        self._done = 0.0

    def result(self) -> Optimised:
        try:
            self._document = with_start(self._document, self._options.most, self._cancel)
            self._task = Task(self._document, self._options, self._cancel)
            self._solve_plainly()
            self._search(self._solve_densely())
        except Cancelled:
            return self._report(stopped=True)
        self._done = 1.0
        return self._report()

    def _solve_plainly(self) -> None:
        self._plain = plain = solve_design(self._document, cancel=self._cancel)
        if plain.profile:
            self._task.keep_holds(plain.profile)
            volumes = self._measure(plain.profile)
            self._plain_cost = volumes.cost
            if len(plain.profile.pvis) <= self._options.most:
                self._offer(_Candidate(plain, volumes, None))

    def _solve_densely(self) -> Dense:
        began, dense = time.perf_counter(), dense_optimum(self._task)
        self._stages = (Stage("Dense QP", 0, time.perf_counter() - began),)
        self._task.follow(dense.stations, dense.elevations)
        if dense.feasible:
            line = Profile(tuple(map(Pvi, dense.stations.tolist(), dense.elevations.tolist())))
            self._reference = self._measure(line).cost
        return dense

    def _seeds(self, dense: Dense) -> Iterator[tuple[Layout, tuple[Stage, ...]]]:
        """Each first layout, and the stages that made it."""
        task, stages = self._task, self._stages
        yield from_grades(task, dense), stages
        plain_and_long = (
            task.start.kept.sum() == 2 and task.useful >= _SHORT_ROAD_PVIS and not task.points.stations.size
        )
        if not (self._options.keep_stations or plain_and_long):
            yield from_elevations(task, dense), stages
        if self._document.criteria.min_grade:
            yield drained(task, dense), stages
        if self._plain.profile and task.start.count <= task.most:
            yield task.layout(self._plain.profile), self._plain.stages + stages

    def _search(self, dense: Dense) -> None:
        task, starts = self._task, []
        for seed, stages in self._seeds(dense):
            starts.append((Scored.descended(task, seed, _FIRST_DESCENT), stages))
            if len(starts) == 1:
                self._finish(starts[0][0].layout)
        shown = starts[0][0].score(task)
        fitted = starts[0][0]
        starts.sort(key=lambda start: start[0].score(task))
        best, self._stages = starts[0]

        count = 0 if self._options.keep_stations else _ROUNDS
        # If not even the dense line fits, a road is all but ruled out, and a short look will do.
        count = count if dense.feasible or self._best else count // 8
        origins = [best]
        if task.useful < _SHORT_ROAD_PVIS:
            # A short road tries few moves in a round, and one choice shapes all of it.
            origins += [start for start, _ in starts[1:2]]
        elif count and best is fitted and best.layout.count == task.most:
            # Trials find which PVIs to take out more surely than where to put new ones.
            rich = from_grades(task, dense, round(_RICHER * task.most))
            origins = [Scored.descended(task, rich, _FIRST_DESCENT)]
        searches = (rounds(task, origin, count, seed) for seed, origin in enumerate(origins))
        for done, now in enumerate(chain.from_iterable(searches), start=1):
            self._done = done / (len(origins) * count + 4)
            if now.score(task) < best.score(task) and now.layout.count <= task.most:
                best = now
            elif done % _ROUNDS_PER_CROSSING == 0 or done % count == 0:
                best = crossed(task, best, now)
            if done % _ROUNDS_PER_SHOWING == 1 and best.score(task) < shown * (1 - 2e-3):
                shown = best.score(task)
                self._finish(best.layout)
            self._tell()
        self._finish_best(best)

    def _finish_best(self, best: Scored) -> None:
        task = self._task
        polished = Scored.descended(task, best.layout, _LAST_DESCENT)
        enough = (
            _ROUNDING_MAY_COST * (polished.costs.sum() + least_worth(task) * task.useful) * task.unit_cost
        )
        # Where the constraints leave no play for the chosen step, a finer one is better than no gain.
        for step in (self._options.step, self._options.step / 5, self._options.step / 50, 0.0):
            found = [self._finish(layout, step) for layout in (polished.layout, best.layout)]
            if any(road and not self._unbalanced(road) and road.volumes.cost <= enough for road in found):
                break
        if self._plain.profile and self._best and self._best.step is None and task.start.count <= task.most:
            self._stages = self._plain.stages
            self._finish(task.layout(self._plain.profile), 0.0)
            # It can keep the bare breaks and the unsymmetrical curves that tight stations may need.
            cheapest = solve_design(replace(self._document, method=LEAST_EARTHWORK), cancel=self._cancel)
            if cheapest.profile:
                self._offer(_Candidate(cheapest, self._measure(cheapest.profile), 0.0))

    def _finish(self, layout: Layout, step: float | None = None) -> _Candidate | None:
        step = self._options.step if step is None else step
        profile = finish(self._task, layout, step)
        if profile is None:
            return None
        seconds = time.perf_counter() - self._began
        own = Stage(METHOD, self._task.steps, seconds - sum(stage.seconds for stage in self._stages))
        solution = Solution(Verdict.FIXABLE, profile, METHOD, (*self._stages, own), seconds)
        solution = replace(solution, profile=replace(profile, produced_by=solution.summary))
        road = _Candidate(solution, self._measure(profile), step)
        self._offer(road)
        return road

    def _offer(self, road: _Candidate) -> None:
        if self._best is None or self._rank(road) < self._rank(self._best):
            self._best = road
            self._tell()

    def _rank(self, road: _Candidate) -> tuple[tuple[int, ...], float, bool, float]:
        """Holds come first, then any balance. A needless PVI is dropped, but never at a net loss."""
        assert road.solution.profile
        cost, task = road.volumes.cost, self._task
        charge = least_worth(task) * task.unit_cost * len(road.solution.profile.pvis)
        # Only a gain that can be seen displaces the user's own road, and only a large one their step.
        no_gain = (
            road.step is not None and self._plain_cost is not None and cost > (1 - 1e-4) * self._plain_cost
        )
        step, lengths = self._options.step, road.solution.profile.road.lengths
        rounded = road.step == step or (
            road.step is None and np.allclose(lengths, step * np.round(lengths / step))
        )
        value = (cost + charge) * (1.0 if rounded else _ROUNDING_MAY_COST)
        return self._hold_miss(road.solution.profile), self._unbalanced(road), no_gain, value

    def _hold_miss(self, profile: Profile) -> tuple[int, ...]:
        """For each missed hold, latest first: how much further off a road is than the plain solve."""
        task = self._task
        further = task.hold_misses(profile) - np.nan_to_num(task.plain_misses, posinf=0.0)
        return tuple(int(miss / (HOLD_PLAY_METRES * task.metre)) for miss in further[::-1])

    def _unbalanced(self, road: _Candidate) -> float:
        return road.imbalance if self._options.balance else 0.0

    def _measure(self, profile: Profile) -> Quantities:
        volumes = quantities(self._document, profile)
        assert volumes
        return volumes

    def _tell(self) -> None:
        if self._progress:
            self._progress(self._report(running=True))

    def _report(self, stopped: bool = False, running: bool = False) -> Optimised:
        best, seconds = self._best, time.perf_counter() - self._began
        if best:
            solution = best.solution
        elif stopped:
            solution = Solution(Verdict.CANCELLED, None, METHOD)
        elif self._plain.profile:
            solution = Solution(Verdict.UNDECIDED, None, METHOD, self._stages)
        else:
            solution = self._plain
        return Optimised(
            replace(solution, seconds=seconds),
            best.volumes.cost if best else None,
            self._reference,
            self._plain_cost,
            tuple(self._notes(stopped or running)),
            self._done,
            stopped,
        )

    def _notes(self, unfinished: bool) -> Iterator[str]:
        best, options, units = self._best, self._options, self._document.units
        if best is None:
            if not unfinished:
                yield f"No compliant road was found with at most {options.most} PVIs."
            return
        if best.step is None:
            what = "design as it stands" if self._plain.verdict is Verdict.COMPLIANT else "plain solve"
            yield f"No cheaper road was found{' yet' * unfinished}, so this is the {what}."
        elif best.step != options.step:
            instead = f"rounded to {number(best.step, 6)} {units.symbol}" if best.step else "not rounded"
            yield (
                f"Steps of {number(options.step)} {units.symbol} gave no better compliant road, "
                f"so stations and lengths are {instead}."
            )
        if self._unbalanced(best):
            net = f"{abs(units.shown_volume(best.volumes.net)):,.0f} {units.volume_symbol}"
            side = "left over" if best.volumes.net > 0 else "lacking"
            yield f"Cut and fill do not balance: {net} is {side}."
        if self._plain_cost is not None and best.volumes.cost > self._plain_cost:
            why = "does not balance"
            if self._task.start.count > options.most:
                why = "has more PVIs"
            elif best.solution.profile and any(self._hold_miss(best.solution.profile)):
                why = "lies further from a hold"
            yield f"It costs more than the plain solve, which {why}."
