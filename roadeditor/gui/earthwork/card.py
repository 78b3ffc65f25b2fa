"""The earthwork on the solved road's card, and what `least-earthwork` would save."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from roadeditor.design.earthwork import Quantities
from roadeditor.design.resurfacing.job import is_resurfacing
from roadeditor.design.resurfacing.materials import basis_note
from roadeditor.design.solve_effects import Saving, earthwork_saving
from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.figures import amount
from roadeditor.gui.earthwork.quantities_worker import QuantitiesWorker
from roadeditor.gui.preferred_method import remember_method
from roadeditor.gui.widgets import Line
from roadeditor.model import Document, Units

# The second solve waits until the user has paused for this long.
_PAUSE_MS = 400


class CardEarthwork(QWidget):
    """`saving` is that of the road that is shown, or None. A click on `link` takes it."""

    def __init__(self, context: AppContext, quantities_worker: QuantitiesWorker) -> None:
        super().__init__()
        self._context, self._state, self._quantities_worker = context, context.state, quantities_worker
        self._task = context.task()
        self._asked: tuple[Document, object] | None = None
        self.saving: Saving | None = None
        self.total, self.link = Line(), QLabel()
        self.link.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.link.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.link.setFixedHeight(self.total.sizeHint().height())
        self.link.linkActivated.connect(self._choose_least_earthwork)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.total)
        layout.addWidget(self.link)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._find_saving)
        quantities_worker.readers.append(lambda: self._state.document.ground)
        quantities_worker.changed.connect(self._show_total)
        for signal in (self._state.solution_changed, self._state.dragging_changed):
            signal.connect(self._review)
        context.solved_card.addWidget(self)
        self._review()

    @property
    def settled(self) -> bool:
        return not (self._pause.isActive() or self._task.running)

    def _review(self) -> None:
        state, document = self._state, self._state.document
        self.setVisible(bool(document.ground and state.solution and state.solution.profile))
        # An offered road has a longer title and a button, and no link.
        widest = "Earthwork 8,888,888 yd³" if state.offer_label else f"88 % less with {LEAST_EARTHWORK}"
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 4)
        wanted = document.ground and document.method != LEAST_EARTHWORK
        ready = state.solved and not (state.dragging or state.offer_label)
        question = (document, state.solved) if wanted and ready else None
        if question and self._asked and all(a is b for a, b in zip(question, self._asked, strict=True)):
            return
        self._asked = question
        self._task.cancel()
        self._show_saving(None)
        (self._pause.start if question else self._pause.stop)()

    def _find_saving(self) -> None:
        document, solved = self._state.document, self._state.solved
        if solved:
            self._task.start(
                lambda task: earthwork_saving(document, solved, task.cancelled),
                self._show_saving,
                lambda _: None,
            )

    def _show_total(self) -> None:
        reading = self._quantities_worker.reading
        if reading.solved and (layer := reading.solved.layer) and is_resurfacing(reading.document):
            units = reading.document.units
            overlay, milling = (amount(units.shown_volume(v)) for v in (layer.overlay, layer.milling))
            self.total.setText(f"Overlay {overlay}, milling {milling} {units.volume_symbol}")
            self.total.setToolTip(f"{self.total.text()}. {basis_note(reading.document, layer)}")
        elif reading.solved:
            volumes, units = reading.solved.volumes, reading.document.units
            self.total.setText(f"Earthwork {_volume(volumes.cut + volumes.fill, units)}")
            self.total.setToolTip(f"Cut plus fill of the solved road: {_parts(volumes, units)}")
        elif not self._state.solving:
            self.total.setText("")

    def _show_saving(self, saving: Saving | None) -> None:
        if saving is self.saving:
            return
        self.saving, text, tip = saving, "", ""
        if saving:
            units, section = self._state.document.units, self._state.document.section
            less = "less" if section.cut_price == section.fill_price else "off"
            text = f"<a href='choose'>{100 * saving.share:.0f} % {less} with {LEAST_EARTHWORK}</a>"
            tip = (
                f"Click to solve with {LEAST_EARTHWORK}: {_parts(saving.least, units)}, "
                f"cost {amount(saving.least.cost)} instead of {amount(saving.now.cost)}"
            )
        self.link.setText(text)
        self.link.setToolTip(tip)

    def _choose_least_earthwork(self) -> None:
        if self._state.edit(lambda document: replace(document, method=LEAST_EARTHWORK), "Method"):
            remember_method(self._context.settings, LEAST_EARTHWORK)


def _volume(value: float, units: Units) -> str:
    return f"{amount(units.shown_volume(value))} {units.volume_symbol}"


def _parts(volumes: Quantities, units: Units) -> str:
    return f"cut {_volume(volumes.cut, units)}, fill {_volume(volumes.fill, units)}"
