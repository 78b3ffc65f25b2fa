"""The Earthwork panel: quantities side by side, the optimiser's outcome, and the section."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QScrollArea,
    QTableWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from roadeditor.design.earthwork import notes
from roadeditor.design.resurfacing.materials import basis_note, tie_in_notes
from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.figures import (
    figures,
    headings,
    layer_figures,
    layer_headings,
    outcome_sentence,
    put,
)
from roadeditor.gui.earthwork.optimiser import Optimiser
from roadeditor.gui.earthwork.quantities_worker import QuantitiesWorker
from roadeditor.gui.earthwork.section_form import SectionForm
from roadeditor.gui.widgets import paragraph

_REFERENCE_TIP = (
    "The dense reference is the cheapest line with a PVI every 10 m or so.\n"
    "It shows how near the best a design is, but is not a proved bound."
)


class EarthworkPanel(QScrollArea):
    def __init__(
        self, context: AppContext, quantities_worker: QuantitiesWorker, optimiser: Optimiser
    ) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._state, self._quantities_worker, self._optimiser = context.state, quantities_worker, optimiser
        self._headings: list[str] = []
        self.table = _figures_table()
        self.gaps, self.outcome, self.basis = paragraph(), paragraph(), paragraph(muted=True)
        self.layer = paragraph()
        self.outcome.setToolTip(_REFERENCE_TIP)
        self.outcome.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.section = SectionForm(context.state)
        views = QHBoxLayout()
        for title in ("Depth band", "Mass haul", "Alternatives"):
            button = QToolButton()
            button.setDefaultAction(context.actions.named(title))
            views.addWidget(button)
        views.addStretch()

        body = QWidget()
        layout = QVBoxLayout(body)
        for widget in (
            self.table,
            self.gaps,
            self.outcome,
            self.layer,
            self.basis,
            self.section,
        ):
            layout.addWidget(widget)
        layout.addLayout(views)
        layout.addStretch()
        self.setWidget(body)
        self.setMinimumWidth(body.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width())
        quantities_worker.readers.append(self.isVisible)
        quantities_worker.changed.connect(self._show_figures)
        for signal in (quantities_worker.changed, optimiser.changed):
            signal.connect(self._show_outcome)

    def sizeHint(self) -> QSize:
        return QSize(300, 340)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._quantities_worker.request()
        self._show_figures()
        self._show_outcome()

    def _show_figures(self) -> None:
        if not self.isVisible():
            return
        reading = self._quantities_worker.reading
        document = reading.document
        layers = [measure.layer if measure else None for measure in (reading.initial, reading.solved)]
        wanted = layer_headings(document.units) * any(layers) + headings(document.units)
        if self._headings != wanted:
            self._headings = wanted
            _set_rows(self.table, wanted)
        for column, measure in enumerate((reading.initial, reading.solved)):
            texts = layer_figures(layers[column], document.units) * any(layers)
            texts += figures(measure.volumes if measure else None, document.units)
            for row, text in enumerate(texts):
                put(self.table, row, column, text)
        said = []
        if layer := layers[1] or layers[0]:
            said = [basis_note(document, layer), *tie_in_notes(document, layer)]
        _say(self.layer, " ".join(said))
        if self._state.document.ground is None:
            _say(
                self.gaps, "There is no ground to measure against. Add a ground profile or a terrain surface."
            )
        else:
            # The solved road is the one to build, so its slopes are the ones that matter.
            measure = reading.solved or reading.initial
            _say(self.gaps, " ".join(notes.cautions(document, measure.volumes, most=3)) if measure else "")
        _say(self.basis, notes.ground_note(document, reading.initial.volumes) if reading.initial else "")

    def _show_outcome(self) -> None:
        if not self.isVisible():
            return
        found, running = self._optimiser.found, self._optimiser.task.running
        said = [outcome_sentence(found), *(() if running else found.notes)] if found else []
        initial, check = self._quantities_worker.reading.initial, self._state.check
        if (
            found
            and found.cost
            and initial
            and check
            and check.violations
            and initial.volumes.cost < found.cost
        ):
            said.append("The initial design costs less, but does not comply.")
        _say(self.outcome, " ".join(filter(None, ["Optimising…" * running, *said])))


def _say(label: QLabel, text: str) -> None:
    if text != label.text() or label.isHidden() == bool(text):
        label.setText(text)
        label.setVisible(bool(text))


def _figures_table() -> QTableWidget:
    table = QTableWidget(4, 2)
    table.setAccessibleName("Quantities")
    table.setToolTip("Net is the fill that the cut makes, less the fill needed: + is a surplus, − is borrow")
    table.setHorizontalHeaderLabels(["Initial", "Solved"])
    table.setTabKeyNavigation(False)
    table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    row = table.fontMetrics().height() + 6
    table.verticalHeader().setMinimumSectionSize(row)
    table.verticalHeader().setDefaultSectionSize(row)
    _set_rows(table, [""] * 4)
    return table


def _set_rows(table: QTableWidget, titles: list[str]) -> None:
    table.setRowCount(len(titles))
    table.setVerticalHeaderLabels(titles)
    rows = len(titles) * table.verticalHeader().defaultSectionSize()
    table.setFixedHeight(table.horizontalHeader().sizeHint().height() + rows + 2 * table.frameWidth())
