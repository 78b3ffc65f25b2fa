"""Chooses the command, and turns every way of failing into a message and an exit status."""

import sys
from collections.abc import Sequence

import click

from roadeditor import __version__
from roadeditor.cli.console import BAD_INPUT, INTERRUPTED, OUR_FAULT
from roadeditor.cli.desktop import shortcut, without_console
from roadeditor.cli.edit import edit
from roadeditor.cli.reading import convert, info, table
from roadeditor.cli.solving import check, optimize, solve
from roadeditor.cli.streams import safe_streams
from roadeditor.cli.study import study
from roadeditor.formats.registry import FORMATS
from roadeditor.model import InputError


class _EditorByDefault(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = args and (args[0] in self.commands or args[0] in ("--help", "-h", "--version"))
        return super().parse_args(ctx, args if named else ["edit", *args])


@click.group(
    "roadeditor",
    cls=_EditorByDefault,
    commands=[edit, info, check, solve, optimize, table, convert, shortcut, study],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nFiles that can be read:\n"
    + "\n".join(f"  {f.name}: {' '.join(f.suffixes)}" for f in FORMATS),
    subcommand_metavar="[COMMAND] [FILE]...",
)
@click.version_option(__version__, prog_name="roadeditor", message="%(prog)s %(version)s")
def commands() -> None:
    """Edit, check and solve the vertical profile of a road.

    With no COMMAND it opens the editor. With no FILE it uses a synthetic example road. Several files
    combine: ground from one, the design from another, a terrain surface from a third.

    Exit status: 0 for success or a compliant design, 1 for a design that does not comply or cannot be
    solved, 2 for bad input. `roadeditor COMMAND --help` lists a command's options.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    with safe_streams():
        return _run(arguments)


def main_window() -> int:
    """Open the editor, as the launcher with no console does."""
    return without_console(lambda: main(["edit", *sys.argv[1:]]))


def _run(arguments: Sequence[str] | None) -> int:
    try:
        # On Windows click would expand wildcards in every word, even in the name of a file to write.
        status = commands.main(arguments, "roadeditor", standalone_mode=False, windows_expand_args=False)
        sys.stdout.flush()
        return int(status or 0)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except click.Abort:
        return _fail("Interrupted.", INTERRUPTED)
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except OSError as error:
        return _fail(f"{error.filename or 'The output'}: {error.strerror or error}.", BAD_INPUT)
    except Exception as error:
        return _fail(f"roadeditor met a fault of its own. {type(error).__name__}: {error}", OUR_FAULT)


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {message}", err=True)
    return status
