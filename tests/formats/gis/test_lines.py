import json
import math
import zipfile

import numpy as np
import pyproj
import pytest

from roadeditor.cli import main
from roadeditor.formats import ChoiceNeeded, ReadOptions, inspect, read, write
from roadeditor.model import InputError, Units
from tests.formats.gis.maps import (
    LINE,
    ORIGIN,
    UTM,
    converted,
    drawing,
    geojson,
    gpx,
    grid,
    layer,
    on_plane,
    pairs,
    plane,
)
from tests.formats.samples import put, warned


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return grid(tmp_path_factory.mktemp("terrain") / "dem.tif")


def part(*shares):
    return LINE[0] + np.array(shares) * (LINE[1] - LINE[0])


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="g"><Placemark>{body}</Placemark></kml>'


def test_each_format_gives_the_same_line(tmp_path, dem):
    a, b = pairs(converted(LINE))
    string = kml(f"<LineString><coordinates>\n{a[0]}, {a[1]}\n{b[0]},{b[1]},0</coordinates></LineString>")
    track = kml(
        f"<gx:Track><gx:coord>{a[0]} {a[1]} 0</gx:coord><gx:coord>{b[0]} {b[1]} 0</gx:coord></gx:Track>"
    )
    route = f'<gpx><rte><rtept lon="{a[0]}" lat="{a[1]}"/><rtept lon="{b[0]}" lat="{b[1]}"/></rte></gpx>'
    layer(tmp_path / "s.shp", "ESRI Shapefile")
    shapefile = sorted(tmp_path.glob("s.*"))
    with zipfile.ZipFile(tmp_path / "k.kmz", "w") as kmz, zipfile.ZipFile(tmp_path / "z.zip", "w") as packed:
        kmz.writestr("doc.kml", string)
        for path in shapefile:
            packed.write(path, f"folder/{path.name.upper()}")
    for paths in (
        [gpx(tmp_path / "t.gpx")],
        [put(tmp_path, route, "route.xml")],
        [put(tmp_path, string, "a.kml")],
        [put(tmp_path, track, "b.kml")],
        [put(tmp_path, string.replace("<Placemark>", '<Placemark xsi:schemaLocation="a">'), "c.kml")],
        [tmp_path / "k.kmz"],
        [put(tmp_path, json.dumps({"type": "LineString", "coordinates": [a, b]}), "bare.json")],
        shapefile,
        [tmp_path / "z.zip"],
        [layer(tmp_path / "g.gpkg", "GPKG").rename(tmp_path / "g!.gpkg")],
        [drawing(tmp_path / "d.dxf", lambda space: space.add_lwpolyline(pairs(LINE)), fmt="bin")],
    ):
        assert on_plane(read([*paths, dem])), paths


def test_stations_are_grid_lengths_in_a_survey_grid_and_otherwise_geodesic(tmp_path, dem):
    def length(crs):
        return read(
            [geojson(tmp_path / "l.json", converted(LINE, target=crs), crs=crs), dem]
        ).document.plan.end

    assert length(UTM) == pytest.approx(500, abs=1e-6)
    for crs in ("EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:3034", "EPSG:4807"):
        assert length(crs) == pytest.approx(500 / 0.9996, abs=0.005), crs


@pytest.mark.parametrize(("start", "azimuth"), [(10 + 60j, 90), (10 + 60j, 40), (179.5 - 17j, 110)])
def test_a_line_of_200_km_keeps_its_geodesic_length(tmp_path, start, azimuth):
    distances = np.arange(0, 200_001.0, 5000)
    x, y, _ = pyproj.Geod(ellps="WGS84").fwd(*np.broadcast_arrays(start.real, start.imag, azimuth, distances))
    line = {"type": "LineString", "coordinates": np.column_stack((x, y, distances / 1000)).tolist()}
    assert read(put(tmp_path, json.dumps(line))).document.ground.stations == pytest.approx(
        distances, abs=0.005
    )


def test_parts_are_joined_at_their_ends_the_way_that_the_first_runs(tmp_path, dem):
    parts = part(0.3, 0.6), part(1, 0.8), part(0.3, 0), part(0.601, 0.8)
    opened = read([geojson(tmp_path / "l.json", *parts), dem])
    assert on_plane(opened) and warned(opened, "joined from 4 parts across gaps of up to 0.50 m")


@pytest.mark.parametrize(
    "parts",
    [
        [part(0, 0.4), part(0.5, 1)],
        [part(0, 0.5), part(0.5, 1), part(0.5, 0.5 + 0.1j)],
        [part(0, 1), part(1, 0.02j)],
    ],
    ids=["a gap", "a fork", "two carriageways"],
)
def test_parts_that_make_no_one_line_are_a_choice(tmp_path, dem, parts):
    with pytest.raises(ChoiceNeeded) as question:
        read([geojson(tmp_path / "l.json", *parts), dem])
    assert len(question.value.names) == len(parts)


def test_lines_are_chosen_by_name_from_one_file_or_several(tmp_path, dem):
    named = geojson(tmp_path / "l.json", part(0, 0.4), part(0.4, 1), names=["A", "B"])
    for name, length in (("b", 300), ("l, all joined", 500)):
        assert read([named, dem], ReadOptions(alignment=name)).document.plan.end == pytest.approx(length)
    paths = [gpx(tmp_path / "first.gpx", part(0, 0.5)), gpx(tmp_path / "second.gpx"), dem]
    with pytest.raises(ChoiceNeeded):
        read(paths)
    assert on_plane(read(paths, ReadOptions(alignment="second")))


def test_the_segments_of_a_track_follow_in_order_even_where_it_crosses_itself(tmp_path, dem):
    loop = gpx(tmp_path / "l.gpx", part(0, 0.5), part(0.5, 0.5 + 0.06j, 0.58, 0.5), part(0.52, 1))
    assert read([loop, dem]).document.plan.end == pytest.approx((500 + 30 + 50 + 40) / 0.9996, abs=0.005)


def test_reverse_and_start_station_on_the_command_line(tmp_path, dem, capsys):
    files = [str(geojson(tmp_path / "l.json")), str(dem)]
    assert (
        main(["table", *files, "--reverse", "--start-station", "12+50", "--at", "1250,1750", "--json"]) == 0
    )
    assert [row["ground"] for row in json.loads(capsys.readouterr().out)["rows"]] == pytest.approx(
        plane(LINE[::-1])
    )
    assert main(["table", str(put(tmp_path, "0,1\n10,2\n")), "--reverse"]) == 2


def test_a_track_with_elevations_opens_alone_with_a_warning(tmp_path):
    opened = read(gpx(tmp_path / "l.gpx", part(0, 0.25, 0.5, 0.75, 1), heights=[10, 11, None, 13, 14]))
    ground = opened.document.ground
    assert (ground.elevations.tolist(), ground.gaps) == ([10, 11, 13, 14], (1,))
    assert warned(opened, "own elevations")
    road = read(layer(tmp_path / "z.gpkg", "GPKG", [[5, 7]])).document
    assert (road.name, road.ground.elevations.tolist()) == ("Straße", [5, 7])


@pytest.mark.parametrize("kind", ["light", "mirrored", "old", "pieces", "block"])
def test_arcs_in_a_drawing_are_exact(tmp_path, dem, kind):
    """200 m east, then three quarters of a circle to the left."""
    a, b, c = ORIGIN + np.array([100 + 100j, 300 + 100j, 200 + 200j])
    rows = [(a.real, a.imag, 0), (b.real, b.imag, math.tan(3 * math.pi / 8)), (c.real, c.imag, 0)]

    def draw(space):
        if kind == "light":
            space.add_lwpolyline(rows, format="xyb")
        elif kind == "mirrored":
            space.add_lwpolyline(
                [(-x, y, -k) for x, y, k in rows], "xyb", dxfattribs={"extrusion": (0, 0, -1)}
            )
        elif kind == "old":
            space.add_polyline2d(rows, format="xyb")
        elif kind == "pieces":
            space.add_line(*pairs([a, b]))
            space.add_arc((b.real, b.imag + 100), 100, -90, 180)
        else:
            space.doc.blocks.new("B").add_lwpolyline([(x - 7, y, k) for x, y, k in rows], format="xyb")
            space.add_blockref("B", (7, 0))

    road = read([drawing(tmp_path / "d.dxf", draw), dem]).document
    write(tmp_path / "road.xml", road)
    top = 200 + 100 * math.pi
    for plan in (road.plan, read(tmp_path / "road.xml").document.plan):
        assert plan.end == pytest.approx(200 + 150 * math.pi, abs=1e-6)
        assert plan.point_at(top) == pytest.approx(b + 200j, abs=1e-6)
    assert road.ground.elevation_at(top) == pytest.approx(plane(b + 200j), abs=0.001)


def test_a_drawings_unit_is_converted_and_a_doubtful_one_refused(tmp_path, dem):
    def drawn(scale, units):
        return [
            drawing(tmp_path / "d.dxf", lambda space: space.add_lwpolyline(pairs(LINE * scale)), units),
            dem,
        ]

    assert on_plane(read(drawn(1000, 4)))
    in_feet = read(drawn(1 / Units.US_FOOT.metres, 21))
    assert in_feet.document.units is Units.US_FOOT and on_plane(in_feet)
    with pytest.raises(InputError, match=r"(?s)d.dxf: x 500100.*dem.tif: x 500000.*--units m"):
        read(drawn(1, 1))
    assert on_plane(read(drawn(1, 1), ReadOptions(units=Units.METRE)))


def test_contours_are_neither_lines_nor_terrain(tmp_path):
    def draw(space):
        for level in range(4):
            space.add_lwpolyline(pairs(LINE + 20 * level), dxfattribs={"elevation": 10 * level})

    with pytest.raises(InputError, match="contours"):
        inspect(drawing(tmp_path / "d.dxf", draw))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<gpx><wpt lat="1" lon="2"/></gpx>', "no line"),
        ('<gpx><trk><trkseg>\n<trkpt lat="95" lon="2"/></trkseg></trk></gpx>', "Line 2, <trkpt>"),
        ("<gpx><trk>", "cut off"),
        ('<gpx xsi:a="b"><rte><rtept lon="1" lat="2"/><rtept lon="2" lat="2"/>', "cut off"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        ('{"type": "LineString", "coordinates": [[1, 2], [3]]}', "Feature 1"),
        ('{"type": "LineString", "coordinates": [[1, 2], [NaN, 3]]}', "Point 2"),
        ('{"type": "LineString",\n"coordinates": [[1, 2]', "Line 2"),
        ('{"a": 1}', "not GeoJSON"),
        ("0\nSECTION\n2\nENTITIES\n0\nLINE\n10\nx\n", "DXF is damaged"),
    ],
)
def test_bad_lines_are_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(put(tmp_path, content))


def test_a_drawing_is_not_written_over_the_centreline(tmp_path, dem):
    path = drawing(tmp_path / "d.dxf", lambda space: space.add_lwpolyline(pairs(LINE)))
    before = path.read_bytes()
    assert main(["convert", str(path), str(dem), "-o", str(path)]) == 2 and path.read_bytes() == before
