"""The distance available and the distance owed, for drivers at any places on a round trip."""

from functools import cached_property

import numpy as np

from roadeditor.design.sight.owed import BEAM, Kind, distance_owed
from roadeditor.design.sight.round_trip import RoundTrip
from roadeditor.model.values import Floats, Indices

# How far short of a bare break a driver stands who is "just before" it.
HAIR = 1e-5
# Drivers and pieces are taken in blocks of about this many pairs, which fit in the processor's cache.
BLOCK = 16_384


class View:
    """One kind of sight along a round trip. Distances are exact for its pieces, and horizontal."""

    def __init__(self, trip: RoundTrip, kind: Kind) -> None:
        self.trip, self.kind = trip, kind
        self.sign = -1 if kind == "crest" else 1
        self.piece_owed = distance_owed(kind, trip.k[kind], trip.eyes)

    def owed(self, places: Floats) -> Floats:
        """The distance owed to each driver.

        One who nears a slower zone must see as far as its start, or the slower distance if that is more.
        So no line of sight is asked to be longer than any curve under it was built for.
        """
        owed = self.piece_owed[self.trip.piece_at(places)]
        if self._drops.size:
            starts = self.trip.knots[self._drops]
            first, beyond = starts.searchsorted(places), starts.searchsorted(places + owed)
            for step in range(int((beyond - first).max(initial=0))):
                j = np.minimum(first + step, starts.size - 1)
                eased = np.maximum(starts[j] - places, self.piece_owed[self._drops[j]])
                owed = np.where(first + step < beyond, np.minimum(owed, eased), owed)
        return owed

    def available(self, places: Floats, reach: Floats) -> Floats:
        """How far each driver sees or lights the road. Infinite if nothing obstructs within `reach`."""
        trip = self.trip
        reach = np.minimum(reach, np.maximum(trip.left_to_drive(places) - HAIR, 0.0))
        first = trip.piece_at(places)
        counts = trip.piece_at(places + reach) - first + 1
        found = np.empty(places.size)
        size = max(BLOCK // int(counts.mean() if counts.size else 1), 16)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for start in range(0, places.size, size):
                part = slice(start, start + size)
                found[part] = self._first_obstruction(places[part], first[part], int(counts[part].max()))
        found[(found > reach) | (reach == 0)] = np.inf
        return found

    def telling_places(self) -> Floats:
        """Places where the distance, or its share of the owed, can have a sharp minimum.

        The eye is lowest against the road ahead at the bottom of a sag. The beam is lowest just before a
        sag's bare break, and at either end of a sag curve. The distance owed jumps at the end of a zone.
        """
        trip = self.trip
        starts, hollow, kinked = trip.knots[:-1], trip.curvatures > 0, trip.breaks > 0
        ends = trip.knots[1:] - HAIR
        changes = starts[1:][self.piece_owed[1:] != self.piece_owed[:-1]]
        if self.kind == "crest":
            middles = (starts + trip.runs / 2)[hollow]
            places = [starts[kinked], middles]
        else:
            places = [starts[kinked] - HAIR, starts[hollow], ends[hollow]]
        return np.concatenate((*places, changes, [0.0, trip.total - trip.length]))

    @cached_property
    def _drops(self) -> Indices:
        """The pieces on which less is owed than on the one before."""
        return 1 + np.flatnonzero(self.piece_owed[1:] < self.piece_owed[:-1])

    def _first_obstruction(self, places: Floats, first: Indices, count: int) -> Floats:
        """The arrays have a column for each driver, and a row for each of the `count` pieces ahead."""
        trip, eyes = self.trip, self.trip.eyes
        pieces = np.minimum(first + np.arange(count)[:, None], trip.runs.size - 1)
        near, run = trip.knots[pieces] - places, trip.runs[pieces]
        height, grade, bend = trip.heights[pieces], trip.grades[pieces], trip.curvatures[pieces] / 2
        # The first piece starts at the driver.
        behind = -near[0]
        height[0] += (grade[0] + bend[0] * behind) * behind
        grade[0] += 2 * bend[0] * behind
        run[0] -= behind
        near[0] = 0.0

        if self.kind == "sag":
            beam = grade[0] + BEAM
            along = _first_root(bend, grade - beam, height - (height[0] + eyes.lamp) - beam * near)
        else:
            height -= height[0] + eyes.eye
            # Where a line from the eye touches the piece, if it is a crest. Otherwise NaN.
            touch = np.sqrt(near * near + (height - grade * near) / np.minimum(bend, -0.0)) - near
            top = np.fmax(np.fmin(touch, run), 0.0)
            slopes = (height + (grade + bend * top) * top) / (near + top)
            # The horizon before each piece: the steepest line from the eye to the road so far.
            horizon = np.empty_like(slopes)
            horizon[0] = np.nan
            np.fmax.accumulate(slopes[:-1], axis=0, out=horizon[1:])
            # An object is hidden behind an earlier piece, or behind the top of its own.
            tall = max(eyes.object, 1e-6)
            along = _first_root(-bend, horizon - grade, horizon * near - height - tall)
            along = np.fmin(along, np.where(touch >= 0, touch + np.sqrt(tall / np.abs(bend)), np.inf))
        found: Floats = np.where(along <= run, near + along, np.inf).min(axis=0)
        return found


def _first_root(a: Floats, b: Floats, c: Floats) -> Floats:
    """The least v >= 0 at which a v² + b v + c reaches zero from below. Infinite or NaN if it never does."""
    root = -2 * c / np.maximum(b + np.sqrt(b * b - 4 * a * c), 0.0)
    root[c >= 0] = 0.0
    return root
