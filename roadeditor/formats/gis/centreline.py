"""A line from a map as an alignment, and the names under which a file's lines are offered."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from roadeditor.formats.contents import AlignmentInfo, GroundInfo, LineInfo
from roadeditor.formats.gis.frames import Box, Conversion, Frame, units_of
from roadeditor.formats.gis.lines import Feature, Line, join
from roadeditor.formats.gis.matching import Route, match
from roadeditor.formats.gis.measuring import length_in_metres, station_grid
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job
from roadeditor.formats.options import PlacementNeeded, ReadOptions, find_name
from roadeditor.formats.points import is_no_data
from roadeditor.formats.protocol import Alignment, RoadFile
from roadeditor.model import Ground, InputError, Units
from roadeditor.model.plan import Plan
from roadeditor.model.values import MAX_STATION, Floats, require

OWN_GROUND = "Elevations of the line"
_NAME_FIELDS = (
    "name",
    "title",
    "fullname",
    "road_name",
    "roadname",
    "street",
    "ref",
    "route",
    "nom",
    "nombre",
)
_ID_FIELDS = ("osm_id", "id", "@id", "objectid", "handle", "fid")
_FINE_ANGLE = math.radians(1)
_OUTLINE_POINTS = 300
# LandXML drops a shorter element, so a plan has none.
_SHORTEST = 1e-4


@dataclass(frozen=True)
class Layer:
    """Features that share a frame. `fixed_crs` says that their format allows no other."""

    name: str
    features: Sequence[Feature]
    frame: Frame
    fixed_crs: bool = False


@dataclass(eq=False)
class Centreline(Alignment):
    """It has a plan once it is placed, since a line that names no coordinate system takes the terrain's."""

    file: RoadFile
    name: str
    line: Line
    layer: Layer
    _plan: Plan | None = field(default=None, init=False)
    _heights: Floats = field(default_factory=lambda: np.zeros(0), init=False)

    def info(self) -> AlignmentInfo:
        return AlignmentInfo(self.name, tuple(GroundInfo(n, self.line.points.size) for n in self.grounds), ())

    def line_info(self) -> LineInfo:
        points, frame = self.line.split_arcs(_FINE_ANGLE).points, self.layer.frame
        metres = _metres(frame, self.line)
        length = length_in_metres(points, frame)
        shown = points[np.linspace(0, points.size - 1, min(points.size, _OUTLINE_POINTS)).astype(int)]
        outline = tuple(zip(shown.real.tolist(), shown.imag.tolist(), strict=True))
        return LineInfo(self.name, length, frame.label, outline, metres.real / metres.imag)

    @property
    def has_plan(self) -> bool:
        return True

    @property
    def grounds(self) -> Collection[str]:
        """A line that is level throughout was drawn flat, and says nothing of the ground."""
        heights = self.line.heights
        known = np.isfinite(heights) & ~is_no_data(heights)
        return [OWN_GROUND] if (known[1:] & known[:-1]).any() and np.ptp(heights[known]) > 0 else []

    def place(self, terrains: Sequence[MapTerrain], options: ReadOptions, job: Job) -> None:
        """Settle the plan, and with it the file's unit and coordinate system."""
        require("The start station", options.start_station, -MAX_STATION, MAX_STATION)
        line = self.line.reversed() if options.reverse else self.line
        fine = line.split_arcs(_FINE_ANGLE)
        route = Route(self.file.path.name, fine.points, self.layer.frame, self.layer.fixed_crs)
        frame = match(route, terrains, options, job)
        with job.on(self.file.path) as job:
            grid, in_own_grid, measure = station_grid(fine.points, frame)
            units = units_of(grid.unit or 1) if in_own_grid else options.units and Units(options.units)
            self.file.units = units = units or (Units.FOOT if grid.unit == 0.0254 else Units.METRE)
            self.file.crs = grid.crs
            # An arc stays one in its own grid, and only a short one does in another.
            line = line.split_arcs(math.pi) if in_own_grid else fine
            points = line.points if in_own_grid else Conversion(frame, grid, line.points).forward(line.points)
            line = _without_specks(replace(line, points=points * (grid.unit or 1) / units.metres))
            self._plan = Plan(options.start_station or 0.0, line.elements(), grid.crs)
            rise = Units(options.elevation_units).metres if options.elevation_units and not terrains else None
            self._heights = np.where(is_no_data(line.heights), np.nan, line.heights)
            self._heights *= (rise or frame.unit or 1.0) / units.metres
            job.warn(f"{self._whereabouts(route, units)} {measure}")

    def _whereabouts(self, route: Route, units: Units) -> str:
        assert self._plan is not None
        parts, digits = len(self.line.sources), 6 if Box.around(route.points).could_be_degrees else 2
        joined = f", joined from {parts} parts" * (parts > 1)
        jump = f" across gaps of up to {self.line.jump:.2f} m" * (self.line.jump > 0.005)
        start, heading = route.points[0], self._plan.elements[0].start - self._plan.elements[-1].end
        side = ("east", "north", "west", "south")[round(np.angle(heading) / (math.pi / 2)) % 4]
        return (
            f"'{self.name}' is {self._plan.end - self._plan.start:,.2f} {units.symbol} long{joined}{jump}. "
            f"It starts {f'at its {side} end, ' * (abs(heading) > 1)}at x {start.real:.{digits}f}, "
            f"y {start.imag:.{digits}f}: to start at the other, give --reverse."
        )

    def _factor(self, units: Units) -> float:
        # Scaling one foot to the other would move a state plane's coordinates by a metre.
        return 1.0 if self.file.units and self.file.units.metric == units.metric else self.file.factor(units)

    def plan(self, units: Units, job: Job) -> Plan | None:
        factor = self._factor(units)
        return self._plan and (self._plan if factor == 1 else self._plan.scaled(factor))

    def own_ground(self, units: Units) -> Ground:
        assert self._plan is not None
        known = np.flatnonzero(np.isfinite(self._heights))
        gaps = tuple(np.flatnonzero(np.diff(known) > 1).tolist())
        factor = self._factor(units)
        return Ground(self._plan.stations[known] * factor, self._heights[known] * factor, gaps, OWN_GROUND)

    def ground(self, name: str, units: Units, job: Job) -> Ground:
        with job.on(self.file.path) as job:
            job.warn(
                "The ground is the line's own elevations. A GPS track's can be many metres out, and say "
                "nothing of the ground beside it. For better, open the line together with terrain."
            )
            return self.own_ground(units)


def _without_specks(line: Line) -> Line:
    moves = np.abs(np.diff(line.points)) > _SHORTEST
    if not moves.any():
        raise PlacementNeeded("The line has no length. If it is in degrees, give --crs EPSG:4326.")
    kept = np.append(True, moves)
    return Line(line.points[kept], line.heights[kept], line.bulges[moves])


def _metres(frame: Frame, line: Line) -> complex:
    """Roughly how long one unit of x, and of y, is near a line."""
    if frame.in_degrees and Box.around(line.points).could_be_degrees:
        return line.degree
    return (frame.unit or 1.0) * (1 + 1j)


def name_in(fields: dict[str, str]) -> str:
    lowered = {key.lower(): value for key, value in fields.items()}
    return next((lowered[key] for key in _NAME_FIELDS if lowered.get(key)), "")


def line_file(path: Path, layers: Sequence[Layer], options: ReadOptions, job: Job) -> RoadFile:
    file = RoadFile(path, None)
    taken: dict[str, int] = defaultdict(int)
    for layer in layers:
        for name, line in _offers(layer, options.alignment, job):
            name = " ".join(name.split())
            taken[name] += 1
            name += f" ({taken[name]})" * (taken[name] > 1)
            file.alignments.append(Centreline(file, name, line, layer))
    if layers and (unit := layers[0].frame.unit):
        file.units = units_of(unit)
    return file


def require_lines(file: RoadFile) -> RoadFile:
    if not file.alignments:
        raise InputError("The file holds no line of two or more points. Points and areas are no centreline.")
    return file


def _offers(layer: Layer, wanted: str | None, job: Job) -> list[tuple[str, Line]]:
    """The lines that each name joins into. Where that leaves a choice, single features are offered too."""
    features = [feature for feature in layer.features if feature.parts]

    def joined(chosen: Sequence[int]) -> list[Line]:
        parts = [replace(p, sources=(i,) * max(len(p.sources), 1)) for i in chosen for p in features[i].parts]
        return join(parts, _metres(layer.frame, parts[0])) if parts else []

    def numbered(name: str, lines: list[Line]) -> list[tuple[str, Line]]:
        return [(f"{name}, line {i}" if lines[1:] else name, line) for i, line in enumerate(lines, 1)]

    groups: dict[str, list[int]] = defaultdict(list)
    for i, feature in enumerate(features):
        groups[feature.name or layer.name].append(i)
    offers = []
    for count, (name, members) in enumerate(groups.items()):
        job.step(count / len(groups))
        lines = joined(members)
        if len(lines) == 1 or len(members) == 1:
            offers += numbered(name, lines)
            continue
        offers += numbered(name, [line for line in lines if len(set(line.sources)) > 1]) if lines else []
        for i in members:
            offers += numbered(f"{name}, {_identity(features[i], i)}", joined([i]))
    if len(groups) > 1 and len(whole := joined(range(len(features)))) == 1:
        offers.append((f"{layer.name}, all joined", whole[0]))
    if wanted and find_name(wanted, [name for name, _ in offers]) is None:
        key, _, value = wanted.rpartition("=")
        chosen = [
            i for i, feature in enumerate(features) if _has(feature, key.strip().lower(), value.strip())
        ]
        if len(lines := joined(chosen)) == 1:
            offers.append((wanted, lines[0]))
    return offers


def _identity(feature: Feature, index: int) -> str:
    fields = {key.lower(): value for key, value in feature.fields.items() if value}
    return next((f"{key}={fields[key]}" for key in _ID_FIELDS if key in fields), f"feature {index + 1}")


def _has(feature: Feature, key: str, value: str) -> bool:
    """With no key, the value is that of an identifier."""
    return any(v == value and k.lower() in ([key] if key else _ID_FIELDS) for k, v in feature.fields.items())
