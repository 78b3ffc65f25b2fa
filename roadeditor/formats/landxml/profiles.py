"""`ProfSurf` and `ProfAlign`: the ground and the designs. `scale` is document units for one of the file's."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from roadeditor.formats.labels import Labelling
from roadeditor.formats.landxml.tree import (
    Node,
    add,
    children,
    coordinates,
    local,
    number,
    parse_numbers,
    place,
    spell,
    text_of,
)
from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, require_within
from roadeditor.formats.points import NOISE, build_profile, descends, is_no_data, require_sane, scaled_pvi
from roadeditor.model import Circle, Ground, InputError, Parabola, Profile, Pvi, UnsymParabola
from roadeditor.model.curves import Curve, parabola
from roadeditor.model.values import MAX_PVIS, Floats

PVI_TAGS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")
SPLIT_MINUS = re.compile(r"-\s+(?=[\d.])")


class UnpairedGround(InputError):
    """A number is missing, and nothing tells where: every point after it would be read wrongly."""


def count_points(surf: Node) -> int:
    count = 0
    for node in children(surf, "PntList2D"):
        blank = np.frombuffer(b" " + SPLIT_MINUS.sub("-", text_of(node)).encode(), dtype=np.uint8) <= ord(" ")
        count += int(np.sum(blank[:-1] & ~blank[1:])) // 2
    require_within(count, MAX_GROUND_POINTS, "ground points")
    return count


def read_ground(surf: Node, name: str, scale: float, job: Job, labelling: Labelling | None = None) -> Ground:
    lists = {node: _read_points(node, job) for node in children(surf, "PntList2D")}
    if labelling and lists:
        every = np.concatenate(list(lists.values()))
        every[:, 0] = labelling.internal(every[:, 0], name, job)
        lists = dict(zip(lists, np.split(every, np.cumsum(list(map(len, lists.values())))), strict=False))
    pieces = [(piece, node) for node, points in lists.items() for piece in _pieces(node, points, job)]
    pieces = sorted(((p, node) for p, node in pieces if p.size), key=lambda item: item[0][0, 0])
    for (before, _), (after, node) in pairwise(pieces):
        if after[0, 0] < before[-1, 0] - NOISE:
            raise InputError(
                f"{place(node)}: this part of the ground '{name}' starts at {after[0, 0]:.10g}, "
                f"before another ends at {before[-1, 0]:.10g}."
            )
    points = np.concatenate([np.zeros((0, 2)), *(piece for piece, _ in pieces)]) * scale
    gaps = np.cumsum([len(piece) for piece, _ in pieces[:-1]], dtype=int) - 1
    try:
        return Ground(np.maximum.accumulate(points[:, 0]), points[:, 1], tuple(gaps), name)
    except InputError as error:
        raise InputError(f"{place(surf)}: {error}") from None


def _read_points(node: Node, job: Job) -> Floats:
    text, mended = SPLIT_MINUS.subn("-", text_of(node))
    if mended:
        job.warn(
            f"{place(node)} is damaged: {mended} minus signs stood apart, and were joined to their numbers."
        )
    values = parse_numbers(text, place(node))
    if values.size % 2:
        raise UnpairedGround(
            f"{place(node)} is damaged: its {values.size} numbers do not pair up as stations and elevations."
        )
    return values.reshape(-1, 2)


def _pieces(node: Node, points: Floats, job: Job) -> list[Floats]:
    def point(index: int) -> str:
        return f"{place(node)}, point {index + 1}"

    missing = is_no_data(points[:, 1])
    require_sane(points[:, 0], np.where(missing, 0, points[:, 1]), point)
    if missing.any():
        first = int(np.argmax(missing))
        job.warn(
            f"{point(first)}: the elevation {points[first, 1]:g} means no data. There is no ground there."
        )
    if descends(points[:, 0], point):
        job.warn(f"{place(node)}: the stations descend, so the points were reversed.")
        points, missing = points[::-1], missing[::-1]
    first_piece, *later = np.split(points, np.flatnonzero(missing))
    return [first_piece, *(piece[1:] for piece in later)]


def read_profile(
    align: Node, name: str, scale: float, job: Job, labelling: Labelling | None = None
) -> Profile:
    nodes = children(align, *PVI_TAGS)
    require_within(len(nodes), MAX_PVIS, "PVIs")
    for node in align:
        if local(node) not in (*PVI_TAGS, "Feature", "") and len(text_of(node).split()) == 2:
            job.warn(f"{place(node)} is no kind of PVI that LandXML defines, and was left out of '{name}'.")
    pvis = [read_pvi(node, scale, job) for node in nodes]
    if labelling:
        written = np.array([pvi.station for pvi in pvis]) / scale
        stations = labelling.internal(written, name, job)
        if stations is not written:
            pvis = [replace(pvi, station=t * scale) for pvi, t in zip(pvis, stations.tolist(), strict=True)]
    profile = build_profile(pvis, name, lambda i: place(nodes[i]), job)
    lengths = dict(zip(profile.stations.tolist(), profile.road.lengths.tolist(), strict=True))
    for node, pvi in zip(nodes, pvis, strict=True):
        if isinstance(pvi.curve, Circle) and (length := lengths.get(pvi.station, 0.0) / scale):
            stated = (node.get("length") or "").strip().lstrip("-")
            if (
                re.fullmatch(r"\d+\.?\d*", stated)
                and float(stated)
                and abs(float(stated) - length) > 1 + length / 10
            ):
                job.warn(
                    f"{place(node)}: its length is {float(stated):.6g}, but its radius gives {length:.6g}. "
                    "The radius was used."
                )
    return profile


def read_pvi(node: Node, scale: float, job: Job) -> Pvi:
    station, elevation = coordinates(node, most=2)
    return scaled_pvi(Pvi(station, elevation, _read_curve(node, job)), scale)


def _read_curve(node: Node, job: Job) -> Curve | None:
    kind = local(node)
    if kind == "PVI":
        return None
    if kind == "CircCurve":
        # Producers disagree on the radius's sign and on what the length measures.
        if radius := abs(number(node, "radius", 0.0)):
            return Circle(radius)
        if _length(node, "length"):
            job.warn(f"{place(node)} has no radius, so it was read as a parabola of its length.")
    if kind != "UnsymParaCurve":
        return parabola(_length(node, "length"))
    before, after = _length(node, "lengthIn"), _length(node, "lengthOut")
    if bool(before) != bool(after):
        job.warn(f"{place(node)} has no length on one side, which makes it a bare break.")
    return UnsymParabola(before, after) if before and after else None


def _length(node: Node, attribute: str) -> float:
    length = number(node, attribute)
    if not 0 <= length <= 1e9:
        raise InputError(f"{place(node)}: a curve cannot have a {attribute} of {length:g}.")
    return length


def add_ground(profile: Node, ground: Ground, name: str, scale: float) -> Node:
    surf = add(profile, "ProfSurf", name=name, state="existing")
    for stations, elevations in ground.pieces():
        values = np.column_stack((stations, elevations)).ravel() / scale
        # In batches, since one long call would keep the interpreter from the window's thread.
        batches = (values[i : i + 4000].tolist() for i in range(0, values.size, 4000))
        add(surf, "PntList2D", " ".join([" ".join(map(repr, batch)) for batch in batches]))
    return surf


def add_pvi(align: Node, profile: Profile, index: int, scale: float) -> Node:
    pvi = scaled_pvi(profile.pvis[index], 1 / scale)
    text, curve = f"{spell(pvi.station)} {spell(pvi.elevation)}", pvi.curve
    if isinstance(curve, Parabola):
        return add(align, "ParaCurve", text, length=spell(curve.length))
    if isinstance(curve, UnsymParabola):
        lengths = {"lengthIn": spell(curve.length_in), "lengthOut": spell(curve.length_out)}
        return add(align, "UnsymParaCurve", text, **lengths)
    if isinstance(curve, Circle):
        length = arc_length(profile, index) / scale
        return add(align, "CircCurve", text, length=spell(length), radius=spell(curve.radius))
    return add(align, "PVI", text)


def arc_length(profile: Profile, index: int) -> float:
    road = profile.road
    return float(road.radii[index] * abs(np.arctan(road.grades[index]) - np.arctan(road.grades[index - 1])))
