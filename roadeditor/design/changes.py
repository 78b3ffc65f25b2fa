"""Edits that name their target by station, so that a command line and an offered fix mean the same thing."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadeditor.model import Document, InputError, Pvi
from roadeditor.model.edits import (
    MIN_SPACING,
    add_pvi,
    change_pvi,
    find_pvi,
    pin_at,
    remove_pvi,
    resized_curve,
)


def with_criteria(document: Document, **changes: Any) -> Document:
    return replace(document, criteria=replace(document.criteria, **changes))


def with_constraints(document: Document, **changes: Any) -> Document:
    return replace(document, constraints=replace(document.constraints, **changes))


def pin(document: Document, station: float, elevation: float) -> Document:
    require_on_road(document, station, station, "The pin")
    return replace(document, profile=pin_at(document.design, station, elevation))


def unpin(document: Document, station: float) -> Document:
    index = _interior_pvi(document, station, "stays pinned")
    return replace(document, profile=change_pvi(document.design, index, pinned=False))


def insert_pvi(document: Document, station: float) -> Document:
    """Add a free PVI on the spline, unless there is one at that station."""
    profile = document.design
    require_on_road(document, station, station, "The new PVI")
    if find_pvi(profile, station) is not None:
        return document
    elevation = float(np.interp(station, profile.stations, profile.elevations))
    return replace(document, profile=add_pvi(profile, Pvi(station, elevation)))


def delete_pvi(document: Document, station: float) -> Document:
    index = _interior_pvi(document, station, "cannot be removed")
    return replace(document, profile=remove_pvi(document.design, index))


def lock_curve(document: Document, station: float, locked: bool, length: float | None = None) -> Document:
    profile, index = document.design, _interior_pvi(document, station, "has no curve")
    curve = profile.pvis[index].curve if length is None else resized_curve(profile, index, length)
    return replace(document, profile=change_pvi(profile, index, curve=curve, locked=locked))


def require_on_road(document: Document, start: float, end: float, what: str) -> None:
    profile, label = document.design, document.stationing.short
    if end <= profile.start - 0.99 * MIN_SPACING or start >= profile.end + 0.99 * MIN_SPACING:
        raise InputError(
            f"{what} at {label(start)} is not on the road, which runs from "
            f"{label(profile.start)} to {label(profile.end)}."
        )


def _interior_pvi(document: Document, station: float, at_an_end: str) -> int:
    profile, label = document.design, document.stationing.short
    index = find_pvi(profile, station)
    if index is None:
        nearest = profile.stations[np.argmin(np.abs(profile.stations - station))]
        raise InputError(f"There is no PVI at {label(station)}. The nearest is at {label(nearest)}.")
    if index in (0, len(profile.pvis) - 1):
        raise InputError(f"{label(station)} is an end of the road, which {at_an_end}.")
    return index
