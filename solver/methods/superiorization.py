"""The paper's "Superiorization: between feasibility and best approximation"."""

import math

from solver.methods.space import Operator, Sets, State, Step, copy, formula, gap, inner, move


def superiorized(T: Operator) -> Step:
    """Step θ = 2⁻ᵏ toward v before applying T, if that ends nearer to feasible than x is.

    The paper prints the step away from v, which its own test always rejects, and leaves x undefined on a
    rejection. Here a rejection takes the plain step Tx.
    """

    def step(sets: Sets, s: State, k: int) -> None:
        theta = 0.5**k
        distance = math.sqrt(inner(s.x, s.v, s.x, s.v))
        # ‖x̃ − v‖ = |distance − θ|, which is no more than the distance just when this holds.
        if 0 < theta <= 2 * distance:
            move(s.c, s.x, theta / distance, s.v, s.x)
            T(sets, s.c, s)
            if gap(sets, s.c) < gap(sets, s.x):
                copy(s.x, s.c)
                return
        T(sets, s.x, s)

    step.__qualname__ = f"superiorized_{T.__name__}"  # compiled functions are told apart by name
    return formula(step)
