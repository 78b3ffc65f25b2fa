import gzip
import struct
import zipfile

import laspy
import numpy as np
import pytest
import rasterio
from scipy.interpolate import LinearNDInterpolator
from scipy.ndimage import map_coordinates

from roadeditor.formats import ChoiceNeeded, ReadOptions, inspect, read, write
from roadeditor.formats.adding import add_part
from roadeditor.formats.gis import cloud as clouds
from roadeditor.formats.loading import Job
from roadeditor.model import InputError, Units
from roadeditor.model.errors import Cancelled
from tests.formats.gis.maps import (
    LINE,
    ORIGIN,
    UTM,
    cloud,
    converted,
    drawing,
    geojson,
    gpx,
    grid,
    on_plane,
    pairs,
    plane,
    scatter,
)
from tests.formats.samples import alignment, landxml, put, warned

STRAIGHT = "<CoordGeom><Line><Start>5500100 500100</Start><End>5500400 500500</End></Line></CoordGeom>"
DESIGN = '<ProfAlign name="D"><PVI>0 203</PVI><PVI>500 217</PVI></ProfAlign>'


@pytest.fixture
def line(tmp_path):
    return geojson(tmp_path / "line.json")


def test_rough_ground_follows_the_bilinear_surface_between_its_points(tmp_path, line):
    values = np.random.default_rng(0).uniform(0, 300, (60, 60)).round(2)
    ground = read([line, grid(tmp_path / "g.tif", lambda _: values)]).document.ground
    stations = np.linspace(0, 500, 5001)
    cells = (100 + 100j + stations * (0.8 + 0.6j) - 600j) / 10
    expected = map_coordinates(values, [-cells.imag - 0.5, cells.real - 0.5], order=1)
    assert ground.elevation_at(stations) == pytest.approx(expected, abs=0.006)


def test_each_way_to_store_a_grid_gives_the_same_ground(tmp_path, line):
    def scaled(dataset):
        dataset.scales, dataset.offsets = [0.01], [150]

    def in_feet(points):
        return plane(points) / 0.3048

    asc = grid(tmp_path / "a.asc", driver="AAIGrid")
    with zipfile.ZipFile(tmp_path / "a b!.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        for path in (asc, asc.with_suffix(".prj")):
            packed.write(path, path.name)
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        bare = grid(tmp_path / "w.tif", transform=None, crs=None)
    put(tmp_path, "10\n0\n0\n-10\n500005\n5500595\n", "w.tfw")
    turned = rasterio.Affine(0, 10, ORIGIN.real, 10, 0, ORIGIN.imag)
    rows, columns = np.indices((60, 60)) * 10 + 5
    for path in (
        grid(tmp_path / "point.tif", edit=lambda dataset: dataset.update_tags(AREA_OR_POINT="Point")),
        grid(tmp_path / "scaled.tif", lambda p: ((plane(p) - 150) * 100).round(), dtype="int16", edit=scaled),
        grid(tmp_path / "unit.tif", in_feet, edit=lambda dataset: dataset.set_band_unit(1, "ft")),
        grid(tmp_path / "axis.tif", in_feet, crs="EPSG:25832+8228"),
        grid(tmp_path / "turned.tif", lambda _: plane(ORIGIN + rows + 1j * columns), transform=turned),
        grid(
            tmp_path / "deg.tif",
            lambda p: plane(converted(p, 4326, UTM)),
            8.999 + 49.66j,
            cell=2e-4,
            crs=4326,
        ),
        asc,
        tmp_path / "a b!.zip",
        bare,
    ):
        assert on_plane(read([line, path])), path


def test_an_hgt_tile_is_placed_by_its_name(tmp_path):
    data = np.tile(np.arange(1201, dtype=">i2"), (1201, 1)).tobytes()
    path = geojson(tmp_path / "l.json", np.array([-70.5 - 33.5j, -70.49 - 33.5j]), crs=None)
    for tile in (put(tmp_path, data, "S34W071.hgt"), put(tmp_path, gzip.compress(data), "s34w071.hgt.gz")):
        assert read([path, tile]).document.ground.elevations[[0, -1]] == pytest.approx([600, 612])
    with pytest.raises(InputError, match="position is its name"):
        read([path, put(tmp_path, data, "hills.hgt")])


@pytest.mark.parametrize(
    ("value", "declared"), [(0, 0), (-3.4e38, None), (-32768, None), (np.nan, None), (7, "beside")]
)
def test_one_cell_without_a_value_makes_a_gap_two_cells_wide(tmp_path, value, declared):
    def holed(points):
        return np.where(points == ORIGIN + 305 + 305j, value, plane(points))

    path = geojson(tmp_path / "l.json", ORIGIN + np.array([100 + 302j, 500 + 302j]))
    dem = grid(tmp_path / "g.tif", holed, nodata=0 if declared == 0 else None)
    if declared == "beside":
        put(tmp_path, "<PAMDataset><NoDataValue>7</NoDataValue></PAMDataset>", "g.tif.aux.xml")
    ground = read([path, dem]).document.ground
    (gap,) = ground.gaps
    assert ground.stations[gap : gap + 2] == pytest.approx([195, 215])
    assert ground.elevations.min() > 190


def test_ground_ends_with_the_grid(tmp_path, line):
    opened = read([line, grid(tmp_path / "g.tif", shape=(60, 30))])
    assert opened.document.ground.end == pytest.approx(195 / 0.8) and warned(opened, "covers stations")


def test_tiles_join_without_a_seam_and_rivals_are_a_choice(tmp_path, line):
    corners = ORIGIN + np.array([600j, 300 + 300j, 300 + 600j, 300j])
    tiles = [grid(tmp_path / f"{i}.tif", corner=corner, shape=(30, 30)) for i, corner in enumerate(corners)]
    opened = read([line, *tiles])
    assert on_plane(opened) and on_plane(read([line, *tiles], opened.choice))
    rivals = [line, grid(tmp_path / "roofs.tif", lambda p: plane(p) + 9), grid(tmp_path / "earth.tif")]
    with pytest.raises(ChoiceNeeded):
        read(rivals)
    assert on_plane(read(rivals, ReadOptions(surfaces=("earth",))))


def test_only_the_tiles_near_the_line_are_read(tmp_path, line):
    path = grid(
        tmp_path / "g.tif", corner=ORIGIN + 5120j, shape=(1024, 1024), cell=5, tiled=True, compress="deflate"
    )
    with rasterio.open(path) as dataset:
        far = int(dataset.get_tag_item("BLOCK_OFFSET_3_0", "TIFF", 1))
    with path.open("r+b") as file:
        file.seek(far)
        file.write(bytes(100))
    assert on_plane(read([line, path]))
    with pytest.raises(InputError, match="damaged"):
        read([geojson(tmp_path / "far.json", LINE + 4400 + 4400j), path])


def terrains(folder):
    points = scatter()
    rows = "".join(f"{i},{p.imag},{p.real},{plane(p):.4f},GND\n" for i, p in enumerate(points))
    square = ORIGIN + np.array([0, 600, 600 + 600j, 600j])
    return [
        grid(folder / "g.tif"),
        cloud(folder / "c.laz", points, plane(points)),
        put(folder, rows, "survey.csv"),
        drawing(
            folder / "f.dxf", lambda space: space.add_3dface([(p.real, p.imag, plane(p)) for p in square])
        ),
    ]


def test_any_terrain_serves_any_alignment_along_and_across(tmp_path, line):
    xml = put(tmp_path, landxml(alignment(DESIGN, STRAIGHT)), "road.xml")
    write(tmp_path / "road.ifc", read(xml).document)
    for terrain in terrains(tmp_path):
        for road in (line, xml, tmp_path / "road.ifc"):
            opened = read([road, terrain], ReadOptions(relief=True))
            assert on_plane(opened), (road, terrain)
            sections, relief = opened.document.ground.sections, opened.document.ground.relief
            # To the right is (0.6, -0.8), along which the plane rises 0.046.
            across = sections.elevations[: sections.centres[0] + 2] - sections.elevations[sections.centres[0]]
            assert across == pytest.approx(0.046 * sections.offsets[: across.size], abs=0.002)
            middle = relief.corner + relief.cell * 250.5 * (1 - 1j)
            assert relief.elevations[250, 250] == pytest.approx(plane(middle), abs=0.01)


def test_a_landxml_surface_is_converted_for_a_line_in_degrees(tmp_path):
    square = ORIGIN + np.array([0, 600, 600 + 600j, 600j])
    points = "".join(f'<P id="{i}">{p.imag} {p.real} {plane(p)}</P>' for i, p in enumerate(square, 1))
    surface = (
        f"<Surface><Definition><Pnts>{points}</Pnts><Faces><F>1 2 3 4</F></Faces></Definition></Surface>"
    )
    tin = put(
        tmp_path, landxml(f'<CoordinateSystem epsgCode="25832"/><Surfaces>{surface}</Surfaces>'), "tin.xml"
    )
    opened = read([gpx(tmp_path / "l.gpx"), tin])
    write(tmp_path / "saved.xml", opened.document)
    assert on_plane(opened) and on_plane(read([tmp_path / "saved.xml", tin]))


@pytest.mark.parametrize("suffix", [".xml", ".ifc"])
def test_terrain_is_never_sampled_along_the_invented_line_of_a_table(tmp_path, suffix):
    table = read(put(tmp_path, "station,elevation,length\n0,5,0\n50,6,20\n100,5,0\n")).document
    write(saved := tmp_path / f"saved{suffix}", table)
    dem = grid(tmp_path / "g.tif", lambda p: p.real, -300 + 300j, crs=None)
    with pytest.raises(InputError, match="has none"):
        read([saved, dem])
    with pytest.raises(InputError, match="has none"):
        add_part(read(saved).document, "ground", [dem], ReadOptions(), Job())


def test_a_road_from_a_table_keeps_the_line_that_it_is_given(tmp_path, line):
    write(
        tmp_path / "saved.xml", read(put(tmp_path, "station,elevation,length\n0,203,0\n500,217,0\n")).document
    )
    opened = read(tmp_path / "saved.xml")
    road = add_part(opened.document, "ground", [line, grid(tmp_path / "g.tif")], ReadOptions(), Job())
    write(tmp_path / "saved.xml", road, source=opened.source)
    again = read(tmp_path / "saved.xml")
    assert on_plane(again) and again.document.plan == road.plan and road.plan.crs == UTM


def test_a_saved_plan_keeps_its_spirals(tmp_path, corpus):
    spirals = 0
    for path in sorted((corpus / "landxml").iterdir()):
        if path.stat().st_size < 200_000 and b"<Spiral" in path.read_bytes():
            name = next(a.name for a in inspect(path).alignments if a.profiles)
            road = read(path, ReadOptions(alignment=name, surfaces=("none",))).document
            write(tmp_path / "road.xml", road)
            stations = np.linspace(road.plan.start, road.plan.end - 0.01, 300)
            saved = read(tmp_path / "road.xml").document.plan
            assert saved.point_at(stations) == pytest.approx(road.plan.point_at(stations), abs=0.002), path
            spirals += sum(e.curvature_start != e.curvature_end for e in saved.elements)
    assert spirals


def test_crs_goes_to_the_file_that_needs_it(tmp_path):
    track, zone = gpx(tmp_path / "l.gpx"), "EPSG:25833"
    right, silent, wrong = (grid(tmp_path / f"{i}.tif", crs=crs) for i, crs in enumerate((UTM, None, zone)))
    in_metres, misnamed = geojson(tmp_path / "a.json", crs=None), geojson(tmp_path / "b.json", crs=zone)
    for paths in (
        [track, silent],
        [track, wrong],
        [in_metres, right],
        [in_metres, silent],
        [misnamed, right],
    ):
        with pytest.raises(InputError, match=r"(?s): x .* y .*\n.*: x 500000 to 500600, y .*--crs"):
            read(paths)
        assert on_plane(read(paths, ReadOptions(crs=UTM))), paths
    assert on_plane(read([track, right], ReadOptions(crs="EPSG:4326")))
    assert on_plane(read([misnamed, wrong], ReadOptions(crs=UTM, terrain_crs=UTM)))
    with pytest.raises(InputError, match="not a known coordinate system"):
        read([track, right], ReadOptions(crs="EPSG:1"))


def test_swapped_degrees_are_refused_by_name(tmp_path):
    path = geojson(tmp_path / "l.json", 1j * converted(LINE).conj(), crs=None)
    with pytest.raises(InputError, match="x and y swapped"):
        read([path, grid(tmp_path / "g.tif")])


def test_a_change_of_datum_is_made_and_its_accuracy_told(tmp_path):
    start = complex(600_000, 4_900_000)
    dem = grid(tmp_path / "g.tif", lambda p: plane(p - start + ORIGIN), start + 600j, crs="EPSG:26713")
    path = geojson(tmp_path / "l.json", converted(LINE - ORIGIN + start, "EPSG:26713"), crs=None)
    opened = read([path, dem])
    assert on_plane(opened, tolerance=0.3) and warned(opened, "needs a grid that is not installed")


def test_elevations_in_an_unstated_unit_are_shown_as_a_guess_or_refused(tmp_path, line):
    dem = grid(tmp_path / "g.tif", lambda p: plane(p) / 0.3048)
    assert warned(read([line, dem]), "read in metres, which is a guess")
    for road in (
        gpx(tmp_path / "l.gpx", heights=[200, 220]),
        put(tmp_path, landxml(alignment(DESIGN, STRAIGHT))),
    ):
        with pytest.raises(InputError, match="differ as feet do from metres"):
            read([road, dem])
        assert on_plane(read([road, dem], ReadOptions(elevation_units=Units.FOOT)))


def test_lidar_gives_its_ground_class_and_says_when_it_has_none(tmp_path, line):
    points = scatter()
    trees = np.arange(points.size) % 3 == 0
    heights = plane(points) + 15 * trees
    assert on_plane(read([line, cloud(tmp_path / "a.las", points, heights, np.where(trees, 1, 2))]))
    opened = read([line, cloud(tmp_path / "b.las", points, heights, np.where(trees, 5, 1))])
    assert on_plane(opened) and warned(opened, "No point is classified as ground")
    west = points.real < ORIGIN.real + 300
    tiles = [
        cloud(tmp_path / f"{i}.laz", points[side], plane(points[side]))
        for i, side in enumerate((west, ~west))
    ]
    assert on_plane(read([line, *tiles]))


def test_lidar_with_its_own_projection_and_feet_in_height(tmp_path):
    keys = [(1024, 0, 1), (2048, 0, 4258), (3072, 0, 32767), (3074, 0, 32767), (3075, 0, 1), (3076, 0, 9001)]
    keys += [
        (3080, 34736, 0),
        (3081, 34736, 1),
        (3082, 34736, 2),
        (3083, 34736, 1),
        (3092, 34736, 3),
        (4099, 0, 9003),
    ]
    directory = struct.pack("<4H", 1, 1, 0, len(keys)) + b"".join(
        struct.pack("<4H", k, at, 1, v) for k, at, v in keys
    )
    data = {34735: directory, 34736: struct.pack("<4d", 9, 0, 500_000, 0.9996)}
    records = [laspy.VLR("LASF_Projection", number, "", content) for number, content in data.items()]
    path = cloud(tmp_path / "a.las", scatter(), plane(scatter()) * 3937 / 1200, crs=None, records=records)
    assert on_plane(read([gpx(tmp_path / "l.gpx"), path]))


@pytest.mark.parametrize(("width", "gaps"), [(45, 0), (150, 1)])
def test_a_narrow_river_is_a_warning_and_a_wide_one_a_gap(tmp_path, line, width, gaps):
    points = scatter(60_000)
    points = points[np.abs(points.real - ORIGIN.real - 300) > width / 2]
    opened = read([line, cloud(tmp_path / "a.las", points, plane(points))])
    assert len(opened.document.ground.gaps) == gaps and bool(warned(opened, "as over water")) != gaps


def test_a_dense_cloud_keeps_its_exact_triangles_on_the_centreline(tmp_path, line, monkeypatch):
    monkeypatch.setattr(clouds, "BUDGET", 6000)
    monkeypatch.setattr(clouds, "_FEW", 2000)
    monkeypatch.setattr(clouds, "_LONGEST_EDGE", 10)
    monkeypatch.setattr(clouds, "_POINTS_AT_ONCE", 3000)
    random = np.random.default_rng(1)
    near = (
        LINE[0] + (0.8 + 0.6j) * (random.uniform(-9, 509, 30_000) + 1j * random.uniform(-9, 9, 30_000))
    ).round(3)
    heights = random.uniform(100, 101, near.size).round(3)
    opened = read([line, cloud(tmp_path / "a.las", near, heights)])
    stations = np.linspace(0, 500, 700)
    expected = LinearNDInterpolator(pairs(near - LINE[0]), heights)(pairs(stations * (0.8 + 0.6j)))
    assert opened.document.ground.elevation_at(stations) == pytest.approx(expected, abs=0.001)
    assert warned(opened, "ever fewer away from it")


@pytest.mark.parametrize(
    ("name", "head", "row"),
    [
        ("a.xyz", "", "{x} {y} {z}"),
        ("a.txt", "# survey\n", "{i}\t{x}\t{y}\t{z}"),
        ("a.csv", "", 'P{i},{y},{x},{z},"TOP, BANK"'),
        ("a.csv", "Point;Northing (m);Easting (m);Elevation (m);Code\n", "{i};{y};{x};{z};7"),
        ("a.csv", "Punkt,Kind,N,E,Z\n,,m,m,m\n", '{i},G,"{y:,.2f}","{x:,.2f}",{z}'),
        ("a.csv", "X,Y,Z\n", "{y},{x},{z}"),
        ("a.pts", "4000\n", "{x} {y} {z} 120 255 255 255"),
    ],
)
def test_survey_points_in_any_layout(tmp_path, line, name, head, row):
    rows = [row.format(i=i, x=p.real, y=p.imag, z=round(plane(p), 4)) for i, p in enumerate(scatter())]
    text = head + "\r\n".join(rows)
    assert on_plane(read([line, put(tmp_path, text.replace(".", ",") if ";" in row else text, name)]))


def test_points_that_fit_in_either_order_are_refused(tmp_path):
    path = drawing(
        tmp_path / "d.dxf", lambda space: space.add_lwpolyline(pairs(LINE - ORIGIN + 1000 + 1000j))
    )
    rows = [
        f"{i},{p.imag - ORIGIN.imag + 1000},{p.real - ORIGIN.real + 1000},{plane(p)},G"
        for i, p in enumerate(scatter())
    ]
    paths = [path, put(tmp_path, "\n".join(rows))]
    with pytest.raises(InputError, match=r"(?s)d.dxf: x 1100.*file.csv: x 1000.*--axes"):
        read(paths)
    assert on_plane(read(paths, ReadOptions(axes="ne")))
    with pytest.raises(InputError, match="Line 1001"):
        read([path, put(tmp_path, "\n".join([*rows[:1000], "5,1O00,1000,3,G"]))])


def test_progress_rises_and_any_step_can_be_cancelled(tmp_path, line):
    for terrain in terrains(tmp_path)[:2]:
        shares = []
        read([line, terrain], progress=lambda share, _, shares=shares: shares.append(share))
        assert shares == sorted(shares) and len(shares) > 5
        for last in (2, len(shares) - 1):
            seen = []
            with pytest.raises(Cancelled):
                read(
                    [line, terrain],
                    progress=lambda *_, s=seen: s.append(1),
                    cancel=lambda s=seen, n=last: len(s) >= n,
                )


def test_a_saved_road_is_shown_on_the_strip_that_its_sections_hold(tmp_path, line):
    write(tmp_path / "road.xml", read([line, grid(tmp_path / "g.tif")]).document)
    relief = read(tmp_path / "road.xml", ReadOptions(relief=True)).document.ground.relief
    assert relief.elevations[240, 250] == pytest.approx(
        plane(relief.corner + relief.cell * (250.5 - 240.5j)), abs=0.01
    )
    assert np.isnan(relief.elevations[100, 100])
