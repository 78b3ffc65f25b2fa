"""When CycP+ should give way to an exact solver.

The rule counts sweeps, not seconds, so that a problem gives the same road on every run.
"""

import math

from solver.kernels.compiler import helper

# How a stage, or a slice of one, ends.
RUNNING = 0
REACHED = 1  # its stop rule holds
DIVERGED = 2  # it ran off toward infinity
SLOW = 3  # an exact solve will be cheaper
STUCK = 4  # it makes no progress at all, as on an infeasible problem

# A stage's gap is noted at this iteration, and its progress is reviewed at each doubling of it.
FIRST_NOTE = 128
# CycP+ often creeps for some hundred sweeps and then ends at once, so it is not called slow before this.
_PLATEAU = 1024
MAX_ITERATIONS = 5000  # the paper's cap, for the named method


@helper
def sweep_cost(size: int, strips: int) -> int:
    """Roughly in nanoseconds."""
    return size + 100 + 10 * strips


@helper
def patience(size: int, strips: int) -> int:
    """Roughly what an exact solve costs, in sweeps."""
    return 5000 * (size + strips) // sweep_cost(size, strips)


@helper
def review(k: int, gap: float, earlier_gap: float, times_tolerance: float, sweeps_to_spare: int) -> int:
    """Judge a stage from its gaps at k and k / 2, and from how many times the tolerance its breach is."""
    if gap >= 0.99 * earlier_gap:
        return STUCK
    if k < _PLATEAU or gap == 0 or times_tolerance <= 1:
        return RUNNING
    # Suppose that the gap, and with it the breach's square, goes on falling at this rate.
    return SLOW if math.log(times_tolerance) * k > sweeps_to_spare * math.log(earlier_gap / gap) else RUNNING
