"""What a solve reports, as it runs and when it ends."""

from dataclasses import dataclass
from enum import StrEnum

from solver.arrays import Array
from solver.trace import Trace


class Status(StrEnum):
    FEASIBLE = "feasible"  # checked against the problem
    INFEASIBLE = "infeasible"  # proved
    UNDECIDED = "undecided"
    CANCELLED = "cancelled"


# Not frozen: a frozen dataclass takes a microsecond to make, and a whole solve may take ten.
@dataclass(slots=True, unsafe_hash=True)
class Stage:
    """One method or exact solver that ran. An exact solver's iterations are its own kind."""

    name: str
    iterations: int
    seconds: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Progress:
    """A solve under way. `iteration` counts through all stages, as `Trace.proximity` does."""

    stage: str
    iteration: int
    proximity: float
    elevations: Array
    seconds: float


@dataclass(slots=True, eq=False)
class Result:
    """The end of a solve.

    Attributes:
        elevations: Always finite. They meet the constraints only if the status is "feasible".
        status: Equals "feasible", "infeasible", "undecided" or "cancelled".
        iterations: Those of the named method alone, which is the first stage.
        stages: What ran, in order.
        seconds: The time taken, less that of compiling and of loading libraries.
        trace: The course of the solve, if it was asked for.
        is_nearest: Whether `nearest` proved that no road is nearer to the start.
    """

    elevations: Array
    status: Status
    iterations: int
    stages: tuple[Stage, ...]
    seconds: float = 0.0
    trace: Trace | None = None
    is_nearest: bool = False
