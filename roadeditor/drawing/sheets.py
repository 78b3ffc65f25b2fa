"""Profile sheets, laid out as pages."""

from roadeditor.drawing import wording
from roadeditor.drawing.bands import draw_bands
from roadeditor.drawing.options import SheetOptions
from roadeditor.drawing.page import CENTRE, Page, Text
from roadeditor.drawing.paging import BINDING, HEADINGS_WIDTH, MARGIN, PADDING, TITLE_HEIGHT, Subject, paged
from roadeditor.drawing.plot import Plot
from roadeditor.drawing.title_block import draw_title_block
from roadeditor.drawing.view import View
from roadeditor.drawing.work import Work
from roadeditor.model import Document
from roadeditor.model.wording import counted


class Sheets:
    """A road divided into sheets, each of which is laid out when it is asked for."""

    def __init__(self, document: Document, options: SheetOptions) -> None:
        self.paging, self._relief, self._panels = paged(Subject(document), options)
        self._title = wording.title(document, options.title)

    def __len__(self) -> int:
        return len(self._panels)

    def page(self, index: int) -> Page:
        paging, panels, number = self.paging, self._panels[index], index + 1
        left = BINDING + 2 + HEADINGS_WIDTH + PADDING
        bottom = MARGIN + TITLE_HEIGHT + sum(paging.subject.bands.values())
        last = number == len(self)
        width = paging.plot_width if last else (panels[-1].end - panels[0].start) * paging.per_station
        view = View(paging, self._relief, panels, left, left + width, bottom, bottom + paging.plot_height)
        page = Page(*paging.size)
        notes = draw_profile(page, view)
        if number > 1:
            _draw_match_line(page, view, view.start, -1, number - 1)
        if not last:
            _draw_match_line(page, view, view.end, 1, number + 1)
        draw_title_block(page, view, self._title, (number, len(self)), notes)
        return page.enlarged(paging.zoom)


def lay_out_sheets(document: Document, options: SheetOptions, work: Work | None = None) -> list[Page]:
    sheets = Sheets(document, options)
    return [sheets.page(index) for index in (work or Work()).each(range(len(sheets)), "Laying out sheet")]


def draw_profile(page: Page, view: View) -> list[str]:
    """The plot and its bands. Returns a note on anything that they could not show."""
    plot = Plot(page, view)
    plot.draw()
    left_out = plot.left_out + draw_bands(page, view, plot.right)
    notes = []
    if left_out:
        notes.append(f"No room for {counted(left_out, 'label')} at this scale: see the design report.")
    if any(panel.cropped for panel in view.panels):
        notes.append("The ground runs off the grid at this scale: see the bands.")
    if len(view.panels) > 1:
        notes.append("The datum steps on this sheet.")
    return notes


def _draw_match_line(page: Page, view: View, station: float, side: int, neighbour: int) -> None:
    x = view.x(station)
    page.line("MATCH-LINES", x, (view.bottom, view.top))
    words = f"MATCH LINE {view.document.stationing.label(station)}   SEE SHEET {neighbour}"
    middle = (view.bottom + view.top) / 2
    page.write(
        Text("MATCH-LINES", x + side * PADDING / 2, middle, words, 2.6, CENTRE, 90, bold=True), masked=True
    )
