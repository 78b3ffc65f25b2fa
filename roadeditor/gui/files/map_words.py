"""Messages about a centreline and its terrain, with the window's controls in place of the options."""

import re

PLACEMENT = "Centreline and Terrain"
_WORDS = (
    (r"give --reverse", "reverse it {}"),
    (r"give --crs ([\w:]*\w)", r"set the line's system to \1 {}"),
    (r"with --crs EPSG:CODE", "{}"),
    (r"give --elevation-units", "choose the unit of elevations {}"),
    (r"with --elevation-units|with --axes en or --axes ne", "{}"),
    (r"(If not|If so), give --units( \w+)?( or --units usft)?\.", r"\1, choose the unit of coordinates {}."),
    (r"--reverse and --start-station are", "Reversing and a start station are"),
    (r"^--crs is for", "A coordinate system is for"),
    (r"^--(terrain-)?crs: ", ""),
    (r"so --crs was not used", "so the system given for it was not used"),
)


def map_words(message: str, in_dialog: bool = False) -> str:
    for pattern, words in _WORDS:
        message = re.sub(pattern, words.format("below" if in_dialog else f"in File > {PLACEMENT}"), message)
    return message
