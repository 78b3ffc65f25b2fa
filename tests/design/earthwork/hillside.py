"""A synthetic road along a 1 in 3 hillside, and its least cost by a program that shares nothing with ours."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from roadeditor.model import Criteria, Document, Ground, GroundSections, Parabola, Profile, Pvi, Section

FALL, SLOPE, WIDTH = 3.0, 2.0, 10.0


def hillside(length=2000.0, pvis=21):
    """The centreline rolls gently, so that a road can keep to the cheapest depth for most of its length."""
    t = np.linspace(0, length, 201)
    z = 100 + 3 * np.sin(2 * np.pi * t / 1000)
    offsets = np.array([-100.0, 100.0])
    sections = GroundSections.from_points(
        t.repeat(2), np.tile(offsets, t.size), (z[:, None] - offsets / FALL).ravel()
    )
    stations = np.linspace(0, length, pvis).tolist()
    inner = (Pvi(s, float(np.interp(s, t, z)), Parabola(0.8 * stations[1])) for s in stations[1:-1])
    return Document(
        ground=Ground.from_sections(sections),
        profile=Profile((Pvi(0.0, 100.0), *inner, Pvi(length, float(z[-1])))),
        criteria=Criteria(80, 0.06),
        section=Section(cut_price=4, fill_price=1),
    )


def one_kind(depth):
    """The fill at this depth in closed form, and its slope. It is also the cut at minus this depth."""
    low, high = (np.maximum(depth + side * WIDTH / (2 * FALL), 0) for side in (1, -1))
    outer, inner = FALL**2 / (FALL - SLOPE), FALL**2 / (FALL + SLOPE)
    return (outer * low**2 - inner * high**2) / 2, outer * low - inner * high


def least_cost(document, step=10.0):
    """A linear program for a line with a PVI every `step`, over tangents that lie under the convex cost."""
    design, section, (crest, sag) = document.design, document.section, document.k_values()
    t = np.arange(design.start, design.end + step / 2, step)
    z, n = document.ground.elevation_at(t), t.size
    depths = np.concatenate((np.arange(-8, -2, 0.25), np.arange(-2, 2, 0.04), np.arange(2, 8, 0.25)))
    (fill, d_fill), (cut, d_cut) = one_kind(depths), one_kind(-depths)
    cost = section.fill_price * fill + section.cut_price * cut
    slope = section.fill_price * d_fill - section.cut_price * d_cut
    # The unknowns are the depth at each station, and then the cost there.
    tangents = sparse.hstack(
        (sparse.kron(slope[:, None], sparse.eye(n)), sparse.kron(-np.ones((depths.size, 1)), sparse.eye(n)))
    )
    rise = sparse.diags([-1.0, 1.0], [0, 1], shape=(n - 1, n))
    bend = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(n - 2, n))
    rules = sparse.vstack((rise, -rise, bend, -bend))
    most = [document.max_grade * step] * 2 + [step**2 / (100 * sag), step**2 / (100 * crest)]
    bounds = [(None, None)] * (2 * n)
    for i in (0, -1):
        bounds[i % n] = (design.elevations[i] - z[i],) * 2
    weights = step * np.pad(np.ones(n - 2), 1, constant_values=0.5)
    return linprog(
        np.append(np.zeros(n), weights),
        sparse.vstack((tangents, sparse.hstack((rules, 0 * rules)))),
        np.append(
            (slope * depths - cost).repeat(n), np.repeat(most, [n - 1, n - 1, n - 2, n - 2]) - rules @ z
        ),
        bounds=bounds,
    ).fun
