"""Nothing that a file points to is opened or fetched, and no damage gives more than a message."""

import os
import random
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from roadeditor.formats import read
from roadeditor.model import InputError
from tests.formats.gis.maps import (
    LINE,
    cloud,
    converted,
    drawing,
    geojson,
    gpx,
    grid,
    layer,
    on_plane,
    pairs,
    plane,
    scatter,
)
from tests.formats.samples import put

VRT = """<VRTDataset rasterXSize="60" rasterYSize="60"><SRS>EPSG:25832</SRS>
<GeoTransform>500000,10,0,5500600,0,-10</GeoTransform>
<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>
<VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename>{}</SourceFilename></SimpleSource>
</VRTRasterBand></VRTDataset>"""


@pytest.fixture
def server():
    """A server on the loopback address, which has nothing and notes what it is asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        thread = threading.Thread(target=http.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{http.server_port}", asked
        http.shutdown()
        thread.join()


def test_a_vrt_is_not_opened_under_any_name(tmp_path, server):
    address, asked = server
    line, real = geojson(tmp_path / "l.json"), grid(tmp_path / "real.tif")
    for source in (real, f"/vsicurl/{address}/a.tif"):
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
            for suffix in (".tif", ".asc", ".shp"):
                packed.writestr(f"a{suffix}", VRT.format(source))
        names = ("a.tif", "a.asc", "a.vrt", "N49E009.hgt", "a.shp", "a.gpkg")
        for path in (*(put(tmp_path, VRT.format(source), name) for name in names), tmp_path / "a.zip"):
            with pytest.raises(InputError):
                read([line, path])
    assert asked == []


def test_a_mask_beside_a_grid_is_not_opened(tmp_path, server):
    address, asked = server
    for source in (grid(tmp_path / "zeros.tif", lambda p: 0 * p.real), f"/vsicurl/{address}/a.tif"):
        put(tmp_path, VRT.format(source), "g.tif.msk")
        assert on_plane(
            read([geojson(tmp_path / "l.json"), grid(tmp_path / "h.tif").replace(tmp_path / "g.tif")])
        )
    assert asked == []


def test_links_in_lines_are_not_followed(tmp_path, server):
    address, asked = server
    dem = grid(tmp_path / "g.tif")
    link = f"<kml><NetworkLink><Link><href>{address}/a.kml</href></Link></NetworkLink></kml>"
    with pytest.raises(InputError, match="never opened"):
        read([put(tmp_path, link, "a.kml"), dem])
    settings = put(tmp_path, "<1> +proj=utm +zone=33 +ellps=GRS80 <>", "init")
    for crs in (
        f"{address}/crs",
        f"+init={settings}:1",
        f"+proj=utm +zone=32 +ellps=GRS80 +nadgrids={address}/g.tif",
    ):
        assert on_plane(read([geojson(tmp_path / "l.json", crs=crs), dem]))
    package = layer(tmp_path / "a.gpkg", "GPKG")
    with closing(sqlite3.connect(package)) as database, database:
        database.execute("pragma writable_schema = on")
        sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{address}/a.json')"
        database.execute("insert into sqlite_master values ('table', 'v', 'v', 0, ?)", [sql])
    with pytest.raises(InputError, match="virtual table"):
        read([package, dem])
    assert asked == []


def test_proj_fetches_no_grid_though_its_environment_allows_it(tmp_path, server):
    address, asked = server
    corner = complex(600_000, 4_900_600)
    dem = grid(tmp_path / "g.tif", lambda p: p.real - corner.real, corner, crs="EPSG:26713")
    line = geojson(
        tmp_path / "l.json", converted(corner + np.array([99 - 99j, 400 - 99j]), "EPSG:26713"), crs=None
    )
    settings = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }
    # On a worker, as in the window, since PROJ keeps its settings for each thread.
    script = (
        "import sys, concurrent.futures as f; from roadeditor.formats import read\n"
        "f.ThreadPoolExecutor().submit(read, sys.argv[1:]).result()"
    )
    subprocess.run([sys.executable, "-c", script, line, dem], env=os.environ | settings, check=True)
    assert asked == []


def test_the_libraries_load_on_first_use_and_a_missing_one_gives_the_command(tmp_path, monkeypatch):
    script = (
        "import sys, roadeditor.cli.app; from roadeditor.formats import read; read(sys.argv[1])\n"
        "assert not {'rasterio', 'pyproj', 'pyogrio', 'laspy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, put(tmp_path, "0,1\n10,2\n")], check=True)
    paths = [gpx(tmp_path / "l.gpx"), grid(tmp_path / "g.tif")]
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"needs rasterio.*pip install -e '\.\[gis\]'"):
        read(paths)


def test_damaged_files_open_or_are_refused(tmp_path):
    line, dem, points = geojson(tmp_path / "l.json"), grid(tmp_path / "g.tif"), scatter(300)
    lines = [
        gpx(tmp_path / "a.gpx", heights=[200, 210]),
        geojson(tmp_path / "a.json"),
        layer(tmp_path / "a.shp", "ESRI Shapefile"),
        layer(tmp_path / "a.gpkg", "GPKG"),
        drawing(tmp_path / "a.dxf", lambda space: space.add_polyline2d(pairs(LINE)), 0, "R12"),
    ]
    terrains = [
        grid(tmp_path / "b.tif", shape=(6, 6), cell=100),
        grid(tmp_path / "b.asc", shape=(6, 6), cell=100, driver="AAIGrid"),
        cloud(tmp_path / "b.las", points, plane(points)),
        cloud(tmp_path / "b.laz", points, plane(points)),
        put(tmp_path, "".join(f"{p.real} {p.imag} {plane(p):.2f}\n" for p in points), "b.xyz"),
    ]
    chance = random.Random(0)
    for path in lines + terrains:
        whole = path.read_bytes()
        for trial in range(int(os.environ.get("ROADEDITOR_TRIALS", 6))):
            data = bytearray(whole[: chance.randrange(1, len(whole))] if trial % 3 == 0 else whole)
            for _ in range(trial % 3):
                data[chance.randrange(min(len(data), 500 if trial % 2 else len(data)))] = chance.choice(
                    b"\0\xff09-e. "
                )
            path.write_bytes(data)
            with suppress(InputError):
                ground = read([path, dem] if path in lines else [line, path]).document.ground
                assert np.isfinite(ground.elevations).all()
