"""Earthwork and the optimiser on the corpus: python -m tests.benchmarks.earthwork

The peer is PIQP's dense optimum, posed here and not taken from the optimiser.
"""

import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import piqp
from scipy import sparse

from roadeditor.design.checker import check
from roadeditor.design.earthwork import quantities
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import optimise
from roadeditor.formats import ReadOptions, read
from roadeditor.model import Criteria, Ground, Profile, Pvi, Section

TCZEW, RAIL = ["tables/ground_tczew_starogard.txt"], ["tables/rail_input.xls"]
M3 = ["landxml/3dwin_M3.xml", "surfaces/3dwin_M3_terrain.xml"]
CIVIL_3D, SUBDIVISION = ["landxml/civil3d_road_sample.xml"], ["landxml/landdesktop_v11_subdivision.xml"]
OTHER_GROUND = [
    (M3, {}),
    (CIVIL_3D, {}),
    (["landxml/mdt_v10_profsurf.xml"], {}),
    (["tables/ground_percent_header.csv"], {}),
    (["tables/river_longsection_gbk.txt"], {"columns": "1,5"}),
    *(
        (SUBDIVISION, {"alignment": name})
        for name in ("1stave", "2ndave", "3rdave", "4thave", "loop", "mainst")
    ),
]


def load(paths, **options):
    return read(
        [Path(os.environ["ROADEDITOR_CORPUS"], path) for path in paths], ReadOptions(**options)
    ).document


def ground_alone(document):
    """At 100 km/h and 4 %. A road in feet takes the metric K values, converted."""
    criteria = Criteria(100, 0.04)
    if not document.units.metric:
        metre = 1 / document.units.metres
        criteria = Criteria(60, 0.04, k_crest=52 * metre, k_sag=45 * metre)
    return replace(document, profile=None, criteria=criteria)


def kilometres(document):
    return (document.ground.end - document.ground.start) * document.units.metres / 1000


def dense_peer(document):
    """The cost of PIQP's optimum with a PVI every 10 m, or None if the ends do not connect."""
    ground, (crest, sag) = document.ground, document.k_values()
    count = max(round(100 * kilometres(document)), 40) + 1
    t, run = np.linspace(ground.start, ground.end, count, retstep=True)
    z = np.interp(t, ground.stations, ground.elevations)
    rise = sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count))
    bend = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(count - 2, count))
    rows = sparse.vstack((rise, bend))
    low, high = (
        sign * np.repeat([document.max_grade * run, run**2 / (100 * k)], [count - 1, count - 2]) - rows @ z
        for sign, k in ((-1, crest), (1, sag))
    )
    # The unknowns are the fill and then the cut at each station, both zero at the ends.
    most = np.tile(np.pad(np.full(count - 2, np.inf), 1), 2)
    solver = piqp.SparseSolver()
    solver.setup(
        sparse.eye(2 * count, format="csc") * 4.0,
        np.full(2 * count, document.width),
        G=sparse.hstack((rows, -rows), format="csc"),
        h_l=low,
        h_u=high,
        x_l=np.zeros(2 * count),
        x_u=most,
    )
    if solver.solve() != piqp.PIQP_SOLVED:
        return None
    line = z + solver.result.x[:count] - solver.result.x[count:]
    return quantities(document, Profile(tuple(map(Pvi, t.tolist(), line.tolist())))).cost


def timed(document, pvis):
    """The outcome, the seconds to the first road that beats the plain solve, and the seconds in all."""
    began, better = time.perf_counter(), []

    def note(found):
        if found.cost is not None and found.cost < (found.plain_cost or np.inf):
            better.append(time.perf_counter() - began)

    found = optimise(document, pvis=pvis, progress=note)
    seconds = time.perf_counter() - began
    assert found.solution.profile is None or check(document, found.solution.profile).compliant
    return found, min(better, default=np.nan), seconds


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def beside_peer(document, found):
    peer, unit = dense_peer(document), document.units.volume_symbol
    if found.cost is None or peer is None:
        return (
            f"{'no road' if found.cost is None else 'a road'}; PIQP finds {'none' if peer is None else 'one'}"
        )
    count = len(found.solution.profile.pvis)
    return f"{found.cost:,.0f} {unit} with {count} PVIs, {found.cost / peer:,.2f} × PIQP's {peer:,.0f}"


def measuring_time(document):
    """The median milliseconds to measure a road that has not been measured before."""
    times = []
    for _ in range(15):
        profile = Profile(document.profile.pvis)
        began = time.perf_counter()
        quantities(document, profile)
        times.append(1000 * (time.perf_counter() - began))
    return np.median(times)


def main():
    if not os.environ.get("ROADEDITOR_CORPUS"):
        sys.exit("Set ROADEDITOR_CORPUS to the folder of real files.")
    tczew, rail = ground_alone(load(TCZEW)), ground_alone(load(RAIL))
    heading("work", "measured", "target")
    _, cold, cold_total = timed(tczew, 100)
    found, first, seconds = timed(tczew, 100)
    row("Tczew, 24.9 km, 100 PVIs", beside_peer(tczew, found), "156,000 m³; aim for 1.10 ×")
    row(
        "The same: plain solve; our dense reference",
        f"{found.plain_cost:,.0f} m³; {found.reference_cost:,.0f} m³",
        "",
    )
    row("The same: first better road, and finish", f"{first:.2f} s, {seconds:.1f} s", "0.5 s, 10 s")
    row("The same, loading SciPy's and numba's code too", f"{cold:.2f} s, {cold_total:.1f} s", "")
    found, _, rail_seconds = timed(rail, round(4 * kilometres(rail)))
    pace = rail_seconds / kilometres(rail) / (seconds / kilometres(tczew))
    row("Railway, 61.8 km: time per km", f"{pace:.2f} × Tczew's ({rail_seconds:.1f} s)", "2 ×")
    start, dense = with_start(tczew, 100), np.linspace(0, tczew.ground.end, 1_000_000)
    million = replace(start, ground=Ground(dense, tczew.ground.elevation_at(dense)))
    row(
        "Quantities, Tczew; with a million points",
        f"{measuring_time(start):.2f} ms; {measuring_time(million):.0f} ms",
        "",
    )

    heading("ground, at four PVIs a km", "measured", "target")
    row("rail_input.xls, 61.80 km", beside_peer(rail, found), "1.25 ×")
    for paths, options in OTHER_GROUND:
        # The peer takes the ground as level across the road.
        document = replace(ground_alone(load(paths, **options)), section=Section(level_ground=True))
        name = f"{Path(paths[0]).name} {options.get('alignment', '')}".strip()
        found = timed(document, max(round(4 * kilometres(document)), 3))[0]
        row(f"{name}, {kilometres(document):.2f} km", beside_peer(document, found), "1.25 ×")

    heading("design, with its own ends and number of PVIs", "original", "optimised")
    for paths, criteria in ((M3, Criteria(50, 0.04)), (CIVIL_3D, Criteria(50, 0.04))):
        document = replace(load(paths), criteria=criteria)
        units, count = document.units, len(document.profile.pvis)
        ours = timed(document, count)[0].solution.profile
        cells = [
            f"{quantities(document, profile).cost:,.0f} {units.volume_symbol}, {len(profile.pvis)} PVIs, "
            f"{len(check(document, profile).violations)} violations"
            for profile in (document.profile, ours)
        ]
        row(
            f"{Path(paths[0]).name}, {criteria.speed} {units.speed_symbol}, {100 * criteria.max_grade:g} %",
            *cells,
        )
    print("\nThe originals met constraints that we do not know.")


if __name__ == "__main__":
    main()
