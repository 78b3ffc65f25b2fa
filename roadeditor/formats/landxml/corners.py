"""A plan that is given as its corners, each rounded by a circle with a clothoid on either side."""

import cmath
import math

from roadeditor.model.plan import Element, chord_of


def round_corner(
    behind: complex, corner: complex, ahead: complex, radius: float, entering: float, leaving: float
) -> list[Element]:
    """The elements from tangent to tangent, or none if the spirals alone turn further than the corner."""
    first, last = ((b - a) / abs(b - a) for a, b in ((behind, corner), (corner, ahead)))
    angle = cmath.phase(last / first)
    arc = radius * abs(angle) - (entering + leaving) / 2
    if arc < -0.01 or abs(math.sin(angle)) < 1e-9:
        return []
    curvature = math.copysign(1 / radius, angle)
    shapes = [(entering, 0.0, curvature), (arc, curvature, curvature), (leaving, curvature, 0.0)]
    shapes = [shape for shape in shapes if shape[0] > 1e-6]
    # Lay the elements out from the origin, then slide them along the first tangent to end on the last.
    points, direction = [0j], first
    for length, start, end in shapes:
        points.append(points[-1] + direction * chord_of(length, start, end))
        direction *= cmath.exp(1j * length * (start + end) / 2)
    origin = corner - first * (points[-1] / last).imag / (first / last).imag
    return [Element(origin + points[i], origin + points[i + 1], *shape) for i, shape in enumerate(shapes)]
