"""An alignment's `CoordGeom` or `AlignPIs`, read from their coordinates, and its station equations."""

import cmath
import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from roadeditor.formats.landxml.corners import round_corner
from roadeditor.formats.landxml.tree import (
    Node,
    children,
    coordinates,
    descendants,
    local,
    number,
    parse_numbers,
    place,
    text_of,
)
from roadeditor.formats.loading import Job
from roadeditor.model import InputError
from roadeditor.model.plan import Element, Plan
from roadeditor.model.stationing import StationEquation

# Coordinates are often rounded to a millimetre; a mismatch of this size is no longer rounding.
_MISMATCH = 0.05
_ZERO_LENGTH = 1e-6
_BEND_PARTS = ("InSpiral", "Curve1", "ConnSpiral", "Curve2", "OutSpiral")


def read_equations(alignment: Node, scale: float) -> tuple[StationEquation, ...]:
    equations: list[StationEquation] = []
    for node in children(alignment, "StaEquation"):
        if node.get("staInternal") is None and node.get("staBack") is not None:
            # Without an internal station, the back station is a label that the last equation gave.
            last = equations[-1] if equations else StationEquation(0.0, 0.0)
            run = number(node, "staBack") * scale - last.ahead
            internal = last.internal + (run if last.increasing else -run)
        else:
            internal = number(node, "staInternal") * scale
        increasing = (node.get("staIncrement") or "").strip().lower() != "decreasing"
        equations.append(StationEquation(internal, number(node, "staAhead") * scale, increasing))
    return tuple(sorted(equations, key=lambda equation: equation.internal))


def has_geometry(alignment: Node) -> bool:
    return any(map(len, children(alignment, "CoordGeom", "AlignPIs")))


def read_extent(alignment: Node) -> tuple[float, float] | None:
    """The first and last station: by the plan, or else as the alignment states them."""
    with suppress(InputError):
        if plan := read_plan(alignment, Job()):
            return plan.start, plan.end
    with suppress(InputError):
        start, length = number(alignment, "staStart", 0.0), number(alignment, "length", 0.0)
        if length > 0:
            return start, start + length
    return None


def read_plan(alignment: Node, job: Job) -> Plan | None:
    """The plan in the file's own unit. `job` is warned of whatever makes stations along it doubtful."""
    points = _Points(alignment)
    if not any(map(len, children(alignment, "CoordGeom"))):
        return _plan_of_corners(alignment, points, job)
    elements: list[Element] = []
    for geometry in children(alignment, "CoordGeom"):
        for node in children(geometry, *_READERS):
            new = [e for e in _READERS[local(node)](node, points) if e.length > _ZERO_LENGTH]
            if not all(abs(e.start) + abs(e.end) + e.length < 1e13 for e in new):
                raise InputError(f"{place(node)}: the coordinates are not finite numbers.")
            if new and elements and (jump := abs(new[0].start - elements[-1].end)) > _MISMATCH:
                job.warn(f"{place(node)} starts {jump:.3f} from the end of the element before it.")
            if new and new[0].unsupported:
                job.warn(
                    f"{place(node)}: spiral type '{new[0].unsupported}' is unsupported: no ground there."
                )
            elif new and new[0].misfit > _MISMATCH:
                job.warn(f"{place(node)}: its length and radii miss its end point by {new[0].misfit:.3f}.")
            elements += new
    # Where the alignment does not say at which station it starts, its first element may.
    nodes = [node for geometry in children(alignment, "CoordGeom") for node in children(geometry, *_READERS)]
    stating = alignment if alignment.get("staStart") or not nodes else nodes[0]
    return Plan(number(stating, "staStart", 0.0), tuple(elements)) if elements else None


class _Points:
    """Points written in place, or by reference to a `CgPoint`."""

    def __init__(self, alignment: Node) -> None:
        self._root = alignment.getroottree().getroot()
        self._named: dict[str, Node] | None = None

    def find(self, node: Node, name: str) -> complex | None:
        found = children(node, name)
        return self._read(found[0]) if found else None

    def get(self, node: Node, name: str) -> complex:
        point = self.find(node, name)
        if point is None:
            raise InputError(f"{place(node)} has no <{name}>.")
        return point

    def by_name(self, name: str, user: Node, hops: int = 0) -> complex:
        if self._named is None:
            nodes = descendants(self._root, "CgPoint")
            self._named = {(p.get("name") or "").strip(): p for p in nodes}
        if name not in self._named or hops > 8:
            raise InputError(f"{place(user)} refers to the point '{name}', which the file does not hold.")
        return self._read(self._named[name], hops + 1)

    def _read(self, node: Node, hops: int = 0) -> complex:
        if not text_of(node).strip() and (reference := node.get("pntRef")):
            return self.by_name(reference.strip(), node, hops)
        north, east, *_ = coordinates(node)
        return complex(east, north)


def _plan_of_corners(alignment: Node, points: _Points, job: Job) -> Plan | None:
    """A plan given as `AlignPIs`: tangents from PI to PI, and the curves at each."""
    nodes = [node for listed in children(alignment, "AlignPIs") for node in children(listed, "AlignPI")]
    if not nodes:
        return None
    try:
        elements = _through_corners(nodes, points, job)
        stations = [
            s for node in children(nodes[0], "Station") for s in parse_numbers(text_of(node), place(node))
        ]
        plan = Plan(number(alignment, "staStart", float(stations[0]) if stations else 0.0), tuple(elements))
        stated, length = number(alignment, "length", 0.0), plan.end - plan.start
        if stated and abs(stated - length) > _MISMATCH:
            # Some producers list the corners alone, and a road along the tangents would be another road.
            if len(elements) > 1 and not any(e.curvature_start or e.curvature_end for e in elements):
                raise InputError(
                    f"They give no curves, and a length of {length:.2f} where {stated:.2f} is stated."
                )
            job.warn(f"Its <AlignPIs> give a length of {length:.2f}, but {stated:.2f} is stated.")
    except InputError as error:
        raise InputError(
            f"The plan is given as <AlignPIs>, and these cannot be read. {error} Export it as <CoordGeom>."
        ) from None
    return plan


def _through_corners(nodes: list[Node], points: _Points, job: Job) -> list[Element]:
    corners = [points.get(node, "PI") for node in nodes]
    if len(corners) < 2 or not all(_ZERO_LENGTH < abs(b - a) < 1e13 for a, b in pairwise(corners)):
        raise InputError("They need two or more PIs, each apart from the last.")
    elements: list[Element] = []
    at = corners[0]
    for i, node in enumerate(nodes[1:], 1):
        bend = _bend(node, corners[i - 1 : i + 2], points) if i + 1 < len(nodes) else []
        start, tangent = bend[0].start if bend else corners[i], corners[i] - corners[i - 1]
        if ((start - at) * tangent.conjugate()).real / abs(tangent) < -_MISMATCH:
            raise InputError(f"{place(node)}: its curve overlaps the one before it.")
        elements += [e for e in (*_lines([at, start]), *bend) if e.length > _ZERO_LENGTH]
        at = bend[-1].end if bend else start
        for kind in {element.unsupported for element in bend} - {""}:
            job.warn(f"{place(node)}: spiral type '{kind}' is unsupported: no ground there.")
    return elements


def _bend(node: Node, corners: list[complex], points: _Points) -> list[Element]:
    """The curves at one PI: from their coordinates, or else from a radius and the spirals' lengths."""
    holders = (h for name in _BEND_PARTS for h in children(node, name))
    parts = {local(holder): part for holder in holders for part in children(holder, "Curve", "Spiral")}
    if all(children(part, "Start") and children(part, "End") for part in parts.values()):
        return [element for part in parts.values() for element in _READERS[local(part)](part, points)]
    spirals = [parts.get(name) for name in ("InSpiral", "OutSpiral")]
    kinds = {(spiral.get("spiType") or "clothoid").lower() for spiral in spirals if spiral is not None}
    if "Curve1" not in parts or parts.keys() & {"ConnSpiral", "Curve2"} or kinds - {"clothoid"}:
        raise InputError(
            f"{place(node)}: without coordinates, only one circle with clothoids can be laid out."
        )
    radius = abs(number(parts["Curve1"], "radius"))
    entering, leaving = (0.0 if spiral is None else abs(number(spiral, "length")) for spiral in spirals)
    if radius < _ZERO_LENGTH:
        return []
    bend = round_corner(corners[0], corners[1], corners[2], radius, entering, leaving)
    if not bend:
        raise InputError(f"{place(node)}: its radius and spirals do not fit the turn between its tangents.")
    return bend


def _lines(corners: list[complex]) -> list[Element]:
    return [Element(a, b, abs(b - a)) for a, b in pairwise(corners)]


def _line(node: Node, points: _Points) -> list[Element]:
    return _lines([points.get(node, "Start"), points.get(node, "End")])


def _chain(node: Node, points: _Points) -> list[Element]:
    return _lines([points.by_name(name, node) for name in text_of(node).split()])


def _irregular_line(node: Node, points: _Points) -> list[Element]:
    corners = [points.get(node, "Start")]
    for listed in children(node, "PntList2D", "PntList3D"):
        values, size = parse_numbers(text_of(listed), place(listed)), int(local(listed)[-2])
        if values.size % size:
            raise InputError(f"{place(listed)}: the count of numbers is not a multiple of {size}.")
        corners += [complex(east, north) for north, east, *_ in values.reshape(-1, size)]
    return _lines([*corners, points.get(node, "End")])


def _turn(node: Node, start: complex, end: complex, points: _Points) -> int | None:
    """1 to the left and -1 to the right, if the element says."""
    stated = {"ccw": 1, "cw": -1}.get((node.get("rot") or "").strip().lower())
    if stated is None and (corner := points.find(node, "PI")) is not None:
        return 1 if ((corner - start).conjugate() * (end - corner)).imag > 0 else -1
    return stated


def _curve(node: Node, points: _Points) -> list[Element]:
    start, end, centre = points.get(node, "Start"), points.get(node, "End"), points.find(node, "Center")
    turn, stated = _turn(node, start, end, points), abs(number(node, "length", 0.0))
    chord = abs(end - start)
    if chord < _ZERO_LENGTH and stated < _MISMATCH:
        return []
    if centre is None:
        radius = abs(number(node, "radius"))
        if turn is None or not 0 < chord <= 2 * radius + _MISMATCH:
            raise InputError(f"{place(node)} has no <Center>, and its radius and rot do not give one.")
        side = -turn if stated > math.pi * radius else turn
        height = math.sqrt(max(radius**2 - chord**2 / 4, 0))
        centre = (start + end) / 2 + 1j * side * height * (end - start) / chord
    radius = abs(start - centre)
    if min(radius, abs(end - centre)) < _ZERO_LENGTH:
        return _lines([start, end])
    sweep = cmath.phase((end - centre) / (start - centre))
    other = sweep - math.copysign(math.tau, sweep)
    # The stated length tells the short way round from the long; failing that, the direction of turn does.
    if stated and abs(abs(sweep) - math.pi) > 0.01:
        sweep = min(sweep, other, key=lambda angle: abs(abs(angle) * radius - stated))
    elif turn is not None and sweep * turn < 0 and chord > _MISMATCH:
        sweep = other
    # An element is laid between its ends, which a near full circle has too close together.
    parts = max(1, math.ceil(abs(sweep) / math.pi))
    corners = [centre + (start - centre) * cmath.exp(1j * sweep * i / parts) for i in range(parts)]
    curvature = math.copysign(1 / radius, sweep)
    length = abs(sweep) * radius / parts
    return [Element(a, b, length, curvature, curvature) for a, b in pairwise([*corners, end])]


def _spiral(node: Node, points: _Points) -> list[Element]:
    start, end = points.get(node, "Start"), points.get(node, "End")
    length, turn = abs(number(node, "length")), _turn(node, start, end, points)
    if turn is None:
        raise InputError(f"{place(node)} has neither rot nor <PI> to say which way it turns.")
    first, last = (turn * _curvature(node, name) for name in ("radiusStart", "radiusEnd"))
    if length * abs(first + last) / 2 > math.tau:
        raise InputError(f"{place(node)}: its length and radii make more than a full turn.")
    kind = (node.get("spiType") or "clothoid").strip()
    return [Element(start, end, length, first, last, "" if kind.lower() == "clothoid" else kind)]


def _curvature(node: Node, attribute: str) -> float:
    """A straight end is written as INF, as 0, as a huge number, or not at all."""
    text = (node.get(attribute) or "").lower()
    radius = 0.0 if "inf" in text or "e+3" in text else abs(number(node, attribute, 0.0))
    return 1 / radius if radius > _ZERO_LENGTH else 0.0


_READERS: dict[str, Callable[[Node, _Points], list[Element]]] = {
    "Line": _line,
    "Curve": _curve,
    "Spiral": _spiral,
    "Chain": _chain,
    "IrregularLine": _irregular_line,
}
