"""The rule that a driver can see as far as the required K stands for."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays, last_shortfalls
from roadeditor.design.rules.curves import sharp_curves, speed_among
from roadeditor.design.rules.rule import Case, Finding, Rule, Span
from roadeditor.design.sight import Shortfall
from roadeditor.model import Document
from roadeditor.model.wording import apart, number


class Sight(Rule):
    """It gives way with the design speed, so `Curvature` has its fix."""

    kind, general = "sight", True

    def violations(self, case: Case) -> Iterator[Finding]:
        """One finding for each crest or sag, which usually blinds the drivers from both directions."""
        groups: list[list[Shortfall]] = []
        for one in sorted(last_shortfalls(case.document, case.road), key=lambda s: (s.kind, s.cause_start)):
            last = groups[-1] if groups else []
            if last and last[0].kind == one.kind and one.cause_start <= max(s.cause_end for s in last):
                last.append(one)
            else:
                groups.append([one])
        if not groups:
            return
        road, asked = case.road, case.asked
        sharp = np.flatnonzero(sharp_curves(road, asked.required_k(road.grade_changes), asked.bare_break))
        starts, ends = road.curve_starts[sharp].tolist(), road.curve_ends[sharp].tolist()
        for group in groups:
            start, end = min(s.cause_start for s in group), max(s.cause_end for s in group)
            first, after = bisect_left(ends, start - 1e-6), bisect_right(starts, end + 1e-6)
            if first < after:  # it shares the place of the curves that already break the rule on K
                span = starts[first], max(end, ends[after - 1])
            else:
                span = min(start, *(s.start for s in group)), max(end, *(s.end for s in group))
            yield self._finding(case.document, group, span)

    def constrain(self, case: Case, numbers: Sequence[int], arrays: ConstraintArrays) -> ConstraintArrays:
        return replace(arrays, sight=case.document) if arrays.k_crest.any() else arrays

    def name(self, document: Document, number: int, arrays: ConstraintArrays, pvis: slice) -> str:
        return f"the sight distance for {speed_among(document, pvis)}"

    def _finding(self, document: Document, group: list[Shortfall], span: Span) -> Finding:
        worst = min(group, key=lambda s: (round(s.available / s.owed, 6), not s.ahead))
        unit, at = document.units.symbol, document.stationing.short(round(worst.station))
        has, way = f"{apart(worst.available, worst.owed, 0)} {unit}", "ahead" if worst.ahead else "back"
        what = (
            f"a driver going {way} sees {has} over the crest"
            if worst.kind == "crest"
            else f"the headlights of a driver going {way} reach {has} in the sag"
        )
        message = f"At {at}, {what}. The distance needed is {number(worst.owed, 0)} {unit}."
        return Finding(self.kind, *span, worst.available, worst.owed, message)
