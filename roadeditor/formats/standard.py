"""Reads a design standard: one that is shipped, or the user's own."""

import os
from pathlib import Path

from roadeditor.formats.loading import decode
from roadeditor.model import InputError
from roadeditor.model.standard import SHIPPED, Standard, parse_standard, shipped

_MOST_BYTES = 100_000


def find_standard(text: str) -> Standard:
    """By its file, or else by its name in `SHIPPED`."""
    path = Path(text)
    if not os.path.isfile(path) and text.lower() in SHIPPED:
        return shipped(text.lower())
    if not os.path.lexists(path):
        raise InputError(f"There is no such file or standard. The standards are {', '.join(SHIPPED)}.")
    return read_standard(path)


def read_standard(path: Path) -> Standard:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError("It is too large to be a standard.")
        return parse_standard(_text(content))
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _text(content: bytes) -> str:
    """In whichever encoding a Windows editor chose."""
    try:
        return decode(content).removeprefix("\ufeff")
    except InputError:
        raise InputError("It is not text, as a TOML file must be, or its text is damaged.") from None
