"""The compiled geometry of a cross section. Importing this module compiles it, or loads it from the cache.

Each side of a section is measured outward from the centreline, so `x` is a distance and never negative.
"""

import numba
import numpy as np

from roadeditor.model.values import Floats, Indices
from solver.kernels.compiler import compiled, helper

# The ground runs on level to here, so that a walk along it always has a next point.
FAR = 1e9

# Cut and fill; the widths over which they lie; and how fast those widths grow with depth.
Sums = tuple[float, float, float, float, float, float]


@helper
def _between(x: Floats, z: Floats, k: int, step: int, at: float) -> float:
    """The elevation at an offset between point k and the point before it."""
    return z[k] + (z[k - step] - z[k]) * (at - x[k]) / (x[k - step] - x[k])


def _blend(
    starts: Indices,
    centres: Indices,
    offsets: Floats,
    elevations: Floats,
    pairs: Indices,
    shares: Floats,
    shifts: Floats,
    reach: float,
    firsts: Indices,
    ends: Floats,
    x: Floats,
    z: Floats,
) -> int:
    """Write both sides of the ground at each station into `x` and `z`, and return the number of points.

    The ground lies `shares` of the way between a pair of sections, raised by `shifts`. With no pair it is
    level. `firsts` receives the index of each side's first point, and `ends` how far that side is known.
    """
    n = 0
    for i in range(shares.size):
        one, other = pairs[2 * i], pairs[2 * i + 1]
        for side in range(2):
            firsts[2 * i + side] = n
            if one < 0:
                x[n], z[n], ends[2 * i + side] = 0.0, shifts[i], FAR
                n += 1
            else:
                step = 2 * side - 1
                a, b = centres[one], centres[other]
                a_stop, b_stop = starts[one + side] + side - 1, starts[other + side] + side - 1
                while a != a_stop and b != b_stop:
                    x_a, x_b = step * offsets[a], step * offsets[b]
                    z_a = elevations[a] if x_a <= x_b else _between(offsets, elevations, a, step, offsets[b])
                    z_b = elevations[b] if x_b <= x_a else _between(offsets, elevations, b, step, offsets[a])
                    x[n], z[n] = min(x_a, x_b), z_a + shares[i] * (z_b - z_a) + shifts[i]
                    n += 1
                    a += step * (x_a <= x_b)
                    b += step * (x_b <= x_a)
                ends[2 * i + side] = min(x[n - 1], reach)
            x[n], z[n] = 2 * FAR, z[n - 1]
            n += 1
    return n


@helper
def _follow(
    x: Floats, z: Floats, k: int, at: float, level: float, slope: float, end: float, stop: int, sums: Sums
) -> tuple[int, float, bool, Sums]:
    """Add the areas between the ground and a straight line, from (`at`, `level`) out to `end`.

    Point k is the first beyond `at`. With `stop` 1 the line ends where it no longer is in fill, and with -1
    in cut. Returns the new k, where the line ended, whether it met the ground there, and the sums.
    """
    cut, fill, cut_width, fill_width, cut_growth, fill_growth = sums
    base = level - slope * at
    depth = level - _ground(x, z, k, at)
    met = stop != 0 and stop * depth <= 0
    while at < end and not met:
        if x[k] <= end:
            to, next_depth = x[k], base + slope * x[k] - z[k]
            k += 1
        else:
            to, next_depth = end, base + slope * end - _ground(x, z, k, end)
        run = to - at
        if depth > 0 and next_depth > 0:
            fill += run * (depth + next_depth) / 2
            fill_width += run
        elif depth < 0 and next_depth < 0:
            cut -= run * (depth + next_depth) / 2
            cut_width += run
        elif depth != next_depth:
            # Two triangles meet where the line crosses the ground, each `spread` times as wide as deep.
            spread = run / abs(next_depth - depth)
            high = max(depth, next_depth) if stop >= 0 else 0.0
            low = -min(depth, next_depth) if stop <= 0 else 0.0
            fill += spread * high * high / 2
            fill_width += spread * high
            fill_growth += spread * (high > 0)
            cut += spread * low * low / 2
            cut_width += spread * low
            cut_growth += spread * (low > 0)
            if stop != 0:
                met, to = True, at + spread * abs(depth)
        at, depth = to, next_depth
    while x[k] <= at:
        k += 1
    return k, at, met, (cut, fill, cut_width, fill_width, cut_growth, fill_growth)


@helper
def _ground(x: Floats, z: Floats, k: int, at: float) -> float:
    """The elevation at a distance between point k and the point before it."""
    return z[k - 1] + (z[k] - z[k - 1]) * (at - x[k - 1]) / (x[k] - x[k - 1])


@helper
def _ground_ahead(x: Floats, z: Floats, k: int, at: float) -> float:
    while x[k] <= at:
        k += 1
    return _ground(x, z, k, at)


def _measure(
    firsts: Indices,
    ends: Floats,
    x: Floats,
    z: Floats,
    levels: Floats,
    half_width: float,
    crossfall: float,
    cut_slope: float,
    fill_slope: float,
    ditch_width: float,
    ditch_depth: float,
    out: Floats,
) -> None:
    """Fill a column of `out` for each formation level, with the rows that `Areas` names.

    `ditch_width` is negative for no ditch. A level of NaN leaves its column as it is.
    """
    for i in range(levels.size):
        if np.isnan(levels[i]):
            continue
        sums = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for side in range(2):
            k = firsts[2 * i + side]
            while x[k] <= 0:
                k += 1
            k, at, met, sums = _follow(x, z, k, 0.0, levels[i], -crossfall, half_width, 0, sums)
            level = levels[i] - crossfall * half_width
            if ditch_width >= 0:
                if fill_slope > 0:
                    foot = at + fill_slope * ditch_depth
                    k, at, met, sums = _follow(x, z, k, at, level, -1 / fill_slope, foot, 0, sums)
                level -= ditch_depth
            in_cut = level < _ground(x, z, k, at)
            if in_cut and ditch_width > 0:
                # On falling ground the floor may come out into the open, and then needs no slope behind it.
                far_side = at + ditch_width
                stop = 0 if level < _ground_ahead(x, z, k, far_side) else -1
                k, at, met, sums = _follow(x, z, k, at, level, 0.0, far_side, stop, sums)
            slope, sign = (cut_slope, -1) if in_cut else (fill_slope, 1)
            if slope > 0 and not met:
                k, at, met, sums = _follow(x, z, k, at, level, -sign / slope, ends[2 * i + side], sign, sums)
            cut_off = (slope > 0 and not met) or at > ends[2 * i + side]
            out[6 + side, i], out[8 + side, i], out[10 + side, i] = (2 * side - 1) * at, in_cut, cut_off
        for row in range(6):
            out[row, i] = sums[row]
        out[2, i] = -sums[2]


_REAL, _REALS, _INDICES = numba.float64, numba.float64[::1], numba.intp[::1]
_GIVEN_REALS, _GIVEN_INDICES = _REALS.copy(readonly=True), _INDICES.copy(readonly=True)

blend = compiled(
    _blend,
    *(_GIVEN_INDICES, _GIVEN_INDICES, _GIVEN_REALS, _GIVEN_REALS, _INDICES, _REALS, _REALS, _REAL),
    *(_INDICES, _REALS, _REALS, _REALS),
    nogil=True,
)
measure = compiled(_measure, _INDICES, *[_REALS] * 4, *[_REAL] * 6, numba.float64[:, ::1], nogil=True)
