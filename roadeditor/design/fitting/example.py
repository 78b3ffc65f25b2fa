"""The synthetic road that opens when no file is given."""

import tomllib
from importlib.resources import files
from typing import Any

import numpy as np

from roadeditor.model import Criteria, Document, Ground, GroundSections, Profile, Pvi
from roadeditor.model.curves import parabola
from roadeditor.model.values import Floats


def example() -> Document:
    data = tomllib.loads(files("roadeditor.resources").joinpath("example.toml").read_text(encoding="utf-8"))
    hills, design = data["ground"], data["design"]
    stations = np.arange(0.0, hills["length"] + 1, hills["step"])
    waves = [
        height * np.sin(2 * np.pi * stations / length + phase) for height, length, phase in hills["waves"]
    ]
    centre = np.round(hills["base"] + np.sum(waves, axis=0), 3)
    sections = _hillside(stations, centre, data["hillside"])
    ground = Ground(stations, centre, name="Synthetic hills", sections=sections)
    first, last = (Pvi(float(stations[i]), float(ground.elevations[i])) for i in (0, -1))
    pvis = [
        Pvi(float(s), z, parabola(length), pinned=s in design["pinned"]) for s, z, length in design["pvis"]
    ]
    return Document(
        name=data["name"],
        ground=ground,
        profile=Profile((first, *pvis, last)),
        criteria=Criteria(speed=float(data["speed"]), max_grade=data["max_grade_percent"] / 100),
    )


def _hillside(stations: Floats, centre: Floats, hillside: dict[str, Any]) -> GroundSections:
    t, z = (values[:: hillside["every"], None] for values in (stations, centre))
    offsets = np.array(hillside["offsets"], dtype=np.float64)
    fall = hillside["fall"] + hillside["swing"] * np.cos(2 * np.pi * t / hillside["swing_length"])
    height, across, along = hillside["ripple"]
    ripple = height * np.sin(2 * np.pi * offsets / across) * np.sin(2 * np.pi * t / along + offsets / across)
    points = np.broadcast_arrays(t, offsets, np.round(z - fall * offsets + ripple, 3))
    return GroundSections.from_points(*(each.ravel() for each in points))
