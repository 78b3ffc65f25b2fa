"""A second opinion on roads, sharing no code with the design layer: dense sampling, and SciPy's MILP."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from roadeditor.model import (
    Constraints,
    Control,
    Criteria,
    Document,
    Ground,
    LockedStretch,
    Parabola,
    Profile,
    Pvi,
    Zone,
)
from roadeditor.model.constraints import HeldGrade
from tests.design.sight_oracle import least_share

# Crest and sag K, in metres.
K = {40: (4, 9), 50: (7, 13), 60: (11, 18), 70: (17, 23), 80: (26, 30), 90: (39, 38), 100: (52, 45)}
K |= {20: (1, 3), 30: (2, 6)}


def road(rows, speed=80, max_grade=0.06, min_grade=0.0, pins=(), **constraints):
    """A document from (station, elevation[, curve length]) rows."""
    pvis = [Pvi(s, z, Parabola(rest[0]) if rest and rest[0] else None, s in pins) for s, z, *rest in rows]
    criteria = Criteria(speed, max_grade, min_grade)
    return Document(profile=Profile(tuple(pvis)), criteria=criteria, constraints=Constraints(**constraints))


def columns(profile):
    rows = [(p.station, p.elevation, p.curve.length if p.curve else 0.0) for p in profile.pvis]
    return np.array(rows).T


def heights(t, z, lengths, at):
    """The textbook parabola: from the curve's start, along the grade in, plus (g2 - g1) x² / 2L."""
    height, grades = np.interp(at, t, z), np.diff(z) / np.diff(t)
    for i in np.flatnonzero(lengths):
        x = at - (t[i] - lengths[i] / 2)
        on_curve = z[i] + grades[i - 1] * (at - t[i]) + (grades[i] - grades[i - 1]) * x**2 / (2 * lengths[i])
        height = np.where((x > 0) & (x < lengths[i]), on_curve, height)
    return height


def k_at(document, station):
    speeds = [z.speed for z in document.constraints.zones if z.speed and z.start <= station <= z.end]
    return K[speeds[-1] if speeds else document.speed]


def grade_limit(document, start, end):
    limits = []
    for station in np.linspace(start + 1e-6, end - 1e-6, 200):
        zoned = [z.max_grade for z in document.constraints.zones if z.max_grade and z.start < station < z.end]
        limits.append(zoned[-1] if zoned else document.max_grade)
    return min(limits)


def faults(document, profile):
    """What a dense sampling of the finished road finds wrong with it."""
    t, z, lengths = columns(profile)
    old, asked, found = columns(document.profile), document.constraints, []

    def height(at):
        return heights(t, z, lengths, np.asarray(at, dtype=float))

    def expect(holds, name):
        found.extend([] if holds else [name])

    expect(np.array_equal(t, old[0]), "stations moved")
    expect((lengths[:-1] / 2 + lengths[1:] / 2 <= np.diff(t) + 1e-4).all(), "overlap")
    for i, pvi in enumerate(document.profile.pvis):
        expect(not pvi.pinned or z[i] == pvi.elevation, "pin")
        expect(not pvi.locked or abs(lengths[i] - old[2][i]) < 1e-6, "locked curve")
    for (start, end), grade in zip(pairwise(t), np.diff(z) / np.diff(t), strict=True):
        expect(
            document.criteria.min_grade - 1e-7 <= abs(grade) <= grade_limit(document, start, end) + 1e-7,
            "grade",
        )
    for i in range(1, t.size - 1):
        step = lengths[i] / 8 or 1e-5
        bend = np.diff(height(t[i] + step * np.arange(-1, 2)), 2)[0] / step
        crest, sag = k_at(document, t[i])
        allowed = (step / (100 * crest), step / (100 * sag)) if lengths[i] else (0.002, 0.002)
        expect(
            -allowed[0] - 2e-7 <= bend <= allowed[1] + 2e-7,
            f"too sharp at {t[i]}",
        )
    if (np.abs(np.diff(np.diff(z) / np.diff(t)))[lengths[1:-1] == 0] > 1e-6).any():
        expect(least_share(document, profile) >= 0.989, "sight")
    curved = np.flatnonzero(lengths)
    expect((lengths[curved] >= (asked.min_curve or 0) - 1e-4).all(), "short curve")
    straights = (t - lengths / 2)[curved[1:]] - (t + lengths / 2)[curved[:-1]]
    expect((straights >= (asked.min_tangent or 0) - 1e-4).all(), "short straight")
    for held in asked.grades:
        at = np.linspace(held.start, held.end, 300)
        expect(np.allclose(np.diff(height(at)) / np.diff(at), held.grade, rtol=0, atol=1e-6), "held grade")
    for band in asked.depths:
        at = np.union1d(np.linspace(band.start, band.end, 5000), document.ground.stations)
        at = at[(at >= max(band.start, t[0])) & (at <= min(band.end, t[-1]))]
        depth = height(at) - np.interp(at, document.ground.stations, document.ground.elevations)
        expect(band.low is None or depth.min() >= band.low - 1e-4, "under a depth band")
        expect(band.high is None or depth.max() <= band.high + 1e-4, "over a depth band")
    for control in asked.controls:
        over = height(np.linspace(control.station, control.last, 2000)) - control.elevation
        expect(control.kind == "below" or over.min() >= -1e-4, "under a control")
        expect(control.kind == "above" or over.max() <= 1e-4, "over a control")
    for grade, j in ((asked.start_grade, 0), (asked.end_grade, t.size - 2)):
        expect(grade is None or abs((z[j + 1] - z[j]) / (t[j + 1] - t[j]) - grade) < 1e-6, "tie-in")
    for stretch in asked.locked:
        at = np.linspace(stretch.start, stretch.end, 500)
        expect(np.allclose(height(at), heights(*old, at), rtol=0, atol=1e-7), "locked stretch")
    if document.ground:
        at = np.union1d(np.linspace(t[0], t[-1], 5000), document.ground.stations)
        depth = height(at) - np.interp(at, document.ground.stations, document.ground.elevations)
        expect(asked.max_cut is None or -depth.min() <= asked.max_cut + 1e-4, "cut")
        expect(asked.max_fill is None or depth.max() <= asked.max_fill + 1e-4, "fill")
    return found


def exact(document, lengths=None, push=None, free=None, breaks=True):
    """Elevations of a road that meets every rule but sight, or None.

    `push` is (PVI, +1 or -1), and `free` a pin to leave out. Without `breaks`, the road turns only on curves,
    so it has sight too. Control points and depth bands are linear only with the curve lengths fixed, so they
    count only when `lengths` is given.
    """
    t, start, own = columns(document.profile)
    n, runs, asked = t.size, np.diff(t), document.constraints
    x, length, bare, rising = np.eye(4 * n).reshape(4, n, 4 * n)
    grades = 100 * (x[1:] - x[:-1]) / runs[:, None]
    low, high = np.repeat([-np.inf, 0, 0, 0], n), np.repeat([np.inf, np.inf, 1, 1], n)
    rows = []
    for i, pvi in enumerate(document.profile.pvis):
        if pvi.pinned and i != free:
            low[i] = high[i] = start[i]
        if pvi.locked or lengths is not None or i in (0, n - 1):
            low[n + i] = high[n + i] = own[i] if pvi.locked or lengths is None else lengths[i]
    for j in range(n - 1):
        most, least = 100 * grade_limit(document, t[j], t[j + 1]), 100 * document.criteria.min_grade
        rows.append(
            (grades[j] - (most + least) * rising[j], -most, -least) if least else (grades[j], -most, most)
        )
        rows.append(((length[j] + length[j + 1]) / 2, 0, runs[j]))
    for i in range(1, n - 1):
        change, (crest, sag) = grades[i] - grades[i - 1], k_at(document, t[i])
        rows.append((change - length[i] / sag - 0.2 * breaks * bare[i], -np.inf, 0))
        rows.append((-change - length[i] / crest - 0.2 * breaks * bare[i], -np.inf, 0))
        if least := asked.min_curve:
            rows.append((length[i] + least * bare[i], least, np.inf))
        for j in range(i + 1, n - 1) if (gap := asked.min_tangent) else ():
            rows.append(((length[i] + length[j]) / 2 - gap * (bare[i] + bare[j]), -np.inf, t[j] - t[i] - gap))
        rows.append((length[i] + 2 * runs[i] * bare[i], 0, 2 * runs[i]))
    for grade, j in ((asked.start_grade, 0), (asked.end_grade, -1)):
        if grade is not None:
            rows.append((grades[j], 100 * grade, 100 * grade))
    for held in asked.grades:
        under = np.flatnonzero((t[1:] > held.start) & (t[:-1] < held.end))
        rows += [(grades[j], 100 * held.grade, 100 * held.grade) for j in under]
        for i, clear in ((under[0], held.start - t[under[0]]), (under[-1] + 1, t[under[-1] + 1] - held.end)):
            if document.profile.pvis[i].locked and own[i] / 2 > clear:
                rows.append((grades[i] - grades[i - 1], 0, 0))
            else:
                rows.append((length[i] / 2, 0, clear))
    for band in asked.depths if lengths is not None else ():
        at = np.linspace(band.start, band.end, 300)
        weights = np.array([heights(t, unit, lengths, at) for unit in np.eye(n)])
        ground = np.interp(at, document.ground.stations, document.ground.elevations)
        least, most = -np.inf if band.low is None else band.low, np.inf if band.high is None else band.high
        rows += [(row, level + least, level + most) for row, level in zip(weights.T @ x, ground, strict=True)]
    for control in asked.controls if lengths is not None else ():
        at = np.linspace(control.station, control.last, 300 if control.end else 1)
        bounds = (
            -np.inf if control.kind == "below" else control.elevation,
            np.inf if control.kind == "above" else control.elevation,
        )
        weights = np.array([heights(t, unit, lengths, at) for unit in np.eye(n)])
        rows += [(row, *bounds) for row in weights.T @ x]
    matrix, lower, upper = map(np.array, zip(*rows, strict=True))
    result = milp(
        np.zeros(4 * n) if push is None else -push[1] * x[push[0]],
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=np.repeat([0, 0, 1, 1], n),
        bounds=Bounds(low, high),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert result.status in (0, 2), result.message
    return result.x[:n] if result.status == 0 else None


def random_lengths(rng, t):
    """Curve lengths that fit, many of them touching."""
    lengths, runs = np.zeros(t.size), np.diff(t)
    for i in rng.permutation(np.arange(1, t.size - 1)):
        room = 2 * min(runs[i - 1] - lengths[i - 1] / 2, runs[i] - lengths[i + 1] / 2)
        lengths[i] = room * min(1.0, rng.uniform(0.1, 1.2)) if room > 1 else 0.0
    return lengths


def random_road(seed, controls=False):
    """A rough road with random pins, zones, locks and tie-ins. About half have no solution."""
    rng = np.random.default_rng(seed)
    t = np.cumsum(rng.uniform(40, 300, rng.integers(2, 12))).round(1)
    z = (100 + np.cumsum(np.append(0, np.diff(t)) * rng.normal(0, 0.035, t.size))).round(2)
    lengths = random_lengths(rng, t) * (rng.random(t.size) < 0.7)
    pvis = [
        Pvi(s, h, Parabola(length) if length else None, rng.random() < 0.25, rng.random() < 0.1)
        for s, h, length in zip(t.tolist(), z.tolist(), lengths.tolist(), strict=True)
    ]
    zones = [
        Zone(*_range(rng, t), rng.choice([None, 50, 100]), rng.choice([0.03, 0.08]).item())
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    points = []
    for _ in range(rng.integers(1, 4) * controls):
        (start, end), kind = _range(rng, t), rng.choice(["through", "above", "below"]).item()
        level = round(np.interp(start, t, z).item() + rng.normal(0, 1.5), 2)
        points.append(Control(kind, start, level, end if kind != "through" and rng.random() < 0.4 else None))
    ties = [round(rng.normal(0, 0.02), 3) if rng.random() < 0.15 else None for _ in range(2)]
    criteria = Criteria(
        *(rng.choice(values).item() for values in ([50, 80, 100], [0.04, 0.06], [0, 0, 0.005]))
    )
    constraints = Constraints(tuple(points), tuple(zones), (), *ties)
    return Document(profile=Profile(tuple(pvis)), criteria=criteria, constraints=constraints)


def project_road(seed):
    """A random road with some of a least curve, a least tangent and a held grade."""
    document, rng = random_road(seed), np.random.default_rng([seed, 1])
    t = document.profile.stations
    held = HeldGrade(*_range(rng, t), round(rng.normal(0, 0.02), 3))
    constraints = replace(
        document.constraints,
        min_curve=rng.choice([None, 60.0, 120.0]),
        min_tangent=rng.choice([None, 20.0, 70.0]),
        grades=(held,) * (rng.random() < 0.4),
    )
    pvis = tuple(replace(p, pinned=p.pinned and rng.random() < 0.5) for p in document.profile.pvis)
    return replace(document, constraints=constraints, profile=Profile(pvis))


def spoiled_road(seed):
    """A road with a known solution: its constraints are read off a compliant road, which is then shaken."""
    rng = np.random.default_rng(seed)
    t = np.cumsum(rng.uniform(60, 300, rng.integers(4, 12))).round(1)
    lengths, grades = random_lengths(rng, t), [rng.uniform(-0.05, 0.05)]
    for length in lengths[1:-1]:
        change = np.clip(rng.uniform(-1.3, 1.3), -1, 1) * length / 100
        grades.append(np.clip(grades[-1] + change / (26 if change < 0 else 30), -0.05, 0.05))
    z = 100 + np.append(0, np.cumsum(grades * np.diff(t)))
    points = []
    for _ in range(rng.integers(1, 5)):
        (start, end), kind = _range(rng, t), rng.choice(["through", "above", "below"]).item()
        end = end if kind != "through" and rng.random() < 0.5 else None
        along = heights(t, z, lengths, np.linspace(start, end or start, 5000))
        level = {"through": along[0], "above": along.min() - 0.001, "below": along.max() + 0.001}[kind]
        points.append(Control(kind, start, level.item(), end))
    pinned, locked, stretches = rng.random(t.size) < 0.25, rng.random(t.size) < 0.15, []
    pinned[[0, -1]] = True
    still, kept = pinned.copy(), locked.copy()
    if rng.random() < 0.3:
        i = rng.integers(1, t.size - 2)
        stretches.append(LockedStretch(t[i].item() + 1, t[i + 1].item() - 1))
        still[i - 1 : i + 3] = kept[i : i + 2] = True
    shaken = np.where(still, z, z + rng.normal(0, 4, t.size))
    own = np.where(kept, lengths, lengths * rng.uniform(0, 1, t.size))
    pvis = [
        Pvi(s, h, Parabola(length) if length else None, pin, lock)
        for s, h, length, pin, lock in zip(
            *(a.tolist() for a in (t, shaken, own, pinned, locked)), strict=True
        )
    ]
    constraints = Constraints(
        tuple(points), (), tuple(stretches), float(grades[0]) if rng.random() < 0.3 else None
    )
    document = Document(profile=Profile(tuple(pvis)), criteria=Criteria(80, 0.05), constraints=constraints)
    if rng.random() < 0.25:
        at = np.linspace(t[0], t[-1], 40)
        ground = Ground(at, heights(t, z, lengths, at) + rng.uniform(-1, 1, 40))
        document = replace(
            document, ground=ground, constraints=replace(constraints, max_cut=1.6, max_fill=1.6)
        )
    return document


def _range(rng, t):
    start = round(rng.uniform(t[0], t[-1] - 10), 1)
    return start, min(round(start + rng.uniform(5, 400), 1), t[-1].item())
