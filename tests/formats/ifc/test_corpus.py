"""Real files, against the answers of a separate parser and against their LandXML twins."""

import json

import numpy as np
import pytest

from roadeditor.formats import ReadOptions, inspect, read, write
from roadeditor.formats.files import load_files
from roadeditor.formats.loading import Job
from tests.formats.ifc.synthetic import doubts


@pytest.fixture(scope="module")
def expected(corpus):
    return json.loads((corpus / "ifc/expected.json").read_text())["files"]


def roads_of(path):
    (file,) = load_files(path, ReadOptions(), Job()).roads
    return file, [(road, name) for road in file.alignments for name in road.all_designs]


def test_every_profile_matches_to_a_thousandth(corpus, expected):
    checked = 0
    for name, facts in expected.items():
        file, roads = roads_of(corpus / "ifc" / name)
        assert file.units.metres * file.scale == pytest.approx(facts["metres_per_unit"], rel=1e-12)
        assert len(roads) == len(facts.get("profiles", []))
        for (road, design), answer in zip(roads, facts.get("profiles", []), strict=True):
            job = Job()
            profile, plan = road.profile(design, job), road.plan(file.units, job)
            stations, elevations = np.array(answer["samples"]).T
            assert [profile.start, profile.end] == pytest.approx(stations[[0, -1]], abs=1e-4), (name, design)
            found = profile.road.elevation_at(stations.clip(profile.start, profile.end))
            assert found == pytest.approx(elevations, abs=0.001), (name, design)
            assert plan.start == pytest.approx(answer["start_station"], abs=1e-5)
            assert plan.end - plan.start == pytest.approx(answer["plan_length"], abs=1e-4)
            assert answer["name"] in (road.name, design.removesuffix(" (2)"))
            checked += 1
    assert checked >= 40


@pytest.mark.parametrize("name", ["aplitop", "indot-survey-feet", "mcon-grade-breaks"])
def test_a_file_is_the_same_road_as_its_landxml_twin(corpus, name):
    opened = read(corpus / f"ifc/{name}.ifc")
    ours, twin = opened.document, read(corpus / f"ifc/{name}.xml").document
    assert doubts(opened) == []
    assert ours.units is twin.units
    assert [type(pvi.curve) for pvi in ours.profile.pvis] == [type(pvi.curve) for pvi in twin.profile.pvis]
    assert ours.profile.stations == pytest.approx(twin.profile.stations, abs=0.001)
    assert ours.profile.elevations == pytest.approx(twin.profile.elevations, abs=0.001)
    stations = np.linspace(twin.plan.start, twin.plan.end - 0.001, 200)
    # This converter dropped the leading digits of the coordinates, and wrote no map conversion.
    dropped = 24_525_000 + 6_876_000j if name == "mcon-grade-breaks" else 0
    assert np.abs(ours.plan.point_at(stations) + dropped - twin.plan.point_at(stations)).max() < 0.001


def test_a_tin_is_moved_to_the_map_and_loses_its_holes(corpus, expected):
    facts = expected["12d-terrain.ifc"]
    tin, offset = facts["tin"], facts["map_conversion"]
    file, _ = roads_of(corpus / "ifc/12d-terrain.ifc")
    surface = file.meshes["tiny"].surface("tiny", 1.0, Job())
    points = np.column_stack((surface.points.real, surface.points.imag, surface.elevations)) - offset[:3]
    assert file.crs == "EPSG:7856"
    assert inspect(corpus / "ifc/12d-terrain.ifc").surfaces[0].faces == tin["faces"]
    assert len(surface.triangles) == tin["faces"] - tin["negative_flags"]
    assert points.min(axis=0) == pytest.approx(tin["min"], abs=1e-4)
    assert points.max(axis=0) == pytest.approx(tin["max"], abs=1e-4)


@pytest.mark.parametrize(
    "name", ["12d-circles", "aplitop", "indot-survey-feet", "mcon-grade-breaks", "civil3d-no-referent"]
)
@pytest.mark.parametrize("suffix", [".ifc"])
def test_a_real_road_is_written_and_read_back(corpus, tmp_path, name, suffix):
    road = read(corpus / f"ifc/{name}.ifc").document
    write(tmp_path / f"out{suffix}", road)
    back = read(tmp_path / f"out{suffix}").document
    assert (back.name, back.units, back.profile.name) == (road.name, road.units, road.profile.name)
    assert back.profile.stations == pytest.approx(road.profile.stations, abs=1e-4)
    assert back.profile.elevations == pytest.approx(road.profile.elevations, abs=1e-5)
    assert back.profile.road.lengths == pytest.approx(road.profile.road.lengths, abs=1e-3)
    stations = np.linspace(road.plan.start, road.plan.end - 0.001, 200)
    assert np.abs(back.plan.point_at(stations) - road.plan.point_at(stations)).max() < 0.001
