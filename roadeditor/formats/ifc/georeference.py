"""From the project's local coordinates to those of its map."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from roadeditor.formats.ifc.step import Entity, StepFile
from roadeditor.formats.ifc.units import FileUnits, si_factor
from roadeditor.formats.loading import Job
from roadeditor.model import Units
from roadeditor.model.values import Floats

_OPERATIONS = ("IFCMAPCONVERSION", "IFCMAPCONVERSIONSCALED", "IFCRIGIDOPERATION")
# A map's scale factor is this near to 1. Any other Scale converts units.
_GRID_FACTOR = 0.01


@dataclass(frozen=True, eq=False)
class Georeference:
    """`matrix` gives map coordinates, still in the file's unit. `crs` is an EPSG code or WKT, or empty."""

    matrix: Floats = field(default_factory=lambda: np.eye(4))
    crs: str = ""


def read_georeference(file: StepFile, units: FileUnits, job: Job) -> Georeference:
    operations = [operation for kind in _OPERATIONS for operation in file.all(kind)]
    if not operations:
        return Georeference()
    # A file may convert its 2D context too, or lead on from one map to another.
    operation = max(operations, key=lambda o: bool((source := o.optional(0)) and source.get(2) == 3))
    target = operation.optional(1)
    if target and target.kind == "IFCGEOGRAPHICCRS":
        job.warn("The file is placed by latitude and longitude alone, so its coordinates stay local.")
        return Georeference()
    offset = np.array([operation.real(i, "offset", 0.0) for i in (2, 3, 4)])
    map_metres, grid = _map_unit(operation, target, units.metres, job)
    # An axis of any length gives only a direction, and an unset one points east.
    axis = complex(operation.real(5, "XAxisAbscissa", 0.0), operation.real(6, "XAxisOrdinate", 0.0)) or 1
    axis /= abs(axis)
    factors = [grid, grid, 1.0]
    if operation.kind == "IFCMAPCONVERSIONSCALED":
        factors = [f * (operation.real(8 + i, "Factor", 1.0) or 1.0) for i, f in enumerate(factors)]
        if not all(abs(factor - 1) < 2 * _GRID_FACTOR for factor in factors):
            raise operation.fault("its factors are too far from 1 to be a map's.")
    matrix = np.eye(4)
    matrix[:2, :2] = ((axis.real, -axis.imag), (axis.imag, axis.real))
    matrix[:3, :3] *= (*factors[:2], 1.0)
    matrix[:3, 3] = offset * map_metres / units.metres
    return Georeference(matrix, _crs(file, target) if target else "")


def _map_unit(operation: Entity, target: Entity | None, metres: float, job: Job) -> tuple[float, float]:
    """The map's unit in metres, and its scale factor. Producers put either or both in Scale."""
    scale = operation.real(7, "Scale", 1.0) or 1.0
    stated = target.optional(6) if target else None
    if stated:
        map_metres = si_factor(stated)
    elif abs(scale - 1) > _GRID_FACTOR:
        usual = (unit.metres for unit in Units)
        map_metres = min(usual, key=lambda size: abs(scale * size / metres - 1))
    elif metres < 0.1 and 0 < max(abs(operation.real(i, "offset", 0.0)) for i in (2, 3)) < 1e8:
        job.warn("The map conversion names no unit. Its offsets were read as metres.")
        map_metres = 1.0
    else:
        map_metres = metres
    ratio = metres / map_metres
    for grid in (scale / ratio, scale, scale * ratio):
        if abs(grid - 1) <= _GRID_FACTOR:
            return map_metres, 1.0 if math.isclose(grid, 1, rel_tol=1e-12) else grid
    job.warn(f"{operation.place}: its Scale of {scale:g} does not fit the units, and was not used.")
    return map_metres, 1.0


def _crs(file: StepFile, target: Entity) -> str:
    for described in file.mentioning("IFCWELLKNOWNTEXT", [target]):
        return described.text(0)
    code = re.search(r"EPSG\W{0,3}(\d{4,6})\b", target.text(0), re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else ""
