"""Cross-section sheets: a section at each round station, in columns."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np

from roadeditor.design.checker import check
from roadeditor.design.earthwork import notes
from roadeditor.design.earthwork.shapes import CrossSection, cross_sections
from roadeditor.drawing import wording
from roadeditor.drawing.earthwork_schedule import section_stations
from roadeditor.drawing.export import load_painter
from roadeditor.drawing.lettering import clean, wrap
from roadeditor.drawing.options import PAPERS, SheetOptions, usual_scales
from roadeditor.drawing.page import RIGHT, Page, Text
from roadeditor.drawing.paging import BINDING, MARGIN, TITLE_HEIGHT
from roadeditor.drawing.section_figure import Figure
from roadeditor.drawing.title_block import draw_cells, fitted, scale_lines
from roadeditor.drawing.work import Cancel, Progress, Work
from roadeditor.formats.atomic import atomic_write
from roadeditor.model import Document, InputError
from roadeditor.model.wording import counted

MAX_SECTIONS = 5000
_DEFAULTS = SheetOptions()
_NOTE_SIZE = 2.1
_NOTES_HEIGHT = 4.0
_GAP_BETWEEN_SHEETS = 20.0


@dataclass
class _Column:
    figures: list[Figure]
    left: float
    right: float
    height: float

    def plus(self, figure: Figure) -> "_Column":
        sides = max(self.left, figure.left), max(self.right, figure.right)
        return _Column([*self.figures, figure], *sides, self.height + figure.height)


class SectionSheets:
    """With `any_size`, as in CAD, the sheet grows to hold the largest section, and none is reduced."""

    def __init__(
        self, document: Document, options: SheetOptions, every: float | None, any_size: bool = False
    ) -> None:
        self._document, self._options = document, options
        sections, self._missing = _sections(document, every)
        self._check, self._size = check(document), np.array(PAPERS[options.paper])
        border = np.array([BINDING + MARGIN + 2, 2 * MARGIN + TITLE_HEIGHT + _NOTES_HEIGHT])
        self._room = self._size - border
        self.across = options.horizontal_scale or self._suitable_scale(sections)
        self.up = options.vertical_scale or self.across
        figures = [Figure(document, section, self.across, self.up) for section in sections]
        if any_size:
            self._room = np.max([self._room, *((f.left + f.right, f.height) for f in figures)], axis=0)
            self._size = self._room + border
        self._sheets = self._arrange([self._reduced_to_fit(figure) for figure in figures])

    def __len__(self) -> int:
        return len(self._sheets)

    def page(self, index: int) -> Page:
        page, columns = Page(*self._size.tolist()), self._sheets[index]
        spare = (self._room[0] - sum(column.left + column.right for column in columns)) / (len(columns) + 1)
        x = BINDING + 1
        for column in columns:
            top = page.height - MARGIN
            for figure in column.figures:
                figure.draw(page, x + spare + column.left, top)
                top -= figure.height
            x += spare + column.left + column.right
        self._draw_title_block(page, index, [f.section for column in columns for f in column.figures])
        return page

    def _scales(self) -> Iterator[float]:
        usual = usual_scales(self._document.units)
        yield from usual
        yield from (usual[-1] * 2**doubling for doubling in count(1))

    def _suitable_scale(self, sections: list[CrossSection]) -> float:
        """The largest at which three in four of the sections fit a quarter of the sheet."""
        spans = np.quantile([np.ptp(section.outline, axis=0) for section in sections], 0.75, axis=0)
        needed = 1000 * self._document.units.metres * spans / (self._room / 2 - (55, 40))
        return next(scale for scale in self._scales() if scale >= needed.max())

    def _reduced_to_fit(self, figure: Figure) -> Figure:
        smaller = (scale for scale in self._scales() if scale > self.across)
        while figure.left + figure.right > self._room[0] or figure.height > self._room[1]:
            scale = next(smaller)
            figure = replace(figure, across=scale, up=scale * self.up / self.across, reduced=True)
        return figure

    def _arrange(self, figures: list[Figure]) -> list[list[_Column]]:
        """Down each column, then across."""
        sheets: list[list[_Column]] = []

        def fits(columns: list[_Column]) -> bool:
            width = sum(column.left + column.right for column in columns)
            return bool(width <= self._room[0] and columns[-1].height <= self._room[1])

        for figure in figures:
            alone = _Column([figure], figure.left, figure.right, figure.height)
            last = sheets[-1] if sheets else []
            if last and fits(longer := [*last[:-1], last[-1].plus(figure)]):
                sheets[-1] = longer
            elif last and fits([*last, alone]):
                last.append(alone)
            else:
                sheets.append([alone])
        return sheets

    def _draw_title_block(self, page: Page, index: int, sections: list[CrossSection]) -> None:
        document, stretch = self._document, (sections[0].station, sections[-1].station)
        about = [
            clean(document.design.name),
            f"Stations {wording.stretch(document, *stretch)}, in {document.units.label}",
        ]
        top = draw_cells(
            page,
            ("CROSS SECTIONS", 0.0, wording.title(document, self._options.title), about),
            ("GROUND", 48.0, "", wrap(notes.ground_note(document), 45, 2.4)),
            (f"SCALES AT {self._options.paper}", 38.0, "", scale_lines(self.across, self.up, document.units)),
            self._check,
            (index + 1, len(self)),
        )
        left, right = BINDING + 2, page.width - MARGIN - 2
        x, y = left, top + 2.4
        for layer, words in (
            ("GROUND", "Existing ground"),
            ("ROAD", "Finished road"),
            ("FORMATION", "Formation"),
            ("CUT", "Cut"),
            ("FILL", "Fill"),
        ):
            if layer in ("CUT", "FILL"):
                page.box(f"LEGEND-{layer}", x, y - 1.1, x + 7, y + 1.1, filled=True)
            else:
                page.line(f"LEGEND-{layer}", (x, x + 7), y)
            page.write(text := Text("TITLE", x + 8.2, y, words, _NOTE_SIZE))
            x = text.x + text.width + 4
        page.write(
            Text(
                "TITLE",
                right,
                y,
                "Looking along the stations. Offsets are positive to the right.",
                _NOTE_SIZE,
                RIGHT,
            )
        )
        page.write(
            fitted(Text("TITLE", left, y + 3.4, notes.section_note(document), _NOTE_SIZE), right - left)
        )
        cautions = []
        if any(any(section.cut_off) for section in sections):
            cautions.append(
                f"A slope marked in red does not meet the ground. It is {notes.cut_off_words(document)}."
            )
        if self._missing:
            cautions.append(
                f"Not drawn, for lack of ground: {counted(self._missing, 'section')} of this road."
            )
        page.write(
            fitted(Text("TITLE", left, y + 6.8, " ".join(cautions), _NOTE_SIZE, bold=True), right - left)
        )


def _sections(document: Document, every: float | None) -> tuple[list[CrossSection], int]:
    """Those that have ground, and how many have none."""
    stations = section_stations(document, every)
    if stations.size > MAX_SECTIONS:
        raise InputError(
            f"That makes {stations.size:,} cross sections, and the most is {MAX_SECTIONS:,}. "
            "Choose a longer interval."
        )
    sections = [section for section in cross_sections(document, document.design, stations) if section]
    if not sections:
        raise InputError(
            "There is no ground at any station of the cross sections. Choose a shorter interval."
        )
    return sections, stations.size - len(sections)


def export_sections(
    path: str | os.PathLike[str],
    document: Document,
    options: SheetOptions = _DEFAULTS,
    every: float | None = None,
    *,
    progress: Progress = None,
    cancel: Cancel = None,
) -> None:
    """Draw cross sections as .pdf or .dxf. `every` is the interval: 20 m or 50 ft unless given."""
    path, work = Path(path), Work(progress, cancel)
    suffix = path.suffix.lower()
    if suffix not in (".pdf", ".dxf"):
        raise InputError(f"'{path.name}' is no name for cross-section sheets. End it with .pdf or .dxf.")
    sheets = SectionSheets(document, options, every, any_size=suffix == ".dxf")
    pages = [sheets.page(i) for i in work.part(0.0, 0.3).each(range(len(sheets)), "Laying out sheet")]
    if suffix == ".pdf":
        title = f"Cross sections: {wording.title(document, options.title)}"
        content = load_painter().pdf(pages, title, work.part(0.3, 1.0))
    else:
        from roadeditor.drawing.dxf import page_as_dxf

        unit = sheets.across / 1000 / document.units.metres
        content = page_as_dxf(
            _tiled(pages), document.units, np.zeros(2), unit, "SECTION", ("MASK",), work.part(0.3, 1.0)
        )
    work.stop_if_cancelled()
    with atomic_write(path) as file:
        file.write(content)


def _tiled(pages: list[Page]) -> Page:
    """The sheets side by side, in rows from the top left."""
    columns = math.ceil(math.sqrt(len(pages)))
    width, height = pages[0].width + _GAP_BETWEEN_SHEETS, pages[0].height + _GAP_BETWEEN_SHEETS
    rows = math.ceil(len(pages) / columns)
    whole = Page(columns * width, rows * height)
    for i, page in enumerate(pages):
        x, y = i % columns * width, (rows - 1 - i // columns) * height
        whole.lines += [replace(line, points=line.points + np.array([x, y])) for line in page.lines]
        whole.texts += [replace(text, x=text.x + x, y=text.y + y) for text in page.texts]
    return whole
