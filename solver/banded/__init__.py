"""One exact solver for quadratic and linear programs whose rows each tie a few neighbouring unknowns.

It serves `solver.nearest`, the last stage of `solve`, and `roadeditor.design`. It is not public.
"""

from solver.banded.program import Outcome, RowBlock, Solution, WideRow, minimise

__all__ = ["Outcome", "RowBlock", "Solution", "WideRow", "minimise"]
