"""The editor's window. Importing this package loads no Qt; `run` does.

`BuiltinFeatures` shows one document, solves it live and lets the user edit its PVIs. Any other feature is
a package listed in `window.FEATURES` whose `install(context)` is called just after the first paint. It should
import little and build its panels on demand. A feature reaches the rest only through the `AppContext`:

`context.state` (state.py)
    The document, its check, its solution, the undo history, the selection and the cursor, with a signal for
    each. `edit` changes the document, `replace` opens another, and `offer` shows a solution found elsewhere.
`context.actions` (actions.py)
    `add` puts a command in a menu, and if asked on the toolbar and in the plot's context menu.
`context.add_dock`, `context.add_band` (docks.py)
    A panel beside the profile, or a plot under it. Each is built when it is first shown.
`context.view` (plot/view.py)
    The profile. `add_layer` takes a `Layer` (plot/layer.py), which paints, names its legend entries and
    offers grips to drag. `set_overlay` shows a temporary line. `linked_plot` shares the station axis.
`context.task` (tasks.py)
    Work on another thread, with progress in the status bar. Stop cancels it and closing waits for it.
`context.theme` (theme.py)
    `colours`, `icon`, and `changed`. `style_plot` keeps a pyqtgraph plot in the theme.
`context.solved_card`
    A layout at the right end of the solved road's card.
`context.started`, `context.dropped`, `context.close_guards`, `context.closing`, `context.set_title`
    The command line's files, dropped files, a veto on closing, and the name in the title bar.
`context.message`, `context.warn`, `context.settings`, `context.data_folder`, `context.window`
    The status bar, a dialog, what is remembered between runs, and the parent for dialogs.

widgets.py holds `Line`, a label that is cheap to change on every frame, and `Throttle`, which lets a panel
keep up with a drag without slowing it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from roadeditor.formats import ReadOptions
    from roadeditor.model import Document

__all__ = ["run"]


def run(
    paths: Sequence[str | Path] = (),
    options: ReadOptions | None = None,
    adjust: Callable[[Document], Document] | None = None,
) -> int:
    """Open the editor on these files, or on the example road, and return its exit status.

    `adjust` is applied to the document once it is read.
    """
    from roadeditor.gui.app import run_editor

    return run_editor([Path(path) for path in paths], options, adjust)
