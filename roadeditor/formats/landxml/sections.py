"""`CrossSects`: lines across the road. `scale` is document units for one of the file's."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from roadeditor.formats.landxml import feature
from roadeditor.formats.landxml.profiles import SPLIT_MINUS
from roadeditor.formats.landxml.tree import (
    Node,
    add,
    children,
    move_before,
    number,
    parse_numbers,
    place,
    remove,
    spell,
    text_of,
)
from roadeditor.formats.loading import Job
from roadeditor.formats.points import NOISE, is_no_data
from roadeditor.formats.section_lines import SectionLines, of_ground
from roadeditor.model import Ground, GroundSections, InputError
from roadeditor.model.values import MAX_ELEVATION, Floats

# Civil 3D names each line "group - station - surface(number)".
_CIVIL_3D = re.compile(r".* - -?\d+\+[\d.]+ - (.+?)(\(\d+\))?")
# Producers measure a skew from the normal or from the alignment, in degrees, grads or radians.
_SQUARE = (0.0, 90.0, 100.0, np.pi / 2)


def read_own(alignment: Node, ground: str, scale: float, job: Job) -> GroundSections | None:
    """The sections that roadeditor saved with the ground profile of this name."""
    lines = [line for holder in _own(alignment, ground) for line in _lines(holder)]
    return _read(lines, scale, job)


def read_others(alignment: Node, scale: float, job: Job) -> list[SectionLines]:
    """The lines that other programs wrote, gathered by the surface that they show."""
    found = []
    for holder in children(alignment, "CrossSects"):
        if feature.find(holder) is not None:
            continue
        lines = _lines(holder)
        counts = Counter(surf.get("name") for _, surf in lines)
        surfaces = defaultdict(list)
        for section, surf in lines:
            surfaces[_surface_name(surf, alone=counts[surf.get("name")] == 1)].append((section, surf))
        for name, members in surfaces.items():
            if sections := _read(members, scale, job):
                first = members[0][1]
                state = first.get("state") or (holder.get("state") if len(surfaces) == 1 else None)
                found.append(SectionLines(name, sections, state or "", first.get("desc") or ""))
    return found


def write_sections(alignment: Node, ground: Ground, name: str, scale: float, job: Job) -> None:
    """Save the sections of the ground profile `name`, unless another program's lines already hold them."""
    for old in _own(alignment, name):
        remove(old)
    sections = ground.sections
    if sections is None:
        return
    others = of_ground(read_others(alignment, scale, Job()), ground)
    if others and others.sections == sections:
        return
    holder = add(alignment, "CrossSects", name=name, state="existing")
    move_before(holder, "Superelevation", "Feature")
    for i, station in enumerate(sections.stations.tolist()):
        job.step(i / sections.stations.size)
        section = add(holder, "CrossSect", sta=spell(station / scale))
        values = np.column_stack(sections.line(i)).ravel() / scale
        surf = add(section, "CrossSectSurf", name=name, state="existing")
        add(surf, "PntList2D", " ".join(map(repr, values.tolist())))
    feature.update(holder, ground=name)


def _own(alignment: Node, ground: str) -> list[Node]:
    holders = children(alignment, "CrossSects")
    return [holder for holder in holders if feature.value(feature.find(holder), "ground") == ground]


def _lines(holder: Node) -> list[tuple[Node, Node]]:
    sections = children(holder, "CrossSect")
    return [(section, surf) for section in sections for surf in children(section, "CrossSectSurf")]


def _surface_name(surf: Node, alone: bool) -> str:
    """A name that no other line has usually holds its station or a serial number."""
    name = (surf.get("name") or "").strip()
    if numbered := _CIVIL_3D.fullmatch(name):
        return numbered[1]
    return (re.sub(r"[\d+.()]+", "", name).strip(" -_") if alone else name) or "Cross sections"


def _read(lines: Sequence[tuple[Node, Node]], scale: float, job: Job) -> GroundSections | None:
    """A profile is whole without its sections, so a damaged one is left out with a warning."""
    points: dict[float, Floats] = {}
    faults = []
    for i, (section, surf) in enumerate(lines):
        job.step(i / len(lines))
        try:
            skew = abs(number(section, "angleSkew", 0.0))
            if all(abs(skew - square) > 0.01 for square in _SQUARE):
                raise InputError(f"{place(section)} is skewed, not square to the road.")
            if (line := _over_centre(surf)) is not None:
                points.setdefault(number(section, "sta"), line)
        except InputError as error:
            faults.append(error)
    if faults:
        more = f", as were {len(faults) - 1:,} more" if len(faults) > 1 else ""
        job.warn(f"{faults[0]} That cross section was left out{more}.")
    if not points:
        return None
    stations = np.repeat(list(points), [len(line) for line in points.values()])
    offsets, elevations = np.concatenate(list(points.values())).T
    try:
        return GroundSections.from_points(stations * scale, offsets * scale, elevations * scale).with_width()
    except InputError as error:
        job.warn(f"{place(lines[0][1])}: {error} These cross sections were left out.")
        return None


def _over_centre(surf: Node) -> Floats | None:
    """The offsets and elevations of the unbroken stretch that reaches the centreline."""
    pieces = []
    for node in children(surf, "PntList2D"):
        values = parse_numbers(SPLIT_MINUS.sub("-", text_of(node)), place(node))
        if values.size % 2:
            raise InputError(f"{place(node)}: its {values.size} numbers do not pair up.")
        points = values.reshape(-1, 2)
        missing = is_no_data(points[:, 1])
        if not (np.abs(points[~missing] if missing.any() else points) <= MAX_ELEVATION).all():
            raise InputError(f"{place(node)}: each number must be within ±{MAX_ELEVATION:,.0f}.")
        first, *later = np.split(points, np.flatnonzero(missing)) if missing.any() else [points]
        pieces += [piece for piece in (first, *(piece[1:] for piece in later)) if piece.size]
    runs: list[Floats] = []
    for piece in sorted((p[::-1] if p[0, 0] > p[-1, 0] else p for p in pieces), key=lambda p: p[0, 0]):
        if runs and piece[0, 0] <= runs[-1][-1, 0] + NOISE:
            runs[-1] = np.concatenate((runs[-1], piece))
        else:
            runs.append(piece)
    return next((run for run in runs if run[0, 0] <= 0 <= run[-1, 0]), None)
