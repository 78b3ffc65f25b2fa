"""The arrays that the interior-point method works in.

Each finite limit of a row is a *side*, g + s − v = b, where g is the row's value (negated on its second
side), s ≥ 0 is its slack, and v ≥ 0 its violation if it has a price. The multipliers of s and v are y and z.
An equation has one side, with neither s nor v.

Rows are worked on eight at a time, one to each lane of a vector. Such a *pack* has a line in `packs`, and a
record of vectors in `records`: the pack's own fields, its rows' values, and then the fields of each side.
"""

from solver.kernels.lanes import LANES

# A pack's line. Value k of a lane weighs the unknown FIRSTS[lane] + OFFSETS[k], for k below ENTRIES.
# OFFSETS has room for the band's depth, and its inverse follows. ORDER is for `factors.sort_rows`.
KIND, SIDES, SHAPE, ENTRIES, RECORD, FIRSTS = range(6)
ORDER, OFFSETS = FIRSTS + LANES, FIRSTS + 2 * LANES

EQUATION, HARD, PRICED = range(3)  # kinds
# Shapes: the firsts are consecutive and the offsets are 0, 1, 2; the firsts are all the same; or neither.
SLIDING, STACKED, SCATTERED = range(3)

# A record begins with g, and with what each row was divided by.
VALUE, UNIT, VALUES = range(0, 3 * LANES, LANES)
# A side's fields. A lane that lacks the side has an infinite LIMIT, and works on 0 + s = 1 instead.
LIMIT, Y, DY, S, DS, V, DV, Z, DZ, PRICE, STIFFNESS = range(0, 11 * LANES, LANES)
SIDE_LENGTHS = 3 * LANES, 5 * LANES, 11 * LANES  # by kind

# The rows of `planes`, which are padded so that no loop has an edge case: these vectors, the diagonals of H,
# and those of two factors. X is the change from ORIGIN, GRADIENT is the cost's at ORIGIN, PULL is the cost's
# at X, and BACK is −dx. The wide row is packed as a row on one more unknown, at `wide_place`.
X, BACK, ORIGIN, GRADIENT, PULL, WIDE, THROUGH_WIDE, SCRATCH = range(8)
VECTORS = 8

# `numbers`: the settings, and what one iteration leaves for the next.
TOLERANCE, GAP, PAIRS, DUAL_SIZE, SOFTNESS = range(5)
WIDE_SIDE = 5  # where the wide row's first side is in `records`, or zero
ITERATION, ENDING, STEP, RESIDUAL, BEST, BEST_ITERATION, HEAVY, WIDE_MULTIPLIER = range(6, 14)
ROOM, MULTIPLIER, SHORT_STEPS, RESTARTED = range(14, 18)
NUMBERS = 3 * LANES

# How a slice of iterations ends.
RUNNING, CONVERGED, GAVE_UP = range(3)
MAX_ITERATIONS = 150
