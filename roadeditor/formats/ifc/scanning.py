"""One pass over STEP text, which finds each entity's number, kind and place without parsing it."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from roadeditor.formats.loading import Job, require_within
from roadeditor.model import InputError

MAX_ENTITIES = 10_000_000
MAX_KINDS = 5_000
_CHUNK = 1 << 18

# Every repeat is possessive, so that no input makes the search go back and take more than linear time.
COMMENT = rb"/\*(?:[^*]++|\*(?!/))*+\*/"
GAP = rb"\s*+(?:" + COMMENT + rb"\s*+)*+"
SKIP = re.compile(GAP)
# A string may span lines, but not into the next entity: a stray quote must not swallow entities unseen.
_STRING = rb"'[^'\r\n]*+(?:[\r\n](?!\s?\#\d++\s*+=)[^'\r\n]*+)*+'"
_BODY = rb"[^;'/=]*+(?:;|(?:(?:" + _STRING + rb"|" + COMMENT + rb"|/(?!\*))[^;'/=]*+)++;)"
# The first spelling of the opening is a fast path, for text with no comments.
_OPENING = rb"(?>\s*+\#|" + GAP + rb"\#)(\d{1,18}+)(?>= ?+(?=\w)|" + GAP + rb"=" + GAP + rb")(\w{0,100}+)"
_ENTITY = re.compile(rb"(" + _OPENING + rb")(" + _BODY + rb")")
# Whatever is no entity takes the rest of the chunk, so that `findall` never skips over damage.
_ENTITIES = re.compile(_ENTITY.pattern + rb"|.+", re.DOTALL)
_STATEMENT = re.compile(GAP + rb"([A-Za-z][\w-]{0,100}+)" + _BODY)
_START = re.compile(rb"(?:\xef\xbb\xbf)?" + GAP + rb"ISO-10303-21\s*+;", re.IGNORECASE)
_END = b"END-ISO-10303-21"


@dataclass
class Index:
    """A row of `table` is an entity's number, its attributes' start and end, and its code in `kinds`."""

    schema: str = ""
    kinds: dict[str, int] = field(default_factory=dict)
    table: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 4), np.int64))


def is_step(data: bytes) -> bool:
    return _START.match(data) is not None


def line_at(data: bytes, position: int) -> int:
    return 1 + (data.count(b"\n", 0, position) or data.count(b"\r", 0, position))


def scan(data: bytes, job: Job) -> Index:
    start = _START.match(data)
    if start is None:
        raise InputError("This is not IFC text, which starts with ISO-10303-21.")
    index, position, count, closed = Index(), start.end(), 0, False
    tables = [index.table]
    while True:
        job.step(position / len(data))
        if first := _ENTITY.match(data, position):
            # The first entity may be longer than a chunk.
            found = [first.groups(), *_ENTITIES.findall(data, first.end(), first.end() + _CHUNK)]
            tables.append(_table(found if found[-1][0] else found[:-1], position, index.kinds))
            position, count, closed = int(tables[-1][-1, 2]) + 1, count + len(tables[-1]), False
            require_within(count, MAX_ENTITIES, "entities")
            require_within(len(index.kinds), MAX_KINDS, "kinds of entity")
            continue
        match = _STATEMENT.match(data, position)
        keyword = match[1].upper() if match else b""
        if match is None or keyword == _END or (count and keyword not in (b"ENDSEC", b"DATA")):
            break
        position, closed = match.end(), keyword == b"ENDSEC" and count > 0
        if keyword == b"FILE_SCHEMA" and (name := re.search(rb"'([\w .-]{1,60})", match[0])):
            index.schema = name[1].decode().upper()
    _require_end(data, position, closed)
    index.table = np.concatenate(tables)
    return index


def _table(found: list[tuple[bytes, ...]], position: int, kinds: dict[str, int]) -> NDArray[np.int64]:
    """The rows of entities that follow one another from `position`. Their kinds are added to `kinds`."""
    openings, numbers, spellings, bodies = zip(*found, strict=True)
    codes = {word: kinds.setdefault(word.decode().upper(), len(kinds)) for word in dict.fromkeys(spellings)}
    columns = (map(int, numbers), map(len, openings), map(len, bodies), map(codes.__getitem__, spellings))
    number, opening, body, code = (np.fromiter(column, np.int64, len(found)) for column in columns)
    ends = position + np.cumsum(opening + body)
    return np.column_stack((number, ends - body, ends - 1, code))


def _require_end(data: bytes, position: int, closed: bool) -> None:
    """A file that stops early may have lost its stationing, and would open as another road."""
    skipped = SKIP.match(data, position)
    position = skipped.end() if skipped else position
    rest = data[position : position + 40]
    if rest.upper().startswith(_END) or (closed and _END.startswith(rest.upper().rstrip(b"\0\x1a"))):
        return
    if _END not in data[-1000:].upper():
        raise InputError(f"The file is cut off at line {line_at(data, len(data))}. Copy or export it again.")
    raise InputError(
        f"Line {line_at(data, position)}: the text is damaged at {rest.decode(errors='replace')!r}. "
        "Look there for a quote or a semicolon too many or too few, or export the file again."
    )
