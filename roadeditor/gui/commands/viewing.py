"""The View menu: zoom, what is shown, the station format and the theme."""

from dataclasses import replace

from PySide6.QtCore import QObject

from roadeditor.gui.context import AppContext
from roadeditor.gui.theme import MODES
from roadeditor.model.stationing import StationStyle

_EXAGGERATIONS = {"Free zoom": None} | {f"{n}:1": n for n in (1, 2, 5, 10, 20, 50, 100)}
_STYLES = {
    "1+234.56": StationStyle.THOUSANDS,
    "12+34.56": StationStyle.HUNDREDS,
    "1234.56": StationStyle.PLAIN,
    "61+14.56 (stakes of 20)": StationStyle.STAKES,
}


class ViewCommands(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._state, self._view = state, view = context.state, context.view
        add = context.actions.add
        add(
            "View/zoom",
            "Zoom to &fit",
            view.zoom_to_fit,
            icon="mdi6.fit-to-screen-outline",
            toolbar=True,
            shortcut="Ctrl+0",
            plot_menu=True,
            tip="Show the whole road",
        )
        for action in (
            add(
                "View/zoom",
                "Zoom &in",
                lambda: self._zoom(1.5),
                shortcut=("+", "=", "Ctrl++"),
                tip="Show less road",
            ),
            add(
                "View/zoom",
                "Zoom &out",
                lambda: self._zoom(1 / 1.5),
                shortcut=("-", "Ctrl+-"),
                tip="Show more road",
            ),
            add(
                "View/zoom",
                "Zoom to &selection",
                self._zoom_to_selection,
                shortcut="F",
                tip="Show the selected PVIs and their curves, or the whole road if there are none",
            ),
        ):
            context.actions.confine(action, view)
        context.add_choice(
            "exaggeration",
            "View/zoom",
            "Vertical e&xaggeration",
            _EXAGGERATIONS,
            view.set_exaggeration,
            default="Free zoom",
            tip="The ratio of the vertical scale to the horizontal",
        )
        self._styles = context.actions.add_choice(
            "View/style",
            "Station fo&rmat",
            _STYLES,
            self._set_style,
            "How stations are written. It is saved with the file",
        )
        context.add_choice(
            "theme",
            "View/style",
            "&Theme",
            {mode.title(): mode for mode in MODES},
            context.theme.set_mode,
            default="System",
            tip="The window's colours",
        )
        state.history_changed.connect(self._show_style)

    def _zoom(self, factor: float) -> None:
        chosen = [self._state.document.design.pvis[i] for i in self._state.selection[:1]]
        self._view.zoom(factor, factor, (chosen[0].station, chosen[0].elevation) if chosen else None)

    def _zoom_to_selection(self) -> None:
        if chosen := self._state.selection:
            road = self._state.document.design.road
            self._view.zoom_to(road.curve_starts[chosen[0]], road.curve_ends[chosen[-1]])
        else:
            self._view.zoom_to_fit()

    def _set_style(self, style: StationStyle) -> None:
        self._state.edit(
            lambda d: replace(d, stationing=replace(d.stationing, style=style)), "Station format"
        )

    def _show_style(self) -> None:
        for text, style in _STYLES.items():
            self._styles[text].setChecked(style is self._state.document.stationing.style)
