"""A project's constraints, on the plot and in a table, and the user's own K values and standard."""

from PySide6.QtWidgets import QWidget

from roadeditor.gui.constraints.commands import Commands
from roadeditor.gui.constraints.controls import ControlLayer, TieInLayer
from roadeditor.gui.constraints.depths import DepthLayer
from roadeditor.gui.constraints.grades import GradeLayer
from roadeditor.gui.constraints.lengths import LengthLayer
from roadeditor.gui.constraints.stretches import StretchLayer
from roadeditor.gui.context import AppContext


def install(context: AppContext) -> None:
    commands = Commands(context)
    for layer in (DepthLayer, StretchLayer, LengthLayer, TieInLayer, GradeLayer, ControlLayer):
        context.view.add_layer(layer(commands))

    def build() -> QWidget:
        from roadeditor.gui.constraints.panel import ConstraintsPanel

        return ConstraintsPanel(context, commands)

    tip = "Control points, grades, zones, locked stretches, and limits on depth and length, in a table"
    context.add_dock("constraints", "Constraints", build, area="bottom", tip=tip, shortcut="Ctrl+5")
