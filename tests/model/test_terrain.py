import numpy as np
import pytest

from roadeditor.model import Ground, GroundSections, InputError, Units
from roadeditor.model.errors import Cancelled
from roadeditor.model.plan import Element, Plan
from roadeditor.model.surface import Surface, sample
from roadeditor.model.terrain import with_sections

ORIGIN = 21_530_000 + 6_782_000j
NORTHWARD = Plan(0.0, (Element(ORIGIN, ORIGIN + 200j, 200.0),))


def grid(height, xs, ys, hole=lambda centres: np.zeros(centres.size, dtype=bool)):
    """A synthetic surface: two faces to each cell of a grid about the origin."""
    points = (np.asarray(xs)[None, :] + 1j * np.asarray(ys)[:, None]).ravel()
    a = np.arange(points.size).reshape(len(ys), len(xs))[:-1, :-1].ravel()
    b, c, d = a + 1, a + len(xs), a + len(xs) + 1
    faces = np.vstack((np.column_stack((a, b, d)), np.column_stack((a, d, c))))
    return Surface("Grid", ORIGIN + points, height(points), faces[~hole(points[faces].mean(axis=1))])


def cut(surface, plan=NORTHWARD, others=(), **hooks):
    return with_sections(sample(surface, plan), [surface, *others], plan, Units.METRE, **hooks).sections


class Cone:
    """Rises 1 in 4 from a point 300 m west of the origin, and ends 340 m from it."""

    def elevation_at(self, x, y):
        distance = np.abs(x + 1j * y - (ORIGIN - 300))
        return np.where(distance < 340.1, distance / 4, np.nan)


def test_offsets_are_positive_to_the_right_even_where_sections_run_along_the_edges_of_faces():
    sections = cut(grid(lambda p: 50 + p.real / 5, np.arange(-150, 151, 10), np.arange(0, 201, 10)))
    assert sections.stations == pytest.approx(np.arange(0, 200.1, 0.5))
    assert sections.offsets.reshape(-1, 3) == pytest.approx(np.tile([-100, 0, 100], (401, 1)))
    assert sections.elevations.reshape(-1, 3) == pytest.approx(np.tile([30, 50, 70], (401, 1)))


def test_sections_of_any_terrain_are_square_to_a_curve_and_end_where_it_does():
    arc = Plan(0.0, (Element(ORIGIN, ORIGIN - 300 + 300 * np.exp(1j), 300.0, 1 / 300, 1 / 300),))
    shares = []
    sections = with_sections(
        Ground([0, 300], [75, 75]), [Cone()], arc, Units.METRE, progress=shares.append
    ).sections
    assert sections.elevations == pytest.approx(75 + sections.offsets / 4, abs=1e-4)
    assert {(x[0], x[-1]) for x, _ in map(sections.line, range(601))} == {(-100, 40)}
    assert len(shares) > 5 and shares == sorted(shares)


def test_a_section_ends_at_a_hole_unless_a_later_surface_fills_it():
    xs, ys = np.arange(-60, 61, 10), [-5, 205]
    holed = grid(lambda p: 0 * p.real, xs, ys, hole=lambda centres: np.abs(centres.real - 25) < 5)
    assert cut(holed).line(100)[0][[0, -1]] == pytest.approx([-60, 20])
    x, z = cut(holed, others=[grid(lambda p: 1 + 0 * p.real, xs, ys)]).line(100)
    assert np.interp([10, 25, 40], x, z) == pytest.approx([0, 1, 0])


def test_cutting_can_be_cancelled():
    with pytest.raises(Cancelled):
        cut(grid(lambda p: p.real, [-9, 9], [-5, 205]), cancel=lambda: True)


def test_points_in_any_order_make_sections_with_a_point_on_the_centreline():
    rows = [(20, 4, 2), (0, 10, 7), (10, 0, 9), (0, -10, 5), (30, 5, 1), (30, 9, 1), (20, -12, 6)]
    ground = Ground.from_sections(GroundSections.from_points(*zip(*rows, strict=True)))
    assert (ground.stations.tolist(), ground.elevations.tolist()) == ([0, 10, 20], [6, 9, 3])
    assert ground.sections.stations.tolist() == [0, 20]


@pytest.mark.parametrize("row", [(0, 5, 1), (0, np.nan, 1), (0, 0, np.inf)])
def test_points_that_make_no_section_are_refused(row):
    with pytest.raises(InputError):
        GroundSections.from_points(*([value] for value in row))
