"""One run of the optimiser: what it must keep, what things cost, and how much work it has done."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np

from roadeditor.design.costing.layout import Layout
from roadeditor.design.costing.samples import samples_for
from roadeditor.design.optimise.clearance import sampled
from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import fixed_by
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.rules.rows import ConstraintId
from roadeditor.design.solving.shape import shape_of_start
from roadeditor.model import Circle, Document, Profile, Pvi
from roadeditor.model.curves import Curve, parabola
from roadeditor.model.errors import Cancelled
from roadeditor.model.holds import missed_holds
from roadeditor.model.values import Floats, Indices

# An equation is a strip this wide on either side, which leaves the interior-point method an interior.
EQUAL_WITHIN = 1e-5
# Roads that miss a hold by amounts within this of each other are equally near it.
HOLD_PLAY_METRES = 0.004


@dataclass(frozen=True)
class Options:
    most: int
    keep_stations: bool
    balance: bool
    step: float


class Task:
    """Attributes:

    start: The user's profile.
    most: The most PVIs.
    closed: The ranges that take no new PVI. `no_curves` are those that no free curve may enter.
    reaching: The user's held PVIs that the plain solve could not bring to their elevations, with the
        latest last. `plain_misses` says by how much.
    branches: For each of the user's PVIs, how many times the length that K asks its curve must have.
    blind: The ranges where a finished road has given too little sight.
    """

    start: Layout
    reaching: Indices
    plain_misses: Floats

    def __init__(self, document: Document, options: Options, cancel: Callable[[], bool] | None) -> None:
        self.document, self._cancel = document, cancel
        self.most, self.keep_stations, self.balance, self.step = astuple(options)
        profile, arrays, self.metre = document.design, constraint_arrays(document), 1 / document.units.metres
        self.limits, self.no_curves, self.length = (
            arrays.limits,
            arrays.no_curves,
            profile.end - profile.start,
        )
        self._read_start(arrays)

        # More PVIs than this would leave no room for curves.
        room = max(np.maximum(arrays.advised_length, arrays.shortest).min(), self.step, 2 * self.metre)
        self.useful = min(self.most, 3 + int(self.length / (room + arrays.straight.min())))
        count = max(self.useful, int(self.start.kept.sum()))
        self.spacing = self.length / (count - 1)
        self.samples = samples_for(document, count)
        mean_price = (document.section.cut_price + document.section.fill_price) / 2
        self.unit_cost = document.units.shown_volume(document.width * self.spacing) * mean_price
        self.points = sampled(self.limits, max(self.length / self.samples.stations.size, 0.5 * self.metre))

        # No road gains this much by breaking a rule, even if that lifted all of it out of its deepest cut.
        known = self.samples.ground[self.samples.weights > 0]
        depth = np.ptp(np.concatenate((known, profile.elevations)))
        slope = max(document.section.cut_slope, document.section.fill_slope)
        self.price = float(4 * (count + 20) * (1 + 2 * slope * depth / document.width))
        self.balance_price = 30.0
        self.short_curve_price = self.price / (count + 20) * 4
        # A hold pulls on the rules through a lever of the PVIs in a curve's length, and must still lose.
        self.hold_price = self.price / (16 * max(1.0, 100 * self.metre / self.spacing))
        self.typical_cost = 1.0
        self.guide_costs = np.zeros(self.samples.stations.size)
        self.net_price = 0.0
        self.steps = 0
        self.blind: list[tuple[float, float]] = []

        edges = [edge for zone in document.constraints.zones for edge in (zone.start, zone.end)]
        self._edges = np.unique([-np.inf, *edges, *np.ravel(self.no_curves), np.inf])

    def keep_holds(self, plain: Profile) -> None:
        """Pin the holds that the plain solve has met. It gives way from the earliest hold to the latest."""
        misses = self.hold_misses(plain)
        pinned = self.start.pinned.copy()
        pinned[self.reaching[misses == 0]] = True
        self.start = replace(self.start, pinned=pinned)
        self.reaching, self.plain_misses = self.reaching[misses > 0], misses[misses > 0]

    def hold_misses(self, profile: Profile) -> Floats:
        """How far a road lies from each hold in `reaching`."""
        misses = {hold.index: hold.miss for hold in missed_holds(self.document.design, profile)}
        return np.array([misses.get(i, 0.0) for i in self.reaching.tolist()])

    def follow(self, stations: Floats, elevations: Floats) -> None:
        """Take this line, the dense optimum, as the measure of what each part of the road should cost."""
        road = np.interp(self.samples.stations, stations, elevations)
        self.guide_costs = self.samples.priced(self.samples.areas(road))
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

        curves: list[Curve | None] = list(map(parabola, layout.lengths.tolist()))
        if layout.locked[1:-1].any():
            curves = [pvi.curve for pvi in self.profile(layout).pvis]
        places = layout.stations.tolist(), layout.elevations.tolist()
        marked = Profile(tuple(map(Pvi, *places, curves, layout.pinned.tolist(), layout.locked.tolist())))
        return constraint_arrays(replace(self.document, profile=marked), applies)

    def profile(self, layout: Layout) -> Profile:
        """The layout with the user's pins and locks, and no holds."""
        old, pvis = self.document.design, []
        columns = (layout.stations, layout.elevations, layout.lengths, layout.sources)
        for station, elevation, length, source in zip(*(column.tolist() for column in columns), strict=True):
            if source < 0:
                pvis.append(Pvi(station, elevation, parabola(length)))
            else:
                pvi = old.pvis[source]
                curve = pvi.curve if length and self.start.locked[source] else parabola(length)
                pvis.append(Pvi(station, elevation, curve, pvi.pinned, pvi.locked))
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
        elevations = np.where(self.start.pinned, self.start.elevations, solved.elevations)
        layout = self.start.at(elevations, lengths)
        return layout.take(layout.kept | (self.longest(layout.stations) > 0))

    def least_lengths(self, arrays: ConstraintArrays) -> Floats:
        """The shortest curves advised or allowed, as whole steps so that rounding cannot shorten them."""
        least = np.maximum(arrays.advised_length, arrays.shortest)
        return np.maximum(np.ceil(least / self.step - 1e-9), 1) * self.step

    def longest(self, stations: Floats) -> Floats:
        """The longest symmetrical curve at each station that keeps out of `no_curves`."""
        longest = np.full(stations.size, np.inf)
        for start, end in self.no_curves:
            np.minimum(longest, 2 * np.maximum(start - stations, stations - end), out=longest)
        return np.maximum(longest, 0.0)

    def least_straights(self, layout: Layout, arrays: ConstraintArrays) -> Floats:
        """The straight that each tangent must keep between its curves."""
        # A circle's ends shift a little as its grades change, so a free curve keeps clear of it.
        circles = layout.locked & (self.document.design.road.radii[layout.sources] > 0)
        margin = 0.002 * layout.lengths * circles
        least = margin[:-1] + margin[1:]
        if arrays.straight.any():
            # A straight runs on through a bare break, and free curves on its two sides give half each.
            bare, share = layout.locked & (layout.lengths == 0), np.ones(layout.count)
            share[1:-1][bare[1:-1] & ~layout.locked[:-2] & ~layout.locked[2:]] = 0.5
            share[[0, -1]] = 0.0
            least += np.minimum((share * arrays.straight)[:-1], (share * arrays.straight)[1:])
        return least * ~(layout.locked[:-1] & layout.locked[1:])

    def station_ranges(self, layout: Layout) -> tuple[Floats, Floats]:
        """The rules jump at a zone's edge, so a step stops just short of it."""
        t = layout.stations
        i = self._edges.searchsorted(t)
        return np.minimum(self._edges[i - 1] + 0.01, t), np.maximum(self._edges[i] - 0.01, t)

    def _read_start(self, arrays: ConstraintArrays) -> None:
        road, t = arrays.profile.road, arrays.stations
        self.closed = list(self.no_curves)
        for stretch in self.document.constraints.locked:
            shaping = t[fixed_by(stretch, road)[0]]
            if shaping.size:
                self.closed.append((float(shaping[0]), float(shaping[-1])))
        self.reaching = np.array([i for i in arrays.profile.holds if not arrays.pinned[i]], dtype=np.intp)
        self.plain_misses = np.full(self.reaching.size, np.inf)
        self.branches = np.where(arrays.locked, shape_of_start(arrays).branch, 1.0)
        kept = arrays.pinned | arrays.locked | self.keep_stations
        kept[self.reaching] = True
        no_room = kept & ~arrays.locked & (self.longest(t) <= arrays.shortest)
        locked = arrays.locked | no_room
        locked[[0, -1]] = True
        self.start = Layout(
            t.copy(),
            road.elevations.copy(),
            road.lengths * ~no_room,
            np.where(arrays.locked, arrays.share, 0.5),
            kept,
            arrays.pinned,
            locked,
            np.where(kept, np.arange(t.size), -1),
        )
        if arrays.shortest.any() or arrays.straight.any():
            # Of two kept PVIs whose shortest curves do not fit, one must go without.
            bare = np.zeros(t.size, dtype=bool)
            bare[kept] = shape_of_start(self.arrays(self.start.take(kept))).bare
            self.start = replace(self.start, lengths=self.start.lengths * ~bare, locked=locked | bare)
