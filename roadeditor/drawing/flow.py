"""Headings, paragraphs and tables that flow down portrait pages."""

from collections.abc import Collection, Sequence

from roadeditor.drawing import lettering
from roadeditor.drawing.page import LEFT, RIGHT, Page, Text

MARGIN = 18.0
_BODY = 3.1
_LEADING = 1.4
_CELL_PADDING = 1.3
# Text in a wider cell than this is wrapped, rather than the whole table made smaller.
_WRAP_FROM = 24.0


class Flow:
    """`y` is the top of the free space on the last page."""

    def __init__(self, width: float, height: float) -> None:
        self.pages = [Page(width, height)]
        self.width = width - 2 * MARGIN
        self.y = height - MARGIN

    @property
    def page(self) -> Page:
        return self.pages[-1]

    def make_room(self, height: float) -> bool:
        """Start a new page if this one has less room. Returns whether it did."""
        if self.y - height >= MARGIN + 4:
            return False
        self.pages.append(Page(self.page.width, self.page.height))
        self.y = self.page.height - MARGIN
        return True

    def heading(self, text: str) -> None:
        self.y -= 4
        self.make_room(30)
        self.paragraph(text, 4.2, bold=True)

    def paragraph(self, text: str, size: float = _BODY, bold: bool = False, layer: str = "TITLE") -> None:
        for line in lettering.wrap(lettering.clean(text), self.width, size, bold):
            self.make_room(_LEADING * size)
            self.page.write(Text(layer, MARGIN, self.y - _LEADING * size / 2, line, size, bold=bold))
            self.y -= _LEADING * size
        self.y -= 1.2

    def table(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], sides: str, failed: Collection[int] = ()
    ) -> None:
        """`sides` has an "l" or an "r" for each column, and only "l" columns wrap.

        A line break in a heading starts its second line. The `failed` rows stand out.
        """
        tops = [heading.split("\n") for heading in headings]
        cells = [[lettering.elide(lettering.clean(cell), 1500, _BODY) for cell in row] for row in rows]
        size, widths = self._columns(tops, cells, sides)
        for i, row in enumerate(cells):
            lines = [
                lettering.wrap(cell, width - 2 * _CELL_PADDING, size, i in failed)
                for cell, width in zip(row, widths, strict=True)
            ]
            # The headings go with their first row, so that they never stand alone at the foot of a page.
            above = self._height(tops, size) if tops and not i else 0.0
            if self.make_room(above + self._height(lines, size)) or not i:
                self._row(tops, widths, sides, size, head=True)
            self._row(lines, widths, sides, size, failed=i in failed)
        self.y -= 2

    def _columns(self, tops: list[list[str]], rows: list[list[str]], sides: str) -> tuple[float, list[float]]:
        """The size of the lettering, and the width of each column."""
        size = 2.8
        columns = [[*(tops[i] if tops else ()), *(row[i] for row in rows)] for i in range(len(sides))]
        wanted = [max(1.05 * lettering.width(cell, size, bold=True) for cell in column) for column in columns]
        needed = [min(w, _WRAP_FROM) if side == "l" else w for w, side in zip(wanted, sides, strict=True)]
        room = self.width - 2 * _CELL_PADDING * len(sides)
        if sum(needed) > room:
            return size * room / sum(needed), [w * room / sum(needed) + 2 * _CELL_PADDING for w in needed]
        # The narrow columns get what they want first, and the wide ones share the rest.
        spare, widths = room - sum(needed), list(needed)
        for done, i in enumerate(sorted(range(len(sides)), key=lambda i: wanted[i] - needed[i])):
            more = min(wanted[i] - needed[i], spare / (len(sides) - done))
            widths[i], spare = widths[i] + more, spare - more
        if "r" not in sides:
            widths[-1], spare = widths[-1] + 0.7 * spare, 0.3 * spare
        return size, [w + spare / len(sides) + 2 * _CELL_PADDING for w in widths]

    @staticmethod
    def _height(cells: list[list[str]], size: float) -> float:
        return max(map(len, cells)) * 1.25 * size + 1.3

    def _row(
        self,
        cells: list[list[str]],
        widths: list[float],
        sides: str,
        size: float,
        head: bool = False,
        failed: bool = False,
    ) -> None:
        if not cells:
            return
        low, x = self.y - self._height(cells, size), MARGIN
        if head:
            self.page.box("SHADE", MARGIN, low, MARGIN + self.width, self.y, filled=True)
        for lines, width, side in zip(cells, widths, sides, strict=True):
            at, align = (x + _CELL_PADDING, LEFT) if side == "l" else (x + width - _CELL_PADDING, RIGHT)
            for i, line in enumerate(lines):
                y = self.y - 0.65 - 1.25 * size * (i + 0.5)
                self.page.write(
                    Text("VIOLATIONS" if failed else "TITLE", at, y, line, size, align, bold=head or failed)
                )
            x += width
        self.page.line("GRID", (MARGIN, MARGIN + self.width), low)
        self.y = low
