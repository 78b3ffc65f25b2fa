"""A way on when a band is too narrow to find a road in, yet not so narrow that none can be proved to fit."""

from collections.abc import Callable
from dataclasses import replace

from roadeditor.design.infeasible.explain import Fix
from roadeditor.design.resurfacing.job import thin_ranges
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.rules.rule import Plan, change_entry
from roadeditor.design.solving.methods import LEAST_CHANGE
from roadeditor.design.solving.solve import road_of_own_shape
from roadeditor.design.solving.work import Work
from roadeditor.model import Document
from roadeditor.model.constraints import DEPTH
from roadeditor.model.holds import release
from roadeditor.model.wording import number

_MOST_THOUSANDTHS = 500


def wider_band(document: Document, cancel: Callable[[], bool] | None = None) -> Fix | None:
    """The least rise of the bands' greatest depths, in thousandths, with which a road is found at once."""
    # They load HiGHS.
    from roadeditor.design.infeasible.conflicts import first_that_works
    from roadeditor.design.infeasible.fixes import applied, arguments_of

    bands = [(band, band.high) for band in document.constraints.depths if band.high is not None]
    if not (bands and thin_ranges(document)):
        return None
    plain = replace(document, method=LEAST_CHANGE, profile=release(document.design))

    def plan(thousandths: int) -> Plan:
        return [
            change_entry(DEPTH, band, "", high=round(high + thousandths / 1000, 6)) for band, high in bands
        ]

    def works(thousandths: int) -> bool:
        wider = applied(plain, plan(thousandths))
        return road_of_own_shape(wider, constraint_arrays(wider), Work(cancel=cancel)) is not None

    if not (least := first_that_works(0, _MOST_THOUSANDTHS, works, 16)):
        return None
    rise = f"{number(least / 1000)} {document.units.symbol}"
    message = f"The depth band may be too narrow. There is a road if its greatest depth rises by {rise}."
    return Fix(message, arguments_of(document, plan(least)), applied(document, plan(least)))
