"""Cells that a workbook's reader would take for empty, and sheets that reach far."""

import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from roadeditor.formats import ChoiceNeeded, ReadOptions, read
from roadeditor.model import InputError

ROWS = [("Station", "Elevation", "Length"), (0, 100), (300, 106, 120), (600, 100, 90), (900, 104)]


def book(folder, edit):
    with xlsxwriter.Workbook(folder / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet("Road")
        for i, row in enumerate(ROWS):
            sheet.write_row(i, 0, row)
        edit(workbook, sheet)
    return folder / "book.xlsx"


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A", "#VALUE!", "#NAME?"])
def test_an_error_in_place_of_every_curve_names_the_first_cell(tmp_path, error):
    path = book(tmp_path, lambda _, sheet: [sheet.write_formula(c, "=Z1", None, error) for c in ("C3", "C4")])
    with pytest.raises(InputError, match=re.escape(f"Cell C3: '{error}'")):
        read(path)


@pytest.mark.parametrize("cell", ["A3", "B3", "C3"])
@pytest.mark.parametrize("value", ["", 0])
def test_a_formula_that_was_never_calculated_names_its_cell(tmp_path, cell, value):
    with pytest.raises(InputError, match=f"Cell {cell} holds a formula"):
        read(book(tmp_path, lambda _, sheet: sheet.write_formula(cell, "=2*60", None, value)))


def test_calculated_formulas_and_errors_in_other_columns_do_no_harm(tmp_path):
    def edit(_, sheet):
        sheet.write_formula("C3", "=2*60", None, 120)
        sheet.write_formula("C2", "=1-1", None, 0)
        sheet.write("D1", "Grade")
        sheet.write_formula("D2", "=1/0", None, "#DIV/0!")

    assert read(book(tmp_path, edit)).document.profile.road.lengths.tolist() == [0, 120, 90, 0]


def test_a_stray_value_on_another_sheet_does_not_keep_the_table_shut(tmp_path):
    path = book(tmp_path, lambda workbook, _: workbook.add_worksheet("Notes").write("XFD90000", "x"))
    with pytest.raises(ChoiceNeeded):
        read(path)
    assert read(path, ReadOptions(sheet="Road")).document.profile.end == 900


@pytest.mark.parametrize("dimension", [b"", b'<dimension ref="A1:C5"/>'])
def test_a_stray_value_is_refused_whatever_size_the_sheet_states(tmp_path, dimension):
    path = book(tmp_path, lambda _, sheet: sheet.write("XFD1048576", 1))
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<dimension [^>]*>", dimension, old.read(name)))
    with pytest.raises(InputError, match="limit"):
        read(tmp_path / "b.xlsx")


def test_an_error_in_an_open_document_sheet(tmp_path):
    def cell(value):
        if value == 90:
            return '<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>'
        kind = 'string" office:string-value' if isinstance(value, str) else 'float" office:value'
        return f'<table:table-cell office:value-type="{kind}="{value}"/>'

    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="Road">{rows}</table:table>'
            "</office:document-content>",
        )
    with pytest.raises(InputError, match="Cell C4: '#DIV/0!'"):
        read(tmp_path / "a.ods")


def test_an_error_in_an_old_excel_file():
    with pytest.raises(InputError, match="Cell C4: '#REF!'"):
        read(Path(__file__).parents[1] / "cases/error_length.xls")
