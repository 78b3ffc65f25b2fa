"""Real lines and terrain, against elevations that were computed twice by other code."""

import json
from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from roadeditor.formats import ChoiceNeeded, ReadOptions, inspect, read, write
from roadeditor.formats.gis.entries import SURVEY
from roadeditor.formats.registry import recognise
from roadeditor.model import InputError
from tests.formats.gis.maps import converted, geojson
from tests.formats.samples import warned


@pytest.fixture(scope="module")
def cases(corpus):
    listed = json.loads((corpus / "gis/expected.json").read_text())["cases"]
    return {name: listed.get(case.get("same_as"), {}) | case for name, case in listed.items()}


def open_case(corpus, case, **options):
    paths = [corpus / "gis" / case[part] for part in ("line", "terrain")]
    return read(paths, ReadOptions(**{"alignment": case.get("feature"), **options}))


@pytest.mark.parametrize(
    "name",
    [
        "andorra-gpx",
        "andorra-parts",
        "andorra-3857",
        "amadora",
        "bc-wrong-prj",
        "autzen",
        "indot-faces",
        "indot-points",
    ],
)
def test_the_ground_is_the_terrains_and_is_saved_with_its_plan(corpus, cases, name, tmp_path):
    case = cases[name]
    road = open_case(corpus, case, crs="EPSG:26910" if name == "bc-wrong-prj" else None).document
    stations, _, _, elevations = np.array(case["samples"]).T
    stations = stations.clip(max=road.plan.end)
    assert road.units == {"m": "m", "ft": "ft", "US ft": "usft"}[case["unit"]]
    assert road.plan.end == pytest.approx(case["length"], abs=0.001)
    assert road.ground.elevation_at(stations) == pytest.approx(elevations, abs=0.01)
    assert road.ground.sections.stations.size > 50
    write(tmp_path / "road.xml", replace(road, ground=replace(road.ground, sections=None)))
    etree.XMLSchema(etree.parse(corpus / "schema/LandXML-1.2.xsd")).assertValid(
        etree.parse(tmp_path / "road.xml")
    )
    saved = read(tmp_path / "road.xml").document.plan
    assert saved.crs == road.plan.crs
    assert saved.point_at(stations.clip(max=saved.end)) == pytest.approx(
        road.plan.point_at(stations), abs=1e-6
    )


def test_the_saved_coordinate_system_puts_the_plan_back_on_the_map(corpus, cases, tmp_path):
    case = cases["andorra-parts"]
    write(tmp_path / "road.xml", open_case(corpus, case).document)
    root = etree.parse(tmp_path / "road.xml")
    north, east = map(float, root.findtext(".//{*}Line/{*}Start").split())
    start = converted(complex(east, north), root.find("{*}CoordinateSystem").get("ogcWktCode"))
    assert [start.real, start.imag] == pytest.approx(case["samples"][0][1:3], abs=1e-8)
    again = read([tmp_path / "road.xml", corpus / "gis" / case["terrain"]]).document
    assert again.ground.elevation_at(100) == pytest.approx(case["samples"][1][3], abs=0.01)


def test_a_wrong_prj_is_refused_with_both_extents_and_the_cure(corpus, cases):
    with pytest.raises(InputError, match=r"(?s)x 435727 to 458286.*x 428212 to 465052.*--crs EPSG:26910"):
        open_case(corpus, cases["bc-wrong-prj"])


def test_two_carriageways_of_one_name_are_not_joined(corpus, cases):
    with pytest.raises(ChoiceNeeded) as question:
        open_case(corpus, cases["amadora"], alignment=None)
    lengths = {line.name.rpartition(", ")[2]: line.metres for line in question.value.contents.lines}
    assert lengths["osm_id=24710799"] == pytest.approx(cases["amadora"]["length"], abs=0.001)
    assert lengths["line 1"] == pytest.approx(lengths["line 2"], rel=0.01)


def test_altitudes_that_are_all_zero_are_no_ground(corpus, cases):
    path = corpus / "gis/new-mexico.kmz"
    assert inspect(path).lines[0].metres == pytest.approx(cases["new-mexico"]["length"], abs=0.001)
    with pytest.raises(InputError, match="no elevations"):
        read(path)


def test_the_keys_for_units_keep_a_cloud_in_mississippi(corpus, cases, tmp_path):
    line = complex(*cases["mvk"]["south_west_lon_lat"]) + np.array([0.004 + 0.004j, 0.01 + 0.01j])
    opened = read([geojson(tmp_path / "l.json", line, crs=None), corpus / "gis" / cases["mvk"]["terrain"]])
    # The header has 95.79 to 228.73 ft.
    assert 29 < opened.document.ground.elevations.min() < opened.document.ground.elevations.max() < 70
    assert warned(opened, "Elevations were read in US survey feet, and")


def test_no_table_of_stations_is_taken_for_survey_points(corpus):
    texts = [path for path in corpus.rglob("*") if path.suffix in (".csv", ".txt", ".tsv", ".dat", ".prn")]
    assert [path.name for path in texts if recognise(path) is SURVEY] == ["indot-pnezd.csv"]
