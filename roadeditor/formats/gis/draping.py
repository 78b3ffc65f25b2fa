"""Putting a line or a plan on its terrain, and telling the user all that this assumed."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from roadeditor.formats.gis.centreline import Centreline
from roadeditor.formats.gis.faces import Faces
from roadeditor.formats.gis.frames import (
    Box,
    Conversion,
    Frame,
    canonical,
    height_unit,
    same_unit,
    stated,
    unit_name,
)
from roadeditor.formats.gis.matching import Route, match
from roadeditor.formats.gis.terrain import Draped, MapTerrain, Site
from roadeditor.formats.loading import Job
from roadeditor.formats.options import PlacementNeeded, ReadOptions, find_name
from roadeditor.formats.protocol import RoadFile
from roadeditor.model import Ground, Units
from roadeditor.model.plan import Plan

_HIGHEST_LAND = 8_850.0
# In metres. Elevations further apart than this are not of the same place, or not in the same unit.
_FAR_APART = 30.0


def on_map(file: RoadFile, name: str, job: Job) -> MapTerrain:
    """One of a file's surfaces as terrain that can be converted. The file keeps it so."""
    mesh = file.meshes[name]
    if isinstance(mesh, MapTerrain):
        return mesh
    with job.on(file.path) as job:
        metres = file.units.metres if file.units else None
        terrain = Faces(
            file.path, mesh.surface(name, file.scale, job), Frame(stated(file.crs), metres), metres
        )
    terrain.proposed = mesh.proposed
    file.meshes = {**file.meshes, name: terrain}
    return terrain


def place_line(line: Centreline, files: Sequence[RoadFile], options: ReadOptions, job: Job) -> None:
    """Give a line its plan, on the terrain that the options leave in play."""
    surfaces = [(file, name) for file in files for name, mesh in file.meshes.items() if mesh.faces]
    if options.surfaces or options.ground is not None:
        surfaces = [s for s in surfaces if any(find_name(name, [s[1]]) == 0 for name in options.surfaces)]
    line.place(list(dict.fromkeys(on_map(file, name, job) for file, name in surfaces)), options, job)


def place_plan(
    plan: Plan, units: Units, name: str, terrains: Sequence[MapTerrain], options: ReadOptions, job: Job
) -> tuple[Plan, Frame]:
    """The plan with the coordinate system that it was given, and its frame."""
    if terrains and all(terrain.placed for terrain in terrains):
        return plan, Frame(plan.crs, units.metres)
    own = Frame(stated(plan.crs), units.metres)
    frame = match(Route(name, plan.chords(1.0)[1], own, fixed_unit=True), terrains, options, job)
    return (plan if frame.crs == own.crs else replace(plan, crs=canonical(frame.crs))), frame


def drape(
    terrain: MapTerrain,
    name: str,
    plan: Plan,
    frame: Frame,
    units: Units,
    options: ReadOptions,
    opened: ExitStack,
    job: Job,
) -> Draped | None:
    """`frame` is the plan's, and `terrain` has been placed."""
    placed = terrain.placed
    assert placed is not None
    heights, why = _height_unit(terrain, placed, options)
    rise = 1.0 if same_unit(heights, units.metres) else heights / units.metres
    conversion = Conversion(frame, placed, plan.point_at([plan.start, plan.end]))
    noted = len(job.warnings)
    with job.on(terrain.path) as job:
        draped = terrain.drape(name, Site(plan, units, conversion, rise, opened), job)
        if draped is None:
            del job.warnings[noted:]
            return None
        if (top := draped.ground.elevations.max() * units.metres) > _HIGHEST_LAND:
            raise PlacementNeeded(
                f"Read in {unit_name(abs(heights))}, the ground rises to {top:,.0f} m, higher than any "
                "land. Name the unit of its elevations with --elevation-units."
            )
        details = job.warnings[noted:]
        del job.warnings[noted:]
        job.warn(
            f"The ground is from {terrain.describe()} ({placed.label}). Elevations were read in "
            f"{unit_name(abs(heights))}{why}, and keep the terrain's vertical datum."
        )
        if conversion.doubt:
            job.warn(conversion.doubt)
        job.warnings.extend(details)
    return draped


def _height_unit(terrain: MapTerrain, placed: Frame, options: ReadOptions) -> tuple[float, str]:
    if options.elevation_units:
        return Units(options.elevation_units).metres, ", as you said"
    if heights := terrain.heights or (placed.crs != terrain.frame.crs and height_unit(placed.crs)):
        return heights, ""
    return placed.unit or 1.0, ", which is a guess (if it is wrong, give --elevation-units)"


def no_ground(plan: Plan, frame: Frame, terrains: Sequence[MapTerrain]) -> PlacementNeeded:
    """For a line that is within the terrain's extent, or nearly so, and yet finds no elevation there."""
    points, rows = plan.chords(1.0)[1], []
    for terrain in terrains[:6]:
        assert terrain.placed is not None
        there = Conversion(frame, terrain.placed, points).forward(points)
        whole = Box.around(np.concatenate([box.corners for box in terrain.boxes]))
        rows.append(f"\n  {terrain.path.name}: {whole} ({terrain.placed.label})")
        rows.append(f"\n  The line there: {Box.around(there)}")
    return PlacementNeeded(
        f"The terrain has no elevations along the line.{''.join(rows)}\n"
        "Give terrain that covers it. If a coordinate system is wrong, name it with --crs EPSG:CODE."
    )


def compare_heights(ground: Ground, other: Ground, what: str, units: Units, guessed: bool, job: Job) -> None:
    """Hold terrain against elevations that the road came with, which shows up a wrong unit."""
    stations = np.linspace(other.start, other.end, 200)
    pairs = np.array([ground.elevation_at(stations), other.elevation_at(stations)])
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    if not pairs.size or abs(apart := np.median(pairs[0] - pairs[1])) * units.metres < _FAR_APART:
        return
    spans = "; ".join(
        f"{name} {row.min():.1f} to {row.max():.1f} {units.symbol}"
        for name, row in zip(("terrain", what), pairs, strict=True)
    )
    middle, expected = np.median(pairs, axis=1)
    if guessed and any(abs(middle * factor - expected) < 0.1 * abs(apart) for factor in (0.3048, 1 / 0.3048)):
        raise PlacementNeeded(
            f"The terrain and the {what} differ as feet do from metres ({spans}). "
            "Name the unit of the terrain's elevations with --elevation-units."
        )
    job.warn(f"The terrain lies about {abs(apart):.0f} {units.symbol} from the {what} ({spans}). Check both.")
