"""Shares the road between neighbouring curves. A small change in what they ask moves every length little."""

import numpy as np

from roadeditor.design.rules.arrays import ConstraintArrays
from roadeditor.design.rules.criteria import LENGTH_SLIP
from roadeditor.model.values import Flags, Floats

_ROUNDS = 4


class Spacing:
    """The room of the PVIs that are `curved`. Lengths come and go with one entry for every PVI.

    Attributes:
        pvis: The curved PVIs.
        longest: For each, the longest curve that stays between the PVIs on either side.
        space: For each two in a row, the length that their curves may take of the road between them.
    """

    def __init__(
        self,
        arrays: ConstraintArrays,
        curved: Flags,
        share: Floats | None = None,
        allowance: Floats | None = None,
    ) -> None:
        """`share` and `allowance` replace those of the arrays, for curves that are not plain parabolas."""
        self.pvis = i = 1 + np.flatnonzero(curved[1:-1])
        self.longest = arrays.longest[i]
        self.before = (arrays.share if share is None else share)[i]
        if allowance is None:
            allowance = arrays.allowance
        else:
            usual = np.minimum(
                arrays.allowance[i - 1] / arrays.share[i], arrays.allowance[i] / (1 - arrays.share[i])
            )
            own = np.minimum(allowance[i - 1] / self.before, allowance[i] / (1 - self.before))
            self.longest = np.where(self.longest < usual, np.minimum(self.longest, own), own)
        self.after = 1 - self.before
        behind, ahead = i[:-1], i[1:]
        apart = np.where(
            ahead - behind == 1, allowance[behind], arrays.stations[ahead] - arrays.stations[behind]
        )
        self.space = apart - np.minimum(arrays.straight[behind], arrays.straight[ahead])

    def spare(self, lengths: Floats) -> Floats:
        return self.space - self._taken(lengths[self.pvis])

    def crowding(self, lengths: Floats) -> Floats:
        """For every PVI, the length by which its curve fails to fit."""
        over = np.maximum(lengths[self.pvis] - self.longest, 0.0)
        short = -self.spare(lengths)
        np.maximum(over[:-1], short, out=over[:-1])
        np.maximum(over[1:], short, out=over[1:])
        crowding = np.zeros(lengths.size)
        crowding[self.pvis] = over
        return crowding

    def crowded(self, lengths: Floats) -> Flags:
        return self.crowding(lengths) > LENGTH_SLIP

    def grow(self, lengths: Floats, wishes: Floats) -> Floats:
        """Lengthen curves toward their wishes. Two that compete get the same share of what they lack."""
        own = lengths[self.pvis]
        wished = np.maximum(np.minimum(wishes[self.pvis], self.longest), own)
        if (self._taken(wished) > self.space).any():
            for _ in range(_ROUNDS):
                spare = np.maximum(self.space - self._taken(own), 0.0)
                extra = self._alone(wished - own, spare)
                granted = np.ones(own.size + 1)
                granted[1:-1] = spare / np.maximum(self._taken(extra), np.maximum(spare, 1e-300))
                own += extra * np.minimum(granted[:-1], granted[1:])
            # What the rounds leave goes to every other curve, and then to the rest.
            for first in (0, 1):
                spare = np.maximum(self.space - self._taken(own), 0.0)
                own[first::2] += self._alone(wished - own, spare)[first::2]
            wished = own
        grown = lengths.copy()
        grown[self.pvis] = wished
        return grown

    def _taken(self, own: Floats) -> Floats:
        return (self.after * own)[:-1] + (self.before * own)[1:]

    def _alone(self, extra: Floats, spare: Floats) -> Floats:
        """As much of each extra length as would fit if the neighbours took none."""
        np.minimum(extra[:-1], spare / self.after[:-1], out=extra[:-1])
        np.minimum(extra[1:], spare / self.before[1:], out=extra[1:])
        return extra
