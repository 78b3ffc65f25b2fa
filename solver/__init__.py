"""Projection methods for the vertical profile of a road. Arrays in, arrays out.

The methods and their notation are those of Bauschke and Koch, "Projection Methods: Swiss Army Knives
for Solving Feasibility and Best Approximation Problems with Halfspaces" (arXiv 1301.4506).

Importing this package loads numpy alone. The compiler and the exact solvers load when a solve needs them.
"""

from solver.methods.catalogue import METHODS
from solver.problem import Problem, Strips
from solver.projectors import Projectors
from solver.result import Progress, Result, Stage
from solver.sequence import iterate
from solver.solving import nearest, solve

__all__ = [
    "METHODS",
    "Problem",
    "Progress",
    "Projectors",
    "Result",
    "Stage",
    "Strips",
    "iterate",
    "nearest",
    "solve",
]
