"""The verdict, in words, on the initial design and on the solved road."""

from collections import Counter
from typing import Literal, NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from roadeditor.design.advice_groups import grouped
from roadeditor.design.solve_effects import what_moved
from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import Solution, Verdict
from roadeditor.gui.context import AppContext
from roadeditor.gui.feasibility_worker import FeasibilityWorker
from roadeditor.gui.plot.frame import pen
from roadeditor.gui.state import State
from roadeditor.gui.theme import Theme, mixed
from roadeditor.gui.widgets import Line, Throttle, tipped
from roadeditor.model.origins import defaults_in_words
from roadeditor.model.wording import counted, duration

Tone = Literal["good", "bad", "warning", "muted"]
# Most solves end sooner than this, and to say "Solving" for each would only flicker.
_QUIET_MS = 120
_RULES = {
    "max_grade": "steep grade", "min_grade": "flat grade", "crest_k": "sharp crest", "sag_k": "sharp sag",
    "grade_break": "bare grade break", "overlap": "overlap", "sight": "short sight line",
    "min_curve": "short curve", "min_tangent": "short tangent",
}  # fmt: skip


class Words(NamedTuple):
    tone: Tone
    title: str
    detail: str = ""


def initial_words(state: State) -> Words:
    check = state.check
    if check is None:
        return Words("muted", "No design yet", "Fit one to the ground." if state.document.ground else "")
    unset = defaults_in_words(state.document)
    assumed = f"At the default {unset}: " if unset else ""
    if check.compliant:
        advice = (
            f", with {counted(len(grouped(state.document, check.advice)), 'piece')} of advice"
            if check.advice
            else ""
        )
        return Words(
            "good", "Initial design complies", f"{assumed}{'n' if assumed else 'N'}o violations{advice}"
        )
    kinds = Counter(_RULES.get(finding.rule, "broken constraint") for finding in check.violations)
    detail = ", ".join(counted(count, kind) for kind, count in kinds.most_common())
    return Words("bad", f"Initial design: {counted(len(check.violations), 'violation')}", assumed + detail)


def solved_words(state: State, feasibility: FeasibilityWorker, patient: bool) -> Words:
    """With `patient`, describe the last solution instead of saying that a new one is being solved."""
    solution, progress = state.solution, state.progress
    if state.check is None:
        return Words("muted", "No solved road")
    if state.failure:
        return Words("warning", "Not solved", state.failure)
    if solution is None or not (state.current or patient):
        if progress:
            detail = f"{progress.stage}, iteration {progress.iteration:,}, {duration(progress.seconds)}"
            return Words("muted", "Solving…", detail)
        return Words(
            "muted",
            "Solving…",
            f"{state.document.method}. Its first use compiles it, once, in up to half a minute.",
        )
    if solution.verdict is Verdict.INFEASIBLE:
        explanation = feasibility.explanation.value
        conflicts = explanation.conflicts if explanation else ()
        more = f" ({len(conflicts)} conflicts)" if len(conflicts) > 1 else ""
        detail = conflicts[0].message if conflicts else _stages(solution)
        return Words("bad", f"Infeasible: no compliant road exists{more}", detail)
    if solution.profile is None:
        return Words("warning", "Undecided: no road found, and no proof that none exists", _stages(solution))
    document = state.solution_document or state.document
    moves = what_moved(document, solution.profile)
    if state.offer_label:
        return Words("good", f"{state.offer_label} complies: accept or discard", moves)
    if solution.verdict is Verdict.COMPLIANT:
        made_by = state.document.design.produced_by
        if made_by and state.document.design.fitted:
            return Words("good", "Nothing to mend", "Fitted within the depth band, for the least material")
        return Words(
            "good", "Nothing to mend", f"Accepted from {made_by}" if made_by else "No solve was needed"
        )
    if missed := state.missed_holds:
        return Words("warning", f"Fixable, but {counted(len(missed), 'hold')} cannot be reached", moves)
    if state.check.compliant and document.method == LEAST_EARTHWORK:
        return Words("good", "The cheapest road on these stations", moves)
    return Words("good", "Fixable: the solved road complies", moves)


def _stages(solution: Solution) -> str:
    """The time is the stages' own, which leaves out compiling a method on its first use."""
    seconds = sum(stage.seconds for stage in solution.stages) or solution.seconds
    return f"{solution.summary}  ·  {duration(seconds)}"


class Card(QWidget):
    def __init__(self, theme: Theme, tip: str) -> None:
        super().__init__(toolTip=tip)
        self._theme = theme
        self.words = Words("muted", "")
        self._title, self._detail = Line(), Line()
        font = self._title.font()
        font.setBold(True)
        self._title.setFont(font)
        lines = QVBoxLayout()
        lines.setSpacing(0)
        lines.addWidget(self._title)
        lines.addWidget(self._detail)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(40, 3, 8, 3)
        self.row.addLayout(lines, 1)

    def say(self, words: Words) -> None:
        if words.tone != self.words.tone:
            self.update()
        self.words = words
        self._title.setText(words.title, getattr(self._theme.colours, words.tone))
        self._detail.setText(words.detail)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, tone = self._theme.colours, self.words.tone
        colour, centre = getattr(colours, tone), QPointF(21, self.height() / 2)
        with QPainter(self) as painter:
            if event.rect().left() > 36 and event.rect().top() > 3:
                painter.fillRect(event.rect(), mixed(colour, colours.plot, 0.08))
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(mixed(colour, colours.plot, 0.35)))
            painter.setBrush(mixed(colour, colours.plot, 0.08))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.setBrush(QColor(colour))
            painter.drawEllipse(centre, 10, 10)
            painter.setPen(pen(colours.plot, 2))
            strokes = {
                "good": ((-4.5, 0.5, -1.5, 3.5), (-1.5, 3.5, 4.5, -3)),
                "bad": ((-3.5, -3.5, 3.5, 3.5), (-3.5, 3.5, 3.5, -3.5)),
                "warning": ((0, -5, 0, 1), (0, 4.9, 0, 5)),
                "muted": ((-4.6, 0, -4.4, 0), (-0.1, 0, 0.1, 0), (4.4, 0, 4.6, 0)),
            }
            painter.drawLines([QLineF(*stroke).translated(centre) for stroke in strokes[tone]])


class VerdictBar(QWidget):
    def __init__(self, context: AppContext, feasibility: FeasibilityWorker) -> None:
        super().__init__()
        state = self._state = context.state
        self._feasibility = feasibility
        self.initial = Card(context.theme, "The design that you edit, in cyan, judged against the criteria")
        self.solved = Card(
            context.theme,
            "The road that the solver finds, in blue. The Convergence panel has the stages that ran",
        )
        self.discard = tipped(
            QPushButton("Discard"), "Drop the proposed road, and go back to the live solution"
        )
        self.again = tipped(QPushButton("Solve again"), "Run the method again from the initial design (F5)")
        self.fixes = tipped(QPushButton("Fixes"), "Changes that each make a compliant road possible")
        self._menu = QMenu(self.fixes)
        self._menu.aboutToShow.connect(self._list_fixes)
        self.fixes.setMenu(self._menu)
        for button in (self.discard, self.again):
            button.clicked.connect(lambda: state.drop_solution())
        self.solved.row.addLayout(context.solved_card)
        for button in (self.discard, self.again, self.fixes):
            self.solved.row.addWidget(button)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 0, 10, 3)
        layout.addWidget(self.initial, 3)
        layout.addWidget(self.solved, 5)
        self._patience = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._patience.timeout.connect(self._show)
        self._waiting_since: object = None
        self._verdicts: object = None
        self._slowly = Throttle(self._show, self, 100)
        # FeasibilityWorker reports each change of the solution too.
        for signal in (feasibility.changed, state.progressed, context.theme.changed):
            signal.connect(self._changed)
        self._show()

    def _changed(self) -> None:
        state = self._state
        # The delay counts from the first edit after the solution that is shown.
        if not state.solving:
            self._waiting_since = None
            self._patience.stop()
        elif self._waiting_since is not state.solution:
            self._waiting_since = state.solution
            self._patience.start()
        # A change of verdict shows at once. During a drag, the counts and times may follow a moment later.
        verdicts = (state.check and state.check.compliant, state.solution and state.solution.verdict)
        if verdicts != self._verdicts or not (state.dragging or state.progress):
            self._verdicts = verdicts
            self._slowly.now()
        else:
            self._slowly.request()

    def _solved_words(self) -> Words:
        return solved_words(self._state, self._feasibility, self._patience.isActive())

    def _show(self) -> None:
        state, answer = self._state, self._feasibility.explanation
        self.initial.say(initial_words(state))
        self.solved.say(self._solved_words())
        self.discard.setVisible(bool(state.offer_label))
        self.again.setVisible(bool(state.failure))
        self.fixes.setVisible(bool(answer.value and answer.value.fixes))
        self.fixes.setEnabled(answer.current)

    def _list_fixes(self) -> None:
        self._menu.clear()
        explanation = self._feasibility.explanation.value
        for fix in explanation.fixes if explanation else ():
            action = self._menu.addAction(fix.message.replace("&", "&&"))
            action.triggered.connect(lambda *_, fix=fix: self._feasibility.apply(fix))
