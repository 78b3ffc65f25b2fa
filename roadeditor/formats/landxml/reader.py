"""One LandXML file: its units, alignments and surfaces. A part is only decoded when it is asked for."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from lxml import etree

from roadeditor.formats.contents import AlignmentInfo, GroundInfo, ProfileInfo
from roadeditor.formats.labels import Labelling
from roadeditor.formats.landxml import feature, profiles, sections
from roadeditor.formats.landxml.crs import read_crs
from roadeditor.formats.landxml.geometry import has_geometry, read_equations, read_extent, read_plan
from roadeditor.formats.landxml.stand_in import is_stand_in
from roadeditor.formats.landxml.surfaces import Harvest
from roadeditor.formats.landxml.tree import (
    SAFE,
    Node,
    as_utf8,
    children,
    descendants,
    local,
    named,
    place,
    require_landxml,
    syntax_error,
)
from roadeditor.formats.loading import Job, require_within
from roadeditor.formats.opened import Source
from roadeditor.formats.protocol import Alignment, RoadFile, Saved
from roadeditor.formats.section_lines import SectionLines
from roadeditor.model import Document, Ground, InputError, Profile, Units
from roadeditor.model.plan import Plan
from roadeditor.model.stationing import StationEquation
from roadeditor.model.values import MAX_PVIS

_CHUNK = 1 << 17
_UNITS = {
    "meter": (Units.METRE, 1.0),
    "metre": (Units.METRE, 1.0),
    "millimeter": (Units.METRE, 0.001),
    "centimeter": (Units.METRE, 0.01),
    "kilometer": (Units.METRE, 1000.0),
    "foot": (Units.FOOT, 1.0),
    "feet": (Units.FOOT, 1.0),
    "internationalfoot": (Units.FOOT, 1.0),
    "ussurveyfoot": (Units.US_FOOT, 1.0),
    "ussurveyfeet": (Units.US_FOOT, 1.0),
    "inch": (Units.FOOT, 1 / 12),
    "mile": (Units.FOOT, 5280.0),
}


@dataclass(eq=False, kw_only=True)
class LandXml(RoadFile):
    xml: bytes


@dataclass(eq=False)
class XmlAlignment(Alignment):
    file: LandXml
    index: int
    name: str
    node: Node

    @cached_property
    def settings(self) -> Node | None:
        return feature.find(self.node)

    @cached_property
    def grounds(self) -> dict[str, Node]:
        return {name: n for name, n in parts(self.node, "ProfSurf").items() if profiles.count_points(n) > 1}

    @cached_property
    def all_designs(self) -> dict[str, Node]:
        return parts(self.node, "ProfAlign")

    @cached_property
    def designs(self) -> dict[str, Node]:
        """The designs on offer: not the empty ones, nor a solved copy that is still as it was saved."""
        return {
            name: node
            for name, node in self.all_designs.items()
            if children(node, *profiles.PVI_TAGS)
            and not is_solved_copy(node, self.all_designs, self.file.scale)
        }

    @property
    def has_plan(self) -> bool:
        return has_geometry(self.node) and not is_stand_in(self.node)

    def info(self) -> AlignmentInfo:
        designs = tuple(ProfileInfo(n, len(children(p, *profiles.PVI_TAGS))) for n, p in self.designs.items())
        require_within(max((design.pvis for design in designs), default=0), MAX_PVIS, "PVIs")
        grounds = tuple(GroundInfo(name, profiles.count_points(node)) for name, node in self.grounds.items())
        return AlignmentInfo(self.name, grounds, designs)

    def ground(self, name: str, units: Units, job: Job) -> Ground:
        node = self.grounds[name]
        with job.on(self.file.path) as job:
            factor = self.file.factor(units)
            ground = profiles.read_ground(node, feature.own_name(node, name), factor, job, self._labelling)
            saved = sections.read_own(self.node, name, factor, replace(job, low=0.8))
        return replace(ground, sections=saved) if saved else ground

    def section_lines(self, units: Units, job: Job) -> list[SectionLines]:
        with job.on(self.file.path, low=0.8) as job:
            return sections.read_others(self.node, self.file.factor(units), job)

    def profile(self, name: str, job: Job) -> Profile:
        """A design with its pins, in the file's `units`."""
        node = self.all_designs[name]
        with job.on(self.file.path) as job:
            profile = profiles.read_profile(node, name, self.file.scale, job, self._labelling)
            return feature.read_marks(node, profile, job)

    @cached_property
    def _labelling(self) -> Labelling | None:
        """In the file's own numbers."""
        equations = read_equations(self.node, 1.0)
        extent = read_extent(self.node) if equations else None
        return extent and Labelling(*extent, equations)

    def extent(self, units: Units) -> tuple[float, float] | None:
        extent, factor = read_extent(self.node), self.file.factor(units)
        return extent and (extent[0] * factor, extent[1] * factor)

    def plan(self, units: Units, job: Job) -> Plan | None:
        with job.on(self.file.path) as job:
            plan = read_plan(self.node, job) if self.has_plan else None
        return plan and plan.scaled(self.file.factor(units))

    def is_proposed(self, ground: str) -> bool:
        return self.grounds[ground].get("state") == "proposed"

    def written_name(self, ground: str) -> str | None:
        return self.grounds[ground].get("name")

    def equations(self, units: Units) -> tuple[StationEquation, ...]:
        return read_equations(self.node, self.file.factor(units))

    @property
    def saved(self) -> Saved:
        ground, profile = (feature.value(self.settings, label) for label in ("ground", "profile"))
        return Saved(ground, profile, tuple(feature.values(self.settings, "alternative")))

    def with_settings(self, document: Document, job: Job) -> Document | None:
        if self.settings is None:
            return None
        with job.on(self.file.path) as job:
            return feature.read_settings(self.settings, document, job)

    def source(self, designs: tuple[str, ...]) -> Source:
        return Source(self.file.path, self.file.xml, self.index, designs)


def parts(alignment: Node, tag: str) -> dict[str, Node]:
    nodes = [node for profile in children(alignment, "Profile") for node in children(profile, tag)]
    return named(nodes, "Ground" if tag == "ProfSurf" else "Design")


def is_solved_copy(align: Node, designs: dict[str, Node], scale: float) -> bool:
    """Once it is edited elsewhere, or its original is gone, a solved copy is a design in its own right."""
    marks = feature.find(align)
    original = designs.get(feature.value(marks, "solved_from") or "")
    if original is None or original is align:
        return False
    try:
        profile = profiles.read_profile(align, "", scale, Job())
    except InputError:
        return False
    return feature.value(marks, "fingerprint") == feature.fingerprint(profile)


def read_units(root: Node, job: Job) -> tuple[Units | None, float]:
    systems = [s for units in children(root, "Units") for s in children(units, "Metric", "Imperial")]
    if not systems or not (stated := (systems[0].get("linearUnit") or "").strip()):
        return None, 1.0
    known = _UNITS.get(stated.lower().replace(" ", ""))
    if known is None:
        raise InputError(
            f"Line {systems[0].sourceline}: the linearUnit '{stated[:40]}' is not one of LandXML's."
        )
    units, scale = known
    if scale != 1:
        job.warn(f"The file's unit is the {stated}. Lengths and elevations are shown in {units.label}.")
    vertical = _UNITS.get((systems[0].get("elevationUnit") or "").lower(), known)
    if (vertical[0].metric, vertical[1]) != (units.metric, scale):
        job.warn(f"Elevations were read in the linearUnit, {stated}, though elevationUnit names another.")
    return known


def alignment_nodes(root: Node) -> dict[str, Node]:
    return named(list(descendants(root, "Alignment")), "Road")


def read_landxml(path: Path, xml: bytes, job: Job) -> LandXml:
    xml = as_utf8(xml)
    parser: Any = etree.XMLPullParser(("start",), tag=("{*}Pnts", "{*}Faces"), remove_blank_text=True, **SAFE)
    harvest = Harvest()
    try:
        for start in range(0, len(xml), _CHUNK):
            job.step(start / len(xml))
            parser.feed(xml[start : start + _CHUNK])
            harvest.collect([node for _, node in parser.read_events()], finished=False)
        root = parser.close()
    except etree.XMLSyntaxError as error:
        raise syntax_error(error) from None
    harvest.collect([node for _, node in parser.read_events()], finished=True)
    require_landxml(root)
    surfaces = named(list(descendants(root, "Surface")), "Surface")
    meshes = {name: harvest.mesh(node) for name, node in surfaces.items()}
    file = LandXml(path, *read_units(root, job), meshes=meshes, crs=read_crs(root), xml=xml)
    file.alignments += [XmlAlignment(file, i, *item) for i, item in enumerate(alignment_nodes(root).items())]
    _report_strays(root, job)
    return file


def _report_strays(root: Node, job: Job) -> None:
    """Profiles that no alignment will offer must not vanish without a word."""
    for node in root.iter("{*}ProfAlign", "{*}ProfSurf"):
        if [local(parent) for parent in islice(node.iterancestors(), 2)] != ["Profile", "Alignment"]:
            job.warn(f"{place(node)} is not in the <Profile> of an <Alignment>, and was not read.")
        elif (
            local(node) == "ProfSurf" and not children(node, "PntList2D") and node.xpath("normalize-space()")
        ):
            job.warn(f"{place(node)} has no <PntList2D> of stations and elevations, and was not read.")
