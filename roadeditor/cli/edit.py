"""The default command: open the editor, or do what can be done without a screen."""

from typing import Any

import click

from roadeditor.cli.console import note
from roadeditor.cli.options import design_options
from roadeditor.cli.request import Request
from roadeditor.cli.screen import missing_libraries, why_no_screen
from roadeditor.cli.settings import DesignCommand
from roadeditor.cli.solving import CommandRun
from roadeditor.model import InputError


@click.command(cls=DesignCommand)
@design_options
def edit(**options: Any) -> int:
    """Open the editor. This is what `roadeditor [FILE]...` does."""
    request = Request.of(options)
    for path in request.files:
        if not path.exists():
            hint = " `roadeditor --help` lists the commands." if not path.suffix else ""
            raise InputError(f"{path}: there is no such file.{hint}")
    if reason := why_no_screen():
        what = "these files" if request.files or request.design else "the example road"
        note(f"There is no screen to open the editor on: {reason}.\nSolving {what} here instead.\n")
        run = CommandRun(request)
        return run.finish(run.solve(), as_json=False)
    if packages := missing_libraries():
        raise InputError(
            "The editor's window needs system libraries that are missing. On Debian or Ubuntu, run:\n"
            f"  sudo apt-get install {' '.join(packages)}"
        )
    from roadeditor import gui

    return gui.run(request.files, request.read_options, request.adjust)
