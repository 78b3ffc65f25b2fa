"""Writing a road as IFC4X3_ADD2: one alignment, with its layouts, geometry and stationing."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import BinaryIO

from roadeditor import __version__
from roadeditor.formats.ifc.curves import Curves
from roadeditor.formats.ifc.layouts import (
    NEGLIGIBLE_DRIFT,
    HorizontalLayout,
    horizontal_layout,
    stand_in_layout,
    vertical_layout,
)
from roadeditor.formats.ifc.roads import SETTINGS, STAND_IN
from roadeditor.formats.ifc.segments import SHORTEST, HorizontalSegment, VerticalSegment
from roadeditor.formats.ifc.settings import settings_text
from roadeditor.formats.ifc.stationing import INCOMING, INCREASING, STATION
from roadeditor.formats.ifc.step import Reference, Word
from roadeditor.formats.ifc.step_writer import StepWriter, Typed, length_measure
from roadeditor.formats.loading import Job
from roadeditor.model import Document, Units

STAND_IN_NOTE = (
    "The road has no horizontal alignment, so it was written on an invented straight line. "
    "Its stations and elevations are real, and its coordinates are not."
)


def write_ifc(file: BinaryIO, document: Document, job: Job) -> None:
    plan, crs = document.plan, document.plan.crs if document.plan else ""
    if plan:
        start, horizontal = plan.start, horizontal_layout(plan, document.units, bool(crs))
    else:
        start, horizontal = (
            document.design.start,
            stand_in_layout(document.design.end - document.design.start),
        )
    vertical = vertical_layout(document, start) if document.profile else []
    notes = _notes(document, horizontal)
    for note in notes:
        job.warn(note)
    if document.alternatives:
        job.warn("IFC is written with one design, so the alternatives were left out.")

    step = StepWriter(file)
    _write_header(step, job.name)
    project = _Project(step, document)
    if crs:
        project.georeference(crs, horizontal)
    curves = Curves(step)
    footprint = curves.composite(horizontal.segments)
    job.step(0.3)
    shape = project.shape(footprint, curves.gradient(vertical, footprint) if vertical else None)
    alignment = project.alignment(document.name, " ".join(notes), shape)
    layouts = [_layout(step, "HORIZONTAL", document.name, [_in_plan(step, s) for s in horizontal.segments])]
    job.step(0.6)
    if vertical:
        layouts.append(
            _layout(step, "VERTICAL", document.design.name, [_in_profile(step, s) for s in vertical])
        )
    step.add_rooted("IFCRELNESTS", None, alignment, layouts)
    length = sum(segment.length for segment in horizontal.segments)
    step.add_rooted("IFCRELNESTS", None, alignment, _referents(step, document, start, length, footprint, job))
    own = {STAND_IN: Typed("IFCBOOLEAN", plan is None)}
    if not math.isclose(document.stationing.displayed(start), start, abs_tol=1e-6):
        job.warn(
            "An equation lies before the start, so the file counts its stations from the start's label. "
            "The criteria and constraints, which count otherwise, were left out."
        )
    elif settings := settings_text(document, job):
        own[SETTINGS] = Typed("IFCTEXT", settings)
    _add_properties(step, alignment, "Roadeditor_Alignment", own)
    step.statement("ENDSEC")
    step.statement("END-ISO-10303-21")


def _notes(document: Document, horizontal: HorizontalLayout) -> list[str]:
    """What both the user and whoever receives the file must know."""
    plan, profile, units = document.plan, document.profile, document.units
    if plan is None:
        return [STAND_IN_NOTE]
    notes = []
    if kinds := sorted({element.unsupported for element in plan.elements if element.unsupported}):
        notes.append(
            f"Spirals of type {', '.join(kinds)} were written as clothoids, which only resemble them."
        )
    if horizontal.drift > NEGLIGIBLE_DRIFT / units.metres:
        notes.append(
            "The plan's lengths do not quite fit its points. The lengths were kept, and the written line "
            f"lies up to {horizontal.drift:.3f} {units.symbol} from the points."
        )
    if profile is None:
        notes.append("The road has no design yet, so only its plan was written.")
    elif (beyond := max(plan.start - profile.start, profile.end - plan.end)) > 0.01:
        notes.append(
            f"The design runs {beyond:.3f} {units.symbol} beyond the plan, and has no coordinates there."
        )
    return notes


def _write_header(step: StepWriter, name: str) -> None:
    program = f"roadeditor - roadeditor - {__version__}"
    stamp = datetime.now().astimezone().isoformat(timespec="seconds")
    step.statement("ISO-10303-21")
    step.statement("HEADER")
    step.statement("FILE_DESCRIPTION", ["ViewDefinition [Alignment-basedView]"], "2;1")
    step.statement("FILE_NAME", name, stamp, [""], [""], f"roadeditor {__version__}", program, "")
    step.statement("FILE_SCHEMA", ["IFC4X3_ADD2"])
    step.statement("ENDSEC")
    step.statement("DATA")


class _Project:
    """The units, the context and the spatial structure that an alignment needs around it."""

    def __init__(self, step: StepWriter, document: Document) -> None:
        self._step = step
        self._length_unit = _length_unit(step, document.units)
        radian = step.add("IFCSIUNIT", ..., Word("PLANEANGLEUNIT"), None, Word("RADIAN"))
        units = step.add("IFCUNITASSIGNMENT", [self._length_unit, radian])
        self._axes = step.add(
            "IFCAXIS2PLACEMENT3D", step.add("IFCCARTESIANPOINT", (0.0, 0.0, 0.0)), None, None
        )
        self._context = step.add(
            "IFCGEOMETRICREPRESENTATIONCONTEXT", None, "Model", 3, SHORTEST, self._axes, None
        )
        self._project = step.add_rooted("IFCPROJECT", document.name, None, None, None, [self._context], units)

    def georeference(self, crs: str, horizontal: HorizontalLayout) -> None:
        step, coded = self._step, re.fullmatch(r"EPSG:\d+", crs, re.IGNORECASE)
        target = step.add("IFCPROJECTEDCRS", crs.upper() if coded else "WKT", *[None] * 5, self._length_unit)
        if not coded:
            step.add("IFCWELLKNOWNTEXT", " ".join(crs.split()), target)
        values = (self._context, target, horizontal.origin.real, horizontal.origin.imag, 0.0, 1.0, 0.0, 1.0)
        if horizontal.scale == 1:
            step.add("IFCMAPCONVERSION", *values)
        else:
            step.add("IFCMAPCONVERSIONSCALED", *values, horizontal.scale, horizontal.scale, 1.0)

    def shape(self, footprint: Reference, axis: Reference | None) -> Reference:
        step = self._step
        view = (self._context, None, Word("MODEL_VIEW"), None)
        context = step.add("IFCGEOMETRICREPRESENTATIONSUBCONTEXT", "Axis", "Model", *[...] * 4, *view)
        shown = [("FootPrint", "Curve2D", [footprint]), ("Axis", "Curve3D", [axis])]
        if axis is None:
            shown = [("Axis", "Curve2D", [footprint])]
        representations = [step.add("IFCSHAPEREPRESENTATION", context, *each) for each in shown]
        return step.add("IFCPRODUCTDEFINITIONSHAPE", None, None, representations)

    def alignment(self, name: str, description: str, shape: Reference) -> Reference:
        step = self._step
        places = [step.add("IFCLOCALPLACEMENT", None, self._axes) for _ in range(3)]
        site = step.add_rooted("IFCSITE", "Site", None, places[0], *[None] * 8)
        road = step.add_rooted("IFCROAD", name, None, places[1], *[None] * 4)
        alignment = step.add_rooted(
            "IFCALIGNMENT", name, None, places[2], shape, None, description=description
        )
        step.add_rooted("IFCRELAGGREGATES", None, self._project, [site])
        step.add_rooted("IFCRELAGGREGATES", None, site, [road])
        step.add_rooted("IFCRELAGGREGATES", None, self._project, [alignment])
        step.add_rooted("IFCRELREFERENCEDINSPATIALSTRUCTURE", None, [alignment], road)
        return alignment


def _length_unit(step: StepWriter, units: Units) -> Reference:
    metre = step.add("IFCSIUNIT", ..., Word("LENGTHUNIT"), None, Word("METRE"))
    if units.metric:
        return metre
    exponents = step.add("IFCDIMENSIONALEXPONENTS", 1, 0, 0, 0, 0, 0, 0)
    size = step.add("IFCMEASUREWITHUNIT", length_measure(units.metres), metre)
    name = "foot" if units is Units.FOOT else "US survey foot"
    return step.add("IFCCONVERSIONBASEDUNIT", exponents, Word("LENGTHUNIT"), name, size)


def _layout(step: StepWriter, kind: str, name: str, parameters: Sequence[Reference]) -> Reference:
    layout = step.add_rooted(f"IFCALIGNMENT{kind}", name, None, None, None)
    segments = [step.add_rooted("IFCALIGNMENTSEGMENT", None, None, None, None, each) for each in parameters]
    step.add_rooted("IFCRELNESTS", None, layout, segments)
    return layout


def _in_plan(step: StepWriter, segment: HorizontalSegment) -> Reference:
    radii = [1 / each if each else 0.0 for each in (segment.curvature_start, segment.curvature_end)]
    shape = (step.point(segment.start), segment.direction, *radii, segment.length)
    return step.add("IFCALIGNMENTHORIZONTALSEGMENT", None, None, *shape, None, Word(segment.kind))


def _in_profile(step: StepWriter, segment: VerticalSegment) -> Reference:
    shape = map(float, (segment.start, segment.length, segment.height, segment.grade_in, segment.grade_out))
    radius = segment.radius if math.isfinite(segment.radius) else None
    tags = [tag or None for tag in segment.tags]
    return step.add("IFCALIGNMENTVERTICALSEGMENT", *tags, *shape, radius, Word(segment.kind))


def _referents(
    step: StepWriter, document: Document, start: float, length: float, curve: Reference, job: Job
) -> list[Reference]:
    """One for the start, and one for each equation after it."""
    stationing = document.stationing
    behind = [equation for equation in stationing.equations if equation.internal <= start]
    marks: list[tuple[float, float, float | None, bool]] = [
        (start, stationing.displayed(start), None, behind[-1].increasing if behind else True)
    ]
    for equation in stationing.equations[len(behind) :]:
        if equation.internal > start + length + SHORTEST:
            job.warn(f"The equation at {equation.internal:.3f} lies beyond the plan's end, and was left out.")
            continue
        incoming = replace(stationing, equations=tuple(behind[-1:])).displayed(equation.internal)
        marks.append((equation.internal, equation.ahead, incoming, equation.increasing))
        behind.append(equation)
    referents, ever_falls = [], not all(mark[3] for mark in marks)
    for internal, station, back, increasing in marks:
        point = step.add(
            "IFCPOINTBYDISTANCEEXPRESSION", length_measure(internal - start), None, None, None, curve
        )
        placement = step.add(
            "IFCLINEARPLACEMENT", None, step.add("IFCAXIS2PLACEMENTLINEAR", point, None, None), None
        )
        name = stationing.write(station)
        referents.append(step.add_rooted("IFCREFERENT", name, None, placement, None, Word("STATION")))
        values = {STATION: length_measure(station)}
        if back is not None:
            values[INCOMING] = length_measure(back)
        if ever_falls:
            values[INCREASING] = Typed("IFCBOOLEAN", increasing)
        _add_properties(step, referents[-1], "Pset_Stationing", values)
    return referents


def _add_properties(step: StepWriter, owner: Reference, name: str, values: dict[str, Typed]) -> None:
    singles = [step.add("IFCPROPERTYSINGLEVALUE", key, None, value, None) for key, value in values.items()]
    step.add_rooted(
        "IFCRELDEFINESBYPROPERTIES", None, [owner], step.add_rooted("IFCPROPERTYSET", name, singles)
    )
