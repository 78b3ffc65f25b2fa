"""The material that resurfacing takes, beside SciPy's linear program for a line with a corner every 5 m.

The worn road is synthetic. The railway is the first 6 km of the corpus's, if ROADEDITOR_CORPUS is set.
"""

import os
from dataclasses import replace
from pathlib import Path

from roadeditor.design import check, fit_to_ground
from roadeditor.design.optimise import optimise
from roadeditor.design.resurfacing.materials import materials
from roadeditor.formats import read
from roadeditor.model import Constraints, Criteria, DepthBand, Document, Ground
from tests.design.worn_road import least_area, worn_road


def jobs():
    yield "Worn road, `0.04..0.25`", worn_road(), 0.04, 0.25, Criteria(80)
    yield "Worn road, `-0.05..`", worn_road(), -0.05, None, Criteria(80)
    if corpus := os.environ.get("ROADEDITOR_CORPUS"):
        whole = read([Path(corpus, "tables/rail_input.xls")]).document.ground
        part = whole.stations <= whole.start + 6000
        ground = Ground(whole.stations[part], whole.elevations[part])
        yield "Railway, `0..`, K 150", ground, 0.0, None, Criteria(120, 0.02, k_crest=150, k_sag=150)


def row(name, ground, low, high, criteria):
    band = DepthBand(ground.start, ground.end, low, high)
    job = Document(ground=ground, criteria=criteria, constraints=Constraints(depths=(band,)))
    least = job.width * least_area(ground, low, high, *job.k_values(), job.max_grade, 5, max(low, 0))
    fitted, closest = fit_to_ground(job), fit_to_ground(job, round((ground.end - ground.start) / 10) + 1)
    cells = [name, f"{least:,.0f} m³"]
    for profile in (fitted, optimise(replace(job, profile=fitted)).solution.profile, closest):
        assert check(job, profile).compliant
        found = materials(job, profile)
        volume = found.overlay + found.milling
        more = 1000 * (volume - least) / job.width / (ground.end - ground.start)
        cells.append(f"{volume / least:.2f} times, {more:.1f} mm more")
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print("| job | least | the fit | `optimize` | the fit, with a PVI every 10 m |\n|---|---|---|---|---|")
    for each in jobs():
        row(*each)
