"""The check, the solve, the conflict and the reach band, on 25 km with 100 PVIs.

The peer is HiGHS: one cold LP with free curve lengths on the same road, built and solved. The ground is the
corpus's 24.9 km profile if ROADEDITOR_CORPUS is set, and synthetic otherwise.
"""

import os
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np

from roadeditor.design import changes, check, solve_design
from roadeditor.design.fitting.start import with_start
from roadeditor.design.infeasible.explain import explain
from roadeditor.design.proof.reach import pin_range, reach_band
from roadeditor.design.proof.relaxed_lp import RelaxedLP
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.formats import read
from roadeditor.model import Criteria, DepthBand, Document, Ground
from roadeditor.model.constraints import ABOVE, THROUGH


def long_road():
    if corpus := os.environ.get("ROADEDITOR_CORPUS"):
        ground = read([Path(corpus, "tables/ground_tczew_starogard.txt")]).document.ground
    else:
        rises = np.random.default_rng(0).normal(0, 1.3, 512)
        ground = Ground(np.linspace(0, 25_000, 512), 60 + rises.cumsum(), name="synthetic")
    return with_start(Document(ground=ground, criteria=Criteria(100, 0.04)), 100)


def milliseconds(work, repeats):
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - began))
    return median(times)


def edited(document):
    """The same design as a new object, as an edit makes it, so that nothing is known about it yet."""
    return replace(document, profile=replace(document.profile))


def check_and_solve(document):
    document = edited(document)
    check(document)
    solve_design(document, record=True)


def long(document):
    return document.constraints.max_cut or document.constraints.depths


def main():
    plain = long_road()
    t, z = plain.profile.stations, plain.profile.elevations

    def pinned(*moves):
        document = plain
        for i, rise in moves:
            document = changes.pin(document, t[i], z[i] + rise)
        return document

    def crossed(document, rise):
        return THROUGH.with_values(document, t[21] + 20, t[21] + 20, elevation=z[20] + rise)

    pins = pinned((20, 0), (45, 0), (70, 0))
    solvable = {
        "three pins": pins,
        "pins and a minimum grade": changes.with_criteria(pins, min_grade=0.005),
        "pins and a crossing": crossed(pins, 5),
        "pins and 2 km to stay above": ABOVE.with_values(pins, 7000, 9000, elevation=z[28:36].mean()),
        "5 m limits on cut and fill": changes.with_constraints(plain, max_cut=5, max_fill=5),
        "a depth band of -4 to 6 m": changes.with_constraints(plain, depths=(DepthBand(t[0], t[-1], -4, 6),)),
    }
    conflicts = {
        "two pins too steep": pinned((20, 0), (23, 60)),
        "the same, with a minimum grade": changes.with_criteria(pinned((20, 0), (23, 60)), min_grade=0.005),
        "no room for the curves": pinned((20, 0), (21, 7), (22, 0), (23, 7), (24, 0)),
        "two separate conflicts": pinned((20, 0), (22, 40), (60, 0), (62, -40)),
        "a crossing out of reach": crossed(pins, 25),
        "2 m limits on cut and fill": changes.with_constraints(plain, max_cut=2, max_fill=2),
        "a depth band of -1 to 3 m": changes.with_constraints(plain, depths=(DepthBand(t[0], t[-1], -1, 3),)),
    }

    def peer():
        program = RelaxedLP(constraint_arrays(pins))
        program.minimise(1.0, 1.0)
        assert program.solve()

    print(f"Ground: {plain.ground.name}, {t.size} PVIs\n\n| work | measured | target |\n|---|---|---|")

    def row(name, work, repeats, target):
        print(f"| {name} | {milliseconds(work, repeats):,.1f} ms | {target} |", flush=True)

    row("Peer: one HiGHS LP", peer, 30, "")
    row(f"Check, with {len(check(pins).violations)} violations", lambda: check(edited(pins)), 200, "2 ms")
    for name, d in solvable.items():
        assert solve_design(d).profile, name
        row(f"Check and solve: {name}", lambda d=d: check_and_solve(d), 15, "16 ms" if long(d) else "10 ms")
    for name, d in conflicts.items():
        assert explain(d).fixes, name
        row(
            f"Conflict and fixes: {name}",
            lambda d=d: explain(edited(d)),
            3,
            "500 ms" if long(d) else "250 ms",
        )
    for name, d in solvable.items():
        exact = "" if reach_band(d).exact else " (not proved the widest)"
        row(f"Reach band: {name}{exact}", lambda d=d: reach_band(d), 3, "250 ms")
    row("A dragged pin's range", lambda: pin_range(pins, 45), 10, "")


if __name__ == "__main__":
    main()
