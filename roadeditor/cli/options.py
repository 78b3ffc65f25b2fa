"""The options that commands share. Each one's name is a field of `Request` or of `Output`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from roadeditor.formats.registry import written_suffixes

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# The readers say more about a missing or unreadable file than click does.
PATH = click.Path(readable=False, path_type=Path)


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
    click.argument("files", nargs=-1, metavar="[FILE]...", type=PATH),
    _one("--alignment", "NAME", "Choose among several alignments, or lists in a table."),
    _one("--profile", "NAME", "Choose among several design profiles."),
    _many("--surface", "NAME", "The terrain surface or profile that is the ground, or none. Repeatable."),
    _one("--design", "FILE", "Read FILE as the design. A two-column table is otherwise ground.", PATH),
    _one("--columns", "STATION,ELEVATION[,LENGTH]", "A table's columns, by name or by number from 1."),
    _one("--units", "m|ft|usft", "For a table that does not say.", choice("m", "ft", "usft")),
    _one("--sheet", "NAME", "Choose among a workbook's sheets."),
    click.option("--stakes", is_flag=True, help="A table's stations count in stakes of 20."),
    _one("--plus", "N", "What a table's stations count in, such as 1000 for kilometres.", float),
    _one("--decimal", "point|comma", "A table's decimal mark.", choice("point", "comma")),
)

design_options = _together(
    file_options,
    _one("--speed", "V", "Design speed, in km/h or mph.  [default: the file's, else 80 or 50]", float),
    _one("--max-grade", "PCT", "Maximum grade, in percent.  [default: the file's, else 6]", float),
    _one("--min-grade", "PCT", "Minimum grade for drainage, in percent. 0 is off.", float),
    _one("--k-crest", "K", "Your own least K at a crest.", float),
    _one("--k-sag", "K", "Your own least K in a sag.", float),
    _one("--standard", "FILE", "Your own standard, as TOML.", PATH),
    _one("--method", "NAME", "The projection method.  [default: the file's, else CycP+]"),
    _one("--pvis", "N", "The most PVIs to place.", int),
    _one(
        "--start", "ground|pins", "Start afresh: fit the ground, or join the pins.", choice("ground", "pins")
    ),
    _many("--pin", "STA=ELEV", "Pin the PVI at STA, adding one if there is none."),
    _many("--unpin", "STA", "Release a pin."),
    _many("--add-pvi", "STA", "Add a free PVI."),
    _many("--remove-pvi", "STA", "Remove a PVI."),
    _many("--through", "STA=ELEV", "The finished road passes through this point. =none removes it."),
    _many("--above", "STA[..STA]=ELEV", "The finished road stays above this."),
    _many("--below", "STA[..STA]=ELEV", "The finished road stays below this."),
    _one("--start-grade", "PCT|none", "The grade to tie into at the start."),
    _one("--end-grade", "PCT|none", "The grade to tie into at the end."),
    _many("--zone-speed", "STA..STA=V", "Another design speed over a range."),
    _many("--zone-grade", "STA..STA=PCT", "Another maximum grade over a range."),
    _many("--lock-curve", "STA[=LENGTH]", "Keep the length of the curve at this PVI."),
    _many("--unlock-curve", "STA", "Let the length of this curve change."),
    _many("--lock", "STA..STA", "Leave the finished road alone over a range."),
    _many("--unlock", "STA..STA", "Remove a locked stretch."),
    _one("--max-cut", "DEPTH|none", "The deepest cut."),
    _one("--max-fill", "HEIGHT|none", "The highest fill."),
    _one("--width", "W", "The earthwork section's width.  [default: 10 m or 32 ft]", float),
    _one("--side-slope", "N", "Side slopes, as N horizontal to 1 vertical.  [default: 2]", float),
    _one("--cut-slope", "N", "The side slope in cut alone.", float),
    _one("--fill-slope", "N", "The side slope in fill alone.", float),
    _one("--cut-price", "P", "The price of a cubic metre or yard of cut.  [default: 1]", float),
    _one("--fill-price", "P", "The price of a cubic metre or yard of fill.  [default: 1]", float),
    _one("--fill-factor", "F", "The fill that one unit of cut makes.  [default: 1]", float),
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
            type=choice("report", "setting-out"),
            help="Make OUT the design report (.pdf) or the setting-out table (.csv).",
        ),
        _one("--every", "D", "The setting-out table's interval.", float),
        _one("--paper", "SIZE", "A1 to A4, or ANSI-A to ANSI-E.  [default: A3]"),
        _one("--scale", "1:N", "The horizontal scale.  [default: chosen to suit]"),
        _one("--vertical-scale", "1:N", "The vertical scale."),
        _one("--title", "TEXT", "The project's name, for the title block."),
    )
