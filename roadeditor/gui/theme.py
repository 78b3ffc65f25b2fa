"""The light and dark themes."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    """Each is a string such as "#1f5fd0". `series` tells apart lines that have no colour of their own."""

    window: str
    plot: str
    border: str
    grid: str
    text: str
    muted: str
    accent: str
    ground: str
    initial: str
    solved: str
    cut: str
    fill: str
    reach: str
    constraint: str
    bad: str
    warning: str
    good: str
    series: tuple[str, ...]


LIGHT = Colours(
    window="#f3f4f6", plot="#ffffff", border="#d3d7de", grid="#eceef2", text="#1d232c", muted="#5c6675",
    accent="#1f5fd0", ground="#8a5a2b", initial="#00a0b8", solved="#1a46c8", cut="#e08a2e", fill="#4f9d5d",
    reach="#7b6fd0", constraint="#8a3fb0", bad="#d0222d", warning="#9a6200", good="#1b7a3d",
    series=("#c2571a", "#8a3fb0", "#1b7a3d", "#c22f7d", "#6b7a12", "#00798c", "#5c6675", "#1a46c8"),
)  # fmt: skip
DARK = Colours(
    window="#23272e", plot="#181b20", border="#3b414b", grid="#262a32", text="#e4e7ec", muted="#9ba5b4",
    accent="#5b9bff", ground="#c4925c", initial="#35d0e0", solved="#6690ff", cut="#e8964a", fill="#5fb872",
    reach="#a79cf5", constraint="#d08cf0", bad="#ff6168", warning="#e8b04a", good="#58c882",
    series=("#f0955a", "#d08cf0", "#58c882", "#f57ab8", "#c3d24e", "#4cc6d8", "#9ba5b4", "#6690ff"),
)  # fmt: skip
MODES = ("system", "light", "dark")


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def mixed(colour: str, background: str, share: float) -> QColor:
    """An opaque tint: `share` of a colour on a background."""
    a, b = QColor(colour), QColor(background)
    pairs = ((a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue()))
    red, green, blue = (round(share * x + (1 - share) * y) for x, y in pairs)
    return QColor(red, green, blue)


class Theme(QObject):
    changed = Signal()

    def __init__(self, mode: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.mode = mode if mode in MODES else "system"
        self.colours = LIGHT
        self._apply()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def set_mode(self, mode: str) -> None:
        if mode != self.mode:
            self.mode = mode
            self._apply()

    def icon(self, name: str, colour: str | None = None) -> QIcon:
        """A qtawesome icon, such as "mdi6.pin", in the present theme."""
        import qtawesome  # it loads a dozen fonts, which the first paint should not wait for

        colours = self.colours
        disabled = mixed(colours.muted, colours.window, 0.45)
        return qtawesome.icon(name, color=colour or colours.text, color_disabled=disabled)

    def style_plot(self, plot: Any) -> None:
        """Colour a pyqtgraph PlotWidget's background and axes, now and whenever the theme changes."""
        _PlotStyle(self, plot)

    def _apply(self) -> None:
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if self.mode == "dark" or (self.mode == "system" and system_dark) else LIGHT
        if QApplication.style().name() != "fusion":
            QApplication.setStyle("Fusion")
        QApplication.setPalette(_palette(self.colours))
        # Fusion draws no border on a dark menu, which would melt into the plot.
        raised = replace(self.colours, plot="#30353e") if self.colours is DARK else self.colours
        QApplication.setPalette(_palette(raised), "QMenu")  # type: ignore[arg-type]
        # It outlines a tick box in a darker shade of the window's colour, which leaves an empty one unseen.
        outlined = _palette(self.colours)
        if self.colours is DARK:
            outlined.setColor(QPalette.ColorRole.Window, QColor("#7d8694"))
        for kind in ("QCheckBox", "QTableView", "QTreeView", "QListWidget"):
            QApplication.setPalette(outlined, kind)  # type: ignore[arg-type]
        self.changed.emit()


class _PlotStyle(QObject):
    """A child of the plot, so that the connection ends with it."""

    def __init__(self, theme: Theme, plot: Any) -> None:
        super().__init__(plot)
        self._theme, self._plot = theme, plot
        theme.changed.connect(self._apply)
        self._apply()

    def _apply(self) -> None:
        colours = self._theme.colours
        self._plot.setBackground(colours.plot)
        for side in ("left", "bottom", "right", "top"):
            axis = self._plot.getPlotItem().getAxis(side)
            axis.setPen(colours.border)
            axis.setTextPen(colours.muted)


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.window), QColor(colours.window))
    for colour, roles in (
        (colours.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (colours.plot, (role.Base, role.ToolTipBase)),
        (mixed(colours.window, colours.plot, 0.55), (role.AlternateBase,)),
        (mixed(colours.accent, colours.plot, 0.28), (role.Highlight,)),
        (colours.accent, (role.Link, role.Accent)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.border, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, mixed(colours.muted, colours.window, 0.6))
    return palette
