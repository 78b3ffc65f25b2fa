"""Everything that the user edits. An edit makes a new document, so undo is the old one."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from roadeditor.model.constraints import Constraints, Zone
from roadeditor.model.criteria import BARE_BREAK, Criteria, Demands
from roadeditor.model.errors import InputError
from roadeditor.model.ground import Ground
from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.profile import Profile
from roadeditor.model.section import Section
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
    def speed(self) -> float:
        return self.criteria.speed or (80.0 if self.units.metric else 50.0)

    @property
    def max_grade(self) -> float:
        return self.criteria.max_grade or 0.06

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
        return Heights(1.08, 0.6, 0.6) if self.units.metric else Heights(3.5, 2.0, 2.0)

    @property
    def defaults(self) -> tuple[str, ...]:
        """The names of the criteria that bear on the verdict, though nobody chose their values."""
        own = self.criteria
        speed = own.speed is None and not (own.k_crest and own.k_sag)
        return ("speed",) * speed + ("max_grade",) * (own.max_grade is None)

    @property
    def standard(self) -> Standard:
        return self.criteria.standard or aashto()

    @property
    def width(self) -> float:
        return self.section.width or (10.0 if self.units.metric else 32.0)

    @property
    def ground_sections(self) -> GroundSections | None:
        """The ground across the road that earthwork is measured on. None where it is taken as level."""
        return None if self.ground is None or self.section.level_ground else self.ground.sections

    def k_values(self, zone_speed: float | None = None) -> tuple[float, float]:
        """The least crest and sag K, for the road or for a zone's speed.

        The user's own values stand for the road's design speed. A zone takes the standard's, unless its
        speed is above the table.
        """
        table = self.standard.table(self.units)
        speed = zone_speed or self.speed
        listed = table.k_values(speed)
        if listed and speed != self.speed:
            return listed
        crest = self.criteria.k_crest or (listed and listed[0])
        sag = self.criteria.k_sag or (listed and listed[1])
        if not crest or not sag:
            unit = self.units.speed_symbol
            raise InputError(
                f"{self.standard.name} ends at {table.speeds[-1]:g} {unit}. "
                f"For {speed:g} {unit}, give your own crest K and sag K."
            )
        return crest, sag

    def demands(self, zone: Zone | None = None) -> Demands[float]:
        """What is asked of a curve on the road, or in a zone that has a speed."""
        speed = (zone and zone.speed) or self.speed
        crest, sag = self.k_values(speed)
        advised = speed * self.standard.table(self.units).min_length_per_speed
        return Demands(speed, crest, sag, self.constraints.min_curve or 0.0, advised, BARE_BREAK)

    def demands_at(self, stations: Floats) -> Demands[Floats]:
        """The same at each station. Where zones overlap, the later wins."""
        table = np.tile(self.demands(), (stations.size, 1))
        for zone in self.constraints.zones:
            if zone.speed:
                table[(stations >= zone.start) & (stations <= zone.end)] = self.demands(zone)
        return Demands(*np.ascontiguousarray(table.T))

    @property
    def grade_zones(self) -> dict[int, float]:
        """The maximum grade of each zone that has one, by the zone's position. A later one wins."""
        return {i: zone.max_grade for i, zone in enumerate(self.constraints.zones) if zone.max_grade}

    def validated(self) -> Document:
        """This document, once its criteria are known to make sense together."""
        self.k_values()
        for zone in self.constraints.zones:
            self.k_values(zone.speed)
        steepest = min([self.max_grade, *(z.max_grade for z in self.constraints.zones if z.max_grade)])
        if self.criteria.min_grade > steepest:
            raise InputError(
                f"The minimum grade, {100 * self.criteria.min_grade:g} %, "
                f"is above the maximum grade, {100 * steepest:g} %."
            )
        return self
