"""The paper's two starting splines: fitted to the ground, or straight through the pins."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from roadeditor.design.fitting.bellman import fit_polyline
from roadeditor.design.resurfacing.job import nearest_depth, thin_ranges
from roadeditor.design.resurfacing.layout import counts_to_try, even_stations
from roadeditor.design.resurfacing.least_material import least_material
from roadeditor.design.rules.criteria import local_criteria
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.curve_lengths import with_curves
from roadeditor.model import Document, Ground, InputError, Profile, Pvi
from roadeditor.model.curves import parabola
from roadeditor.model.edits import MIN_SPACING
from roadeditor.model.values import MAX_PVIS, Floats, require


def default_pvi_count(document: Document) -> int:
    """One PVI for every nine seconds of travel: four a kilometre at 100 km/h. Resurfacing takes more."""
    start, end = _extent(document)
    if thin_ranges(document):
        return counts_to_try(document, start, end)[0]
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
    An end that a depth band does not allow moves to the band's nearer edge. Under a thin band, the fit is
    the compliant road with the least material, wherever one is found.
    """
    ground = document.ground
    if ground is None:
        raise InputError("There is no ground to fit to. Add a ground profile or a terrain surface first.")
    held, count, (start, end) = _held(document), _count(document, pvis), _extent(document)
    held |= {station: _end(document, ground, station, held.get(station)) for station in (start, end)}
    kept = [*held, *(s for s in keep if start + MIN_SPACING <= s <= end - MIN_SPACING)]
    fitted = not keep and (document.profile is None or document.profile.fitted)
    if thin_ranges(document):
        counts = [count] if pvis else counts_to_try(document, start, end)
        return replace(_fit_in_band(document, held, kept, counts, cancel), fitted=fitted)
    inside = (ground.stations > start) & (ground.stations < end)
    ends = np.interp([start, end], ground.stations, ground.elevations)
    stations = np.concatenate(([start], ground.stations[inside], [end]))
    elevations = np.concatenate((ends[:1], ground.elevations[inside], ends[1:]))
    # Any nearer, and two PVIs could not both have a curve.
    for_curves = min(document.min_curve + document.min_tangent, 0.9 * (end - start) / (count - 1))
    spacing = max((end - start) / (count - 1) / 2, for_curves, MIN_SPACING)
    corners = fit_polyline(stations, elevations, count, spacing, kept, cancel)
    return replace(_built(document, held, *corners), fitted=fitted)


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


def _end(document: Document, ground: Ground, station: float, old: Pvi | None) -> Pvi:
    """On the ground, or where the user has it, or else as near to that as the depth bands allow."""
    level = float(np.interp(station, ground.stations, ground.elevations))
    locked = any(stretch.start <= station <= stretch.end for stretch in document.constraints.locked)
    end = old if old and (locked or not document.design.fitted) else Pvi(station, level)
    depth = end.elevation - level
    allowed = nearest_depth(document, station, depth)
    if (old and locked) or np.isnan(ground.elevation_at(station)) or abs(allowed - depth) < 1e-9:
        return end
    return replace(end, elevation=level + allowed)


def _fit_in_band(
    document: Document,
    held: dict[float, Pvi],
    kept: Sequence[float],
    counts: Sequence[int],
    cancel: Callable[[], bool] | None,
) -> Profile:
    """With the first of the `counts` that gives a compliant road. If none does, the first, unsolved."""
    ground, starts = document.ground, []
    assert ground
    for count in counts:
        stations = even_stations(document, *_extent(document), count, np.array(kept))
        depths = [nearest_depth(document, station) for station in stations.tolist()]
        elevations = np.interp(stations, ground.stations, ground.elevations) + depths
        starts.append(_built(document, held, stations, elevations, touching=True))
        if found := least_material(replace(document, profile=starts[-1]), cancel):
            return found
    return starts[0]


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
    asked = local_criteria(document)
    held = asked.pinned | asked.locked
    return {pvi.station: pvi for pvi, keep in zip(document.profile.pvis, held, strict=True) if keep}


def _built(
    document: Document, held: dict[float, Pvi], stations: Floats, elevations: Floats, touching: bool = False
) -> Profile:
    """New curves are as short as will do, or with `touching` as long as the least tangent lets them be."""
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
    if touching:
        runs = np.diff([pvi.station for pvi in pvis]) - document.min_tangent
        for i, length in enumerate(np.minimum(runs[:-1], runs[1:]).tolist(), start=1):
            if length > 0 and not pvis[i].locked:
                pvis[i] = replace(pvis[i], curve=parabola(length))
    profile = Profile(tuple(pvis), document.profile.name if document.profile else "Design")
    return with_curves(constraint_arrays(replace(document, profile=profile)), profile.elevations)
