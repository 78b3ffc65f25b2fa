"""The conflicts with their fixes, the violations and the advice, as one list that zooms to each."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeyEvent, QPainter, QShowEvent
from PySide6.QtWidgets import QFrame, QListView, QStyle, QStyledItemDelegate

from roadeditor.design.advice_groups import AdviceGroup, grouped
from roadeditor.design.checker import Finding
from roadeditor.design.solve_effects import missed_hold
from roadeditor.gui.context import AppContext
from roadeditor.gui.feasibility_worker import FeasibilityWorker
from roadeditor.gui.plot.frame import pen
from roadeditor.gui.theme import Theme, mixed
from roadeditor.gui.widgets import Throttle

Index = QModelIndex | QPersistentModelIndex
# Each row's height has to be measured, which a list of thousands cannot afford on every edit.
_MOST_LISTED = 100
_WRAP = Qt.TextFlag.TextWordWrap
_PAD = 10


class Row(NamedTuple):
    kind: Literal["heading", "note", "conflict", "fix", "violation", "advice", "action"]
    text: str
    place: str = ""
    run: Callable[[], object] | None = None


class _Rows(QAbstractListModel):
    rows: tuple[Row, ...] = ()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def flags(self, index: Index) -> Qt.ItemFlag:
        live = index.isValid() and self.rows[index.row()].run
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable if live else Qt.ItemFlag.NoItemFlags

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        row = self.rows[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole and row.run and row.kind != "action":
            return (
                "Click to make this change. Undo takes it back"
                if row.kind == "fix"
                else "Click to zoom to it"
            )
        shown = role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole)
        return f"{row.place} {row.text}".strip() if shown else None


class _Painter(QStyledItemDelegate):
    def __init__(self, view: QListView, rows: _Rows, theme: Theme) -> None:
        super().__init__(view)
        self._view, self._rows, self._theme = view, rows, theme

    def sizeHint(self, option: Any, index: Index) -> QSize:
        row, metrics = self._rows.rows[index.row()], self._view.fontMetrics()
        width = self._view.viewport().width()
        if row.kind == "heading":
            return QSize(width, metrics.height() + 14)
        text = metrics.boundingRect(QRect(0, 0, width - 2 * _PAD - 18, 0), _WRAP, row.text).height()
        return QSize(
            width, text + (metrics.height() if row.place else 0) + {"fix": 16, "action": 6}.get(row.kind, 10)
        )

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        row, colours, rect = self._rows.rows[index.row()], self._theme.colours, option.rect
        chosen = option.state & QStyle.StateFlag.State_Selected
        lit = row.run and (chosen or option.state & QStyle.StateFlag.State_MouseOver)
        inner, bold = rect.adjusted(_PAD + 10, 5, -_PAD - 8, 0), QFont(option.font)
        bold.setBold(True)
        painter.save()
        painter.setFont(option.font)
        if row.kind == "heading":
            painter.setFont(bold)
            inner = rect.adjusted(_PAD, 10, -_PAD, 0)
        elif row.kind == "fix":
            colour = colours.accent if row.run else colours.muted
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(mixed(colour, colours.plot, 0.6)))
            painter.setBrush(mixed(colour, colours.plot, 0.24 if lit else 0.09))
            painter.drawRoundedRect(QRectF(rect).adjusted(_PAD + 0.5, 2.5, -_PAD + 3.5, -2.5), 4, 4)
            inner.translate(0, 3)
        elif row.kind == "action":
            font = QFont(option.font)
            font.setUnderline(bool(lit))
            painter.setFont(font)
            inner.translate(0, -3)
        elif row.kind != "note":
            if lit:
                painter.fillRect(rect, mixed(colours.accent, colours.plot, 0.16 if chosen else 0.07))
            colour = colours.warning if row.kind == "advice" else colours.bad
            painter.fillRect(QRect(rect.left() + _PAD, rect.top() + 5, 3, rect.height() - 10), QColor(colour))
            painter.setPen(QColor(colours.muted))
            painter.drawText(inner, 0, row.place)
            inner.setTop(inner.top() + QFontMetrics(option.font).height() * bool(row.place))
        ink = colours.text if row.run or row.kind == "heading" else colours.muted
        painter.setPen(QColor(colours.accent if row.kind == "action" else ink))
        painter.drawText(inner, _WRAP, row.text)
        painter.restore()


class ChecksPanel(QListView):
    def __init__(self, context: AppContext, feasibility: FeasibilityWorker) -> None:
        super().__init__()
        self.setAccessibleName("Checks")
        self.setMouseTracking(True)
        self.setMinimumWidth(240)
        self._state, self._view, self._feasibility = context.state, context.view, feasibility
        self._rows = _Rows(self)
        self._source: object = None
        self._listed: frozenset[str] = frozenset()  # the rules whose groups of advice are opened
        self.setModel(self._rows)
        self.setItemDelegate(_Painter(self, self._rows, context.theme))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.clicked.connect(self._run)
        self._slowly = Throttle(self._refresh, self, 400)
        feasibility.changed.connect(self._changed)
        self._refresh()

    @property
    def rows(self) -> tuple[Row, ...]:
        return self._rows.rows

    def sizeHint(self) -> QSize:
        return QSize(300, 420)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._run(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _changed(self) -> None:
        if self.isVisible():
            (self._slowly.request if self._state.dragging else self._slowly.now)()

    def _run(self, index: QModelIndex) -> None:
        if index.isValid() and (run := self.rows[index.row()].run):
            run()

    def _refresh(self) -> None:
        state, answer = self._state, self._feasibility.explanation
        missed = state.missed_holds
        source = (
            state.check,
            answer.value,
            answer.current,
            state.infeasible,
            state.document.stationing,
            self._listed,
            missed,
        )
        if source == self._source:
            return
        self._source, rows = source, tuple(self._build())
        news = bool(rows and self.rows) and rows[0].text[:8] != self.rows[0].text[:8]
        scrolled = 0 if news else self.verticalScrollBar().value()
        self._rows.beginResetModel()
        self._rows.rows = rows
        self._rows.endResetModel()
        self.verticalScrollBar().setValue(scrolled)

    def _build(self) -> Iterator[Row]:
        check = self._state.check
        if check is None:
            yield Row("note", "There is no design to check.")
            return
        if self._state.infeasible:
            yield from self._conflicts()
        yield from self._missed_holds()
        yield Row("heading", f"Violations ({len(check.violations):,})")
        if check.compliant:
            yield Row("note", "The initial design meets every rule.")
        yield from self._findings("violation", check.violations)
        if check.advice:
            groups = grouped(self._state.document, check.advice)
            yield Row("heading", f"Advice, not violations ({len(groups):,})")
            for group in groups:
                yield from self._advice(group)

    def _advice(self, group: AdviceGroup) -> Iterator[Row]:
        if len(group.findings) == 1:
            yield from self._findings("advice", group.findings)
        else:
            listed = group.rule in self._listed
            place = self._place(group.start, group.end)
            yield Row("advice", group.message, place, partial(self._go, group.worst))
            text = "Hide the list" if listed else f"List the {len(group.findings):,} places"
            yield Row("action", text, run=partial(self._list, group.rule))
        if group.rule == "ponding":
            yield Row("action", "This road has no kerbs", run=self._no_kerbs)
        if len(group.findings) > 1 and group.rule in self._listed:
            yield from self._findings("advice", group.findings)

    def _list(self, rule: str) -> None:
        self._listed ^= {rule}
        self._refresh()

    def _no_kerbs(self) -> None:
        self._state.edit(lambda d: replace(d, criteria=replace(d.criteria, kerbs=False)), "No kerbs")

    def _missed_holds(self) -> Iterator[Row]:
        missed = self._state.missed_holds
        if missed:
            yield Row("heading", f"Holds not reached ({len(missed):,})")
        for hold in missed[:_MOST_LISTED]:
            show = partial(self._view.zoom_to, hold.station, hold.station)
            yield Row("advice", missed_hold(self._state.document, hold), run=show)

    def _conflicts(self) -> Iterator[Row]:
        answer, solution = self._feasibility.explanation, self._state.solution
        yield Row("heading", "Why no road exists")
        if answer.value is None or not answer.value.conflicts:
            yield Row(
                "note", "The cause could not be narrowed down." if answer.current else "Finding the cause…"
            )
            return
        conflicts = answer.value.conflicts
        for number, conflict in enumerate(conflicts, 1):
            place = self._place(conflict.start, conflict.end)
            place = f"Conflict {number}: {place}" if len(conflicts) > 1 else place
            yield Row(
                "conflict", conflict.message, place, partial(self._view.zoom_to, conflict.start, conflict.end)
            )
        if answer.value.fixes:
            yield Row("heading", "Fixes: click one")
        for fix in answer.value.fixes:
            yield Row(
                "fix", fix.message, run=partial(self._feasibility.apply, fix) if answer.current else None
            )
        if solution:
            yield Row("note", f"What ran: {solution.summary}.")

    def _findings(self, kind: Literal["violation", "advice"], findings: tuple[Finding, ...]) -> Iterator[Row]:
        for finding in findings[:_MOST_LISTED]:
            yield Row(
                kind, finding.message, self._place(finding.start, finding.end), partial(self._go, finding)
            )
        if len(findings) > _MOST_LISTED:
            yield Row("note", f"And {len(findings) - _MOST_LISTED:,} more, further along the road.")

    def _place(self, start: float, end: float) -> str:
        first, last = map(self._state.document.stationing.short, (start, end))
        return first if first == last else f"{first} to {last}"

    def _go(self, finding: Finding) -> None:
        self._view.zoom_to(finding.start, finding.end)
        self._state.select(() if finding.pvi is None else [finding.pvi])
