"""For a design with no compliant road: where, why, and what would mend it."""

from collections.abc import Callable
from dataclasses import dataclass

from roadeditor.design.wording import listing, sentence
from roadeditor.model import Document, Profile

# A fix of more steps than this lists them in its arguments alone.
_MOST_STEPS_TOLD = 4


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
    from roadeditor.design.infeasible.cores import find_cores
    from roadeditor.design.infeasible.fixes import Fixer, applied
    from roadeditor.design.infeasible.telling import stretch_of, tell

    cores = sorted(find_cores(document.validated(), cancel), key=lambda core: core.first)
    if not cores:
        return Explanation((), (), None)
    conflicts = tuple(Conflict(*stretch_of(document, core), tell(document, core, cancel)) for core in cores)
    fixes = []
    for plan in Fixer(document, cores, cancel).plans():
        steps = [remedy.words for remedy in plan]
        if len(steps) > _MOST_STEPS_TOLD:
            steps[_MOST_STEPS_TOLD - 1 :] = [f"make {len(steps) - _MOST_STEPS_TOLD + 1} more such changes"]
        arguments = tuple(word for remedy in plan for word in remedy.arguments)
        fixes.append(Fix(sentence(listing(steps)), arguments, applied(document, plan)))
    return Explanation(conflicts, tuple(fixes), closest_road(document, cancel))
