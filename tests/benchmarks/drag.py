"""How the solved road follows a held PVI on the optimised Tczew. It needs ROADEDITOR_CORPUS.

The peer is PIQP, on the nearest road with free curve lengths as a program of its own. Its time is for
set-up and solve, and ours for the whole of `solve_design` as the window calls it.
"""

import os
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import piqp
from scipy import sparse

from roadeditor.design import fit_to_ground, solve_design
from roadeditor.formats import read
from roadeditor.model import Criteria
from roadeditor.model.edits import change_pvi
from roadeditor.model.holds import hold

WINDOW = {"record": True, "progress": lambda _: None, "cancel": lambda: False}
PVIS, RISES = range(1, 99, 8), np.arange(-3, 3.01, 0.02)


def dragged(document, i, rise):
    profile = change_pvi(document.profile, i, elevation=float(document.profile.elevations[i] + rise))
    return replace(document, profile=hold(profile, [i]))


def exact_least(document):
    """The distance to the nearest road at 100 km/h and 4 %, and PIQP's seconds."""
    t, z = document.profile.stations, document.profile.elevations
    n, runs, eye = t.size, np.diff(t), np.eye(t.size)
    grades = 100 * np.diff(eye, axis=0) / runs[:, None]
    turns, lengths = np.diff(grades, axis=0), eye[1:-1]
    rows = np.block(
        [
            [grades, 0 * grades],
            [turns, -lengths / 45],
            [-turns, -lengths / 52],
            [0 * grades, (eye[1:] + eye[:-1]) / 2],
        ]
    )
    now = rows[:, :n] @ z
    low = np.r_[np.full(n - 1, -4.0), np.full(3 * n - 5, -np.inf)] - now
    high = np.r_[np.full(n - 1, 4.0), np.zeros(2 * n - 4), runs] - now
    fixed = [0, n - 1, n, 2 * n - 1, *document.profile.holds]
    cost, pins = sparse.diags(np.repeat([1.0, 0.0], n)).tocsc(), sparse.csc_matrix(np.eye(2 * n)[fixed])
    rows, peer, began = sparse.csc_matrix(rows), piqp.SparseSolver(), time.perf_counter()
    peer.setup(cost, np.zeros(2 * n), pins, np.zeros(len(fixed)), rows, low, high)
    assert peer.solve() == piqp.PIQP_SOLVED
    return np.linalg.norm(peer.result.x[:n]), time.perf_counter() - began


def follow(document):
    """The largest jump of the road for one step, the furthest from the hand, and the median seconds."""
    at, jump, miss, times = np.arange(0, document.profile.end, 10.0), 0.0, 0.0, []
    for i in PVIS:
        before = None
        for rise in RISES:
            held, began = dragged(document, i, rise), time.perf_counter()
            solved = solve_design(held, **WINDOW).profile
            times.append(time.perf_counter() - began)
            road = solved.road.elevation_at(at)
            jump = max(jump, 0.0 if before is None else np.abs(road - before).max())
            before, miss = road, max(miss, abs(solved.elevations[i] - held.profile.elevations[i]))
    return jump, miss, median(times)


def main():
    corpus = Path(os.environ["ROADEDITOR_CORPUS"])
    files = [corpus / "designs/tczew_optimised.csv", corpus / "tables/ground_tczew_starogard.txt"]
    optimised = replace(read(files).document, criteria=Criteria(100, 0.04))
    print("| work | measured | target |\n|---|---|---|")
    for method, target in (("CycP+", "0.12 m"), ("least-change", "0.08 m")):
        jump, miss, seconds = follow(replace(optimised, method=method))
        told = f"{jump:.3f} m; at most {miss:.3f} m from the hand; median {1000 * seconds:.1f} ms"
        print(f"| Largest jump for a 2 cm step, {method} | {told} | {target} |", flush=True)

    optimised = replace(optimised, method="least-change")
    fitted = replace(optimised, profile=fit_to_ground(replace(optimised, profile=None), 100))
    ratios, times = [], []
    for document in (fitted, *(dragged(optimised, i, rise) for i in PVIS for rise in (-3, 3))):
        least, seconds = exact_least(document)
        times.append(seconds)
        distance = np.linalg.norm(solve_design(document).profile.elevations - document.profile.elevations)
        ratios += [distance / least] * bool(least > 0.01)
    told = f"At most {max(ratios):.4f} on {len(ratios)} roads; PIQP's median {1000 * median(times):.1f} ms"
    print(f"| least-change, distance over the exact least | {told} | 1.01 |")


if __name__ == "__main__":
    main()
