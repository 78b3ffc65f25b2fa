"""Cut, fill and mass haul of the finished road."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from roadeditor.design.earthwork.end_areas import section_slices
from roadeditor.design.earthwork.slices import Ranges, Slices, ranges
from roadeditor.design.earthwork.trapezoid import trapezoid_slices
from roadeditor.model import Document, Profile
from roadeditor.model.values import Floats

_DIAGRAM_POINTS = 2000


@dataclass(frozen=True)
class Quantities:
    """Volumes in cubic file units.

    `net` is the fill that the cut makes, less the fill needed: a surplus above zero, borrow below.
    `gaps` are the station ranges of the road that have no ground, and are left out. `across` is
    "sections" or "level": the ground across the road that was measured. Under sections, `level` holds the
    ranges that none covers, and `cut_off` those where a side slope ends without meeting the ground.
    """

    cut: float
    fill: float
    net: float
    cost: float
    gaps: Ranges = ()
    across: str = "level"
    level: Ranges = ()
    cut_off: Ranges = ()


@dataclass(frozen=True, eq=False)
class MassHaul:
    """`depths` (road minus ground, NaN in a gap) and `mass` (the net volume so far) at `stations`.

    A station repeats at a step in the ground. At a balance point, the cut so far just makes the fill so far.
    """

    stations: Floats
    depths: Floats
    mass: Floats
    balance_points: Floats
    quantities: Quantities


def quantities(document: Document, profile: Profile | None = None) -> Quantities | None:
    """The earthwork of `profile`, or of the initial profile. None without ground or without a design."""
    slices = slice_road(document, profile or document.profile)
    return totals(document, slices) if slices else None


def mass_haul(document: Document, profile: Profile | None = None) -> MassHaul | None:
    """Depth and net volume along the road. None without ground or without a design."""
    profile = profile or document.profile
    knots = np.linspace(profile.start, profile.end, _DIAGRAM_POINTS) if profile else ()
    slices = slice_road(document, profile, knots)
    if slices is None:
        return None
    mass = np.concatenate(([0.0], np.cumsum(document.section.fill_factor * slices.cut - slices.fill)))
    ahead, behind = (np.where(slices.grounded, depths, np.nan) for depths in (slices.ahead, slices.behind))
    # An edge is listed twice only where the depth jumps: at a step, or at either side of a gap.
    listed = np.ones(2 * ahead.size, dtype=bool)
    listed[1:-1:2] = ~(np.abs(behind[:-1] - ahead[1:]) < 1e-6)
    return MassHaul(
        np.repeat(slices.edges, 2)[1:-1][listed],
        np.column_stack((ahead, behind)).ravel()[listed],
        np.repeat(mass, 2)[1:-1][listed],
        _zero_crossings(slices.edges, mass),
        totals(document, slices),
    )


def is_trapezoid(document: Document) -> bool:
    """Whether the section is a bare trapezoid on level ground, whose volumes have a closed form."""
    section = document.section
    return not (document.ground_sections or section.crossfall or section.pavement or section.ditch)


def slice_road(document: Document, profile: Profile | None, knots: ArrayLike = ()) -> Slices | None:
    """The earthwork in short slices. The closed form makes long ones, so it also ends one at each knot."""
    ground = document.ground
    if ground is None or profile is None:
        return None
    if not is_trapezoid(document):
        return section_slices(document, ground, profile)
    return trapezoid_slices(document, ground, profile.road, np.union1d(profile.road.knots, knots))


def totals(document: Document, slices: Slices) -> Quantities:
    section, cut, fill = document.section, float(slices.cut.sum()), float(slices.fill.sum())
    on_sections = slices.level is not None and bool((slices.grounded & ~slices.level).any())
    return Quantities(
        cut,
        fill,
        net=section.fill_factor * cut - fill,
        cost=document.units.shown_volume(section.cut_price * cut + section.fill_price * fill),
        gaps=ranges(slices.edges, ~slices.grounded),
        across="sections" if on_sections else "level",
        level=ranges(slices.edges, slices.level) if on_sections else (),
        cut_off=ranges(slices.edges, slices.cut_off),
    )


def _zero_crossings(stations: Floats, mass: Floats) -> Floats:
    # A road that lies on the ground moves only rounding errors, which balance nothing.
    clear = np.flatnonzero(np.abs(mass) > 1e-6)
    i = clear[:-1][np.diff(np.sign(mass[clear])) != 0]
    share = np.minimum(mass[i] / (mass[i] - mass[i + 1]), 1)
    return stations[i] + share * (stations[i + 1] - stations[i])
