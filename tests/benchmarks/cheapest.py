"""`least-earthwork` in a drag, and Optimise beside another version.

    python -m tests.benchmarks.cheapest [PYTHON]

PYTHON is an interpreter that has the other version installed. The two take turns.
"""

import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadeditor.design import quantities, solve_design
from roadeditor.design.fitting.start import with_start
from roadeditor.design.optimise import optimise
from roadeditor.model import Criteria
from roadeditor.model.holds import hold_at
from tests.benchmarks.earthwork import TCZEW, ground_alone, heading, load, row

FAR = 3000
# It is given the window's callbacks, and uses only the public interface, so that any version can run it.
OPTIMISE = """
import json, sys, time
from dataclasses import replace
from roadeditor.design.optimise import optimise
from roadeditor.formats import read
from roadeditor.model import Criteria
document, times = replace(read([sys.argv[1]]).document, criteria=Criteria(100, 0.04)), []
for _ in range(3):
    began = time.perf_counter()
    found = optimise(document, pvis=100, progress=lambda _: None, cancel=lambda: False)
    times.append(time.perf_counter() - began)
print(json.dumps([min(times), found.cost]))
"""


def drag(document, pvis=(20, 45, 70)):
    """Lifts PVIs by 3 m in steps of 2 cm: the median seconds, the largest jump, and the largest far move."""
    profile, times, jump, far = document.profile, [], 0.0, 0.0
    at = np.arange(profile.start, profile.end, 5.0)
    for i in pvis:
        roads = []
        for rise in np.arange(0, 3, 0.02):
            held = replace(
                document, profile=hold_at(profile, profile.stations[i], profile.elevations[i] + rise)
            )
            began = time.perf_counter()
            solution = solve_design(held, record=True, progress=lambda _: None, cancel=lambda: False)
            times.append(time.perf_counter() - began)
            roads.append(solution.profile.road.elevation_at(at))
        jump = max(jump, np.abs(np.diff(roads, axis=0)).max())
        far = max(far, np.ptp(roads, axis=0)[np.abs(at - profile.stations[i]) > FAR].max())
    return np.median(times), jump, far


def optimised_by(python):
    ground = Path(os.environ["ROADEDITOR_CORPUS"], TCZEW[0]).resolve()
    command = [python, "-P", "-c", OPTIMISE, str(ground)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main():
    if not os.environ.get("ROADEDITOR_CORPUS"):
        sys.exit("Set ROADEDITOR_CORPUS to the folder of real files.")
    designs = {
        "Fitted to the ground": with_start(ground_alone(load(TCZEW)), 100),
        "Optimised": replace(load(["designs/tczew_optimised.csv", *TCZEW]), criteria=Criteria(100, 0.04)),
    }
    heading(
        "start", "cost", "over Optimise on its stations", "a solve in a drag", "largest jump", "3 km away"
    )
    for name, start in designs.items():
        document = replace(start, method="least-earthwork")
        cost = quantities(document, solve_design(document).profile).cost
        ratio = cost / optimise(start, keep_stations=True).cost
        seconds, jump, far = drag(document)
        row(
            name,
            f"{cost:,.0f} m³",
            f"{ratio:.3f}",
            f"{1e3 * seconds:.1f} ms",
            f"{jump:.3f} m",
            f"{1e3 * far:.1f} mm",
        )

    pythons = [sys.executable, *sys.argv[1:2]]
    results = np.min([[optimised_by(python) for python in pythons] for _ in range(2)], axis=0)
    heading("Optimise", "time", "cost", "over this version's time")
    for name, (seconds, cost) in zip(("This version", "The other"), results, strict=False):
        row(name, f"{seconds:.2f} s", f"{cost:,.0f} m³", f"{seconds / results[0, 0]:.1f}")


if __name__ == "__main__":
    main()
