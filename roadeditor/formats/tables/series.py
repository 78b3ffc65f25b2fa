"""One list of points from a table, and the ground or the design that it makes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.options import ColumnsNeeded
from roadeditor.formats.points import build_profile, descends, require_sane
from roadeditor.formats.tables.curve_points import END, ROUNDING, curves_between, pvi_rows
from roadeditor.formats.tables.offsets import snapped, stands_for_the_line
from roadeditor.model import Circle, Ground, InputError, Profile, Pvi, UnsymParabola
from roadeditor.model.curves import Curve, parabola
from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.stationing import StationEquation
from roadeditor.model.values import Floats, Indices

_LISTED = 20
_SPIKE = 20.0


def report_skipped(rows: list[tuple[int, str]], job: Job) -> None:
    for line, text in rows[:_LISTED]:
        job.warn(f"Line {line} was skipped: '{text[:60]}'.")
    if len(rows) > _LISTED:
        job.warn(f"{_lines([line for line, _ in rows[_LISTED:]])} were skipped too.")


def mostly_steep(stations: Floats, elevations: Floats) -> bool:
    return bool(2 * np.sum(np.abs(np.diff(elevations)) > np.abs(np.diff(stations))) > stations.size)


def _report_spikes(stations: Floats, elevations: Floats, lines: Indices, job: Job) -> None:
    """A slipped digit, a zero for "no value" and a total without its label all stand far from the rest."""
    rises = np.diff(elevations)
    if rises.size < 3 or np.abs(rises).max() <= _SPIKE:
        return
    least = max(_SPIKE, 25 * float(np.median(np.abs(rises))))
    leaps = np.sign(rises) * ((np.abs(rises) > least) & (np.abs(rises) > 0.12 * np.abs(np.diff(stations))))
    inner = leaps[:-1] * leaps[1:] < 0
    spikes = np.flatnonzero(
        np.concatenate(([leaps[0] and not inner[0]], inner, [leaps[-1] and not inner[-1]]))
    )
    if spikes.size:
        job.warn(
            f"{_lines(lines[spikes].tolist())}: the elevation, {'such as ' * (spikes.size > 1)}"
            f"{elevations[spikes[0]]:.10g}, is far from those beside it. It was read as written: check it."
        )


def _lines(lines: list[int]) -> str:
    more = f" and {len(lines) - 100:,} more" if len(lines) > 100 else ""
    return f"Line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:100]))}{more}"


@dataclass(frozen=True, eq=False)
class Series:
    """An elevation is NaN where its cell holds none. A design's `labels` mark the rows that are no PVIs.

    `curves` holds the sizes of each kind, and 0 where a row has none. `layer` names the rows' layer, if the
    table has layers.
    """

    lines: Indices
    stations: Floats
    elevations: Floats
    curves: Mapping[str, Floats] = field(default_factory=dict)
    equations: tuple[StationEquation, ...] = ()
    labels: tuple[str, ...] = ()
    offsets: Floats | None = None
    layer: str = ""

    def only(self, rows: Indices) -> "Series":
        return replace(
            self,
            lines=self.lines[rows],
            stations=self.stations[rows],
            elevations=self.elevations[rows],
            curves={kind: sizes[rows] for kind, sizes in self.curves.items()},
            labels=tuple(self.labels[i] for i in rows) if self.labels else (),
            offsets=None if self.offsets is None else self.offsets[rows],
        )

    @property
    def size(self) -> int:
        return len(pvi_rows(self.labels)) if END in self.labels else int(np.sum(~np.isnan(self.elevations)))

    def ground(self, name: str, job: Job) -> Ground:
        name = self.layer or name
        if self.offsets is not None and not stands_for_the_line(self.stations, self.offsets, job):
            return self._from_sections(name, job)
        known = np.flatnonzero(~np.isnan(self.elevations))
        if known.size < self.lines.size:
            lines = _lines(np.delete(self.lines, known).tolist())
            job.warn(f"{lines}: skipped, with no elevation that can be read. There is no ground there.")
        stations, elevations = self.stations[known], self.elevations[known]

        def place(index: int) -> str:
            return f"Line {self.lines[known[index]]}"

        require_sane(stations, elevations, place)
        if known.size < 2:
            raise InputError(f"The ground needs at least two points, and there is {known.size or 'none'}.")
        broken = np.diff(known) > 1
        _report_spikes(stations, elevations, self.lines[known], job)
        if descends(stations, place):
            job.warn("The stations descend, so the rows were reversed.")
            stations, elevations, broken = stations[::-1], elevations[::-1], broken[::-1]
        ground = Ground(np.maximum.accumulate(stations), elevations, tuple(np.flatnonzero(broken)), name)
        if mostly_steep(stations, elevations):
            job.warn("Most of the ground is steeper than 100 %. Check the columns, and the stations' unit.")
        return ground

    def _from_sections(self, name: str, job: Job) -> Ground:
        """The ground along the centreline, and across it where the points reach to its sides."""
        missing = np.isnan(self.elevations)
        if missing.any():
            job.warn(f"{_lines(self.lines[missing].tolist())}: skipped, with no elevation that can be read.")
        known = self.only(np.flatnonzero(~missing))
        assert known.offsets is not None
        require_sane(known.stations, known.elevations, lambda i: f"Line {known.lines[i]}")
        stations, offsets, kept = snapped(known.stations, known.offsets)
        if np.unique(stations[kept]).size < 2:
            raise ColumnsNeeded(
                "Fewer than two stations have a point on the centreline, or one on each side of it.",
                "To read the points as if they were on it, give --columns STATION,ELEVATION,offset=none.",
            )
        if not kept.all():
            job.warn(
                f"{_lines(known.lines[~kept].tolist())}: left out, since the offset is off the centreline "
                "and no point at that station is on it or beyond it."
            )
        stations, offsets, elevations = stations[kept], offsets[kept], known.elevations[kept]
        ground = Ground.from_sections(GroundSections.from_points(stations, offsets, elevations), name)
        # A station with one point says nothing of the slope across the road.
        wide = np.isin(stations, stations[offsets != 0])
        if wide.all():
            return ground
        across = (stations[wide], offsets[wide], elevations[wide])
        return replace(ground, sections=GroundSections.from_points(*across) if wide.any() else None)

    def profile(self, name: str, job: Job) -> Profile:
        def place(index: int) -> str:
            return f"Line {self.lines[index]}"

        missing = np.flatnonzero(np.isnan(self.elevations))
        if missing.size:
            raise InputError(f"{place(missing[0])}: the PVI has no elevation that can be read. Give it one.")
        require_sane(self.stations, self.elevations, place)
        if END in self.labels:
            return self._from_curve_points(name, job)
        _report_spikes(self.stations, self.elevations, self.lines, job)
        rows = zip(self.stations.tolist(), self.elevations.tolist(), strict=True)
        pvis = [Pvi(station, elevation, self._curve(i, job)) for i, (station, elevation) in enumerate(rows)]
        return build_profile(pvis, name, place, job)

    def _from_curve_points(self, name: str, job: Job) -> Profile:
        """The rows that lie on the road give any curve that has no size, and then check the whole."""
        kept = pvi_rows(self.labels)
        only = self.only(np.array(kept))
        pvis = [
            Pvi(float(only.stations[i]), float(only.elevations[i]), only._curve(i, job) or between)
            for i, between in enumerate(curves_between(self.stations, self.labels, kept))
        ]
        profile = build_profile(pvis, name, lambda i: f"Line {only.lines[i]}", job)
        others = np.delete(np.arange(self.lines.size), kept)
        misses = np.abs(profile.road.elevation_at(self.stations[others]) - self.elevations[others])
        if (off := others[~(misses <= ROUNDING)]).size:
            raise InputError(
                f"Line {self.lines[off[0]]} is marked as a point of a curve, but is not on the road that the "
                "PVIs give. List only the PVIs, each with the length of its curve."
            )
        if others.size:
            job.warn(f"{_lines(self.lines[others].tolist())}: read as points on the curves, not as PVIs.")
        return profile

    def _curve(self, i: int, job: Job) -> Curve | None:
        sizes = {kind: float(column[i]) for kind, column in self.curves.items() if column[i]}
        if not sizes:
            return None
        for kind in ("length", "in", "out"):
            if sizes.get(kind, 0) < 0:
                raise InputError(f"Line {self.lines[i]}: a curve cannot have a length of {sizes[kind]:g}.")
        if ("in" in sizes) != ("out" in sizes):
            raise InputError(f"Line {self.lines[i]}: the curve has a length on only one side. Give both.")
        if "in" in sizes:
            before, after = (sizes["in"], sizes["out"])[:: 1 if self.stations[0] < self.stations[-1] else -1]
            return parabola(before + after) if before == after else UnsymParabola(before, after)
        if length := sizes.get("length"):
            if length == self.stations[i] and length > np.ptp(self.stations):
                job.warn(f"Line {self.lines[i]}: the curve length repeats the station, and was left out.")
                return None
            return parabola(length)
        if "radius" in sizes:
            return Circle(abs(sizes["radius"]))
        radius = sizes.get("kv") or 100 * sizes.get("k", 0.0)
        runs, rises = (np.diff(values[max(i - 1, 0) : i + 2]) for values in (self.stations, self.elevations))
        if runs.size < 2 or not runs.all():
            return None
        return parabola(abs(radius * float(np.diff(rises / runs)[0])))
