"""Engineering on the model: check a design, start one, solve it, and explain why none exists."""

from roadeditor.design.checker import check
from roadeditor.design.earthwork import quantities
from roadeditor.design.fitting.example import example
from roadeditor.design.fitting.start import fit_to_ground
from roadeditor.design.infeasible.explain import explain
from roadeditor.design.proof.reach import reach_band
from roadeditor.design.solving.solve import accept, solve_design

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
