"""One run of the optimiser: what it must keep, what things cost, and how much work it has done."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np

from roadeditor.design.optimise.clearance import sampled
from roadeditor.design.optimise.costing import sample
from roadeditor.design.optimise.layout import Layout
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import fixed_by
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.model import Circle, Document, Ground, InputError, Profile, Pvi
from roadeditor.model.curves import parabola
from roadeditor.model.errors import Cancelled
from roadeditor.model.values import Floats

# An equation is a strip this wide on either side, which leaves the interior-point method an interior.
EQUAL_WITHIN = 1e-5


@dataclass(frozen=True)
class Options:
    most: int
    keep_stations: bool
    balance: bool
    step: float


class Task:
    """`start` is the user's profile, `most` the most PVIs, and `closed` the ranges that take no new PVI."""

    def __init__(
        self, document: Document, ground: Ground, options: Options, cancel: Callable[[], bool] | None
    ) -> None:
        self.document, self._cancel = document, cancel
        self.most, self.keep_stations, self.balance, self.step = astuple(options)
        profile, arrays, metre = document.design, constraint_arrays(document), 1 / document.units.metres
        self.limits, self.length = arrays.limits, profile.end - profile.start
        self._read_start(arrays)

        # More PVIs than this would leave no room for curves.
        self.useful = min(
            self.most, 3 + int(self.length / max(arrays.advised_length.min(), self.step, 2 * metre))
        )
        count = max(self.useful, int(self.start.kept.sum()))
        self.spacing = self.length / (count - 1)
        samples = max(round(self.length / (8 * metre)), 16 * count, 400)
        self.samples = sample(document, ground, min(samples, 200_000), document.width * self.spacing)
        mean_price = (document.section.cut_price + document.section.fill_price) / 2
        self.unit_cost = document.units.shown_volume(document.width * self.spacing) * mean_price
        if not self.samples.weights.any():
            raise InputError("The design does not lie over the ground, so it has no earthwork to optimise.")
        self.points = sampled(self.limits, max(self.length / samples, 0.5 * metre))

        # No road gains this much by breaking a rule, even if that lifted all of it out of its deepest cut.
        known = self.samples.ground[self.samples.weights > 0]
        depth = np.ptp(np.concatenate((known, profile.elevations)))
        slope = max(document.section.cut_slope, document.section.fill_slope)
        self.price = float(4 * (count + 20) * (1 + 2 * slope * depth / document.width))
        self.balance_price = 30.0
        self.short_curve_price = self.price / (count + 20) * 4
        self.typical_cost = 1.0
        self.guide_costs = np.zeros(self.samples.stations.size)
        self.net_price = 0.0
        self.steps = 0

        edges = [edge for zone in document.constraints.zones for edge in (zone.start, zone.end)]
        self._edges = np.unique([-np.inf, *edges, np.inf])

    def follow(self, stations: Floats, elevations: Floats) -> None:
        """Take this line, the dense optimum, as the measure of what each part of the road should cost."""
        depths = np.interp(self.samples.stations, stations, elevations) - self.samples.ground
        self.guide_costs = self.samples.costs(depths)
        self.typical_cost = max(float(self.guide_costs.sum()) * self.spacing / self.length, 0.01)

    def tick(self) -> None:
        if self._cancel and self._cancel():
            raise Cancelled

    def arrays(self, layout: Layout) -> ConstraintArrays:
        """The rules as they fall on this layout's PVIs and tangents."""
        carried = {limit.key for limit in self.limits}

        def applies(key: ConstraintId) -> bool:
            # The layout carries locked stretches as flags, and limits as sampled points.
            return key.kind != "stretch" and key not in carried

        pvis = zip(self.profile(layout).pvis, layout.pinned.tolist(), layout.locked.tolist(), strict=True)
        held = Profile(tuple(Pvi(p.station, p.elevation, p.curve, pin, lock) for p, pin, lock in pvis))
        return constraint_arrays(replace(self.document, profile=held), applies)

    def profile(self, layout: Layout) -> Profile:
        old, pvis = self.document.design, []
        columns = (layout.stations, layout.elevations, np.maximum(layout.lengths, 0.0), layout.sources)
        for station, elevation, length, source in zip(*(column.tolist() for column in columns), strict=True):
            if source < 0:
                pvis.append(Pvi(station, elevation, parabola(length)))
            else:
                curve = old.pvis[source].curve if self.start.locked[source] else parabola(length)
                pvis.append(replace(old.pvis[source], elevation=elevation, curve=curve))
        profile = Profile(tuple(pvis), old.name)
        # A locked circle keeps its length, so its radius follows its grade change.
        turned = [i for i, pvi in enumerate(pvis) if isinstance(pvi.curve, Circle)]
        for i in turned:
            if (length := float(profile.road.lengths[i])) != layout.lengths[i]:
                radius = float(profile.road.radii[i] * layout.lengths[i]) / max(length, 1e-300)
                curve = Circle(radius) if radius < 1e9 else parabola(layout.lengths[i])
                pvis[i] = replace(pvis[i], curve=curve)
        return Profile(tuple(pvis), old.name) if turned else profile

    def layout(self, solved: Profile) -> Layout:
        """A profile on the user's stations, such as the plain solve."""
        lengths = np.where(self.start.locked, self.start.lengths, solved.road.lengths)
        return replace(self.start, elevations=solved.elevations.copy(), lengths=lengths)

    def least_lengths(self, arrays: ConstraintArrays) -> Floats:
        """The standard's shortest curves, as whole steps so that rounding cannot shorten them."""
        return np.maximum(np.ceil(arrays.advised_length / self.step - 1e-9), 1) * self.step

    def least_straights(self, layout: Layout) -> Floats:
        """A circle's ends shift a little as its grades change, so a free curve keeps clear of it."""
        circles = layout.locked & (self.document.design.road.radii[layout.sources] > 0)
        margin = 0.002 * layout.lengths * circles
        return (margin[:-1] + margin[1:]) * ~(layout.locked[:-1] & layout.locked[1:])

    def station_ranges(self, layout: Layout) -> tuple[Floats, Floats]:
        """The rules jump at a zone's edge, so a step stops just short of it."""
        t = layout.stations
        i = np.searchsorted(self._edges, t)
        return np.minimum(self._edges[i - 1] + 0.01, t), np.maximum(self._edges[i] - 0.01, t)

    def _read_start(self, arrays: ConstraintArrays) -> None:
        road, t = arrays.profile.road, arrays.stations
        self.closed: list[tuple[float, float]] = []
        self.longest = np.full(t.size, self.length)
        for stretch in self.document.constraints.locked:
            held = t[fixed_by(stretch, road)[0]]
            if held.size:
                self.closed.append((float(held[0]), float(held[-1])))
                clear = 2 * np.maximum(stretch.start - t, t - stretch.end)
                self.longest = np.minimum(self.longest, np.maximum(clear, 0.0))
        locked = arrays.locked | (self.longest == 0)
        locked[[0, -1]] = True
        kept = arrays.pinned | locked | self.keep_stations
        self.start = Layout(
            t.copy(),
            road.elevations.copy(),
            road.lengths.copy(),
            np.where(locked, arrays.share, 0.5),
            kept,
            arrays.pinned,
            locked,
            np.where(kept, np.arange(t.size), -1),
        )
