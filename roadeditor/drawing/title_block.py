"""The frame, the legend and the title block of a sheet."""

from datetime import date

from roadeditor import __version__
from roadeditor.design.checker import Check
from roadeditor.drawing import lettering, wording
from roadeditor.drawing.options import scale_text
from roadeditor.drawing.page import RIGHT, SMALL, Page, Text
from roadeditor.drawing.paging import BINDING, MARGIN, Paging
from roadeditor.drawing.symbols import draw_symbol, draw_zigzag
from roadeditor.drawing.view import View
from roadeditor.model import Units

_HEIGHT = 16.0
_LEGEND_SIZE = 2.1

# A caption, a width (0 for all that is left), a heading, and lines of text.
Cell = tuple[str, float, str, list[str]]


def scales(paging: Paging) -> list[str]:
    return scale_lines(paging.horizontal, paging.vertical, paging.subject.document.units)


def scale_lines(horizontal: float, vertical: float, units: Units) -> list[str]:
    return [
        f"Horizontal {scale_text(horizontal, units)}",
        f"Vertical {scale_text(vertical, units)}",
        f"Vertical exaggeration {horizontal / vertical:.4g}:1",
    ]


def fitted(text: Text, room: float) -> Text:
    """Smaller, down to what can still be read, and only then cut short."""
    size = max(min(text.size, text.size * room / max(text.width, 1e-9)), 0.75 * text.size)
    words = lettering.elide(text.text, room + 1e-6, size, text.bold)
    return Text(text.layer, text.x, text.y, words, size, text.align, text.degrees, text.bold)


def draw_title_block(page: Page, view: View, title: str, sheet: tuple[int, int], notes: list[str]) -> None:
    document, check = view.document, view.paging.subject.check
    line = document.profile or document.ground
    assert line is not None
    stations = f"{wording.stretch(document, view.start, view.end)}, in {document.units.label}"
    top = draw_cells(
        page,
        ("LONGITUDINAL SECTION", 0.0, title, [lettering.clean(line.name), f"Stations {stations}"]),
        ("CRITERIA", 48.0, "", wording.criteria(document) if check else ["No design"]),
        (f"SCALES AT {view.paging.paper}", 38.0, "", scales(view.paging)),
        check,
        sheet,
        "with the criteria shown",
    )
    left, right = BINDING, page.width - MARGIN
    draw_legend(page, view, left + 2, top + 2.4)
    if notes:
        page.write(
            fitted(
                Text("TITLE", right - 2, top + 5.7, " ".join(notes), SMALL, RIGHT, bold=True),
                right - left - 4,
            )
        )


def draw_cells(
    page: Page,
    subject: Cell,
    basis: Cell,
    scale: Cell,
    check: Check | None,
    sheet: tuple[int, int],
    criteria: str = "with the profile's criteria",
) -> float:
    """The frame, and the row of cells along its foot. Returns the height of that row's top."""
    left, right, top = BINDING, page.width - MARGIN, MARGIN + _HEIGHT
    page.box("FRAME", left, MARGIN, right, page.height - MARGIN)
    page.line("FRAME", (left, right), top)
    verdict, _, count = wording.verdict(check).partition(": ")
    failed = check is not None and not check.compliant
    judged = [f"{count}, marked on the profile"] if failed else [criteria] if check else []
    cells = [
        subject,
        basis,
        scale,
        ("STATUS", 42.0, verdict, [*judged, "Vertical geometry only"]),
        ("APPROVAL", 28.0, "", ["Designed", "Checked", "Approved"]),
        ("SHEET", 24.0, "{} of {}".format(*sheet), [date.today().isoformat(), f"roadeditor {__version__}"]),
    ]
    stretch = min(1.25, (right - left) / 255)
    rest = right - left - stretch * sum(width for _, width, _, _ in cells)
    x = left
    for caption, width, heading, lines in cells:
        width = stretch * width or rest
        if x > left:
            page.line("TITLE", x, (MARGIN, top))
        page.write(Text("CAPTIONS", x + 1.5, top - 1.9, caption, size=1.8))
        layer = "VIOLATIONS" if failed and caption == "STATUS" else "TITLE"
        if heading:
            page.write(fitted(Text(layer, x + 1.5, top - 5.7, heading, size=4.0, bold=True), width - 3))
        for i, words in enumerate(lines):
            y = top - (10.0 + 3.3 * i if heading else 5.6 + 3.85 * i)
            page.write(fitted(Text(layer, x + 1.5, y, words), width - 3))
            if caption == "APPROVAL":
                page.line("LEADERS", (x + 12.5, x + width - 1.5), y - 1.2)
        x += width
    return top


def draw_legend(page: Page, view: View, x: float, y: float) -> None:
    """Only what this design has."""
    document, check = view.document, view.paging.subject.check
    entries = [("GROUND", "", "Existing ground")] if document.ground else []
    if check:
        entries += [
            ("ROAD", "", "Finished road"),
            ("PVI", "pvi", "PVI"),
            ("PVI", "pin", "Pinned PVI"),
            ("CURVES", "end", "BVC, EVC: curve begins, ends"),
            ("CURVES", "turn", "HP, LP: high, low point"),
        ]
        kinds = sorted({control.kind for control in document.constraints.controls})
        entries += [("CONSTRAINTS", kind, kind.capitalize()) for kind in kinds]
        if not check.compliant:
            entries.append(("VIOLATIONS", "", "Violation"))
    for layer, symbol, words in entries:
        if symbol:
            draw_symbol(page, layer, symbol, x + 1.2, y + {"above": 1, "below": -1}.get(symbol, 0))
        elif layer == "VIOLATIONS":
            draw_zigzag(page, x, x + 7, y)
        else:
            page.line("LEGEND-" + layer, (x, x + 7), y)
        text = Text("TITLE", x + (3.4 if symbol else 8.2), y, words, _LEGEND_SIZE)
        page.write(text)
        x = text.x + text.width + 4
