"""How a solve went: the live convergence plot, Replay, and Compare."""

from PySide6.QtWidgets import QWidget

from roadeditor.gui.convergence.panel import ConvergencePanel
from roadeditor.gui.convergence.replay import Replay
from roadeditor.gui.shell import Shell

__all__ = ["install"]


def install(shell: Shell) -> None:
    replay = Replay(shell)

    def build_comparison() -> QWidget:
        from roadeditor.gui.convergence.compare import ComparePanel

        return ComparePanel(shell)

    def compare() -> None:
        shell.docks["compare"].open()

    def play() -> None:
        shell.docks["convergence"].open()
        replay.play()

    shell.add_dock(
        "convergence",
        "Convergence",
        lambda: ConvergencePanel(shell, replay, compare),
        visible=True,
        tip="How near the solve is to a compliant road, iteration by iteration",
        shortcut="Ctrl+3",
    )
    shell.add_dock(
        "compare",
        "Compare methods",
        build_comparison,
        area="bottom",
        tip="Run several methods on this road, side by side",
        shortcut="Ctrl+Shift+M",
    )
    shell.actions.add(
        "Design/solve",
        "Replay the solve",
        play,
        tip="Watch the iterations of the last solve on the profile",
        shortcut="Ctrl+Shift+R",
        enabled=lambda: replay.course,
    )
    shell.add_toggle(
        "replay/automatic",
        "View/show",
        "Replay when the method changes",
        replay.set_automatic,
        default=True,
        tip="Most solves end within a frame. This plays one back when you choose another method.",
    )
