"""Engineering on the model: check a design, start one, solve it, and explain why none exists."""

from roadeditor.design.checker import check
from roadeditor.design.example import example
from roadeditor.design.solving import accept, solve_design
from roadeditor.design.start import fit_to_ground

__all__ = ["accept", "check", "example", "fit_to_ground", "solve_design"]
