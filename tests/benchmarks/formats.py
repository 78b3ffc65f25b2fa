"""Reading large synthetic files, beside numpy and lxml: python -m tests.benchmarks.formats

Each figure is the best of three fresh processes, so that its peak memory is its own.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

MEASURE = """
import json, sys, time
import numpy
from lxml import etree
from roadeditor.formats import read
def peak():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 1e3
path, before, start = sys.argv[1], peak(), time.perf_counter()
{work}
print(json.dumps([time.perf_counter() - start, peak(), peak() - before]))
"""
READ = "assert read([path]).document.ground.stations.size > 300"
SOLVE = """
from roadeditor.design.solving.solve import solve_design
from roadeditor.design.fitting.start import with_start
assert solve_design(with_start(read([path]).document)).profile is not None
"""


def measure(work, path):
    """Seconds, peak megabytes, and the megabytes that the work added."""
    command = [sys.executable, "-c", MEASURE.format(work=work), str(path)]
    return np.min([json.loads(subprocess.check_output(command)) for _ in range(3)], axis=0)


def hills(distance):
    return 200 + 30 * np.sin(distance / 700) + 8 * np.sin(distance / 130)


def write_table(path, count):
    stations = np.arange(count) * 0.1
    rows = np.column_stack((stations, hills(stations)))
    np.savetxt(path, rows, fmt="%.3f", delimiter=",", header="station,elevation", comments="")
    return path


def write_untidy_table(path, count):
    """The same ground with a title, plus-stations, decimal commas, a remark and a total."""
    stations = np.arange(count) * 0.1
    rows = [
        f"{s // 1000:.0f}+{s % 1000:07.3f};{z:.3f}" for s, z in zip(stations, hills(stations), strict=True)
    ]
    rows.insert(count // 2, "Bridge")
    path.write_text("\n".join(["Synthetic ground", "Station;Elevation", *rows, "Total;1"]).replace(".", ","))
    return path


def write_terrain(path, faces):
    """A square of jittered points 5 m apart, crossed by a tangent and an arc."""
    side = round((faces / 2) ** 0.5) + 1
    north, east = 5.0 * np.indices((side, side)).reshape(2, -1) + np.random.default_rng(1).random(
        (2, side**2)
    )
    ids = 1 + np.arange(side**2).reshape(side, side)
    a, b, c, d = (part.ravel() for part in (ids[:-1, :-1], ids[:-1, 1:], ids[1:, 1:], ids[1:, :-1]))
    u = side / 2
    with open(path, "w") as file:
        file.write(
            '<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/>'
            '</Units><Alignments><Alignment name="Synthetic" staStart="0"><CoordGeom>'
            f"<Line><Start>{u} {u}</Start><End>{6 * u} {6 * u}</End></Line>"
            f'<Curve rot="ccw"><Start>{6 * u} {6 * u}</Start><Center>{7.5 * u} {4.5 * u}</Center>'
            f"<End>{9 * u} {3 * u}</End></Curve></CoordGeom></Alignment></Alignments>"
            '<Surfaces><Surface name="Synthetic"><Definition surfType="TIN"><Pnts>\n'
        )
        points = np.column_stack((ids.ravel(), north, east, hills(north + east)))
        np.savetxt(file, points, fmt='<P id="%d">%.6f %.6f %.6f</P>')
        file.write("</Pnts><Faces>\n")
        np.savetxt(file, np.column_stack((a, b, c, a, c, d)).reshape(-1, 3), fmt="<F>%d %d %d</F>")
        file.write("</Faces></Definition></Surface></Surfaces></LandXML>")
    return path


def main():
    with tempfile.TemporaryDirectory() as name:
        table, small_table = (write_table(Path(name, f"{n}.csv"), n) for n in (10**6, 10**5))
        terrain, small_terrain = (write_terrain(Path(name, f"{n}.xml"), n) for n in (10**6, 10**5))
        loadtxt = measure("numpy.loadtxt(path, delimiter=',', skiprows=1)", table)[0]
        lxml = measure("etree.parse(path)", terrain)[0]
        read, sampled, solved = measure(READ, table), measure(READ, terrain), measure(SOLVE, table)
        untidy = measure(READ, write_untidy_table(Path(name, "untidy.csv"), 10**6))[0]
        growth = read / measure(READ, small_table), sampled / measure(READ, small_terrain)
    print("| work | measured | target |\n|---|---|---|")
    print(
        f"| A CSV of a million ground points, read | {read[0]:.2f} s, {read[0] / loadtxt:.1f} times "
        f"`numpy.loadtxt` ({loadtxt:.2f} s) | 3 times |\n"
        f"| The same with plus-stations, decimal commas, a remark and a total | {untidy:.2f} s | none |\n"
        f"| The same 100 km, read, fitted and solved | {solved[0]:.1f} s, {solved[1]:.0f} MB | 10 s, 1 GB |\n"
        f"| A TIN of a million faces, read and sampled | {sampled[0]:.2f} s, {sampled[0] / lxml:.1f} times "
        f"`lxml.etree.parse` ({lxml:.2f} s); {sampled[1]:.0f} MB | 5 times; 1.5 GB |"
    )
    for kind, (time, _, memory) in zip(("CSV", "TIN"), growth, strict=True):
        print(f"| Ten times the {kind} | {time:.1f} times the time, {memory:.1f} the added memory | 12 |")


if __name__ == "__main__":
    main()
