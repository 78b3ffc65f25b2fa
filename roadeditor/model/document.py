"""Everything that the user edits. An edit makes a new document, so undo is the old one."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from roadeditor.model.constraints import Constraints
from roadeditor.model.criteria import Criteria
from roadeditor.model.errors import InputError
from roadeditor.model.ground import Ground
from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.profile import Profile
from roadeditor.model.section import Section
from roadeditor.model.standard import Standard, aashto
from roadeditor.model.stationing import Stationing
from roadeditor.model.units import Units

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
