"""Engineering on the model: check a design, start one, solve it, and explain why none exists."""

from roadeditor.design.checker import check
from roadeditor.design.earthwork import quantities
from roadeditor.design.example import example
from roadeditor.design.explain import explain
from roadeditor.design.reach import reach_band
from roadeditor.design.solving import accept, solve_design
from roadeditor.design.start import fit_to_ground

__all__ = [
    "accept",
    "check",
    "example",
    "explain",
    "fit_to_ground",
    "quantities",
    "reach_band",
    "solve_design",
]
