"""Saving as LandXML: a new file, or the opened one with only the edited parts changed."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import BinaryIO

from lxml import etree

from roadeditor import __version__
from roadeditor.formats.landxml import feature, profiles, reader
from roadeditor.formats.landxml.crs import write_crs
from roadeditor.formats.landxml.geometry import has_geometry, read_equations
from roadeditor.formats.landxml.plan_writer import write_plan
from roadeditor.formats.landxml.sections import write_sections
from roadeditor.formats.landxml.stand_in import is_stand_in, remove_description, write_stand_in
from roadeditor.formats.landxml.tree import (
    SAFE,
    Node,
    add,
    children,
    local,
    move_before,
    number,
    remove,
    spell,
    xml_text,
)
from roadeditor.formats.loading import Job
from roadeditor.formats.opened import Source
from roadeditor.formats.options import unique_name
from roadeditor.formats.points import scaled_ground, scaled_profile
from roadeditor.model import Circle, Document, Ground, InputError, Profile, Pvi, Units

_NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"
_AFTER_PROFILE = ("CrossSects", "Superelevation", "Feature")


def write_landxml(
    file: BinaryIO, document: Document, source: Source | None, solved: Profile | None, job: Job
) -> None:
    root = etree.fromstring(source.xml, etree.XMLParser(**SAFE)) if source else _new_root(document)
    units, scale = reader.read_units(root, Job())
    if units is None:
        _add_units(root, document.units)
    elif units is not document.units:
        raise InputError(
            f"The road is in {document.units.label}, but the file it came from is in {units.label}."
        )
    name, alignment = list(reader.alignment_nodes(root).items())[source.alignment if source else 0]
    if name != document.name:
        others = [other for other in reader.alignment_nodes(root) if other != name]
        alignment.set("name", _free_name(document.name, "Road", others))
    planless = source is None or is_stand_in(alignment)
    stand_in = planless and document.plan is None
    if stand_in:
        write_stand_in(alignment, document, scale, job)
    else:
        remove_description(alignment)
    if document.plan:
        write_crs(root, document.plan.crs)
        if planless or not has_geometry(alignment):
            write_plan(alignment, document.plan, scale)
    _write_equations(alignment, document, scale)
    ground = document.ground and _write_ground(alignment, document.ground, scale)
    if document.ground and ground:
        write_sections(alignment, document.ground, ground, scale, job)
    names = _write_designs(alignment, document, source.profiles if source else (), solved, scale)
    settings = feature.write_settings(alignment, document)
    feature.update(
        alignment,
        plan="none" if stand_in else None,
        ground=ground or "",
        profile=names.pop(0) if document.profile else "",
        alternative=names,
    )
    if feature.is_newer(settings):
        job.warn("The file is in a newer format. The parts that this version does not understand were kept.")
    if source:
        _indent(alignment)
    else:
        etree.indent(root, "\t")
    file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write(etree.tostring(root.getroottree(), encoding="utf-8"))
    file.write(b"\n")


def _new_root(document: Document) -> Node:
    stamp = datetime.now().strftime('date="%Y-%m-%d" time="%H:%M:%S"')
    root = etree.fromstring(f'<LandXML xmlns="{_NAMESPACE}" version="1.2" {stamp}/>')
    _add_units(root, document.units)
    add(root, "Application", name="roadeditor", version=__version__)
    add(add(add(root, "Alignments"), "Alignment", name="Road"), "CoordGeom")
    return root


def _add_units(root: Node, units: Units) -> None:
    for old in children(root, "Units"):
        remove(old)
    holder = add(root, "Units")
    root.insert(0, holder)
    labels = ("linearUnit", "areaUnit", "volumeUnit", "temperatureUnit", "pressureUnit")
    foot = "foot" if units is Units.FOOT else "USSurveyFoot"
    metric = ("meter", "squareMeter", "cubicMeter", "celsius", "HPA")
    words = metric if units.metric else (foot, "squareFoot", "cubicYard", "fahrenheit", "inchHG")
    add(holder, "Metric" if units.metric else "Imperial", **dict(zip(labels, words, strict=True)))


def _free_name(name: str, default: str, taken: list[str]) -> str:
    return unique_name(xml_text(name).strip() or default, taken)


def _write_equations(alignment: Node, document: Document, scale: float) -> None:
    stationing = document.stationing
    if read_equations(alignment, scale) == stationing.equations:
        return
    for old in children(alignment, "StaEquation"):
        remove(old)
    for i, equation in enumerate(stationing.equations):
        back = replace(stationing, equations=stationing.equations[:i]).displayed(equation.internal)
        stations = {"staInternal": equation.internal, "staBack": back, "staAhead": equation.ahead}
        node = add(alignment, "StaEquation", **{key: spell(value / scale) for key, value in stations.items()})
        if not equation.increasing:
            node.set("staIncrement", "decreasing")
        move_before(node, "Profile", *_AFTER_PROFILE)


def _profile_node(alignment: Node) -> Node:
    if existing := children(alignment, "Profile"):
        return existing[0]
    return move_before(add(alignment, "Profile", name=alignment.get("name") or ""), *_AFTER_PROFILE)


def _write_ground(alignment: Node, ground: Ground, scale: float) -> str:
    """Add the ground unless it is there already. No other ground is touched: it may be the only copy."""
    existing = reader.parts(alignment, "ProfSurf")
    for name, node in existing.items():
        if feature.own_name(node, name) == ground.name:
            try:
                old = profiles.read_ground(node, ground.name, 1.0, Job())
            except InputError:
                continue
            if scaled_ground(old, scale) == replace(ground, sections=None):
                return name
    name = _free_name(ground.name, "Ground", list(existing))
    node = move_before(
        profiles.add_ground(_profile_node(alignment), ground, name, scale), "ProfAlign", "Feature"
    )
    if name != ground.name:
        feature.update(node, **feature.name_properties(ground.name, name))
    return name


def _write_designs(
    alignment: Node, document: Document, owned: tuple[str, ...], solved: Profile | None, scale: float
) -> list[str]:
    """Write the initial profile, the alternatives and the solved copy. Returns the names of all but that."""
    existing = reader.parts(alignment, "ProfAlign")
    for name, node in list(existing.items()):
        if name not in owned and reader.is_solved_copy(node, existing, scale):
            original = feature.value(feature.find(node), "solved_from")
            if original in owned:
                remove(existing.pop(name))
    spare = {name: existing.pop(name) for name in owned if name in existing}
    designs = [design for design in (document.profile, *document.alternatives) if design]
    matches: list[tuple[str, Node] | None] = []
    for design in designs:
        match = next(
            (name for name, node in spare.items() if feature.own_name(node, name) == design.name), None
        )
        matches.append(None if match is None else (match, spare.pop(match)))
    taken = [*existing, *(match[0] for match in matches if match)]
    written: list[tuple[str, Node]] = []
    for design, found in zip(designs, matches, strict=True):
        if found is None:
            name = _free_name(design.name, "Design", taken)
            taken.append(name)
            # A renamed design keeps its element, and with it whatever another program put there.
            renamed = spare.pop(owned[0], None) if owned and design is document.profile else None
            found = name, _new_design(alignment) if renamed is None else renamed
            found[1].set("name", name)
        _write_pvis(found[1], design, scale)
        feature.write_marks(found[1], design, found[0])
        written.append(found)
    for node in spare.values():
        remove(node)
    if solved and document.profile and solved.pvis != document.profile.pvis:
        original, beside = written[0]
        name = unique_name(f"{original} solved", taken)
        node = _new_design(alignment)
        node.set("name", name)
        beside.addnext(node)
        _write_pvis(node, solved, scale)
        # The fingerprint must be that of the numbers as they will be read back.
        copy = scaled_profile(scaled_profile(solved, 1 / scale), scale)
        feature.write_marks(node, replace(copy, name=name), name, solved_from=original)
    return [name for name, _ in written]


def _new_design(alignment: Node) -> Node:
    return move_before(add(_profile_node(alignment), "ProfAlign", name="", state="proposed"), "Feature")


def _shape(pvi: Pvi) -> Pvi:
    return Pvi(pvi.station, pvi.elevation, pvi.curve)


def _write_pvis(align: Node, profile: Profile, scale: float) -> None:
    """An untouched PVI keeps its element, digit for digit, and a moved one its description."""
    nodes = children(align, *profiles.PVI_TAGS)
    shapes = list(map(_shape, profile.pvis))
    # PVIs that were written as labels may be out of order as internal stations.
    with suppress(InputError):
        if nodes and list(map(_shape, profiles.read_profile(align, "", scale, Job()).pvis)) == shapes:
            return
    old = [profiles.read_pvi(node, scale, Job()) for node in nodes]
    at_station = {pvi.station: i for i, pvi in enumerate(old)}
    stations = {shape.station for shape in shapes}
    signs = _radius_signs(nodes, old)
    kept: list[Node] = []
    for i, shape in enumerate(shapes):
        moved = len(old) == len(shapes) and old[i].station not in stations
        j = at_station.get(shape.station, i if moved else None)
        # A circle's length depends on its neighbours too.
        same_grades = j is not None and j > 0 and old[j - 1 : j + 2] == shapes[i - 1 : i + 2]
        if j is not None and old[j] == shape and (same_grades or not isinstance(shape.curve, Circle)):
            node = nodes[j]
        else:
            node = profiles.add_pvi(align, profile, i, scale)
            if local(node) == "CircCurve" and signs[bool(profile.road.grade_changes[i] > 0)] < 0:
                node.set("radius", f"-{node.get('radius')}")
            if j is not None:
                sizes = ("length", "lengthIn", "lengthOut", "radius")
                node.attrib.update({k: v for k, v in nodes[j].attrib.items() if k not in sizes})
        if kept:
            kept[-1].addnext(node)
        else:
            align.insert(0, node)
        kept.append(node)
    for node in set(nodes) - set(kept):
        remove(node)


def _radius_signs(nodes: list[Node], pvis: list[Pvi]) -> dict[bool, float]:
    """The sign that this file gives the radius of a sag (True) and of a crest (False)."""
    signs = {True: 1.0, False: 1.0}
    for node, a, b, c in zip(nodes[1:], pvis, pvis[1:], pvis[2:], strict=False):
        if isinstance(b.curve, Circle) and number(node, "radius") < 0:
            rise_in = (b.elevation - a.elevation) * (c.station - b.station)
            signs[(c.elevation - b.elevation) * (b.station - a.station) > rise_in] = -1.0
    return signs


def _indent(alignment: Node) -> None:
    """Lay out the edited alignment in the file's own indentation."""
    level = sum(1 for _ in alignment.iterancestors())
    lead = (alignment.getroottree().getroot().text or "").rpartition("\n")[2]
    etree.indent(alignment, lead if lead.isspace() else "\t", level=level)
