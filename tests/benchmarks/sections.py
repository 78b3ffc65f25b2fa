"""Earthwork on cross sections, on a synthetic hillside: python -m tests.benchmarks.sections"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadeditor.design import quantities, solve_design
from roadeditor.design.earthwork import mass_haul
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import optimise
from roadeditor.formats import read, write
from roadeditor.model import Criteria
from tests.benchmarks.earthwork import heading, row
from tests.benchmarks.formats import measure
from tests.design.earthwork.hillside import hillside, least_cost

READ = "assert read([path]).document.ground.sections"
RADIUS, BEND, HALF_WIDTH, CELL = 1000.0, 1250.0, 110.0, 10 / 3


def write_corridor(path, length):
    """A road of reverse curves, in a strip of jittered terrain with 40 faces to a metre of road."""
    bends = round(length / BEND)
    turns = np.where(np.arange(bends) % 2, -1, 1)
    headings = 0.2 + np.append(0, np.cumsum(turns)) * BEND / RADIUS
    lefts = 1j * np.exp(1j * headings)
    ends = np.append(0, np.cumsum(turns * RADIUS * (lefts[:-1] - lefts[1:])))
    centres = ends[:-1] + turns * RADIUS * lefts[:-1]

    grid = np.meshgrid(
        np.arange(-2 * CELL, length + 3 * CELL, CELL), np.linspace(-HALF_WIDTH, HALF_WIDTH, 68)
    )
    random = np.random.default_rng(1)
    s, offset = (each.ravel() + random.uniform(-1, 1, each.size) for each in grid)
    i = (s // BEND).clip(0, bends - 1).astype(int)
    left = lefts[i] * np.exp(1j * turns[i] * (s - i * BEND) / RADIUS)
    points = centres[i] - left * (turns[i] * RADIUS + offset)
    along = 200 + 14 * np.sin(s / 410) + 4 * np.sin(s / 130) + np.sin(s / 37)
    z = along - offset * (0.15 + 0.1 * np.sin(s / 300)) + random.normal(0, 0.05, s.size)
    ids = 1 + np.arange(s.size).reshape(grid[0].shape)
    a, b, c, d = (part.ravel() for part in (ids[:-1, :-1], ids[:-1, 1:], ids[1:, 1:], ids[1:, :-1]))

    def point(tag, p):
        return f"<{tag}>{p.imag} {p.real}</{tag}>"

    with open(path, "w") as file:
        file.write('<LandXML><Units><Metric linearUnit="meter"/></Units><Alignments>')
        file.write('<Alignment name="Synthetic" staStart="0"><CoordGeom>')
        for turn, start, centre, end in zip(turns, ends, centres, ends[1:], strict=False):
            file.write(f'<Curve rot="{"ccw" if turn > 0 else "cw"}">')
            file.write(f"{point('Start', start)}{point('Center', centre)}{point('End', end)}</Curve>")
        file.write('</CoordGeom></Alignment></Alignments><Surfaces><Surface name="Synthetic">')
        file.write('<Definition surfType="TIN"><Pnts>\n')
        rows = np.column_stack((ids.ravel(), points.imag, points.real, z))
        np.savetxt(file, rows, fmt='<P id="%d">%.3f %.3f %.3f</P>')
        file.write("</Pnts><Faces>\n")
        np.savetxt(file, np.column_stack((a, b, c, a, c, d)).reshape(-1, 3), fmt="<F>%d %d %d</F>")
        file.write("</Faces></Definition></Surface></Surfaces></LandXML>")
    return path, 2 * a.size


def seconds(work, repeats=1):
    """The median time. `work` is given the number of the repeat."""
    times = []
    for i in range(repeats):
        start = time.perf_counter()
        work(i)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def dragged(document, step):
    pvis = list(document.design.pvis)
    pvis[len(pvis) // 2] = replace(
        pvis[len(pvis) // 2], elevation=pvis[len(pvis) // 2].elevation + 0.05 * step
    )
    return replace(document, profile=replace(document.design, pvis=tuple(pvis)))


def level(document):
    return replace(document, section=replace(document.section, level_ground=True))


def opened(path):
    """The road fitted with four PVIs a kilometre, and the seconds of its opening that cut the sections."""
    reports = []
    document = read([path], progress=lambda _, text: reports.append((time.perf_counter(), text))).document
    cutting = [moment for moment, text in reports if text.startswith("Cutting")]
    document = with_start(replace(document, criteria=Criteria(100, 0.04)))
    return document, reports[-1][0] - cutting[0]


def main():
    heading("work", "25 km", "2.5 km", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        (long, faces), (short, _) = (write_corridor(Path(folder, f"{n}.xml"), n) for n in (25_000, 2500))
        (road, cutting), (short_road, short_cutting) = opened(long), opened(short)
        reads = measure(READ, long), measure(READ, short)

        def both(name, figures, unit, decimals=2):
            row(name, *(f"{f:.{decimals}f} {unit}" for f in figures), f"{figures[0] / figures[1]:.1f}")

        both(f"Opening {faces:,} faces, with sections", [r[0] for r in reads], "s")
        both("Cutting the sections alone", [cutting, short_cutting], "s")
        both("Peak memory", [r[1] for r in reads], "MB", 0)
        both("Added memory", [r[2] for r in reads], "MB", 0)
        for name, work in ("Quantities", quantities), ("Mass haul", mass_haul):
            drags = [[dragged(each, i) for i in range(31)] for each in (road, short_road)]
            both(
                f"{name} in a drag", [1000 * seconds(lambda i, d=d, w=work: w(d[i]), 31) for d in drags], "ms"
            )
        saved = Path(folder, "saved.xml")
        row(
            "Saving",
            f"{seconds(lambda _: write(saved, road)):.2f} s, {saved.stat().st_size / 1e6:.0f} MB",
            "",
            "",
        )
        row("Reopening that alone", f"{seconds(lambda _: read([saved])):.2f} s", "", "")

    heading("on 25 km", "on sections", "on level ground", "ratio")
    least = replace(road, method="least-earthwork")
    optimise(short_road)
    for name, work, repeats in (
        ("least-earthwork in a drag", lambda d, i: solve_design(dragged(d, i)), 15),
        ("Optimise", lambda d, _: optimise(replace(d, method=road.method)), 1),
    ):
        times = [seconds(lambda i, d=d, w=work: w(d, i), repeats) for d in (least, level(least))]
        row(name, *(f"{1000 * t:,.1f} ms" for t in times), f"{times[0] / times[1]:.2f}")

    heading("1 in 3 hillside, cut at four times fill", "cost over the least")
    hill = hillside()
    for name, found in (
        ("least-earthwork", solve_design(replace(hill, method="least-earthwork")).profile),
        ("Optimise", optimise(hill).solution.profile),
        ("Optimise, blind to the hillside", optimise(level(hill)).solution.profile),
    ):
        row(name, f"{quantities(hill, found).cost / least_cost(hill):.4f}")


if __name__ == "__main__":
    main()
