"""Finds the compliant design with the least earthwork. docs/earthwork.md gives the method."""

from collections.abc import Callable
from contextlib import suppress

from roadeditor.design.fitting.start import default_pvi_count, with_start
from roadeditor.design.optimise.result import Optimised
from roadeditor.design.resurfacing.job import as_costed, thin_ranges
from roadeditor.design.rules.criteria import local_criteria
from roadeditor.model import Document, InputError
from roadeditor.model.errors import Cancelled
from roadeditor.model.values import MAX_PVIS, require

__all__ = ["Optimised", "optimise"]


def optimise(
    document: Document,
    *,
    pvis: int | None = None,
    keep_stations: bool = False,
    balance: bool = False,
    step: float | None = None,
    progress: Callable[[Optimised], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Optimised:
    """The cheapest compliant road found with at most `pvis` PVIs, its two ends included.

    New stations and curve lengths are whole numbers of `step`. `progress` gets the best road so far, after
    each better road and each round of the search. Once `cancel` returns true, that road is the answer.
    """
    if document.ground is None:
        raise InputError("Optimising needs ground to measure. Add a ground profile or a terrain surface.")
    require("The number of PVIs", pvis, 2, MAX_PVIS)
    require("The rounding step", step, 0.001, 1000)
    document = as_costed(document.validated())
    if not pvis and thin_ranges(document):
        # The fit takes as many PVIs as the band needs. If it is stopped, so is the run below.
        with suppress(Cancelled):
            document = with_start(document, None, cancel)
    most = pvis or default_most_pvis(document)
    if (kept := fewest_pvis(document, keep_stations)) > most:
        why = "stations to keep" if keep_stations else "ends, pins, holds and locks"
        raise InputError(f"The design's {why} take {kept} PVIs. Allow at least {kept}, not {most}.")

    # numba takes a while to load, and the window imports this module as it starts.
    from roadeditor.design.optimise.run import Run
    from roadeditor.design.optimise.task import Options

    options = Options(most, keep_stations, balance, step or default_step(document))
    return Run(document, options, progress, cancel).result()


def fewest_pvis(document: Document, keep_stations: bool = False) -> int:
    """How many of the design's PVIs must stay."""
    if document.profile is None:
        return 2
    asked = local_criteria(document)
    kept = asked.pinned | asked.locked | keep_stations
    kept[list(document.profile.holds)] = True
    return int(kept.sum())


def default_most_pvis(document: Document) -> int:
    """As many as the design has, or as many as a fit to the ground would have if that is more."""
    return max(default_pvi_count(document), len(document.profile.pvis) if document.profile else 0)


def default_step(document: Document) -> float:
    """5 m or 10 ft, and 1 on a road too short for that."""
    line, usual = document.profile or document.ground, 5.0 if document.units.metric else 10.0
    return usual if line is None or line.end - line.start >= 60 * usual else 1.0
