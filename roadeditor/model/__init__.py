"""Immutable values: the ground, the design, and what the design must obey."""

from roadeditor.model.constraints import (
    Constraints,
    Control,
    ControlKind,
    DepthBand,
    HeldGrade,
    LockedStretch,
    Zone,
)
from roadeditor.model.criteria import Criteria
from roadeditor.model.curves import Circle, Parabola, UnsymParabola
from roadeditor.model.document import Document
from roadeditor.model.errors import InputError
from roadeditor.model.ground import Ground
from roadeditor.model.ground_sections import GroundSections
from roadeditor.model.profile import Profile, Pvi
from roadeditor.model.section import Section
from roadeditor.model.units import Units

__all__ = [
    "Circle",
    "Constraints",
    "Control",
    "ControlKind",
    "Criteria",
    "DepthBand",
    "Document",
    "Ground",
    "GroundSections",
    "HeldGrade",
    "InputError",
    "LockedStretch",
    "Parabola",
    "Profile",
    "Pvi",
    "Section",
    "Units",
    "UnsymParabola",
    "Zone",
]
