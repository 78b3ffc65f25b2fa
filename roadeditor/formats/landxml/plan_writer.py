"""Writing a horizontal alignment that came from another format."""

import cmath
import math

from roadeditor.formats.landxml.tree import Node, add, children, move_before, remove, spell
from roadeditor.model.plan import Element, Plan, chord_of


def write_plan(alignment: Node, plan: Plan, scale: float) -> None:
    plan = plan if scale == 1 else plan.scaled(1 / scale)
    alignment.attrib.update({"length": spell(plan.end - plan.start), "staStart": spell(plan.start)})
    for old in children(alignment, "CoordGeom"):
        remove(old)
    geometry = add(alignment, "CoordGeom")
    move_before(geometry, "StaEquation", "Profile", "CrossSects", "Superelevation", "Feature")
    for element in plan.elements:
        _add_element(geometry, element)


def _add_element(geometry: Node, element: Element) -> None:
    start, end, length = element.start, element.end, element.length
    first, last = element.curvature_start, element.curvature_end
    points = {"Start": start}
    if not (first or last):
        node = add(geometry, "Line", length=spell(length))
    else:
        chord = chord_of(length, first, last)
        ahead = cmath.exp(1j * cmath.phase((end - start) / chord))
        turn = "ccw" if first + last > 0 else "cw"
        if first == last:
            node = add(
                geometry, "Curve", rot=turn, crvType="arc", length=spell(length), radius=_radius(first)
            )
            points["Center"] = start + 1j * ahead / first
        else:
            radii = {"radiusStart": _radius(first), "radiusEnd": _radius(last)}
            kind = element.unsupported or "clothoid"
            node = add(geometry, "Spiral", length=spell(length), rot=turn, spiType=kind, **radii)
            angle = length * (first + last) / 2
            tangent = chord.real - chord.imag / math.tan(angle) if abs(angle) > 1e-9 else length / 2
            points["PI"] = start + ahead * tangent
    for name, point in (*points.items(), ("End", end)):
        add(node, name, f"{spell(point.imag)} {spell(point.real)}")


def _radius(curvature: float) -> str:
    return spell(1 / abs(curvature)) if curvature else "INF"
