"""The sight distance that a required K stands for."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model.standard import Heights
from roadeditor.model.values import Floats

# A crest hides an object from the eye. A sag cuts the headlights' beam short.
Kind = Literal["crest", "sag"]
KINDS: tuple[Kind, Kind] = ("crest", "sag")

# The share of the distance owed that a road must give.
ENOUGH = 0.99

# The headlights' beam rises by this much more than the grade.
BEAM = math.tan(math.radians(1))


def distance_owed(kind: Kind, k: ArrayLike, heights: Heights) -> Floats:
    """The distance S that one long curve of this K gives.

    Crest: K = S² / (200 (√eye + √object)²). Sag: K = S² / (200 (lamp + S tan 1°)).
    """
    radius = 100 * np.asarray(k, dtype=np.float64)
    if kind == "crest":
        return np.sqrt(2 * radius) * (math.sqrt(heights.eye) + math.sqrt(heights.object))
    rise = radius * BEAM
    return rise + np.sqrt(rise**2 + 2 * radius * heights.lamp)


def harmless_turn(kind: Kind, distance: Floats, heights: Heights) -> Floats:
    """The largest grade change that leaves this distance clear, even as one bare break in the worst place."""
    if kind == "crest":
        return (math.sqrt(heights.eye) + math.sqrt(heights.object)) ** 2 / distance
    return BEAM + heights.lamp / distance
