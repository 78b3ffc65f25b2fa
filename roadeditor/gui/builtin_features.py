"""The layers, commands and panels that every window has before its first paint."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from roadeditor.gui.commands.designing import DesignCommands
from roadeditor.gui.commands.editing import PviEditor
from roadeditor.gui.commands.helping import add_help_commands
from roadeditor.gui.commands.viewing import ViewCommands
from roadeditor.gui.context import AppContext
from roadeditor.gui.feasibility_worker import FeasibilityWorker
from roadeditor.gui.panels.checks import ChecksPanel
from roadeditor.gui.panels.criteria import CriteriaBar
from roadeditor.gui.panels.status import StatusBar
from roadeditor.gui.panels.verdict import VerdictBar
from roadeditor.gui.plot.backdrop import Backdrop
from roadeditor.gui.plot.feasibility import ConflictCaptions, ConflictLayer, PinRangeLayer, ReachLayer
from roadeditor.gui.plot.handles import HandleLayer, TangentLayer
from roadeditor.gui.plot.holds import MissedHoldLayer
from roadeditor.gui.plot.keyboard import Keyboard
from roadeditor.gui.plot.labels import GradeBand, LabelLayer
from roadeditor.gui.plot.layer import Layer
from roadeditor.gui.plot.legend import CursorLayer, LegendLayer
from roadeditor.gui.plot.overview import OverviewStrip
from roadeditor.gui.plot.roads import OverlayLayer, SolvedLayer
from roadeditor.gui.plot.spline import SplineLayer
from roadeditor.gui.plot.terrain import EarthworkLayer, GridLayer, GroundLayer
from roadeditor.gui.preferred_method import remember_method


class BuiltinFeatures:
    def __init__(self, context: AppContext) -> None:
        self._context = context
        self.status = StatusBar(context)
        self.feasibility = FeasibilityWorker(context)
        self.editor = PviEditor(context)
        self.criteria = CriteriaBar(context)
        self.criteria.method.textActivated.connect(partial(remember_method, context.settings))
        self.verdict = VerdictBar(context, self.feasibility)
        self.overview = OverviewStrip(context.view)
        self.design = DesignCommands(context)
        ViewCommands(context)
        add_help_commands(context)
        Keyboard(context.view, context.mouse, self.editor)
        self._add_layers()
        self._add_panels()
        self._in_conflict = False
        context.state.solution_changed.connect(self._raise_checks)

    def _add_layers(self) -> None:
        context, feasibility = self._context, self.feasibility
        state, view = context.state, context.view
        self.solved = solved = SolvedLayer(state)
        shading, labels, band = EarthworkLayer(state, solved), LabelLayer(state), GradeBand(state, solved)
        backdrop = Backdrop(
            (ReachLayer(feasibility), GridLayer(state), GroundLayer(state)),
            lambda: (
                feasibility.reach.value,
                state.document.stationing,
                state.document.ground,
                state.check is None,
            ),
        )
        for layer in (
            backdrop,
            shading,
            CursorLayer(view),
            SplineLayer(state),
            TangentLayer(self.editor),
            ConflictLayer(feasibility),
            ConflictCaptions(feasibility),
            solved,
            OverlayLayer(view),
            PinRangeLayer(state, feasibility),
            HandleLayer(self.editor),
            MissedHoldLayer(state),
            labels,
            band,
            LegendLayer(view),
        ):
            view.add_layer(layer)
        feasibility.answered.connect(view.refresh)
        for key, text, apply, tip in (
            (
                "shading",
                "&Cut and fill",
                partial(self._show, shading),
                "Shade between the road and the ground",
            ),
            (
                "labels",
                "&Labels",
                partial(self._show, labels),
                "Write each PVI's numbers where there is room",
            ),
            ("grades", "&Grade band", partial(self._show, band), "Each tangent's grade, in percent"),
            (
                "reach",
                "Reach &band",
                feasibility.show_reach,
                "Shade where a compliant road's PVIs can still lie",
            ),
        ):
            context.add_toggle(f"show/{key}", "View/show", text, apply, default=True, tip=tip)

    def _show(self, layer: Layer, on: bool) -> None:
        layer.visible = on
        self._context.view.refresh()

    def _add_panels(self) -> None:
        context = self._context
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.criteria)
        layout.addWidget(self.verdict)
        layout.addWidget(context.plots, 1)
        layout.addWidget(self.overview)
        tip = "A strip with the whole road, its violations and the part in view"
        context.add_toggle(
            "show/overview", "View/show", "&Overview", self.overview.setVisible, default=True, tip=tip
        )
        context.window.setCentralWidget(centre)
        context.window.setStatusBar(self.status)
        context.actions.add(
            "View/panels",
            "Go to the &profile",
            context.view.setFocus,
            shortcut="Ctrl+L",
            tip="Give the keyboard to the profile",
        )
        context.add_dock(
            "checks",
            "Checks",
            lambda: ChecksPanel(context, self.feasibility),
            visible=True,
            shortcut="Ctrl+1",
            icon="mdi6.clipboard-alert-outline",
            toolbar="Checks",
            tip="Violations, advice, conflicts and their fixes",
        )
        context.add_dock(
            "pvis",
            "PVI table",
            self._build_table,
            area="bottom",
            shortcut="Ctrl+2",
            icon="mdi6.table",
            toolbar="PVI table",
            tip="Every PVI's numbers, to read or to type",
        )
        context.view.setFocus()

    def _raise_checks(self) -> None:
        """A new conflict brings its fixes out from behind another tab, but opens no closed panel."""
        state, checks = self._context.state, self._context.docks["checks"]
        was, self._in_conflict = self._in_conflict, state.infeasible
        if state.infeasible and not was and not checks.isHidden():
            checks.raise_()

    def _build_table(self) -> QWidget:
        from roadeditor.gui.panels.pvi_table import PviTable

        return PviTable(self._context, self.editor)
