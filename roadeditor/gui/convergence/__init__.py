"""How a solve went: the live convergence plot, Replay, and Compare."""

from PySide6.QtWidgets import QWidget

from roadeditor.gui.context import AppContext
from roadeditor.gui.convergence.panel import ConvergencePanel
from roadeditor.gui.convergence.replay import Replay

__all__ = ["install"]


def install(context: AppContext) -> None:
    replay = Replay(context)

    def build_comparison() -> QWidget:
        from roadeditor.gui.convergence.compare import ComparePanel

        return ComparePanel(context)

    def compare() -> None:
        context.docks["compare"].open()

    def play() -> None:
        context.docks["convergence"].open()
        replay.play()

    context.add_dock(
        "convergence",
        "Convergence",
        lambda: ConvergencePanel(context, replay, compare),
        visible=True,
        tip="How near the solve is to a compliant road, iteration by iteration",
        shortcut="Ctrl+3",
    )
    context.add_dock(
        "compare",
        "Compare methods",
        build_comparison,
        area="bottom",
        tip="Run several methods on this road, side by side",
        shortcut="Ctrl+Shift+M",
    )
    context.actions.add(
        "Design/solve",
        "Replay the solve",
        play,
        tip="Watch the iterations of the last solve on the profile",
        shortcut="Ctrl+Shift+R",
        enabled=lambda: replay.history,
    )
    context.add_toggle(
        "replay/automatic",
        "View/show",
        "Replay when the method changes",
        replay.set_automatic,
        default=True,
        tip="Most solves end within a frame. This plays one back when you choose another method.",
    )
