"""The sheets of a workbook, with the cells that python-calamine gives as empty although they are not.

Those are errors such as #REF!, and formulas that were never calculated. Taken for empty, they would drop a
PVI or a curve without a word.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree

from roadeditor.formats.landxml.tree import SAFE
from roadeditor.formats.loading import MAX_BYTES
from roadeditor.formats.tables.numbers import NO_VALUE
from roadeditor.model import InputError

MAX_CELLS = 50_000_000
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DIMENSION = re.compile(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>\s*<(?!/)')
_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[ />]""")
# A row and a column, both from 0, and the text to put there.
Lost = tuple[int, int, str]


@dataclass
class Sheet:
    """`too_far` names the corner that the cells with values reach, if the sheet is too large to read."""

    values: list[list[object]] = field(default_factory=list)
    too_far: str = ""

    def put(self, row: int, column: int, text: str) -> None:
        self.values += [[] for _ in range(row + 1 - len(self.values))]
        cells = self.values[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text


def cell_name(line: int, column: int) -> str:
    """C4 for line 4, and column 2 counted from 0."""
    return (cell_name(0, column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26) + str(line or "")


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def read_sheets(data: bytes) -> dict[str, Sheet]:
    try:
        return _read(data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # The library reports some damage as a Rust panic, which is no `Exception`.
    except BaseException as error:
        raise InputError(
            f"This is no workbook, or a damaged or locked one ({error}). Save it again, or as CSV."
        ) from None


def _read(data: bytes) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook

    archive = _archive(data) if data.startswith(ZIP) else None
    parts = _sheet_parts(archive) if archive else {}
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for name in book.sheet_names:
        xml = archive.read(parts[name]) if archive and name in parts else b""
        sheet = sheets[name] = Sheet(too_far=_too_far(xml))
        if sheet.too_far:
            continue
        found = book.get_sheet_by_name(name)
        if found.end and (found.end[0] + 1) * (found.end[1] + 1) > MAX_CELLS:
            sheet.too_far = cell_name(found.end[0] + 1, found.end[1])
            continue
        sheet.values = list(map(list, found.to_python(skip_empty_area=False)))
        if archive and _SUSPECT.search(xml):
            for lost in _lost_in_xlsx(xml, b"fullCalcOnLoad" in archive.read("xl/workbook.xml")):
                sheet.put(*lost)
    if archive is None or "content.xml" in archive.namelist():
        for name, lost in _lost_in_ods(archive.read("content.xml")) if archive else _lost_in_xls(data):
            if name in sheets and not sheets[name].too_far:
                sheets[name].put(*lost)
    return sheets


def _archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if not any(name.startswith(("xl/", "mimetype")) for name in archive.namelist()):
        raise InputError("This is a zip archive, not a workbook. Unpack it, and open what it holds.")
    if sum(item.file_size for item in archive.infolist()) > MAX_BYTES:
        raise InputError(f"Unpacked, the workbook passes the limit of {MAX_BYTES // 10**6} MB.")
    return archive


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in an .xlsx file each sheet is."""
    names = {name.lower(): name for name in archive.namelist()}
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    book, links = (
        etree.fromstring(archive.read(names[part]), etree.XMLParser(**SAFE))
        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target") or "") for link in links}
    parts = {}
    for sheet in book.iter("{*}sheet"):
        target = posixpath.normpath(targets.get(_attributes(sheet).get("id"), ""))[1:].lower()
        if target in names:
            parts[sheet.get("name") or ""] = names[target]
    return parts


def _attributes(node: etree._Element) -> dict[str, str]:
    return {str(key).rpartition("}")[2]: str(value) for key, value in node.items()}


def _too_far(xml: bytes) -> str:
    """A sheet is read as a full rectangle, so one stray value far away would exhaust the memory."""
    stated = _DIMENSION.search(xml[:2000])
    if stated and (_column(stated[1].decode()) + 1) * int(stated[2]) <= MAX_CELLS:
        return ""
    # The stated extent also counts cells that only have a format.
    letters, rows = {b"A"}, 0
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    last = max(_column(column.decode()) for column in letters)
    return cell_name(rows, last) if rows * (last + 1) > MAX_CELLS else ""


def _lost_in_xlsx(xml: bytes, awaits_calculation: bool) -> list[Lost]:
    lost: list[Lost] = []
    zeros: list[Lost] = []
    row = -1
    for _, node in etree.iterparse(io.BytesIO(xml), tag="{*}row", **SAFE):
        row, column = int(node.get("r") or row + 2) - 1, -1
        for cell in node.iterchildren("{*}c"):
            column = _column(name.rstrip("0123456789")) if (name := cell.get("r")) else column + 1
            if cell.get("t") == "e":
                lost.append((row, column, cell.findtext("{*}v") or "#N/A"))
            elif cell.find("{*}f") is not None:
                value = cell.findtext("{*}v")
                # A formula that gives "" has the type of text.
                if not value and cell.get("t") not in ("str", "inlineStr"):
                    lost.append((row, column, NO_VALUE))
                elif value == "0":
                    zeros.append((row, column, NO_VALUE))
                else:
                    awaits_calculation = False
        node.clear()
    # Programs that cannot calculate write 0 for every formula, and ask Excel to calculate on opening.
    return lost + zeros * awaits_calculation


def _lost_in_xls(data: bytes) -> Iterator[tuple[str, Lost]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    for sheet in book.sheets():
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    text = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                    yield sheet.name, (row, column, text)


def _lost_in_ods(xml: bytes) -> Iterator[tuple[str, Lost]]:
    if b":formula" not in xml:
        return
    for table in etree.fromstring(xml, etree.XMLParser(**SAFE)).iter("{*}table"):
        row = 0
        for node in table.iter("{*}table-row"):
            column = 0
            for cell in node.iterchildren("{*}table-cell", "{*}covered-table-cell"):
                said, text = _attributes(cell), "".join(map(str, cell.itertext())).strip()
                if "formula" in said and text.startswith(("#", "Err:")):
                    yield _attributes(table)["name"], (row, column, text if text[0] == "#" else "#VALUE!")
                elif "formula" in said and "value-type" not in said and not len(cell):
                    yield _attributes(table)["name"], (row, column, NO_VALUE)
                column += int(said.get("number-columns-repeated", 1))
            row += int(_attributes(node).get("number-rows-repeated", 1))
