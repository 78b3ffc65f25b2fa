"""Everything that the user edits. An edit makes a new document, so undo is the old one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from roadeditor.model.constraints import Constraints, Zone
from roadeditor.model.criteria import BARE_BREAK, Criteria, Demands
from roadeditor.model.errors import InputError
from roadeditor.model.ground import Ground
from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.profile import Profile
from roadeditor.model.section import Section
from roadeditor.model.speed_table import SpeedTable
from roadeditor.model.standard import Heights, Standard, aashto
from roadeditor.model.stationing import Stationing
from roadeditor.model.units import Units
from roadeditor.model.values import Floats

if TYPE_CHECKING:
    from roadeditor.model.plan import Plan


@dataclass(frozen=True)
class Document:
    """One alignment's ground, its initial `profile`, and what a solved profile must obey."""

    name: str = "Road"
    units: Units = Units.METRE
    ground: Ground | None = None
    profile: Profile | None = None
    criteria: Criteria = field(default_factory=Criteria)
    constraints: Constraints = field(default_factory=Constraints)
    section: Section = field(default_factory=Section)
    method: str = "CycP+"
    stationing: Stationing = field(default_factory=Stationing)
    alternatives: tuple[Profile, ...] = ()
    plan: Plan | None = field(default=None, compare=False)

    @property
    def design(self) -> Profile:
        """The initial profile, for work that cannot go on without one."""
        if self.profile is None:
            raise InputError(f"'{self.name}' has ground but no design. Fit one to the ground first.")
        return self.profile

    @property
    def standard(self) -> Standard:
        return self.criteria.standard or aashto()

    @property
    def road_class(self) -> str | None:
        """The class in force, as the standard spells it."""
        own = self.criteria.road_class
        return self.standard.find_class(self.units, own) if own else self.standard.default_class(self.units)

    @property
    def table(self) -> SpeedTable:
        """The standard's values for this road's units and class."""
        return self.standard.table(self.units, self.criteria.road_class)

    @property
    def speed(self) -> float:
        return self.criteria.speed or self.table.speed or (80.0 if self.units.metric else 50.0)

    @property
    def max_grade(self) -> float:
        return self.criteria.max_grade or self.table.listed("max_grade", self.speed) or 0.06

    @property
    def k_crest(self) -> float:
        return self.k_values()[0]

    @property
    def k_sag(self) -> float:
        return self.k_values()[1]

    @property
    def min_curve(self) -> float:
        """The least length of a curve, where it is a rule. Otherwise 0."""
        return self.demands().min_curve

    @property
    def min_tangent(self) -> float:
        return self.constraints.min_tangent or 0.0

    @property
    def bare_break(self) -> float:
        """The largest grade change that needs no curve."""
        return self.demands().bare_break

    @property
    def heights(self) -> Heights:
        """The standard's. AASHTO's stand in for any that it lacks."""
        own, usual = self.table, aashto().table(self.units)
        return Heights(*(getattr(own, name) or getattr(usual, name) for name in Heights._fields))

    @property
    def defaults(self) -> tuple[str, ...]:
        """The names of the criteria that bear on the verdict, though nobody chose their values."""
        own, table = self.criteria, self.table
        given = {"max_grade": own.max_grade, "min_curve": self.constraints.min_curve, "bare_break": None}
        follows_speed = (table.speeds and not (own.k_crest and own.k_sag)) or any(
            value is None and table.varies(name) for name, value in given.items()
        )
        assumed = {
            "speed": follows_speed and not (own.speed or table.speed),
            "max_grade": not (own.max_grade or table.max_grade),
            "road_class": self.road_class and not own.road_class,
        }
        return tuple(name for name, is_assumed in assumed.items() if is_assumed)

    @property
    def width(self) -> float:
        return self.section.width or (10.0 if self.units.metric else 32.0)

    @property
    def ground_sections(self) -> GroundSections | None:
        """The ground across the road that earthwork is measured on. None where it is taken as level."""
        return None if self.ground is None or self.section.level_ground else self.ground.sections

    def with_standard(self, standard: Standard | None) -> Document:
        """The road's class is kept only if the new standard has it too."""
        kept = self.road_class if self.criteria.road_class else None
        kept = kept if kept in (standard or aashto()).classes(self.units) else None
        return replace(self, criteria=replace(self.criteria, standard=standard, road_class=kept))

    def k_values(self, zone_speed: float | None = None) -> tuple[float, float]:
        """The least crest and sag K, for the road or for a zone's speed."""
        zones = (z for z in reversed(self.constraints.zones) if zone_speed and z.speed == zone_speed)
        return self._k_values(zone_speed or self.speed, next(zones, None))

    def _k_values(self, speed: float, zone: Zone | None) -> tuple[float, float]:
        """A zone's own values come first. The road's own stand for the road's design speed.

        Past the end of the table, the road's also serve a slower zone, but never a faster one.
        """
        table, own, faster = self.table, self.criteria, speed > self.speed
        listed = None if faster and not table.speeds else table.k_values(speed)
        crest, sag = listed or (None, None)
        if speed == self.speed or not (listed or faster):
            crest, sag = own.k_crest or crest, own.k_sag or sag
        if zone:
            crest, sag = zone.k_crest or crest, zone.k_sag or sag
        if crest and sag:
            return crest, sag
        if table.classes and not table.k_values(0):
            names = ", ".join(self.standard.classes(self.units))
            raise InputError(f"{self.standard.name} needs a road class (--class). Its classes are {names}.")
        unit, label = self.units.speed_symbol, self.stationing.short
        lack = f"ends at {table.speeds[-1]:g} {unit}" if table.speeds else "gives K by class, not by speed"
        remedy = "give your own crest K and sag K (--k-crest, --k-sag)"
        if zone:
            remedy = (
                f"give the zone from {label(zone.start)} to {label(zone.end)} its own crest K and sag K "
                "(--zone-k-crest, --zone-k-sag)"
            )
        raise InputError(f"{self.standard.name} {lack}. For {speed:g} {unit}, {remedy}.")

    def demands(self, zone: Zone | None = None) -> Demands[float]:
        """What is asked of a curve on the road, or in a zone that has a speed."""
        table, speed, own = self.table, (zone and zone.speed) or self.speed, self.constraints.min_curve
        return Demands(
            speed,
            *self._k_values(speed, zone),
            min_curve=(table.listed("min_curve", speed) or 0.0) if own is None else own,
            advised_curve=speed * table.min_length_per_speed,
            bare_break=table.listed("bare_break", speed) or BARE_BREAK,
        )

    def demands_at(self, stations: Floats) -> Demands[Floats]:
        """The same at each station. Where zones overlap, the later wins."""
        table = np.tile(self.demands(), (stations.size, 1))
        for zone in self.constraints.zones:
            if zone.speed:
                table[(stations >= zone.start) & (stations <= zone.end)] = self.demands(zone)
        return Demands(*np.ascontiguousarray(table.T))

    @property
    def grade_zones(self) -> dict[int, float]:
        """The maximum grade of each zone that has one, by the zone's position. A later entry wins.

        Where the standard's maximum follows the speed, a zone's speed sets one too. The user's own win.
        """
        zones, table = list(enumerate(self.constraints.zones)), self.table
        by_speed = zones if self.criteria.max_grade is None and table.varies("max_grade") else []
        listed = {i: table.listed("max_grade", z.speed) for i, z in by_speed if z.speed and not z.max_grade}
        return {
            i: limit
            for i, limit in (listed | {i: z.max_grade for i, z in zones if z.max_grade}).items()
            if limit
        }

    def validated(self) -> Document:
        """This document, once its criteria are known to make sense together."""
        for zone in (None, *self.constraints.zones):
            self.demands(zone)
        steepest = min([self.max_grade, *self.grade_zones.values()])
        if self.criteria.min_grade > steepest:
            raise InputError(
                f"The minimum grade, {100 * self.criteria.min_grade:g} %, "
                f"is above the maximum grade, {100 * steepest:g} %."
            )
        return self
