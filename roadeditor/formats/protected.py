"""The opened files that nothing may be written over."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from roadeditor.formats.ifc.format import IFC
from roadeditor.formats.registry import recognise
from roadeditor.model import InputError

WHY_PROTECTED = "It is never overwritten, since all else that it holds would be lost."


def is_opened_ifc(path: Path, opened: Iterable[Path]) -> bool:
    """Whether `path` is one of the opened files, by any of its names, and holds IFC."""
    for other in opened:
        with suppress(OSError, InputError):
            if path.samefile(other):
                return recognise(path) is IFC
    return False
