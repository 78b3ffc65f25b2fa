"""The arrays that the interior-point method works in.

Each finite limit of a row is a *side*, g + s − v = b, where g is the row's value (negated for a lower limit),
s ≥ 0 its slack, and v ≥ 0 its violation if it has a price. The multipliers of s and v are y and z. Equations
come first and have neither s nor v, then come the hard sides, and then the priced ones. The pairs (v, z)
follow the pairs (s, y) in the same two arrays, so that one loop serves both.
"""

# `counts`: where each kind of side ends, where the pairs (v, z) end, the banded rows, and the wide row.
EQUATIONS, HARD, SIDES, PAIRS, ROWS, HAS_WIDE, ITERATION, BEST_ITERATION, CAREFUL = range(9)
COUNTS = 9

# `numbers`
TOLERANCE, GAP, DUAL_SIZE, RESIDUAL, BEST, LAST_STEP, WIDE_SHARE = range(7)
NUMBERS = 7

# The rows of `by_unknown`. X is the change from ORIGIN, and GRADIENT is the cost's at ORIGIN.
X, DX, ORIGIN, GRADIENT, PULL, WIDE, THROUGH_WIDE, SCRATCH = range(8)
BY_UNKNOWN = 8

# The rows of `by_side`. A missing side points at the last column, where FORCE and WEIGHT stay zero.
PRIMAL, DUAL, D_PRIMAL, D_DUAL, INVERSE, AIM, LIMIT, UNIT, PRICE, STIFFNESS = range(10)
VALUE, ERROR, WEIGHT, GIVE, MISS, FORCE = range(10, 16)
BY_SIDE = 16

# The rows of `by_row`. A row's values are a window of WIDTH unknowns from FIRST. ORDER sorts rows by FIRST.
FIRST, WIDTH, UPPER_SIDE, LOWER_SIDE, ORDER = range(5)
BY_ROW = 5

# How a slice of iterations ends.
RUNNING, CONVERGED, GAVE_UP = range(3)
MAX_ITERATIONS = 150
