"""The optimiser's own arithmetic, against the model's finished road and its quantities."""

from dataclasses import replace

import numpy as np
import pytest

from roadeditor.design.costing import kernels
from roadeditor.design.costing.layout import BAND_DEPTH, Layout
from roadeditor.design.costing.samples import Samples
from roadeditor.design.earthwork import quantities
from roadeditor.model import Document, Ground, GroundSections, Parabola, Profile, Pvi, Section
from roadeditor.model.road import Road

VALUES = np.array([[0, 10, 0], [300, 19, 200], [700, 8, 330], [1100, 15, 90], [1300, 11, 0]], dtype=float)


def test_the_compiled_loops_agree_with_the_readable_derivatives():
    random, at = np.random.default_rng(0), np.linspace(1, 1299, 200)
    layout = replace(Layout.free(*VALUES.T), shares=np.array([0.5, 0.5, 0.3, 0.8, 0.5]))
    owners = layout.owners(at)
    road, derivatives = layout.linearised(at, owners)
    free = random.random(VALUES.size) > 0.2
    matrix = np.zeros((at.size, VALUES.size))
    np.add.at(matrix, (np.arange(at.size)[:, None], layout.columns[owners]), derivatives.T)
    matrix, model = matrix[:, free], random.random((3, at.size))

    firsts, traced = np.empty(2 * layout.count + 1, dtype=np.int64), np.empty(at.size)
    band, pulls = np.zeros((free.sum(), BAND_DEPTH)), np.zeros((2, free.sum()))
    kernels.trace(layout.table, at, firsts, traced)
    kernels.gather(layout.table, at, firsts, model, np.where(free, free.cumsum() - 1, -1), band, pulls)
    assert traced == pytest.approx(road)
    assert pulls == pytest.approx(model[[0, 2]] @ matrix)
    for k in range(BAND_DEPTH):
        assert band[: free.sum() - k, k] == pytest.approx(np.diag(matrix.T * model[1] @ matrix, k), abs=1e-9)


@pytest.mark.parametrize("fall", [None, 0.0, 0.25])
def test_the_samples_cost_what_the_quantities_say(fall):
    stations, offsets = np.meshgrid(np.arange(0, 1301.0, 50), [-80.0, 0.0, 80.0])
    heights = 12 + 3 * np.sin(stations / 130) + (fall or 0) * offsets
    sections = GroundSections.from_points(stations.ravel(), offsets.ravel(), heights.ravel())
    ground = Ground(stations[1], heights[1]) if fall is None else Ground.from_sections(sections, "Synthetic")
    profile = Profile(tuple(Pvi(t, z, Parabola(length) if length else None) for t, z, length in VALUES))
    document = Document(ground=ground, profile=profile, section=Section(None, 1.5, 2.5, 3, 1, 0.8))
    samples, exact = Samples(document, ground, 1000, unit_volume=1.0), quantities(document)
    areas = samples.measure(Layout.free(*VALUES.T)).areas
    assert 2 * samples.priced(areas).sum() == pytest.approx(exact.cost, rel=0.002)
    assert samples.nets(areas).sum() == pytest.approx(exact.net, abs=0.002 * exact.fill)


def test_the_derivatives_are_those_of_the_finished_road():
    values, shares = VALUES, np.array([0.5, 0.5, 0.3, 0.8, 0.5])
    at = np.linspace(1, 1299, 200)

    def elevations(flat):
        t, z, lengths = flat.reshape(-1, 3).T
        return Road(t, z, shares * lengths, (1 - shares) * lengths).elevation_at(at)

    layout = replace(Layout.free(*values.T), shares=shares)
    owners = layout.owners(at)
    road, derivatives = layout.linearised(at, owners)
    assert road == pytest.approx(elevations(values.ravel()))
    for column in (1, *range(3, 12), 13):
        nudge = 1e-4 * (np.arange(values.size) == column)
        expected = (elevations(values.ravel() + nudge) - elevations(values.ravel() - nudge)) / 2e-4
        found = (derivatives.T * (layout.columns[owners] == column)).sum(axis=1)
        assert found == pytest.approx(expected, abs=1e-6)
