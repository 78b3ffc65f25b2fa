"""The sight distance that a required K stands for."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.model import Document
from roadeditor.model.values import Floats

# A crest hides an object from the eye. A sag cuts the headlights' beam short.
Kind = Literal["crest", "sag"]
KINDS: tuple[Kind, Kind] = ("crest", "sag")

# The share of the distance owed that a road must give.
ENOUGH = 0.99


class Heights(NamedTuple):
    """Heights above the road, in the document's unit. The beam rises by `beam` more than the grade."""

    eye: float
    object: float
    lamp: float
    beam: float = math.tan(math.radians(1))


def heights_of(document: Document) -> Heights:
    return Heights(1.08, 0.6, 0.6) if document.units.metric else Heights(3.5, 2.0, 2.0)


def distance_owed(kind: Kind, k: ArrayLike, heights: Heights) -> Floats:
    """The distance S that one long curve of this K gives.

    Crest: K = S² / (200 (√eye + √object)²). Sag: K = S² / (200 (lamp + S beam)).
    """
    radius = 100 * np.asarray(k, dtype=np.float64)
    if kind == "crest":
        return np.sqrt(2 * radius) * (math.sqrt(heights.eye) + math.sqrt(heights.object))
    rise = radius * heights.beam
    return rise + np.sqrt(rise**2 + 2 * radius * heights.lamp)


def harmless_turn(kind: Kind, distance: Floats, heights: Heights) -> Floats:
    """The largest grade change that leaves this distance clear, even as one bare break in the worst place."""
    if kind == "crest":
        return (math.sqrt(heights.eye) + math.sqrt(heights.object)) ** 2 / distance
    return heights.beam + heights.lamp / distance


def required_k(document: Document, kind: Kind, stations: Floats) -> Floats:
    """The K that the design speed asks for at each station. Where zones overlap, the later wins."""
    column = KINDS.index(kind)
    k = np.full(stations.size, float(document.k_values()[column]))
    for zone in document.constraints.zones:
        if zone.speed:
            k[(stations >= zone.start) & (stations <= zone.end)] = document.k_values(zone.speed)[column]
    return k
