"""The compiled loops over the samples. Importing this module compiles them, or loads them from the cache.

`pvis` has a column for each PVI, and the rows of `Layout.table`. `places` gives each station, elevation and
curve length its position among a program's unknowns, or -1 if it stands still. The road and its derivatives
repeat `Layout.linearised`, which is the readable form, and a test holds them to it.
"""

import math

import numba

from roadeditor.design.costing.layout import NEARBY, UNKNOWNS
from roadeditor.model.values import Floats, Indices
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled, helper

_OFFSETS = tuple(NEARBY.tolist())
Seven = tuple[float, float, float, float, float, float, float]


@helper
def sides(pvis: Floats, i: int) -> tuple[float, float, float, float]:
    """The runs and the grades behind and ahead of a PVI. An end has its one tangent on both sides."""
    a, b = max(i - 1, 0), min(i, pvis.shape[1] - 2)
    run_in, run_out = pvis[0, a + 1] - pvis[0, a], pvis[0, b + 1] - pvis[0, b]
    return run_in, run_out, (pvis[1, a + 1] - pvis[1, a]) / run_in, (pvis[1, b + 1] - pvis[1, b]) / run_out


@helper
def straight_after(pvis: Floats, j: int) -> float:
    return pvis[0, j + 1] - pvis[0, j] - pvis[2, j] * (1 - pvis[3, j]) - pvis[2, j + 1] * pvis[3, j + 1]


@helper
def _branch(pvis: Floats, i: int, ahead: int) -> tuple[float, float, float]:
    """One side of a curve: its share of the length, its own length, and its share of the turn per unit."""
    share = abs(ahead - pvis[3, i])
    length = share * max(pvis[2, i], 1e-9)
    return share, length, (1 - share) / length


def _trace(pvis: Floats, at: Floats, firsts: Indices, road: Floats) -> None:
    """The road at sorted stations. Those from `firsts[2 i]` lie behind PVI i, and from the next, ahead."""
    count, s = pvis.shape[1], 0
    for i in range(count):
        _, _, grade_in, grade_out = sides(pvis, i)
        station, border = pvis[0, i], math.inf
        if i < count - 1:
            middle = station + pvis[2, i] * (1 - pvis[3, i]) + straight_after(pvis, i) / 2
            border = min(max(middle, station), pvis[0, i + 1])
        for ahead in range(2):
            firsts[2 * i + ahead] = s
            end = border if ahead or i == count - 1 else station if i else -math.inf
            _, length, rate = _branch(pvis, i, ahead)
            grade, bend = grade_out if ahead else grade_in, (grade_out - grade_in) * rate / 2
            while s < at.size and at[s] < end:
                run = at[s] - station
                inside = max(length - abs(run), 0.0)
                road[s] = pvis[1, i] + grade * run + bend * inside * inside
                s += 1
    firsts[2 * count] = s


def _trapezoids(road: Floats, ground: Floats, section: Floats, areas: Floats) -> None:
    """The first six rows of `Areas`, for a plain section on level ground."""
    width, cut_slope, fill_slope = section[0], section[1], section[2]
    for s in range(road.size):
        cut, fill = max(ground[s] - road[s], 0.0), max(road[s] - ground[s], 0.0)
        in_cut = 1.0 if cut > 0 else 0.0
        areas[0, s], areas[1, s] = cut * (width + cut_slope * cut), fill * (width + fill_slope * fill)
        areas[2, s] = -in_cut * (width + 2 * cut_slope * cut)
        areas[3, s] = (1 - in_cut) * (width + 2 * fill_slope * fill)
        areas[4, s], areas[5, s] = in_cut * 2 * cut_slope, (1 - in_cut) * 2 * fill_slope


def _model(
    firsts: Indices,
    road: Floats,
    cheapest: Floats,
    weights: Floats,
    areas: Floats,
    terms: Floats,
    blur: float,
    net_price: float,
    out: Floats,
) -> None:
    """For each sample, the slope and the stiffness of a quadratic model of its cost, and its net's slope.

    On level ground the cost has a corner at the cheapest elevation, and elsewhere it may all but have one.
    Its size is the slope that the curvature does not explain. It is rounded over `blur` times the PVI's mean
    distance from the cheapest. Reweighted least squares would then give it the stiffness corner / distance,
    which is safe and slow. A little over half of that still descends, in fewer steps.
    """
    width, cut_price, fill_price, factor = terms[0], terms[1], terms[2], terms[3]
    mean_price = (cut_price + fill_price) / 2
    for i in range(firsts.size // 2):
        total = length = 0.0
        for s in range(firsts[2 * i], firsts[2 * i + 2]):
            total += weights[s] * abs(road[s] - cheapest[s])
            length += weights[s]
        rounding = blur * total / max(length, 1e-300) + 1e-5
        for s in range(firsts[2 * i], firsts[2 * i + 2]):
            over = road[s] - cheapest[s]
            side, nearness = 1.0 if over >= 0 else -1.0, 1 / math.sqrt(over * over + rounding * rounding)
            slope = cut_price * areas[2, s] + fill_price * areas[3, s]
            curvature = cut_price * areas[4, s] + fill_price * areas[5, s]
            curvature = min(curvature, 2 * max(abs(slope), width * mean_price) * nearness)
            # The corner is as wide on both sides, though their prices differ.
            price = fill_price if over >= 0 else cut_price
            spread = max(side * slope - curvature * abs(over), 0.0) / price if price > 0 else width
            corner = min(spread, 2 * width) * mean_price
            net_slope = factor * areas[2, s] - areas[3, s]
            out[0, s] = weights[s] * (slope + corner * (over * nearness - side) + net_price * net_slope)
            out[1, s] = weights[s] * (curvature + 0.6 * corner * nearness)
            out[2, s] = weights[s] * net_slope


@helper
def place_of(places: Indices, i: int, k: int) -> int:
    """The position of the k-th of PVI i's seven unknowns."""
    column = UNKNOWNS * i + _OFFSETS[k]
    return places[column] if 0 <= column < places.size else -1


def _gather(
    pvis: Floats, at: Floats, firsts: Indices, model: Floats, places: Indices, band: Floats, pulls: Floats
) -> None:
    """Add the samples' models to the Hessian's `band`, and to the gradients of cost and net in `pulls`.

    On one side of a PVI, each derivative of the road is a sum of 1, u, v and v², where u is the run from the
    PVI and v the run left in its curve. So the samples only need adding up into moments of those.
    """
    for i in range(pvis.shape[1]):
        run_in, run_out, grade_in, grade_out = sides(pvis, i)
        change = grade_out - grade_in
        for ahead in range(2):
            share, length, rate = _branch(pvis, i, ahead)
            h = hu = hv = hw = huu = huv = huw = hvw = hww = 0.0
            c = cu = cv = cw = n = nu = nv = nw = 0.0
            for s in range(firsts[2 * i + ahead], firsts[2 * i + ahead + 1]):
                u = at[s] - pvis[0, i]
                v = max(length - abs(u), 0.0)
                w, cost, stiff, net = v * v, model[0, s], model[1, s], model[2, s]
                su, sw = stiff * u, stiff * w
                h, hu, hv, hw = h + stiff, hu + su, hv + stiff * v, hw + sw
                huu, huv, huw, hvw, hww = huu + su * u, huv + su * v, huw + su * w, hvw + sw * v, hww + sw * w
                c, cu, cv, cw = c + cost, cu + cost * u, cv + cost * v, cw + cost * w
                n, nu, nv, nw = n + net, nu + net * u, nv + net * v, nw + net * w

            # The road lies `back` of the way to the PVI behind, and `on` of the way to the one ahead.
            back_u, back_w = (1 - ahead) / run_in, -rate / (2 * run_in)
            on_u, on_w = ahead / run_out, rate / (2 * run_out)
            ones = (0.0, 0.0, -(grade_out if ahead else grade_in), 1.0, 0.0, 0.0, 0.0)
            us = spread(back_u, on_u, grade_in, grade_out, 0.0)
            vs = (0.0, 0.0, change * rate * (2 * ahead - 1), 0.0, change * rate * share, 0.0, 0.0)
            ws = spread(back_w, on_w, grade_in, grade_out, -change * rate * share / (2 * length))
            for k in range(7):
                j = place_of(places, i, k)
                if j < 0:
                    continue
                a, b, d, e = ones[k], us[k], vs[k], ws[k]
                pulls[0, j] += a * c + b * cu + d * cv + e * cw
                pulls[1, j] += a * n + b * nu + d * nv + e * nw
                by_one, by_u = a * h + b * hu + d * hv + e * hw, a * hu + b * huu + d * huv + e * huw
                by_v, by_w = a * hv + b * huv + d * hw + e * hvw, a * hw + b * huw + d * hvw + e * hww
                for m in range(k, 7):
                    other = place_of(places, i, m)
                    if other >= 0:
                        band[j, other - j] += by_one * ones[m] + by_u * us[m] + by_v * vs[m] + by_w * ws[m]


@helper
def spread(back: float, on: float, grade_in: float, grade_out: float, by_length: float) -> Seven:
    return back * grade_in, -back, on * grade_out - back * grade_in, back - on, by_length, -on * grade_out, on


_NUMBER = numba.float64
trace = compiled(_trace, MATRIX, VECTOR, INDICES, VECTOR, nogil=True)
trapezoids = compiled(_trapezoids, VECTOR, VECTOR, VECTOR, MATRIX, nogil=True)
model = compiled(
    _model, INDICES, VECTOR, VECTOR, VECTOR, MATRIX, VECTOR, _NUMBER, _NUMBER, MATRIX, nogil=True
)
gather = compiled(_gather, MATRIX, VECTOR, INDICES, MATRIX, INDICES, MATRIX, MATRIX, nogil=True)
