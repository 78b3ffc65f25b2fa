"""The opened files that nothing may be written over."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from roadeditor.formats.gis.entries import MAP_FORMATS
from roadeditor.formats.ifc.format import IFC
from roadeditor.formats.protocol import Format
from roadeditor.formats.registry import recognise
from roadeditor.model import InputError

WHY_PROTECTED = "It is never overwritten, since all else that it holds would be lost."


def is_opened_ifc(path: Path, opened: Iterable[Path]) -> bool:
    """Whether `path` is one of the opened files, by any of its names, and holds IFC."""
    return _opened_format(path, opened) is IFC


def is_opened_map(path: Path, opened: Iterable[Path]) -> bool:
    """The same for a centreline or terrain, whose .dxf or .csv is also the suffix of an output."""
    return _opened_format(path, opened) in MAP_FORMATS


def _opened_format(path: Path, opened: Iterable[Path]) -> Format | None:
    for other in opened:
        with suppress(OSError, InputError):
            if path.samefile(other):
                return recognise(path)
    return None
