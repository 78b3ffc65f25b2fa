"""The check, with its measure of sight distance, on 25 km and on ten times that.

The ground is the corpus's Tczew if ROADEDITOR_CORPUS is set, and synthetic otherwise. The long road repeats
the short one ten times.
"""

from dataclasses import replace

import numpy as np

from roadeditor.design import check, solve_design
from roadeditor.design.sight import sight_shortfalls
from roadeditor.model import Profile, Pvi
from tests.benchmarks.earthwork import heading, row
from tests.benchmarks.live import long_road, milliseconds


def tenfold(profile):
    run, rise = profile.end - profile.start, profile.elevations[-1] - profile.elevations[0]
    copies = (
        replace(pvi, station=pvi.station + n * run, elevation=pvi.elevation + n * rise)
        for n in range(10)
        for pvi in profile.pvis[1:]
    )
    return Profile((profile.pvis[0], *copies))


def main():
    document = long_road()
    solved = solve_design(document).profile
    stations = np.arange(solved.start, solved.end, 5.0)

    def chords(line):
        return Profile(tuple(map(Pvi, stations.tolist(), line.elevation_at(stations).tolist())))

    designs = {
        "Solved": solved,
        "Fitted to the ground": document.profile,
        "A bare PVI every 5 m on the solved road": chords(solved.road),
        "A bare PVI every 5 m on the ground": chords(document.ground),
    }
    heading("design", "PVIs", "shortfalls", "check", "of which sight", "ten times the PVIs (12 times)")
    for name, profile in designs.items():
        # The measure is kept for the same document, so each check gets a new one.
        long, repeats = tenfold(profile), 300 if len(profile.pvis) < 1000 else 9
        whole = milliseconds(lambda p=profile: check(replace(document), p), repeats)
        sight = milliseconds(lambda p=profile: sight_shortfalls(document, p.road), repeats)
        growth = milliseconds(lambda p=long: check(replace(document), p), repeats // 3) / whole
        found = len(sight_shortfalls(document, profile.road))
        row(name, f"{len(profile.pvis):,}", str(found), f"{whole:.2f} ms", f"{sight:.2f} ms", f"{growth:.1f}")


if __name__ == "__main__":
    main()
