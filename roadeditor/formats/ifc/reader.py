"""One IFC file: its roads and surfaces. The layouts are read, never the geometry that repeats them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from roadeditor.formats.contents import AlignmentInfo, GroundInfo, ProfileInfo
from roadeditor.formats.ifc.georeference import read_georeference
from roadeditor.formats.ifc.horizontal import read_elements
from roadeditor.formats.ifc.placement import object_matrix
from roadeditor.formats.ifc.roads import SETTINGS, STAND_IN, Layout, RoadParts, find_roads
from roadeditor.formats.ifc.segments import TANGENT, horizontal_segment, vertical_kind
from roadeditor.formats.ifc.settings import with_saved_settings
from roadeditor.formats.ifc.stationing import (
    START_PROPERTIES,
    counts_in_stations,
    read_mark,
    read_stationing,
    station_value,
)
from roadeditor.formats.ifc.step import StepFile
from roadeditor.formats.ifc.terrain import find_tins
from roadeditor.formats.ifc.units import FileUnits, read_units
from roadeditor.formats.ifc.vertical import (
    Vertical,
    as_ground,
    as_profile,
    find_pvis,
    read_vertical,
    with_length,
)
from roadeditor.formats.loading import Job
from roadeditor.formats.options import unique_name
from roadeditor.formats.points import NOISE, scaled_ground
from roadeditor.formats.protocol import Alignment, RoadFile
from roadeditor.model import Document, Ground, InputError, Profile, Units
from roadeditor.model.plan import Plan
from roadeditor.model.stationing import StationEquation
from roadeditor.model.values import MAX_STATION, Floats

_GROUND_NAME = re.compile(r"(?<![a-z])(eg|existing|ground|surface|terrain)(?![a-z])", re.IGNORECASE)
# Nobody designs a road with this many tangents and not one curve.
_GROUND_TANGENTS = 100


def read_ifc(path: Path, data: bytes, job: Job) -> RoadFile:
    step = StepFile(data, replace(job, high=job.low + 0.8 * (job.high - job.low)))
    if not any(kind.startswith("IFC") for kind in step.kinds):
        raise InputError("This is a STEP file, but it holds no IFC entities.")
    units = read_units(step, job)
    georeference = read_georeference(step, units, job)
    roads = find_roads(step, job)
    job.step(0.9)
    tins = find_tins(step, georeference.matrix)
    file = RoadFile(path, units.units, units.scale, [], tins, georeference.crs)
    file.unmarked = {name for name, tin in tins.items() if not tin.marked}
    names: set[str] = set()
    for road in roads:
        names.add(name := unique_name(road.name, names))
        file.alignments.append(IfcAlignment(file, name, road, units, georeference.matrix))
    if not roads and not tins:
        old = step.schema.startswith("IFC2") or step.schema == "IFC4"
        advice = (
            f"{step.schema} has none: export IFC 4.3." if old else "Export the alignment with its layouts."
        )
        raise InputError(
            f"There is no alignment with a horizontal or vertical layout, and no terrain. {advice}"
        )
    return file


@dataclass(eq=False)
class IfcAlignment(Alignment):
    file: RoadFile
    name: str
    parts: RoadParts
    units: FileUnits
    to_map: Floats

    @property
    def designs(self) -> list[str]:
        return [name for name in self._verticals if name not in self.grounds]

    @property
    def all_designs(self) -> list[str]:
        return list(self._verticals)

    @cached_property
    def grounds(self) -> list[str]:
        return [name for name, layout in self._verticals.items() if self._is_ground(name, layout)]

    @property
    def has_plan(self) -> bool:
        horizontal, stand_in = self.parts.horizontal, self.parts.value(STAND_IN)
        if horizontal is None or self._plan_lengths == []:
            return False
        # Once another program has given the road a real plan, the property is stale.
        return not (stand_in and stand_in.word(2) == "T" and len(self._plan_lengths or [0]) == 1)

    def info(self) -> AlignmentInfo:
        grounds = tuple(GroundInfo(name, self._count_points(name)) for name in self.grounds)
        return AlignmentInfo(
            self.name, grounds, tuple(ProfileInfo(n, self._count_points(n)) for n in self.designs)
        )

    def profile(self, name: str, job: Job) -> Profile:
        with job.on(self.file.path) as part:
            profile = as_profile(self._vertical(name, part), name, self.file.units or Units.METRE, part)
        # Nothing of this file is kept for saving, so what is doubtful in its plan must be said now.
        try:
            self.plan(self.file.units or Units.METRE, job)
        except InputError as error:
            job.warnings.append(f"{error} The road was opened without its plan.")
        return profile

    def ground(self, name: str, units: Units, job: Job) -> Ground:
        with job.on(self.file.path) as job:
            job.warn(f"'{name}' has only tangents, and was read as ground.")
            ground = as_ground(self._vertical(name, job), name)
        return scaled_ground(ground, self.file.factor(units) / self.file.scale)

    def plan(self, units: Units, job: Job) -> Plan | None:
        if self.parts.horizontal is None or not self.has_plan:
            return None
        with job.on(self.file.path) as job:
            entities = self.parts.horizontal.segments()
            elements = read_elements(entities, self.units, self._matrix(self.parts.horizontal), job)
            if not all(abs(e.start) + abs(e.end) + e.length < 1e13 for e in elements):
                raise self.parts.horizontal.entity.fault("its coordinates are far too large.")
            return (
                Plan(self._start(job), tuple(elements), self.file.crs).scaled(self.file.factor(units))
                if elements
                else None
            )

    def equations(self, units: Units) -> tuple[StationEquation, ...]:
        factor = self.file.factor(units)
        return tuple(
            replace(e, internal=e.internal * factor, ahead=e.ahead * factor) for e in self._stationing[1]
        )

    def with_settings(self, document: Document, job: Job) -> Document | None:
        value = self.parts.value(SETTINGS)
        with job.on(self.file.path) as job:
            return with_saved_settings(value, document, job) if value else None

    @cached_property
    def _verticals(self) -> dict[str, Layout]:
        """The layouts with any length. A damaged one is listed, so that opening it says what is wrong."""
        named: dict[str, Layout] = {}
        for layout in self.parts.verticals:
            try:
                empty = not with_length(layout.segments())
            except InputError:
                empty = False
            if not empty:
                named[unique_name(self.parts.design_name(layout), set(named))] = layout
        return named

    def _is_ground(self, name: str, layout: Layout) -> bool:
        """Civil 3D writes the ground as one more vertical, and gives it the object type EG."""
        try:
            kinds = [vertical_kind(entity) for entity in with_length(layout.segments())]
            types = [layout.alignment.text(4), "" if layout.is_old else layout.entity.text(4)]
        except InputError:
            return False
        looks_so = len(kinds) >= _GROUND_TANGENTS or bool(_GROUND_NAME.search(name))
        return set(kinds) == {TANGENT} and ("EG" in types or (looks_so and len(self._verticals) > 1))

    def _count_points(self, name: str) -> int:
        try:
            return len(find_pvis(read_vertical(self._verticals[name].segments()).segments))
        except InputError:
            return 0

    @cached_property
    def _plan_lengths(self) -> list[float] | None:
        """The length of each segment of the plan, or None if there is no plan that can be read."""
        try:
            entities = self.parts.horizontal.segments() if self.parts.horizontal else None
            lengths = None if entities is None else [horizontal_segment(e).length for e in entities]
        except InputError:
            return None
        return lengths and [length for length in lengths if length > NOISE / 100]

    @property
    def _plan_length(self) -> float | None:
        return sum(self._plan_lengths) if self._plan_lengths else None

    @cached_property
    def _stationing(self) -> tuple[float, tuple[StationEquation, ...], list[str]]:
        """The start station and the equations in the file's unit, and the warnings of reading them."""
        parts, job = self.parts, Job()
        marks = [read_mark(r, parts.values.get(r, {})) for r in dict.fromkeys(parts.referents)]
        stated = None
        if parts.horizontal:
            stated = parts.horizontal.entity.get(0 if parts.horizontal.is_old else 7)
        if not (isinstance(stated, float) and stated):
            value = next(filter(None, map(parts.value, START_PROPERTIES)), None)
            stated = station_value(value) if value else None
        start, equations = read_stationing(list(filter(None, marks)), stated, self._plan_length, job)
        stations = [start, *(number for e in equations for number in (e.internal, e.ahead))]
        if not all(abs(station) * self.file.scale <= MAX_STATION for station in stations):
            raise parts.alignment.fault(f"its stations must be within ±{MAX_STATION:,.0f}.")
        return start, equations, job.warnings

    def _start(self, job: Job) -> float:
        start, _, warnings = self._stationing
        for warning in warnings:
            job.warn(warning)
        return start

    def _matrix(self, layout: Layout) -> Floats:
        """From a layout's coordinates to the map's. A child with no placement has its parent's."""
        products = [layout.alignment, self.parts.alignment, *([] if layout.is_old else [layout.entity])]
        product = next((product for product in products if product.optional(5)), layout.alignment)
        matrix = object_matrix(product)
        if not np.allclose(matrix[:3, 2], (0, 0, 1), atol=1e-6):
            raise product.fault("its placement is tilted, so its heights are not elevations.")
        return self.to_map @ matrix

    def _vertical(self, name: str, job: Job) -> Vertical:
        """A layout in stations and map heights, in the file's `units`."""
        layout, start = self._verticals[name], self._start(job)
        vertical = read_vertical(layout.segments())
        first, last = vertical.segments[0].start, vertical.segments[-1].end
        ours = self.parts.value(STAND_IN) is not None
        in_stations = not ours and counts_in_stations(first, last, start, self._plan_length)
        if in_stations:
            job.warn(f"'{name}' gives stations where distances along the plan are due, and was read so.")
        elif in_stations is None:
            job.warn(
                f"'{name}' was read in distances from the plan's start, as the standard says, and starts at "
                f"{(start + first) * self.file.scale:.3f}. It would also fit the plan if they were stations."
            )
        up = float(self._matrix(layout)[2, 3])
        if abs(up) * self.file.scale > NOISE:
            job.warn(
                f"The file's placement and map conversion add {up * self.file.scale:g} to each elevation."
            )
        return vertical.moved(0.0 if in_stations else start, up, self.file.scale)
