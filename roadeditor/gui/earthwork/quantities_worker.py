"""Measures earthwork off the window's thread, for whichever panels are showing."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter

from PySide6.QtCore import QObject, QTimer, Signal

from roadeditor.design.checker import complies
from roadeditor.design.earthwork import MassHaul, Quantities, mass_haul, quantities
from roadeditor.design.resurfacing.materials import Materials, materials
from roadeditor.gui.context import AppContext
from roadeditor.gui.state import same_problem
from roadeditor.model import Document, Profile

_REST_MS = 100


@dataclass(frozen=True)
class Measure:
    profile: Profile
    volumes: Quantities
    haul: MassHaul | None = None
    layer: Materials | None = None


@dataclass(frozen=True)
class Reading:
    """A measure is None where there is no such road, or no ground."""

    document: Document = field(default_factory=Document)
    initial: Measure | None = None
    solved: Measure | None = None
    alternatives: tuple[Measure | None, ...] = ()
    verdicts: tuple[bool, ...] = ()

    def of_alternative(self, profile: Profile) -> Quantities | None:
        return next((m.volumes for m in self.alternatives if m and m.profile is profile), None)

    def complies(self, profile: Profile) -> bool | None:
        """An alternative's verdict under the document's present criteria, if it has been read."""
        pairs = zip(self.document.alternatives, self.verdicts, strict=True)
        return next((verdict for each, verdict in pairs if each is profile), None)


class QuantitiesWorker(QObject):
    """Measurements run one at a time and are never cancelled, so figures arrive even during a long drag.

    Each of `readers` says whether it needs figures now, and each of `plotters` whether it needs a mass haul.
    """

    changed = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.reading = Reading()
        self.readers: list[Callable[[], object]] = []
        self.plotters: list[Callable[[], object]] = []
        self._state, self._task = context.state, context.task()
        self._stale, self._began = False, 0.0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._measure)
        context.state.solution_changed.connect(self.request)
        context.state.replaced.connect(self._forget)

    def request(self) -> None:
        self._stale = True
        if not (self._task.running or self._timer.isActive()):
            self._timer.start(0)

    def _forget(self) -> None:
        self._task.cancel()
        self.reading = Reading()
        self.changed.emit()
        self.request()

    def _measure(self) -> None:
        plotted = any(wanted() for wanted in self.plotters)
        if not self._stale or not (plotted or any(wanted() for wanted in self.readers)):
            return
        state, last = self._state, self.reading
        # In a drag the solved road is a step behind, as it is on the plot.
        solved = state.solution.profile if state.solution and state.dragging else state.solved
        document = state.document
        self._stale, self._began = False, perf_counter()
        self._task.start(lambda _: _read(document, solved, plotted, last), self._done)

    def _done(self, reading: Reading) -> None:
        self.reading = reading
        # During a drag, pause for as long as the work took, to leave the processor to the drag.
        rest = max(_REST_MS, int(1000 * (perf_counter() - self._began)))
        self._timer.start(rest if self._state.dragging else 0)
        self.changed.emit()


def _read(document: Document, solved: Profile | None, plotted: bool, last: Reading) -> Reading:
    old = last.document
    unchanged = old.ground is document.ground and (old.section, old.units) == (
        document.section,
        document.units,
    )
    unchanged = unchanged and old.constraints.depths == document.constraints.depths
    known = [m for m in (last.initial, last.solved, *last.alternatives) if m and unchanged]
    judged = old.alternatives is document.alternatives and same_problem(
        replace(old, profile=document.profile), document
    )

    def measure(profile: Profile | None, with_haul: bool) -> Measure | None:
        if profile is None:
            return None
        for each in known:
            if each.profile is profile and (each.haul or not with_haul):
                return each
        haul = mass_haul(document, profile) if with_haul else None
        volumes = haul.quantities if haul else quantities(document, profile)
        if volumes is None:
            return None
        known.append(Measure(profile, volumes, haul, materials(document, profile)))
        return known[-1]

    return Reading(
        document,
        measure(document.profile, plotted),
        measure(solved, plotted),
        tuple(measure(profile, False) for profile in document.alternatives),
        last.verdicts if judged else tuple(complies(document, profile) for profile in document.alternatives),
    )
