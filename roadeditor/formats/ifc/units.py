"""The units that the project assigns. Their names vary, so only their factors count."""

import math
from dataclasses import dataclass

from roadeditor.formats.ifc.step import Entity, StepFile
from roadeditor.formats.loading import Job
from roadeditor.model import Units

_PREFIXES = {"": 1.0, "KILO": 1e3, "HECTO": 1e2, "DECA": 10.0, "DECI": 0.1, "CENTI": 0.01, "MILLI": 1e-3}
_CONVERTED = ("IFCCONVERSIONBASEDUNIT", "IFCCONVERSIONBASEDUNITWITHOFFSET")
_MAX_CONVERSIONS = 8


@dataclass(frozen=True)
class FileUnits:
    """`scale` of `units` make one of the file's lengths, and `radians` one of its angles.

    `units` is None if the file does not say.
    """

    units: Units | None = None
    scale: float = 1.0
    radians: float = 1.0

    @property
    def metres(self) -> float:
        return self.scale * (self.units or Units.METRE).metres


def read_units(file: StepFile, job: Job) -> FileUnits:
    """Metric files define feet too, so a unit that the project does not assign means nothing."""
    assignments = [a for project in file.all("IFCPROJECT") for a in project.linked("IFCUNITASSIGNMENT")]
    assigned = assignments[0].children(0) if assignments else []
    length, angle = (
        next((unit for unit in assigned if unit.word(1) == kind), None)
        for kind in ("LENGTHUNIT", "PLANEANGLEUNIT")
    )
    radians = si_factor(angle) if angle else 1.0
    if length is None:
        return FileUnits(radians=radians)
    metres = si_factor(length)
    # Factors are often rounded, and the two feet differ by only 2 parts in a million.
    foot = min((Units.FOOT, Units.US_FOOT), key=lambda unit: abs(unit.metres - metres))
    if math.isclose(metres, foot.metres, rel_tol=1e-5):
        if foot is Units.FOOT and "SURVEY" in length.text(2).upper():
            job.warn(f"The unit '{length.text(2)}' is defined as {metres:g} m, so it was read as feet.")
        return FileUnits(foot, 1.0, radians)
    imperial = any(math.isclose(metres, 0.3048 * feet, rel_tol=1e-5) for feet in (1 / 12, 3, 5280))
    units = Units.FOOT if imperial else Units.METRE
    if metres != 1:
        job.warn(f"The file's unit is {metres:g} m. Lengths and elevations are shown in {units.label}.")
    return FileUnits(units, metres / units.metres, radians)


def si_factor(unit: Entity) -> float:
    """The size of a unit, in metres or radians."""
    factor, first = 1.0, unit
    for _ in range(_MAX_CONVERSIONS):
        if unit.kind == "IFCSIUNIT" and unit.word(2) in _PREFIXES and unit.word(3) in ("METRE", "RADIAN"):
            factor *= _PREFIXES[unit.word(2)]
            if not 1e-6 <= factor <= 1e6:
                raise first.fault(f"a unit of size {factor:g} cannot be used.")
            return factor
        if unit.kind not in _CONVERTED:
            break
        measure = unit.child(3, "ConversionFactor", "IFCMEASUREWITHUNIT")
        factor *= measure.real(0, "ValueComponent")
        unit = measure.child(1, "UnitComponent")
    raise first.fault("the unit is not defined in metres or radians.")
