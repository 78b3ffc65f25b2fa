"""For a design with no compliant road: where, why, and what would mend it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from roadeditor.model import Document, Profile
from roadeditor.model.errors import Cancelled
from roadeditor.model.wording import listing, sentence

# A fix of more steps than this lists them in its arguments alone.
_MOST_STEPS_TOLD = 4
# For the conflicts, the fixes and the closest road. Only many thousands of PVIs take this long.
_SECONDS_EACH = 20.0


@dataclass(frozen=True)
class Conflict:
    """Constraints that cannot hold together from `start` to `end`, though they could without any one."""

    start: float
    end: float
    message: str


@dataclass(frozen=True)
class Fix:
    """`document` has been solved, whole. `arguments` make the same change on the command line."""

    message: str
    arguments: tuple[str, ...]
    document: Document


@dataclass(frozen=True)
class Explanation:
    """`closest` is the road that breaks the rules least. It does not comply, and is no solution."""

    conflicts: tuple[Conflict, ...]
    fixes: tuple[Fix, ...]
    closest: Profile | None


def explain(document: Document, cancel: Callable[[], bool] | None = None) -> Explanation:
    """Every separate conflict, and fixes that each mend them all. Empty if no conflict can be proved."""
    from roadeditor.design.infeasible.closest import closest_road
    from roadeditor.design.infeasible.conflict_messages import stretch_of, tell
    from roadeditor.design.infeasible.conflicts import find_conflicts
    from roadeditor.design.infeasible.fixes import Fixer, applied, arguments_of

    sets, conflicts, fixes, closest = [], [], [], None
    with _in_time(cancel) as stop:
        for found in find_conflicts(document.validated(), stop):
            conflicts.append(Conflict(*stretch_of(document, found), tell(document, found, stop)))
            sets.append(found)
    if not sets:
        return Explanation((), (), None)
    with _in_time(cancel) as stop:
        for plan in Fixer(document, sets, stop).plans():
            steps = [remedy.words for remedy in plan]
            if len(steps) > _MOST_STEPS_TOLD:
                steps[_MOST_STEPS_TOLD - 1 :] = [
                    f"make {len(steps) - _MOST_STEPS_TOLD + 1} more such changes"
                ]
            fixes.append(Fix(sentence(listing(steps)), arguments_of(document, plan), applied(document, plan)))
    with _in_time(cancel) as stop:
        closest = closest_road(document, stop)
    return Explanation(tuple(sorted(conflicts, key=lambda conflict: conflict.start)), tuple(fixes), closest)


@contextmanager
def _in_time(cancel: Callable[[], bool] | None) -> Iterator[Callable[[], bool]]:
    """Gives a cancel function that also ends the block when its time is up. What was found by then stands."""
    deadline = time.monotonic() + _SECONDS_EACH
    try:
        yield lambda: time.monotonic() > deadline or bool(cancel and cancel())
    except Cancelled:
        if time.monotonic() <= deadline or (cancel and cancel()):
            raise
