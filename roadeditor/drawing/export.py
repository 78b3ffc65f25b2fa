"""Writing drawings and the report to files."""

import os
from pathlib import Path
from types import ModuleType

from roadeditor.drawing import wording
from roadeditor.drawing.options import SheetOptions
from roadeditor.drawing.report import lay_out_report
from roadeditor.drawing.sheets import lay_out_sheets
from roadeditor.drawing.work import Cancel, Progress, Work
from roadeditor.formats.atomic import atomic_write, write_together
from roadeditor.model import Document, InputError

_DEFAULTS = SheetOptions()


def export_drawing(
    path: str | os.PathLike[str],
    document: Document,
    options: SheetOptions = _DEFAULTS,
    *,
    progress: Progress = None,
    cancel: Cancel = None,
) -> list[Path]:
    """Draw the document's ground and profile as .pdf, .svg, .png or .dxf, and return the files written.

    An SVG or a PNG holds one sheet: the first goes to `path`, and the others beside it (see `sheet_paths`).
    Nothing is written until every sheet is ready.
    """
    path, work = Path(path), Work(progress, cancel)
    suffix, title = path.suffix.lower(), wording.title(document, options.title)
    if suffix == ".dxf":
        from roadeditor.drawing.dxf import dxf

        contents = [dxf(document, options, work)]
    elif suffix in (".pdf", ".svg", ".png"):
        pages, painter = lay_out_sheets(document, options, work.part(0.0, 0.3)), load_painter()
        work = work.part(0.3, 1.0)
        if suffix == ".pdf":
            contents = [painter.pdf(pages, title, work)]
        else:
            contents = [
                painter.svg(page, title) if suffix == ".svg" else painter.png(page, options.dpi)
                for page in work.each(pages, "Painting sheet")
            ]
    else:
        raise InputError(f"'{path.name}' is no name for a drawing. End it with .pdf, .svg, .png or .dxf.")
    work.stop_if_cancelled()
    paths = sheet_paths(path, len(contents))
    write_together(dict(zip(paths, contents, strict=True)))
    return paths


def sheet_paths(path: Path, count: int) -> list[Path]:
    """road.svg, road-sheet-2.svg, road-sheet-3.svg, and so on."""
    return [path, *(path.with_stem(f"{path.stem}-sheet-{number}") for number in range(2, count + 1))]


def export_report(
    path: str | os.PathLike[str],
    document: Document,
    title: str = "",
    *,
    progress: Progress = None,
    cancel: Cancel = None,
) -> None:
    """Write the design report on the document's profile, as PDF."""
    path = Path(path)
    if path.suffix.lower() != ".pdf":
        raise InputError(f"The design report is a PDF, but '{path.name}' does not end with .pdf.")
    title = wording.title(document, title)
    content = load_painter().pdf(
        lay_out_report(document, title), f"Design report: {title}", Work(progress, cancel)
    )
    with atomic_write(path) as file:
        file.write(content)


def load_painter() -> ModuleType:
    try:
        from roadeditor.drawing import painter
    except ImportError as error:
        raise InputError(
            f"Qt, which paints PDF, SVG and PNG, cannot load: {error}. On Debian or Ubuntu, install "
            "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0. DXF needs none of them."
        ) from None
    return painter
