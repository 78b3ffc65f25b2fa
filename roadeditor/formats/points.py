"""What every reader does with a list of stations: order them, merge repeats, and change their unit."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, replace

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.model import Ground, InputError, Profile, Pvi
from roadeditor.model.values import MAX_ELEVATION, MAX_STATION, Flags, Floats

# Producers round to a millimetre or finer, so a smaller difference is noise.
NOISE = 0.001
# What elevation models and survey programs write where they have no value.
_NO_DATA = (
    -999.0,
    -999.9,
    -999.99,
    -999.999,
    -9999.0,
    -9999.9,
    -9999.99,
    -32767.0,
    -32768.0,
    -99999.0,
    -999999.0,
)


def is_no_data(elevations: Floats) -> Flags:
    found = elevations <= max(_NO_DATA)
    low = elevations[found]
    found[found] = np.isin(low, _NO_DATA) | ((low < -1e19) & np.isfinite(low))
    return found


def require_sane(stations: Floats, elevations: Floats, place: Callable[[int], str]) -> None:
    for name, values, limit in (("station", stations, MAX_STATION), ("elevation", elevations, MAX_ELEVATION)):
        bad = np.flatnonzero(~(np.abs(values) <= limit))
        if bad.size:
            raise InputError(
                f"{place(int(bad[0]))}: the {name} is {values[bad[0]]:g}, "
                f"but must be a number within ±{limit:,.0f}. Correct or remove it."
            )


def descends(stations: Floats, place: Callable[[int], str]) -> bool:
    """Whether the stations run backwards throughout. Stations in no order are refused."""
    steps = np.diff(stations)
    back, forward = np.flatnonzero(steps < -NOISE), np.flatnonzero(steps > NOISE)
    if back.size and forward.size:
        i = int(back[0] if back.size <= forward.size else forward[0])
        raise InputError(
            f"{place(i + 1)}: station {stations[i + 1]:.10g} comes after {stations[i]:.10g}, "
            "out of order. Correct it, or sort by station."
        )
    return bool(back.size)


def build_profile(pvis: Sequence[Pvi], name: str, place: Callable[[int], str], job: Job) -> Profile:
    stations = np.array([pvi.station for pvi in pvis])
    require_sane(stations, np.array([pvi.elevation for pvi in pvis]), place)
    order = list(range(len(pvis)))
    if descends(stations, place):
        order.reverse()
        job.warn(f"The stations of '{name}' descend, so its PVIs were reversed.")
    kept: list[Pvi] = []
    repeats = []
    for i in order:
        pvi = pvis[i]
        if kept and pvi.station - kept[-1].station < NOISE:
            last = kept[-1]
            if abs(pvi.elevation - last.elevation) <= NOISE:
                kept[-1] = replace(last, curve=last.curve or pvi.curve)
                repeats.append(place(i))
                continue
            if pvi.station - last.station < 1e-6:
                raise InputError(
                    f"{place(i)}: two PVIs at station {pvi.station:.10g} have the elevations "
                    f"{last.elevation:.10g} and {pvi.elevation:.10g}. A road cannot step: remove one."
                )
        kept.append(pvi)
    if repeats:
        more = f", as were {len(repeats) - 1} more" if len(repeats) > 1 else ""
        job.warn(f"{repeats[0]}: a repeated PVI was merged with its twin{more}.")
    if len(kept) < 2:
        raise InputError(f"A design needs at least two PVIs, and '{name}' has {len(kept)}.")
    for end, i in ((kept[0], order[0]), (kept[-1], order[-1])):
        if end.curve:
            job.warn(f"{place(i)}: the curve was left out, since an end of the road has only one grade.")
    return Profile(tuple(kept), name)


def scaled_ground(ground: Ground, factor: float) -> Ground:
    if factor == 1:
        return ground
    return replace(
        ground,
        stations=ground.stations * factor,
        elevations=ground.elevations * factor,
        sections=ground.sections and ground.sections.scaled(factor),
    )


def scaled_pvi(pvi: Pvi, factor: float) -> Pvi:
    if factor == 1:
        return pvi
    curve = pvi.curve and type(pvi.curve)(*(size * factor for size in astuple(pvi.curve)))
    return replace(pvi, station=pvi.station * factor, elevation=pvi.elevation * factor, curve=curve)


def scaled_profile(profile: Profile, factor: float) -> Profile:
    return replace(profile, pvis=tuple(scaled_pvi(pvi, factor) for pvi in profile.pvis))
