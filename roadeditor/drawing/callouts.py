"""The upright labels above the road: what they say, and how they share the width of a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from roadeditor.design.checker import Check
from roadeditor.drawing import lettering, wording
from roadeditor.drawing.page import SMALL
from roadeditor.drawing.points import Kind, equations, extent, key_points
from roadeditor.model import Document
from roadeditor.model.constraints import ZONE
from roadeditor.model.settings import repeating
from roadeditor.model.values import Floats
from roadeditor.model.wording import fixed

PITCH = lettering.LINE_PITCH * SMALL
_GAP = 0.7
_LONGEST_NAME = 34.0


@dataclass(frozen=True)
class Callout:
    """Its leader points at `elevation`. Where a sheet cannot hold all labels, a higher `rank` goes first."""

    layer: str
    station: float
    elevation: float
    lines: tuple[str, ...]
    rank: int
    symbol: str = ""

    @property
    def breadth(self) -> float:
        return len(self.lines) * PITCH + _GAP

    @property
    def bold(self) -> bool:
        return self.layer in ("PVI", "VIOLATIONS")

    @property
    def length(self) -> float:
        return max(lettering.width(line, SMALL, self.bold and not i) for i, line in enumerate(self.lines))


def callouts(document: Document, check: Check | None) -> list[Callout]:
    """Every label along the road, in order of station."""
    start, end = extent(document)
    line = document.profile.road if document.profile else document.ground
    assert line is not None
    found = _key_points(document, check) if check else []

    def add(layer: str, station: float, rank: int, *lines: str) -> None:
        found.append(Callout(layer, station, float(line.elevation_at(station)), lines, rank))

    for station, back, ahead in equations(document):
        add("AXES", station, 0, "STATION EQUATION", f"{back} BACK", f"= {ahead} AHEAD")
    if check is None:
        return found
    for count, finding in enumerate(check.violations, 1):
        middle = min(max((finding.start + finding.end) / 2, start), end)
        add("VIOLATIONS", middle, 3, f"VIOLATION {count}: {wording.rule_name(finding)}")
    for control in document.constraints.controls:
        if control.last >= start and control.station <= end:
            name = lettering.elide(lettering.clean(control.name), _LONGEST_NAME, SMALL)
            demand, place = (
                wording.control_demand(control),
                wording.stretch(document, control.station, control.last),
            )
            lines = (*filter(None, [name]), demand, place)
            found.append(
                Callout("CONSTRAINTS", max(control.station, start), control.elevation, lines, 2, control.kind)
            )
    for kind in repeating().values():
        # Controls have symbols of their own, and an entry with no values asks nothing of the builder.
        for entry in (
            kind.entries(document).values() if kind.code != "control" and kind.value_fields() else ()
        ):
            first, last = kind.span(entry)
            if start <= first < end or first < start < last:
                demand = (
                    wording.zone_limits(document, entry) if kind is ZONE else kind.text(entry, document.units)
                )
                place = wording.stretch(document, first, last)
                add("CONSTRAINTS", max(first, start), 2, f"{kind.label}: {demand}", place)
    return sorted(found, key=lambda callout: round(callout.station, 4))


def _key_points(document: Document, check: Check) -> list[Callout]:
    profile, found = document.design, []
    for place, group in groupby(
        key_points(profile),
        lambda p: f"{document.stationing.label(p.station)}  EL {fixed(p.elevation)}",
    ):
        points = list(group)
        # Where two curves touch, one label serves the end of one and the start of the next.
        if [point.kind for point in points] == [Kind.EVC, Kind.BVC]:
            found.append(
                Callout("CURVES", points[0].station, points[0].elevation, (f"EVC/BVC {place}",), 4, "end")
            )
            continue
        for kind, station, elevation, index in points:
            short = {Kind.HIGH: "HP", Kind.LOW: "LP"}.get(kind, kind)
            callout = Callout("CURVES", station, elevation, (f"{short} {place}",), 4, "end")
            if kind in (Kind.HIGH, Kind.LOW):
                callout = replace(callout, rank=5, symbol="turn")
            elif kind in (Kind.START, Kind.END):
                callout = replace(callout, layer="PVI", rank=0, symbol="pin")
            elif kind is Kind.PVI:
                lines = (*callout.lines, wording.curve_size(profile, index, check))
                symbol = "pin" if profile.pvis[index].pinned else "pvi"
                callout = replace(callout, layer="PVI", lines=lines, rank=1, symbol=symbol)
            found.append(callout)
    return found


def fitting(wanted: Sequence[Callout], room: float) -> list[Callout]:
    """As many as stand side by side in the room: the most needed first, and evenly picked among equals."""
    keep: set[int] = set()
    for rank in sorted({callout.rank for callout in wanted}):
        members = [i for i, callout in enumerate(wanted) if callout.rank == rank]
        if sum(wanted[i].breadth for i in members) > room:
            count = int(room / max(wanted[i].breadth for i in members))
            keep.update(members[j * len(members) // count] for j in range(count))
            break
        keep.update(members)
        room -= sum(wanted[i].breadth for i in members)
    return [wanted[i] for i in sorted(keep)]


def spread(wishes: Sequence[float], breadths: Sequence[float], left: float, right: float) -> Floats:
    """The centres nearest to `wishes` at which things of these breadths stand in order without overlap.

    Taking away the breadth that lies before each centre leaves an isotonic regression, which pooling
    adjacent violators solves.
    """
    sizes = np.asarray(breadths, dtype=float)
    before = np.cumsum(sizes) - sizes / 2
    pools: list[tuple[float, int]] = []
    for total in np.asarray(wishes) - before:
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier, members = pools.pop()
            total, count = total + earlier, count + members
        pools.append((total, count))
    shifts = np.array([total / count for total, count in pools for _ in range(count)])
    return np.clip(shifts, left, right - sizes.sum()) + before
