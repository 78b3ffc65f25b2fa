"""Sight distance by brute force, from a profile's PVIs alone. It shares no code with the product's measure.

`least_share(document, profile)` is the verdict: a road passes if it is at least 0.99.
"""

import math

import numpy as np

from roadeditor.model import Circle, Parabola, UnsymParabola

BEAM = math.tan(math.radians(1))


def owed_for(document, kind, k):
    eye, thing, lamp = document.heights
    if kind == "crest":
        return math.sqrt(200 * k) * (math.sqrt(eye) + math.sqrt(thing))
    return float(max(np.roots([1, -200 * k * BEAM, -200 * k * lamp])))


def curves(profile):
    """For each curve: its PVI, the grades in and out, and its first and last stations."""
    pvis = profile.pvis
    for a, p, b in zip(pvis, pvis[1:], pvis[2:], strict=False):
        g1 = (p.elevation - a.elevation) / (p.station - a.station)
        g2 = (b.elevation - p.elevation) / (b.station - p.station)
        if isinstance(p.curve, Parabola):
            before = after = p.curve.length / 2
        elif isinstance(p.curve, UnsymParabola):
            before, after = p.curve.length_in, p.curve.length_out
        elif isinstance(p.curve, Circle) and g1 != g2:
            tangent = p.curve.radius * math.tan(abs(math.atan(g2) - math.atan(g1)) / 2)
            before, after = tangent / math.hypot(1, g1), tangent / math.hypot(1, g2)
        else:
            continue
        yield p, g1, g2, p.station - before, p.station + after


def elevations(profile, x):
    """The finished road at sorted stations. Overlapping curves add their offsets."""
    y = np.interp(x, [p.station for p in profile.pvis], [p.elevation for p in profile.pvis])
    for p, g1, g2, start, end in curves(profile):
        on = slice(*np.searchsorted(x, (start, end)))
        s, before, after = x[on], p.station - start, end - p.station
        if isinstance(p.curve, Circle):
            r = math.copysign(p.curve.radius, g2 - g1)
            centre_x = start - r * g1 / math.hypot(1, g1)
            centre_y = -g1 * before + r / math.hypot(1, g1)
            arc = centre_y - np.sign(r) * np.sqrt(r * r - (s - centre_x) ** 2)
            y[on] += arc - np.where(s < p.station, g1, g2) * (s - p.station)
        else:
            middle = (g2 - g1) * before * after / (2 * (before + after))
            y[on] += middle * np.where(s < p.station, (s - start) / before, (end - s) / after) ** 2
    return y


def owed_on_the_road(document, profile, kind, x):
    """The distance of the speed at each station. A curve from a slower zone brings its own along."""

    def of_speed(at):
        name = f"k_{kind}"
        found = np.full(np.shape(at), owed_for(document, kind, getattr(document.demands(), name)))
        for zone in document.constraints.zones:
            if zone.speed:
                k = getattr(document.demands(zone), name)
                found[(at >= zone.start) & (at <= zone.end)] = owed_for(document, kind, k)
        return found

    owed = of_speed(x)
    for p, g1, g2, start, end in curves(profile) if document.constraints.zones else ():
        if g1 != g2 and (g2 < g1) == (kind == "crest"):
            k, ratio = (end - start) / abs(100 * (g2 - g1)), (p.station - start) / (end - p.station)
            if isinstance(p.curve, Circle):
                ratio = 1
            for a, b, branch in ((start, p.station, k * ratio), (p.station, end, k / ratio)):
                own = max(owed_for(document, kind, branch), of_speed(np.array([p.station]))[0])
                on = (x >= a) & (x <= b)
                owed[on] = np.minimum(owed[on], own)
    return owed


def measure(document, profile, kind, ahead, step=1.0, reach=1.1, also=()):
    """Stations, the distance available at each (infinite beyond `reach` times the owed), and the owed.

    Drivers and objects stand every `step`, at the stations in `also`, and on both sides of every PVI,
    curve end and zone end.
    """
    eye, thing, lamp = document.heights
    t = np.array([p.station for p in profile.pvis])
    ends = [station for *_, start, end in curves(profile) for station in (start, end)]
    edges = np.concatenate(
        (t, ends, [s for zone in document.constraints.zones for s in (zone.start, zone.end)])
    )
    x = np.concatenate((np.arange(t[0], t[-1], step), t, edges - 2e-3, edges + 2e-3, also))
    x = np.unique(x[(x >= t[0]) & (x <= t[-1])].round(7))
    y, limit = elevations(profile, x), owed_on_the_road(document, profile, kind, x)
    way = 1 if ahead else -1
    grade = (elevations(profile, x + way * 1e-4) - y) / 1e-4
    stations = x
    x, y, limit, grade = way * x[::way], y[::way], limit[::way], grade[::way]

    # Every driver looks at the next point, then the one after, and so on.
    n = x.size
    available, owed = np.full(n, np.inf), limit.copy()
    horizon, clear_before = np.full(n, -np.inf), np.full(n, lamp if kind == "sag" else thing)
    for skip in range(1, n):
        d, rise, me = x[skip:] - x[:-skip], y[skip:] - y[:-skip], slice(0, n - skip)
        last = x[skip - 1 : -1] - x[:-skip]
        if (last > reach * limit[me]).all():
            break
        owed[me] = np.minimum(owed[me], np.maximum(d, limit[skip:]))
        if kind == "sag":
            clear = lamp + (grade[me] + BEAM) * d - rise
        else:
            horizon[me] = np.maximum(horizon[me], (rise - eye) / d)
            clear = rise + thing - eye - horizon[me] * d
        hit = np.flatnonzero((clear < 0) & np.isinf(available[me]))
        share = clear_before[hit] / (clear_before[hit] - clear[hit])
        available[hit] = last[hit] + share * (d[hit] - last[hit])
        clear_before[me] = clear
    available[available > reach * owed] = np.inf
    return stations, available[::way], owed[::way]


def least_share(document, profile=None, step=1.0):
    """The least of available over owed, in either direction, seen or lit."""
    shares = []
    for kind in ("crest", "sag"):
        for ahead in (True, False):
            _, available, owed = measure(document, profile or document.profile, kind, ahead, step)
            shares.append((available / owed).min())
    return float(min(shares))
