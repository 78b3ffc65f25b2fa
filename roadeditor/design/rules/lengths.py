"""Rules on how long the curves are, and how far apart."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import LENGTH_TOLERANCE_METRES, local_criteria, overlap_tolerance
from roadeditor.design.rules.rows import ConstraintId, LinearRows
from roadeditor.design.rules.rule import Case, Easing, Finding, Plan, Rule, Span, change_setting
from roadeditor.model import Document, wording
from roadeditor.model.settings import singles
from roadeditor.model.values import Floats, Indices
from roadeditor.model.wording import apart


class Overlap(Rule):
    """Curves touch at most. That is geometry, so it never gives way, and no conflict names it."""

    kind = "overlap"

    def violations(self, case: Case) -> Iterator[Finding]:
        road, units = case.road, case.document.units
        overlap = road.curve_ends[:-1] - road.curve_starts[1:]
        for j in np.flatnonzero(overlap > overlap_tolerance(road, units)).tolist():
            by = f"by {wording.number(overlap[j])} {units.symbol}"
            if road.lengths[j] and road.lengths[j + 1]:
                message = f"Two curves overlap {by}."
            else:
                at_end = j + 1 == overlap.size if road.lengths[j] else j == 0
                message = f"A curve runs past {'the end of the road' if at_end else 'the next PVI'} {by}."
            start, end = float(road.curve_starts[j + 1]), float(road.curve_ends[j])
            yield Finding("overlap", start, end, float(overlap[j]), 0.0, message)


class _LeastLength(Rule):
    general = True
    noun: str

    def least(self, document: Document, pvis: slice = slice(None)) -> float:
        raise NotImplementedError

    def blamed(self, document: Document, places: frozenset[ConstraintId]) -> Iterable[int]:
        return self.numbers(document) if any(place.kind == "curve" for place in places) else ()

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the {self.noun} of {wording.number(self.least(document, pvis))} {document.units.symbol}"

    def easing(self, document: Document, number: int, spans: Sequence[Span]) -> Easing:
        """Each step is one unit of length."""
        now = math.ceil(self.least(document))

        def plan(steps: int) -> Plan:
            length = float(now - steps)
            lower = f"lower the {self.noun} to {wording.number(length)} {document.units.symbol}"
            return [
                change_setting(singles()[self.kind], length, lower if length else f"turn the {self.noun} off")
            ]

        return Easing(plan, now, now)


class MinCurve(_LeastLength):
    kind, noun = "min_curve", "least curve length"

    def numbers(self, document: Document) -> Iterable[int]:
        zones = (zone for zone in document.constraints.zones if zone.speed)
        return (0,) if document.min_curve or any(document.demands(zone).min_curve for zone in zones) else ()

    def least(self, document: Document, pvis: slice = slice(None)) -> float:
        return float(local_criteria(document).min_curve[pvis].max())

    def violations(self, case: Case) -> Iterator[Finding]:
        unit = case.document.units.symbol
        for i in self._too_short(case).tolist():
            length, least = float(case.road.lengths[i]), float(case.asked.min_curve[i])
            has = f"The curve of {apart(length, least, 1)} {unit}"
            message = f"{has} is shorter than the least, {wording.number(least)} {unit}."
            yield case.at_curve(i, self.kind, length, least, message)

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        least, short = case.asked.min_curve, self._too_short(case)
        arrays = replace(arrays, shortest=np.where(arrays.locked, 0.0, least))
        if not (short := short[arrays.locked[short]]).size:
            return arrays
        # No road meets these rows. They let the proof name the lock and this rule.
        rows = LinearRows.of(ConstraintId(self.kind), short, least[short], lengths=(1, 0))
        return replace(arrays, rows=(*arrays.rows, rows))

    def _too_short(self, case: Case) -> Indices:
        lengths = case.road.lengths
        return np.flatnonzero((lengths > 0) & (lengths < case.asked.min_curve - _tolerance(case)))


class MinTangent(_LeastLength):
    """The straight runs from one curve's end to the next one's start, through any bare breaks."""

    kind, noun = "min_tangent", "least tangent"

    def numbers(self, document: Document) -> Iterable[int]:
        return (0,) if document.min_tangent else ()

    def least(self, document: Document, pvis: slice = slice(None)) -> float:
        return document.min_tangent

    def violations(self, case: Case) -> Iterator[Finding]:
        if not (least := case.document.min_tangent):
            return
        (starts, ends), unit = self._straights(case), case.document.units.symbol
        for k in np.flatnonzero(ends - starts < least - _tolerance(case)).tolist():
            length = max(float(ends[k] - starts[k]), 0.0)
            has = f"The straight of {apart(length, least, 1)} {unit} between two curves"
            message = f"{has} is shorter than the least, {wording.number(least)} {unit}."
            start, end = sorted((float(starts[k]), float(ends[k])))
            yield Finding(self.kind, start, end, length, least, message)

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        (starts, ends), least = self._straights(case), case.document.min_tangent
        built = ends - starts
        least = built[built >= least - _tolerance(case)].min(initial=least)
        return replace(arrays, straight=np.full(arrays.stations.size, max(least, 0.0)))

    def _straights(self, case: Case) -> tuple[Floats, Floats]:
        curved = case.road.lengths > 0
        return case.road.curve_ends[curved][:-1], case.road.curve_starts[curved][1:]


def _tolerance(case: Case) -> float:
    return LENGTH_TOLERANCE_METRES / case.document.units.metres
