import csv
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from roadeditor.design.earthwork import kernels, notes, quantities
from roadeditor.design.earthwork.end_areas import end_area_volumes
from roadeditor.design.earthwork.schedule import schedule
from roadeditor.design.earthwork.shapes import cross_sections, limits, polygons_between
from roadeditor.model import Document, Ground, Profile, Pvi, Section
from tests.design.earthwork.brute_force import plane, prism, random_case


def area(polygons):
    return sum(abs(p[:-1, 0] @ p[1:, 1] - p[1:, 0] @ p[:-1, 1]) / 2 for p in polygons)


@pytest.mark.parametrize("seed", range(60))
def test_the_shaded_polygons_hold_the_areas_that_are_printed_beside_them(seed):
    x, z, section, y = random_case(seed)
    if seed % 5 == 0:
        section = replace(section, cut_slope=0, fill_slope=0)
    document = prism(x.round() if seed % 3 == 0 else x, z, y, section=section)
    (found,) = cross_sections(document, document.profile, [30])
    assert (area(found.cut_polygons), area(found.fill_polygons)) == pytest.approx(
        (found.cut, found.fill), abs=1e-5
    )


def test_the_outline_runs_from_limit_to_limit_through_the_ditch():
    document = plane(5, section=Section(ditch=(1.0, 0.5)))
    (found,) = cross_sections(document, document.profile, [30])
    corners = [(-40 / 3, 8 / 3), (-7, -0.5), (-6, -0.5), (-5, 0), (0, 0), (5, 0), (6, -0.5), (25 / 3, -5 / 3)]
    assert found.outline[1:-1] == pytest.approx(np.array(corners))


def test_the_limits_in_plan_break_at_a_gap():
    ground = Ground([0, 400, 600, 1000], [0, 0, 0, 0], gaps=(1,))
    found = limits(Document(ground=ground), Profile((Pvi(0, 2), Pvi(1000, 2))), most=100)
    assert set(found.offsets[1][np.isfinite(found.offsets[1])].round(6)) == {9}
    assert np.isnan(np.interp(500, found.stations, found.offsets[1]))


def test_the_schedule_has_the_volumes_of_a_wedge_in_closed_form():
    document = replace(plane(5), profile=Profile((Pvi(0, 2), Pvi(100, 4))))
    found, h = schedule(document, np.array([0.0, 30, 100])), np.array([2, 2.6, 4])
    assert found.areas.fill == pytest.approx((50 + 25 * (10 * h + 2 * h**2)) / 21)
    so_far = 50 * (50 * h + 25 * (5 * h**2 + 2 * h**3 / 3)) / 21
    assert found.fill == pytest.approx(np.diff(so_far, prepend=so_far[0]), rel=1e-5)
    assert found.mass[-1] == pytest.approx(quantities(document).net)


def test_the_notes_name_the_ground_and_the_stations_and_reach_of_a_cut_off_slope():
    document = plane(2, height=3)
    assert notes.ground_note(document) == "The ground across the road is taken from 2 cross sections."
    (caution,) = notes.cautions(document, quantities(document))
    assert "100 m out at most: 0+000 to 0+100." in caution
    assert "level" in notes.ground_note(replace(document, section=Section(level_ground=True)))


def by_polygons(ground, line):
    return tuple(map(area, polygons_between(ground, line)))


def by_the_kernels_walk(ground, line):
    x = np.concatenate(([-1e6], ground[:, 0], [1e6]))
    z, sums = np.pad(ground[:, 1], 1, mode="edge"), (0.0,) * 6
    for (x0, z0), (x1, z1) in pairwise(line):
        if x1 > x0:
            k = np.searchsorted(x, x0, side="right")
            sums = kernels._follow(x, z, k, x0, z0, (z1 - z0) / (x1 - x0), x1, 0, sums)[-1]
    return sums[:2]


@pytest.mark.parametrize("measure", [by_polygons, by_the_kernels_walk])
def test_indianas_printed_areas_and_volumes_come_from_its_drawn_lines(corpus, measure):
    lines = defaultdict(list)
    with (corpus / "sections/indot_twin_branch_sections.csv").open() as file:
        for station, name, *point in list(csv.reader(file))[1:]:
            lines[float(station), name].append(list(map(float, point)))
    printed = np.genfromtxt(corpus / "sections/indot_twin_branch_earthwork.csv", delimiter=",", names=True)
    stations = printed["station_ft"]
    areas = np.array(
        [measure(np.array(lines[s, "ground"]), np.array(lines[s, "subgrade"])) for s in stations]
    )
    for found, name, total in zip(areas.T, ("cut", "fill"), (46_984, 44_369), strict=True):
        assert found == pytest.approx(printed[f"{name}_sqft"], rel=0.005, abs=1.5)
        volumes = end_area_volumes(stations, found) / 27
        assert volumes == pytest.approx(printed[f"{name}_cuyd"][1:], rel=0.005, abs=2)
        assert volumes.sum() == pytest.approx(total, rel=0.0005)
