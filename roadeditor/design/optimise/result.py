"""What the optimiser reports, as it runs and when it ends."""

from dataclasses import dataclass

from roadeditor.design.solving.solve import Solution


@dataclass(frozen=True)
class Optimised:
    """The best road so far, in `solution`. Costs are None where there is no such road.

    `reference_cost` is that of the dense optimum, which is no proved bound. `plain_cost` is that of the plain
    solve. `notes` name each wish that the road does not meet. `done` is the share of the search that has run.
    """

    solution: Solution
    cost: float | None
    reference_cost: float | None
    plain_cost: float | None = None
    notes: tuple[str, ...] = ()
    done: float = 1.0
    stopped: bool = False
