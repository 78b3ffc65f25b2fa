"""The sight distance band under the profile, and the driver's lines of sight from the pointer."""

from PySide6.QtWidgets import QWidget

from roadeditor.gui.context import AppContext


def install(context: AppContext) -> None:
    def build() -> QWidget:
        from roadeditor.gui.sight.band import SightBand
        from roadeditor.gui.sight.lines import SightLines

        band = SightBand(context)
        lines = SightLines(context.view)
        context.view.add_layer(lines)
        band.shown.connect(lines.set_visible)
        return band

    tip = "What a driver sees each way against the distance owed, and the line of sight at the pointer"
    context.add_band("sight", "Sight distance", build, tip=tip, shortcut="Ctrl+D")
