"""Long tables are read in batches, and must give what reading each row gives."""

import pytest

from roadeditor.formats.tables import bulk, reader, values
from roadeditor.model import InputError
from tests.formats.samples import opened, points

COUNT = 3200
STYLES = {
    "plain": ("Station,Elevation", lambda s: f"{s}.5,7.25"),
    "decimal commas": ("Station;Elevation", lambda s: f"{s},5;7,25"),
    "thousands": ("Station\tElevation", lambda s: f"K{s // 1000}+{s % 1000:03}.5\t7.25"),
    "hundreds": ("Station Elevation", lambda s: f"{s // 100}+{s % 100:02}.5 7.25"),
    "named": ("Name,Station,Elevation", lambda s: f"p{s},{s}.5,7.25"),
}
ODD_ROWS = [
    "",
    "Bridge",
    "Total,5",
    "# 5,6",
    "20+00 BK = 10+00 AH",
    "9,nan",
    "1,000,2",
    "2+5,1",
    "0,0",
    '"a\nb"',
]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(bulk, "_BATCH", 2000)


def table(style, odd=None, at=2000):
    head, row = STYLES[style]
    rows = [row(station) for station in range(COUNT)]
    return "\n".join([head, *rows[:at], *([] if odd is None else [odd]), *rows[at:]])


def outcome(folder, text):
    try:
        result = opened(folder, text)
    except InputError as error:
        return str(error)
    return result.document.ground, result.document.stationing, result.warnings


@pytest.mark.parametrize("style", STYLES)
def test_one_odd_row_leaves_the_rest_to_numpy(tmp_path, monkeypatch, style):
    counts, read_cells = [], values._values
    monkeypatch.setattr(
        values, "_values", lambda cells, *rest: counts.append(len(cells)) or read_cells(cells, *rest)
    )
    result = opened(tmp_path, table(style, "Bridge"))
    assert points(result.document.ground) == [(station + 0.5, 7.25) for station in range(COUNT)]
    assert "Line 2002 was skipped" in result.warnings[-1]
    assert max(counts) < COUNT / 4


@pytest.mark.parametrize(("style", "at"), list(zip(STYLES, (COUNT, 2000, 2000, 2000, COUNT), strict=True)))
@pytest.mark.parametrize("odd", ODD_ROWS)
def test_batches_give_what_single_rows_give(tmp_path, monkeypatch, style, at, odd):
    text = table(style, odd, at)
    batched = outcome(tmp_path, text)
    monkeypatch.setattr(reader, "find_bulk", lambda *_: None)
    assert batched == outcome(tmp_path, text)
