"""Random synthetic roads under random constraints, judged by a dense sampling of the finished road."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design.checker import check
from roadeditor.design.earthwork import quantities
from roadeditor.design.optimise import optimise
from roadeditor.design.solving.solve import solve_design
from roadeditor.model import (
    Circle,
    Constraints,
    Control,
    Criteria,
    Document,
    Ground,
    LockedStretch,
    Parabola,
    Profile,
    Pvi,
    Section,
    Units,
    UnsymParabola,
    Zone,
)


def random_case(seed):
    """A document and options. The constraints are read off a hidden compliant road, so a road exists."""
    random = np.random.default_rng(seed)
    units = Units.FOOT if seed % 4 == 3 else Units.METRE
    metre, count = 1 / units.metres, int(random.integers(4, 16))

    def maybe(chance=0.3):
        return random.random() < chance

    t = random.uniform(-500, 5000) + np.cumsum(random.uniform(250, 400, count)) * metre
    grades = random.uniform(0.006, 0.03, count - 1) * random.choice([-1, 1], count - 1)
    z = 100 + np.concatenate(([0], np.cumsum(grades * np.diff(t))))
    curves = [Parabola(220 * metre), Circle(3600 * metre), UnsymParabola(100 * metre, 120 * metre)]
    hidden = Profile(
        tuple(
            Pvi(s, e, curves[random.integers(3)], maybe(0.15), maybe(0.1))
            for s, e in zip(t.tolist(), z.tolist(), strict=True)
        )
    )
    road = hidden.road

    stations = np.linspace(t[0] - 50 * random.normal(), t[-1], 12 * count)
    hills = np.convolve(random.normal(0, 1.2 * metre, stations.size), np.ones(6), "same")
    gaps = tuple(range(15, 15 + int(random.integers(1, 12)))) if maybe() else ()
    ground = Ground(stations, np.interp(stations, t, z) + hills, gaps)

    def stretch():
        start = random.uniform(t[0], t[-1] - 300 * metre)
        return start, start + random.uniform(20, 300) * metre

    controls = []
    for _ in range(random.integers(0, 4)):
        (start, end), kind = stretch(), ["through", "above", "below"][random.integers(3)]
        end = end if kind != "through" and maybe(0.6) else None
        levels = road.elevation_at(np.linspace(start, end or start, 500))
        level = {"through": levels[0], "above": levels.min() - 0.05, "below": levels.max() + 0.05}[kind]
        controls.append(Control(kind, start, float(level), end))
    at = np.union1d(np.linspace(t[0], t[-1], 5000), stations)
    depths = road.elevation_at(at) - ground.elevation_at(at)
    speed, slower = (80, 50) if units.metric else (50, 30)
    constraints = Constraints(
        tuple(controls),
        zones=(Zone(*stretch(), max_grade=0.03),) * maybe() + (Zone(*stretch(), speed=slower),) * maybe(),
        locked=(LockedStretch(*stretch()),) * maybe(),
        start_grade=float(grades[0]) if maybe(0.2) else None,
        end_grade=float(grades[-1]) if maybe(0.2) else None,
        max_cut=max(-np.nanmin(depths), 0) + 0.1 if maybe() else None,
        max_fill=max(np.nanmax(depths), 0) + 0.1 if maybe() else None,
    )
    start = hidden
    if not constraints.locked and maybe(0.7):
        start = Profile(
            tuple(
                p if p.pinned else replace(p, elevation=p.elevation + random.normal(0, 3))
                for p in hidden.pvis
            )
        )
    document = Document(
        units=units,
        ground=ground,
        profile=start,
        criteria=Criteria(speed, 0.05, 0.005 * maybe()),
        constraints=constraints,
        section=Section(None, 1.5, 3, 4, 1, 0.85) if maybe() else Section(),
    )
    return document, {
        "pvis": count + int(random.integers(0, 4)),
        "keep_stations": maybe(0.15),
        "step": [None, 1, 20][random.integers(3)],
    }


def assert_honours(document, options, profile):
    assert check(document, profile).compliant
    assert len(profile.pvis) <= options["pvis"]
    old, road, constraints = document.profile, profile.road, document.constraints
    by_station = {pvi.station: i for i, pvi in enumerate(profile.pvis)}
    for i, pvi in enumerate(old.pvis):
        if pvi.pinned:
            new = profile.pvis[by_station[pvi.station]]
            assert (new.elevation, new.pinned) == (pvi.elevation, True)
        if pvi.locked:
            new = profile.pvis[by_station[pvi.station]]
            assert new.locked
            assert road.lengths[by_station[pvi.station]] == pytest.approx(old.road.lengths[i], abs=1e-6)
            assert new.curve == pvi.curve or isinstance(pvi.curve, Circle)
    if options["keep_stations"]:
        assert profile.stations.tolist() == old.stations.tolist()
    for stretch in constraints.locked:
        at = np.linspace(stretch.start, stretch.end, 200)
        assert road.elevation_at(at) == pytest.approx(old.road.elevation_at(at), abs=1e-6)
    for control in constraints.controls:
        over = road.elevation_at(np.linspace(control.station, control.last, 500)) - control.elevation
        assert control.kind == "below" or over.min() > -2e-4
        assert control.kind == "above" or over.max() < 2e-4
    at = np.linspace(old.start, old.end, 20_000)
    depths = road.elevation_at(at) - document.ground.elevation_at(at)
    assert -np.nanmin(depths) <= (constraints.max_cut or np.inf) + 2e-4
    assert np.nanmax(depths) <= (constraints.max_fill or np.inf) + 2e-4


@pytest.mark.parametrize("seed", range(6))
def test_every_road_shown_honours_the_constraints_and_beats_the_plain_solve(seed):
    document, options = random_case(seed)
    plain, shown = solve_design(document).profile, []
    result = optimise(document, **options, progress=shown.append)
    ceiling = quantities(document, plain).cost
    for profile in {report.solution.profile for report in [*shown, result]} - {None}:
        assert_honours(document, options, profile)
        assert quantities(document, profile).cost <= ceiling
    assert result.cost == quantities(document, result.solution.profile).cost < ceiling
