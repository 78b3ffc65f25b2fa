"""Compiles the exact solver before the user's first drag has to wait for it."""

from collections.abc import Callable

from roadeditor.design.solving.solve import solve_design
from roadeditor.model import Document, Parabola, Profile, Pvi


def warm_up(cancel: Callable[[], bool] | None = None) -> None:
    """Solve a small road with a hold, as a drag would."""
    pvis = Pvi(0, 0), Pvi(300, 9, Parabola(50), held=True), Pvi(600, 0, Parabola(50)), Pvi(900, 0)
    solve_design(Document(profile=Profile(pvis)), cancel=cancel, record=True)
