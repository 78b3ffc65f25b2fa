"""Survey points in text: XYZ, PNEZD and their kin, with or without headings."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roadeditor.formats.gis.archives import Member
from roadeditor.formats.gis.cloud import Batch, Cloud
from roadeditor.formats.gis.frames import Box, Frame, stated
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job, decode, load_bytes, wide_encoding
from roadeditor.formats.points import is_no_data
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.formats.tables.headings import heading
from roadeditor.model import InputError, Units
from roadeditor.model.plan import Points
from roadeditor.model.values import MAX_ELEVATION, Floats

SUFFIXES = (".xyz", ".pnezd", ".penzd", ".nez", ".enz", ".pts")
_HEADINGS = {
    "x": r"x|x.?coord\w*|coord\w*.?x|point.?x",
    "y": r"y|y.?coord\w*|coord\w*.?y|point.?y",
    "east": r"e|east(ing)?|este?|rechts(wert)?|lon(g|gitude)?",
    "north": r"n|north(ing)?|norte|nord|hoch(wert)?|lat(itude)?",
    "z": r"z|h|ele?v?|elevation|height|level|rl|alt(itude)?|cota|h(ö|oe)he|z.?coord\w*|coord\w*.?z|point.?z",
    "station": r".*(stat|chain|dist|length|radius|curve).*",
}
# No elevation is as large, so a column of such numbers is a coordinate.
_LARGE = 30_000
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class _Layout:
    """`columns` are the two coordinates' and the elevation's. `skipped` lines come before the points."""

    separator: str | None
    skipped: int
    columns: tuple[int, ...]
    north_first: bool | None = None
    units: tuple[float | None, float | None] = (None, None)


def _cells(line: str, separator: str | None) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator), []) if separator else line.split()
    return [cell.strip() for cell in cells]


def _number(cell: str) -> float:
    """With either decimal mark, and any marks between its thousands that cannot be one."""
    grouped = re.fullmatch(r"(-?\d{1,3}([,. \xa0\u202f'])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?", cell)
    if grouped and (grouped[3] or cell.count(grouped[2]) > 1 or grouped[2] not in ".,"):
        cell = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _is_remark(line: str) -> bool:
    return not line.strip(" \t,;\x1a") or line.lstrip().startswith(("#", "//", "%"))


def _layout(path: Path, lines: list[str]) -> _Layout | None:
    """None if the text is not plainly points, and so is left to be read as a table of stations."""
    lines = [line[:1000] for line in lines[:400]]
    sample = [line for line in lines if not _is_remark(line)]
    if len(sample) < 3:
        return None
    separator = next((s for s in ";\t," if 2 * sum(line.count(s) > 1 for line in sample) > len(sample)), None)
    if separator == "," and all(re.fullmatch(r"(\s*-?\d+(,\d+)?(\s|$)){3}.*", line) for line in sample[1:]):
        separator = None
    cells = [_cells(line, separator) for line in lines]
    numeric = [i for i, row in enumerate(cells) if np.isfinite([*map(_number, row)]).sum() > 2]
    numeric = [i for i in numeric if not _is_remark(lines[i])]
    if len(numeric) < 3:
        return None
    first = numeric[0]
    named = path.suffix.lower() in SUFFIXES or bool(re.search("(?i)pnez|penz", path.stem))
    hint = re.search(r"(?i)(p?nez)|p?enz|xyz", path.suffix) or re.search(r"(?i)(pnez)|penz", path.stem)
    north_first = bool(hint[1]) if hint else None
    titles = [_headings(line, separator) for line in lines[:first] if line.strip()]
    for headings in reversed(titles):
        fits = separator is not None or len(headings) <= len(cells[first]) + 1
        if fits and (layout := _by_headings(headings, titles[-1], separator, first, north_first)):
            return layout
    if not named and any(heading(text).says("station", "offset") for row in titles[-2:] for text in row):
        return None
    values = np.array([[*map(_number, cells[i][:4]), np.nan][:4] for i in numeric])
    start = _first_coordinate(values)
    table = values[:, start : start + 3]
    table = table[np.isfinite(table).all(axis=1)]
    described = start == 1 and all(len(cells[i]) > 4 and np.isnan(_number(cells[i][4])) for i in numeric)
    # Under unknown headings, or among rows of names, only the size of the numbers is proof enough.
    headed = bool(titles) and len(titles[-1]) > 2 and not _is_remark(lines[first - 1])
    headed |= sum(not _is_remark(line) for line in lines[first:]) > 1.05 * len(numeric)
    if len(table) < 3 or (headed and not named and np.median(np.abs(table[:, :2]), axis=0).min() <= _LARGE):
        return None
    if named or _are_places(table, described):
        return _Layout(separator, first, (start, start + 1, start + 2), north_first)
    return None


def _headings(line: str, separator: str | None) -> list[str]:
    return _cells(line if separator else re.sub(r"\s+([(\[])", r"\1", line.lstrip("#/% ")), separator)


def _by_headings(
    headings: list[str], below: list[str], separator: str | None, first: int, hint: bool | None
) -> _Layout | None:
    """`below` is the last row above the points, which may hold their units."""
    found: dict[str, int] = {}
    for i, text in enumerate(headings):
        word = re.sub(r"\s*[(\[].*|[ _](m|ft|usft)$", "", text.lower().lstrip("#/ ") or "#")
        found.setdefault(next((k for k, words in _HEADINGS.items() if re.fullmatch(words, word)), "other"), i)
    pair = next((p for p in (("east", "north"), ("x", "y")) if set(p) <= set(found)), None)
    along = "station" in found or any(heading(text).says("station", "offset") for text in headings)
    if pair is None or "z" not in found or along:
        return None
    columns = (found[pair[0]], found[pair[1]], found["z"])
    # Surveyors in many countries call the northing x, so only the other headings settle the order.
    plan, height = (
        _unit_in(headings[i]) or _unit_in(f" {below[i]}" if i < len(below) else "") for i in columns[::2]
    )
    return _Layout(
        separator, first, columns, False if pair[0] == "east" or hint is not None else None, (plan, height)
    )


def _unit_in(text: str) -> float | None:
    found = re.search(r"(?i)[ _(\[](?:(us.?f\w*|ft.?us)|(ft|feet)|m|met\w+)[)\]]?$", text)
    return found and (Units.US_FOOT if found[1] else Units.FOOT if found[2] else Units.METRE).metres


def _first_coordinate(values: Floats) -> int:
    """1 if the first column numbers the points, else 0."""
    if np.isnan(values[:, 3]).mean() > 0.5:
        return 0
    ids = values[:, 0]
    size = np.median(np.abs(np.nan_to_num(values)), axis=0)
    if np.isnan(ids).any() or size[2] > _LARGE:
        return 1
    return int(size[:2].min() <= _LARGE and (ids % 1 == 0).all() and np.unique(ids).size == ids.size)


def _are_places(table: Floats, described: bool) -> bool:
    """Whether two columns cannot be a station and an elevation, nor a station and an offset."""
    size, steps = np.median(np.abs(table), axis=0), np.diff(table[:, :2], axis=0)
    if size[2] > _LARGE:
        return False
    back = np.minimum((steps > 0).sum(axis=0), (steps < 0).sum(axis=0))
    scattered = back[0] > max(0.15 * len(steps), 1)
    in_rows = back[0] > 1 and back[1] == 0 and (steps[:, 1] == 0).mean() > 0.5 and steps[:, 1].any()
    offsets = table[:, 1].min() <= 0 <= table[:, 1].max() and size[1] < 200 and not in_rows
    return bool(size[1] > _LARGE or (not offsets and (scattered or in_rows or (described and size[1] > 200))))


def is_survey(path: Path, head: bytes) -> bool:
    text = head.decode(wide_encoding(head) or "utf-8", errors="replace").lstrip("\ufeff")
    return (
        "\0" not in text
        and not text.lstrip().startswith("<")
        and _layout(path, _head_lines(text)) is not None
    )


def _head_lines(text: str) -> list[str]:
    lines = text[:16_000].splitlines()
    return lines[:-1] if len(text) > 16_000 else lines


def read_survey(given: Given, job: Job) -> RoadFile:
    text = decode(load_bytes(given.path))
    layout = _layout(given.path, _head_lines(text))
    if layout is None:
        raise InputError("The columns of the points are unclear. Head them Easting, Northing and Elevation.")
    lines, parts = text.splitlines(), []
    for start in range(layout.skipped, len(lines), _ROWS_AT_ONCE):
        job.step(start / len(lines))
        parts.append(_rows(lines[start : start + _ROWS_AT_ONCE], start, layout))
    table = np.vstack(parts)
    missing = np.isnan(table[:, 2]) | is_no_data(table[:, 2])
    if missing.any():
        job.warn(f"{missing.sum():,} points have no elevation, and were left out.")
    if (~missing).sum() < 3:
        raise InputError("A surface needs at least three points with elevations.")
    table = table[~missing]
    if (
        0 < (zeros := int((table[:, 2] == 0).sum())) < len(table)
        and np.abs(table[table[:, 2] != 0, 2]).min() > 20
    ):
        job.warn(f"{zeros:,} points at elevation 0, far from all the others, were left out as not levelled.")
        table = table[table[:, 2] != 0]
    frame = Frame(stated(Member(given.path).text_beside(".prj")), layout.units[0])
    return RoadFile(given.path, None, meshes={given.path.stem: Survey(given.path, table, frame, layout)})


def _rows(lines: list[str], start: int, layout: _Layout) -> Floats:
    try:
        table = np.loadtxt(lines, delimiter=layout.separator, usecols=layout.columns, comments=None, ndmin=2)
        sane = (np.abs(table) < (1e11, 1e11, MAX_ELEVATION)).all()
        if sane and not any(line.lstrip()[:1] in "#/%" for line in lines):
            return table
    except ValueError:
        pass
    rows = []
    for number, line in enumerate(lines, start + 1):
        if not _is_remark(line):
            cells = _cells(line[:10_000], layout.separator) + [""] * (max(layout.columns) + 1)
            a, b, z = (_number(cells[i]) for i in layout.columns)
            blank = cells[layout.columns[2]].lower() in ("", "nan") or z < -1e19
            if not (abs(a) < 1e11 and abs(b) < 1e11 and (blank or abs(z) < MAX_ELEVATION)):
                raise InputError(
                    f"Line {number}: '{line.strip()[:60]}' should have two coordinates and an elevation."
                )
            rows.append((a, b, z))
    return np.array(rows).reshape(-1, 3)


class Survey(Cloud):
    either_order = True

    def __init__(self, path: Path, table: Floats, frame: Frame, layout: _Layout) -> None:
        self.path, self.frame, self.faces = path, frame, len(table)
        self.heights, self.north_first = layout.units[1], layout.north_first
        self._tables = [table]
        self.boxes = [Box.around(table[:, 0] + 1j * table[:, 1])]

    def describe(self) -> str:
        return f"a survey of {self.faces:,} points"

    def take_tile(self, other: MapTerrain) -> bool:
        if not isinstance(other, Survey) or self.north_first != other.north_first or not self._adjoins(other):
            return False
        self._tables, self.boxes = self._tables + other._tables, self.boxes + other.boxes
        self.faces += other.faces
        return True

    def batches(self, near: Points, job: Job) -> Iterator[Batch]:
        for table in self._tables:
            for start in range(0, len(table), 10 * _ROWS_AT_ONCE):
                job.step(start / len(table))
                x, y, z = table[start : start + 10 * _ROWS_AT_ONCE].T
                yield Batch(x + 1j * y, z)
