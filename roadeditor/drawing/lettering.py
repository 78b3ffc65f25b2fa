"""The width of text, known without Qt and the same on every machine."""

import re
import unicodedata
from functools import cache
from importlib.resources import files
from io import BytesIO

FAMILY = "Lato"
# Both are shares of the font's size.
CAP_HEIGHT = 0.717
LINE_PITCH = 1.2

# Control characters, line breaks, halves of surrogate pairs, non-characters and overrides of direction.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def font_file(bold: bool) -> bytes:
    return (files("fontpkg_lato") / "files" / f"Lato-{'Bold' if bold else 'Regular'}.ttf").read_bytes()


@cache
def _advances(bold: bool) -> dict[str, float]:
    from fontTools.ttLib import TTFont

    font = TTFont(BytesIO(font_file(bold)))
    metrics, em = font["hmtx"], font["head"].unitsPerEm
    return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def clean(text: str) -> str:
    """A user's text as one printable line."""
    return " ".join(unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", text)).split())


def width(text: str, size: float, bold: bool = False) -> float:
    """A letter that the font lacks counts as a full square, as Chinese and Japanese letters are."""
    advances = _advances(bold)
    return size * sum(advances.get(letter, 1.0) for letter in text)


def _fitting(text: str, room: float, size: float, bold: bool) -> int:
    """How many letters from the start fit in the room."""
    for count, letter in enumerate(text):
        room -= width(letter, size, bold)
        if room < -1e-9:
            return count
    return len(text)


def elide(text: str, room: float, size: float, bold: bool = False) -> str:
    if _fitting(text, room, size, bold) == len(text):
        return text
    return text[: _fitting(text, room - width("…", size, bold), size, bold)].rstrip() + "…"


def wrap(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    lines = []
    while (count := max(1, _fitting(text, room, size, bold))) < len(text):
        space = text.rfind(" ", 1, count + 1)
        count = space if space > 0 else count
        lines.append(text[:count])
        text = text[count:].lstrip()
    return [*lines, text]
