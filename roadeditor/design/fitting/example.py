"""The synthetic road that opens when no file is given."""

import tomllib
from importlib.resources import files

import numpy as np

from roadeditor.model import Criteria, Document, Ground, Profile, Pvi
from roadeditor.model.curves import parabola


def example() -> Document:
    data = tomllib.loads(files("roadeditor.resources").joinpath("example.toml").read_text(encoding="utf-8"))
    hills, design = data["ground"], data["design"]
    stations = np.arange(0.0, hills["length"] + 1, hills["step"])
    waves = [
        height * np.sin(2 * np.pi * stations / length + phase) for height, length, phase in hills["waves"]
    ]
    ground = Ground(stations, np.round(hills["base"] + np.sum(waves, axis=0), 3), name="Synthetic hills")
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
