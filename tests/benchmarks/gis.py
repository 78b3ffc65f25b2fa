"""Ground along 25 km from a large synthetic grid and cloud: python -m tests.benchmarks.gis [FOLDER]

Each figure is the best of a few fresh processes, and covers what the window does on opening: imports, the
ground, the cross sections and the shaded picture. The files are kept in FOLDER, if one is given.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import laspy
import numpy as np
import pyproj
import rasterio

CRS, WEST, SOUTH, SIDE, LENGTH = "EPSG:25832", 490_000, 5_500_000, 20_000, 25_000
MEASURE = """
import json, sys, time
start = time.perf_counter()
from roadeditor.formats import ReadOptions, read
asked = [time.perf_counter()]
road = read(sys.argv[1:], ReadOptions(relief=True), cancel=lambda: asked.append(time.perf_counter())).document
asked.append(time.perf_counter())
busy = time.process_time()
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 1e3
import numpy as np, pyproj
from tests.benchmarks.gis import CRS, hills
ground = road.ground
assert ground.end - ground.start > 24_900 and not ground.gaps and ground.sections and ground.relief
at = road.plan.point_at(ground.stations)
x, y = pyproj.Transformer.from_crs(road.plan.crs, CRS, always_xy=True).transform(at.real, at.imag)
error = np.abs(ground.elevations - hills(x, y)).max()
print(json.dumps([asked[-1] - start, busy, peak, np.diff(sorted(asked)).max(), error]))
"""


def hills(x, y):
    """Rough at the scale of a cell too, as real ground is, so that no section can be simplified."""
    east = 60 * np.sin(x / 900) + 6 * np.sin(x / 70) + 0.1 * np.sin(x)
    return 400 + east + (40 * np.sin(y / 700) + 5 * np.sin(y / 90) + 0.1 * np.sin(y))


def road(stations):
    """Points and headings of a road that winds from one corner of the grid towards the other."""
    along = np.arange(LENGTH + 1.0)
    headings = np.exp(1j * (np.pi / 4 + 0.5 * np.sin(along / 400)))
    points = complex(WEST + 1000, SOUTH + 1000) + np.cumsum(headings)
    return np.interp(stations, along, points), np.interp(stations, along, headings)


def write_line(path):
    points, _ = road(np.arange(0, LENGTH + 1, 10))
    degrees = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(points.real, points.imag)
    rows = "".join(f'<trkpt lon="{x:.8f}" lat="{y:.8f}"/>' for x, y in zip(*degrees, strict=True))
    path.write_text(f"<gpx><trk><trkseg>{rows}</trkseg></trk></gpx>")


def write_grid(path):
    transform = rasterio.Affine(1, 0, WEST, 0, -1, SOUTH + SIDE)
    layout = {"tiled": True, "compress": "deflate", "zlevel": 1, "predictor": 3, "num_threads": 2}
    x = WEST + 0.5 + np.arange(SIDE)
    with rasterio.open(path, "w", "GTiff", SIDE, SIDE, 1, CRS, transform, "float32", **layout) as grid:
        for top in range(0, SIDE, 512):
            y = SOUTH + SIDE - 0.5 - np.arange(top, min(top + 512, SIDE))
            grid.write(hills(x, y[:, None]).astype("float32"), 1, window=((top, top + y.size), (0, SIDE)))


def write_cloud(path, width):
    """The hard case: every point is ground, and within reach of the road's cross sections."""
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets, header.scales = [WEST, SOUTH, 0], [0.001] * 3
    header.add_crs(pyproj.CRS(CRS))
    random = np.random.default_rng(1)
    with laspy.open(path, "w", header=header) as cloud:
        for part in range(10):
            centres, headings = road(np.sort(part + random.random(1_000_000)) * LENGTH / 10)
            points = centres + 1j * headings * random.uniform(-width / 2, width / 2, centres.size)
            record = laspy.ScaleAwarePointRecord.zeros(points.size, header=header)
            record.x, record.y, record.z = points.real, points.imag, hills(points.real, points.imag)
            record.classification[:] = 2
            cloud.write_points(record)


def main(folder):
    write_line(folder / "line.gpx")
    cases = [
        ("A 20,000 × 20,000 tiled GeoTIFF of 1 m cells", "grid.tif", write_grid, 3),
        ("10 million LAZ points in a strip 200 m wide", "wide.laz", lambda path: write_cloud(path, 200), 1),
        ("10 million LAZ points in a strip 30 m wide", "narrow.laz", lambda path: write_cloud(path, 30), 1),
    ]
    print("| 25 km of GPX over | file | time | processor | peak memory | wait to cancel | off the formula |")
    print("|---" * 7 + "|")
    for title, name, write, runs in cases:
        if not (path := folder / name).exists():
            write(path)
        command = [sys.executable, "-c", MEASURE, str(folder / "line.gpx"), str(path)]
        seconds, busy, peak, wait, error = min(
            json.loads(subprocess.check_output(command)) for _ in range(runs)
        )
        size = path.stat().st_size / 1e6
        print(
            f"| {title} | {size:.0f} MB | {seconds:.1f} s | {busy:.1f} s "
            f"| {peak:.0f} MB | {wait:.1f} s | {error:.3f} m |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
