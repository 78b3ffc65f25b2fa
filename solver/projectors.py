"""A problem given by the caller's own projectors."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array, numbers
from solver.methods.space import State, Step

Projector = Callable[[Array], ArrayLike]


class Projectors:
    """Sets C₁ … Cₘ, each given by a function that returns its nearest point. Pass it to `iterate`.

    The methods run on these uncompiled, from the same source as they do on a road.

    Args:
        start: The paper's v. With a row for each set, it is the start of D-R's governing sequence
            in the product space, and v is the mean of the rows.
        plain: The projectors, in order. ExAltP takes the first set to be affine.
        intrepid: Their counterparts for CycP+ and sCycP+. The default is the plain ones.
        diagonal: A projector that follows each mean in the product space. With one set A, and the projector
            onto B here, D-R, baD-R and hD-R take their two-set forms.
    """

    def __init__(
        self,
        start: ArrayLike,
        plain: Sequence[Projector],
        intrepid: Sequence[Projector] | None = None,
        diagonal: Projector | None = None,
    ) -> None:
        self._plain = tuple(plain)
        self._intrepid = self._plain if intrepid is None else tuple(intrepid)
        self._diagonal = diagonal
        m = len(self._plain)
        if not m or not all(map(callable, self._plain + self._intrepid)):
            raise ValueError("the projectors must be one or more functions from a point to a point")
        if len(self._intrepid) != m:
            raise ValueError(f"intrepid must have one projector per set ({m}), not {len(self._intrepid)}")
        points = numbers("start", start)
        if points.ndim != 1 and (points.ndim != 2 or len(points) != m):
            raise ValueError(f"start must be a point, or one per set ({m}); its shape is {points.shape}")
        self._start = points if points.ndim == 1 else points.mean(axis=0)
        self._copies = np.broadcast_to(points, (m, len(self._start)))

    def __len__(self) -> int:
        return len(self._plain)

    def _project(self, i: int, x: Array, intrepid: bool) -> None:
        _apply((self._intrepid if intrepid else self._plain)[i], f"projector {i}", x)

    def _restrict(self, mean: Array) -> None:
        if self._diagonal is not None:
            _apply(self._diagonal, "the diagonal projector", mean)

    def _sequence(self, step: Step) -> Iterator[Array]:
        x, v, a, b, c = np.tile(self._start, (5, 1))
        copies = np.array(self._copies, order="C")
        state = State(x, v, a, b, c, copies, copies.copy(), np.zeros_like(copies))
        k = 0
        while True:
            last = x.copy()
            with np.errstate(over="ignore", invalid="ignore"):
                try:
                    step(self, state, k)
                except _Overflow:
                    break
                if not np.isfinite(x @ x):
                    break
            yield x.copy()
            k += 1
        # The method ran off to infinity, as some do when the sets have no common point.
        while True:
            yield last.copy()


class _Overflow(Exception):
    """A method reached a point that no projector should be asked about."""


def _apply(projector: Projector, name: str, x: Array) -> None:
    if not np.isfinite(x @ x):
        raise _Overflow
    point = np.asarray(projector(x.copy()), dtype=float)
    if point.shape != x.shape or not np.isfinite(point).all():
        raise ValueError(f"{name} must return {len(x)} finite numbers, but for {x} it returned {point}")
    x[:] = point
