"""Earthwork: areas of cut and fill on cross sections, and their volumes along the road."""

from roadeditor.design.earthwork.areas import Areas, SectionAreas
from roadeditor.design.earthwork.volumes import MassHaul, Quantities, mass_haul, quantities

__all__ = ["Areas", "MassHaul", "Quantities", "SectionAreas", "mass_haul", "quantities"]
