"""The paper's two starting splines: fitted to the ground, or straight through the pins."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.fitting.bellman import fit_polyline
from roadeditor.design.rules.criteria import rules
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.curve_lengths import with_curves
from roadeditor.model import Document, InputError, Profile, Pvi
from roadeditor.model.edits import MIN_SPACING
from roadeditor.model.values import MAX_PVIS, Floats, require


def default_pvi_count(document: Document) -> int:
    """One PVI for every nine seconds of travel: four a kilometre at 100 km/h."""
    start, end = _extent(document)
    km_per_hour = document.speed * (1.0 if document.units.metric else 1.609344)
    spacing = 2.5 * max(km_per_hour, 30.0) / document.units.metres
    spacing = max(spacing, 1.25 * (document.min_curve + document.min_tangent))
    return int(np.clip(round((end - start) / spacing) + 1, 3, MAX_PVIS))


def fit_to_ground(
    document: Document,
    pvis: int | None = None,
    cancel: Callable[[], bool] | None = None,
    keep: Sequence[float] = (),
) -> Profile:
    """At most `pvis` PVIs near the ground, with a PVI at each station in `keep`.

    The present design's ends, pins and locked parts stay. A gap in the ground counts as a straight line.
    """
    ground = document.ground
    if ground is None:
        raise InputError("There is no ground to fit to. Add a ground profile or a terrain surface first.")
    held, count, (start, end) = _held(document), _count(document, pvis), _extent(document)
    inside = (ground.stations > start) & (ground.stations < end)
    ends = np.interp([start, end], ground.stations, ground.elevations)
    stations = np.concatenate(([start], ground.stations[inside], [end]))
    elevations = np.concatenate((ends[:1], ground.elevations[inside], ends[1:]))
    # Any nearer, and two PVIs could not both have a curve.
    for_curves = min(document.min_curve + document.min_tangent, 0.9 * (end - start) / (count - 1))
    spacing = max((end - start) / (count - 1) / 2, for_curves, MIN_SPACING)
    kept = [*held, *(s for s in keep if start + MIN_SPACING <= s <= end - MIN_SPACING)]
    return _built(document, held, *fit_polyline(stations, elevations, count, spacing, kept, cancel))


def through_pins(document: Document, pvis: int | None = None) -> Profile:
    """Straight lines from pin to pin, on the present stations, or on about `pvis` evenly spaced ones."""
    held = _held(document) or _held(replace(document, profile=fit_to_ground(document, 2)))
    pins = np.array(list(held))
    if pvis is None and document.profile:
        stations = document.profile.stations
    else:
        spare = max(_count(document, pvis) - pins.size, 0)
        between = np.diff(np.round(spare * (pins - pins[0]) / (pins[-1] - pins[0]))).astype(int)
        runs = [np.linspace(a, b, n + 2) for a, b, n in zip(pins[:-1], pins[1:], between, strict=True)]
        stations = np.unique(np.concatenate(runs))
    return _built(
        document, held, stations, np.interp(stations, pins, [pvi.elevation for pvi in held.values()])
    )


def with_start(
    document: Document, pvis: int | None = None, cancel: Callable[[], bool] | None = None
) -> Document:
    """The document as it is if it has a design, else with one fitted to its ground."""
    return document if document.profile else replace(document, profile=fit_to_ground(document, pvis, cancel))


def _extent(document: Document) -> tuple[float, float]:
    line = document.profile or document.ground
    if line is None:
        raise InputError(f"'{document.name}' has neither ground nor a design.")
    return line.start, line.end


def _count(document: Document, pvis: int | None) -> int:
    require("The number of PVIs", pvis, 2, MAX_PVIS)
    return pvis or default_pvi_count(document)


def _held(document: Document) -> dict[float, Pvi]:
    if document.profile is None:
        return {}
    asked = rules(document)
    held = asked.pinned | asked.locked
    return {pvi.station: pvi for pvi, keep in zip(document.profile.pvis, held, strict=True) if keep}


def _built(document: Document, held: dict[float, Pvi], stations: Floats, elevations: Floats) -> Profile:
    pvis = [held.get(s) or Pvi(s, z) for s, z in zip(stations.tolist(), elevations.tolist(), strict=True)]
    if document.profile and document.constraints.locked:
        # A new PVI on a tangent that a locked stretch lies on would move the road there.
        t, road = document.profile.stations, document.profile.road
        for stretch in document.constraints.locked:
            touched = np.flatnonzero(
                (road.curve_ends[1:] > stretch.start) & (road.curve_starts[:-1] < stretch.end)
            )
            if touched.size:
                first, last = t[touched[0]], t[touched[-1] + 1]
                pvis = [pvi for pvi in pvis if pvi.station in held or not first < pvi.station < last]
    profile = Profile(tuple(pvis), document.profile.name if document.profile else "Design")
    return with_curves(constraint_arrays(replace(document, profile=profile)), profile.elevations)
