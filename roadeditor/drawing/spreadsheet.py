"""A table by station, as CSV, as text to paste, or as a workbook."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

from roadeditor.design.checker import Check
from roadeditor.drawing import wording
from roadeditor.drawing.work import Work
from roadeditor.formats.atomic import atomic_write
from roadeditor.model import InputError
from roadeditor.model.wording import fixed

Row = tuple[str | float, ...]
_STATION = "Station"
# Columns of words, which are wide and read from the left.
_WORDS = ("Point", "Note")


@dataclass(frozen=True)
class Spreadsheet:
    """A cell is text or a number, and NaN where there is no value. `check` is None for ground alone.

    A workbook's sheet is called `name`. It has `title`, the lines in `about` and the verdict above the table.
    """

    name: str
    title: str
    about: tuple[str, ...]
    headings: tuple[str, ...]
    rows: list[Row]
    check: Check | None


def require_table_name(path: Path, what: str) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"'{path.name}' is no name for {what}. End it with .csv or .xlsx.")


def write_table(path: Path, table: Spreadsheet, work: Work) -> None:
    if path.suffix.lower() == ".xlsx":
        content = _as_workbook(table, work)
    else:
        text = as_text(table, ",", "\r\n", work)
        # Excel takes a file with no byte-order mark for the local code page.
        content = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    work.stop_if_cancelled()
    with atomic_write(path) as file:
        file.write(content)


def as_text(table: Spreadsheet, delimiter: str, line_end: str, work: Work) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=line_end)
    writer.writerow(table.headings)
    for row in work.each(table.rows, "Writing row"):
        writer.writerow(map(_cell_text, table.headings, row))
    return stream.getvalue()


def _cell_text(heading: str, cell: str | float) -> str:
    """A spreadsheet would work out =1+1 or -0+050.00 as a formula."""
    if not isinstance(cell, str):
        return fixed(cell)
    if heading == _STATION:
        return cell.replace("-", "−") if "+" in cell else cell
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def _as_workbook(table: Spreadsheet, work: Work) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    sheet = book.add_worksheet(table.name)
    sheet.write_string(0, 0, table.title, book.add_format({"bold": True, "font_size": 14}))
    for line, words in enumerate(table.about, 1):
        sheet.write_string(line, 0, words)
    colour = "#c00000" if table.check and not table.check.compliant else "#000000"
    verdict = book.add_format({"bold": True, "font_color": colour})
    sheet.write_string(len(table.about) + 1, 0, wording.verdict(table.check), verdict)
    top, stations = len(table.about) + 3, table.headings.index(_STATION)
    for column, heading in enumerate(table.headings):
        side = "left" if heading in _WORDS else "right"
        sheet.write_string(top, column, heading, book.add_format({"bold": True, "bottom": 1, "align": side}))
        sheet.set_column(column, column, 32 if side == "left" else max(13, len(heading) + 1))
    decimals, right = book.add_format({"num_format": "0.000"}), book.add_format({"align": "right"})
    for line, row in enumerate(work.each(table.rows, "Writing row"), top + 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(
                        line, column, cell, None if table.headings[column] in _WORDS else right
                    )
            elif not math.isnan(cell):
                sheet.write_number(line, column, round(cell, 6), decimals)
    sheet.freeze_panes(top + 1, stations + 1)
    sheet.repeat_rows(0, top)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&CPage &P of &N")
    book.close()
    return stream.getvalue()
