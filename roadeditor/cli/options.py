"""The options that commands share, besides the settings. Each is a field of `Request` or of `Output`."""

import glob
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from roadeditor.formats.registry import written_suffixes

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# The readers say more about a missing or unreadable file than click does.
PATH = click.Path(readable=False, path_type=Path)
_SHELL_EXPANDS = sys.platform != "win32"


def _matching(context: click.Context, parameter: click.Parameter, paths: Iterable[Path]) -> tuple[Path, ...]:
    """The files that * and ? stand for. Brackets are literal, since names on Windows often hold them."""
    found: list[Path] = []
    for path in paths:
        if _SHELL_EXPANDS or os.path.exists(path):
            found.append(path)
        else:
            pattern = os.path.expanduser(path).replace("[", "[[]")
            found += map(Path, sorted(glob.glob(pattern, recursive=True)) or [str(path)])
    return tuple(found)


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _one(flag: str, metavar: str, text: str, kind: Any = str) -> Decorator:
    return click.option(flag, metavar=metavar, help=text, type=kind)


def _many(flag: str, metavar: str, text: str) -> Decorator:
    return click.option(flag, metavar=metavar, help=text, multiple=True)


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else.")

file_options = _together(
    click.argument("files", nargs=-1, metavar="[FILE]...", type=PATH, callback=_matching),
    _one("--alignment", "NAME", "Choose among several alignments, or lists in a table."),
    _one("--profile", "NAME", "Choose among several design profiles."),
    _many("--surface", "NAME", "The terrain surface or profile that is the ground, or none. Repeatable."),
    _one("--design", "FILE", "Read FILE as the design. A two-column table is otherwise ground.", PATH),
    _one("--columns", "STATION,ELEVATION[,LENGTH]", "A table's columns, by name or by number from 1."),
    _one(
        "--units", "m|ft|usft", "For a table, drawing or survey that does not say.", choice("m", "ft", "usft")
    ),
    _one("--sheet", "NAME", "Choose among a workbook's sheets."),
    click.option("--stakes", is_flag=True, help="A table's stations count in stakes of 20."),
    _one("--plus", "N", "What a table's stations count in, such as 1000 for kilometres.", float),
    _one("--decimal", "point|comma", "A table's decimal mark.", choice("point", "comma")),
    click.option("--reverse", is_flag=True, help="Station a line from a map from its other end."),
    _one("--start-station", "STA", "The station at which a line from a map starts.  [default: 0]"),
    _one("--crs", "EPSG:CODE", "The coordinate system of a file that lacks one, or has it wrong."),
    _one("--terrain-crs", "EPSG:CODE", "The same for the terrain alone. --crs is then the line's."),
    _one(
        "--elevation-units", "m|ft|usft", "The unit of the terrain's elevations.", choice("m", "ft", "usft")
    ),
    _one("--axes", "en|ne", "Whether survey points have easting or northing first.", choice("en", "ne")),
)

design_options = _together(
    file_options,
    _one(
        "--method",
        "NAME",
        "least-change, least-earthwork or a projection method.  [default: the file's, else CycP+]",
    ),
    _one("--pvis", "N", "The most PVIs to place.", int),
    _one(
        "--start", "ground|pins", "Start afresh: fit the ground, or join the pins.", choice("ground", "pins")
    ),
    _many("--pin", "STA=ELEV", "Pin the PVI at STA, adding one if there is none."),
    _many("--unpin", "STA", "Release a pin."),
    _many("--hold", "STA=ELEV", "Keep this PVI as near ELEV as the rules allow. A later hold wins."),
    _many("--release", "STA|all", "Release a hold, or all of them."),
    _many("--add-pvi", "STA", "Add a free PVI."),
    _many("--remove-pvi", "STA", "Remove a PVI."),
    _many("--lock-curve", "STA[=LENGTH]", "Keep the length of the curve at this PVI."),
    _many("--unlock-curve", "STA", "Let the length of this curve change."),
    _one("--side-slope", "N", "Sets --cut-slope and --fill-slope together.", float),
)


def output_options(required: bool = False) -> Decorator:
    formats = f"{written_suffixes()}; .pdf, .svg, .png, .dxf for drawings; .xlsx for setting out."
    return _together(
        click.option(
            "-o", "--output", "path", metavar="OUT", type=PATH, required=required, help=f"Write {formats}"
        ),
        click.option(
            "--as",
            "kind",
            type=choice("report", "setting-out", "sections", "earthwork"),
            help="Make OUT the design report (.pdf), the setting-out table (.csv), cross-section sheets "
            "(.pdf or .dxf), or the earthwork schedule (.xlsx or .csv).",
        ),
        _one("--every", "D", "The interval of tables and cross sections.  [default: 20 m or 50 ft]", float),
        _one("--paper", "SIZE", "A1 to A4, or ANSI-A to ANSI-E.  [default: A3]"),
        _one("--scale", "1:N", "The horizontal scale.  [default: chosen to suit]"),
        _one("--vertical-scale", "1:N", "The vertical scale."),
        _one("--title", "TEXT", "The project's name, for the title block."),
    )
