"""What `-o` writes. The extension chooses the format."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from roadeditor import drawing
from roadeditor.cli.console import note, progress_bar, warn
from roadeditor.formats import Source, write
from roadeditor.formats.protected import WHY_PROTECTED, is_opened_ifc, is_opened_map
from roadeditor.formats.registry import WRITERS, writer_for
from roadeditor.formats.tables.writer import with_parabolas
from roadeditor.model import Document, InputError

_DRAWINGS = (".pdf", ".svg", ".png", ".dxf")
_SUFFIXES = {
    None: (*(suffix for writer in WRITERS for suffix in writer.suffixes), *_DRAWINGS, ".xlsx"),
    "report": (".pdf",),
    "setting-out": (".csv", ".xlsx"),
    "sections": (".pdf", ".dxf"),
    "earthwork": (".csv", ".xlsx"),
}


@dataclass(frozen=True)
class Output:
    path: Path | None
    kind: str | None
    every: float | None
    paper: str | None
    scale: str | None
    vertical_scale: str | None
    title: str | None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Output":
        """Checked now, so that a slip in the name does not show only after a long solve."""
        output = cls(**{field.name: options[field.name] for field in fields(cls)})
        path, allowed = output.path, _SUFFIXES[output.kind]
        if path is None:
            if output.kind:
                raise InputError(f"--as {output.kind} needs a file to write. Name it with -o.")
        elif path.suffix.lower() not in allowed:
            raise InputError(f"{path}: the extension chooses the format. Use one of {', '.join(allowed)}.")
        elif not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}.")
        elif is_opened_ifc(path, filter(None, (*options["files"], options["design"]))):
            raise InputError(f"{path} is the IFC file that is read. {WHY_PROTECTED} Give -o another name.")
        elif is_opened_map(path, options["files"]):
            raise InputError(f"{path} is a map file that is read. {WHY_PROTECTED} Give -o another name.")
        output.sheet_options()
        drawn = path is not None and path.suffix.lower() in _DRAWINGS and output.kind != "report"
        if not drawn and (output.paper or output.scale or output.vertical_scale):
            warn(["--paper, --scale and --vertical-scale are for sheets, and none is being written."])
        return output

    def sheet_options(self) -> drawing.SheetOptions:
        horizontal, vertical = (
            drawing.parse_scale(s) if s else None for s in (self.scale, self.vertical_scale)
        )
        return drawing.SheetOptions(self.paper or "A3", horizontal, vertical, self.title or "")

    def as_it_holds(self, document: Document) -> Document:
        """A PVI table holds only parabolas, so the design must comply as parabolas before it is written."""
        writer = writer_for(self.path) if self.path else None
        if self.kind or not (writer and writer.parabolas_only):
            return document
        held = with_parabolas(document.design)
        if held != document.design:
            warn(["A table holds only parabolas, so other curves became those. Only .xml keeps them."])
        return replace(document, profile=held)

    def write(self, document: Document, source: Source | None) -> list[str]:
        """Write the document, and give the names of the files written."""
        if self.path is None:
            return []
        suffix, paths = self.path.suffix.lower(), [self.path]
        if self.kind == "report":
            drawing.export_report(self.path, document, self.title or "")
        elif self.kind == "earthwork":
            drawing.export_earthwork(self.path, document, self.every)
        elif self.kind == "sections":
            with progress_bar("Drawing") as progress:
                options = self.sheet_options()
                drawing.export_sections(self.path, document, options, self.every, progress=progress)
        elif self.kind == "setting-out" or suffix == ".xlsx":
            drawing.export_setting_out(self.path, document, self.every)
        elif suffix in _DRAWINGS:
            with progress_bar("Drawing") as progress:
                paths = drawing.export_drawing(self.path, document, self.sheet_options(), progress=progress)
        else:
            warn(write(self.path, document, source=source))
        for path in paths:
            note(f"Wrote {path}")
        return [str(path) for path in paths]
