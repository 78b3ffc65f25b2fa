"""A STEP file (ISO 10303-21). One pass finds where each entity lies; only those asked for are parsed."""

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from roadeditor.formats.ifc.strings import decode_string
from roadeditor.formats.loading import Job, require_within
from roadeditor.model import InputError

MAX_ENTITIES = 20_000_000
MAX_KINDS = 5_000
MAX_NESTING = 32
MAX_VALUES = 1_000_000
# No length, station or coordinate comes near this, and products of such numbers stay finite.
MAX_NUMBER = 1e15

# Every repeat is possessive, so that no input makes the search go back and take more than linear time.
COMMENT = rb"/\*(?:[^*]++|\*(?!/))*+\*/"
_GAP = rb"\s*+(?:" + COMMENT + rb"\s*+)*+"
# A string may span lines, but not into the next entity: a stray quote must not swallow entities unseen.
_STRING = rb"'[^'\r\n]*+(?:[\r\n](?!\s?\#\d++\s*+=)[^'\r\n]*+)*+'"
_BODY = rb"[^;'/=]*+(?:(?:" + _STRING + rb"|" + COMMENT + rb"|/(?!\*))[^;'/=]*+)*+;"
_ENTITY = re.compile(_GAP + rb"\#(\d{1,18}+)" + _GAP + rb"=" + _GAP + rb"(\w{0,100}+)" + _BODY)
_STATEMENT = re.compile(_GAP + rb"([A-Za-z][\w-]{0,100}+)" + _BODY)
_SKIP = re.compile(_GAP)
_START = re.compile(rb"(?:\xef\xbb\xbf)?" + _GAP + rb"ISO-10303-21\s*+;", re.IGNORECASE)
_END = b"END-ISO-10303-21"
_REFERENCE = re.compile(rb"#(\d{1,18})")
_TOKEN = re.compile(
    _GAP + rb"(?:(?P<comma>,)|(?P<unset>[$*])|\#(?P<reference>\d{1,18}+)"
    rb"|(?P<number>[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+)|'(?P<string>(?:[^']++|'')*+)'"
    rb"|\.(?P<word>\w++)\.|(?P<open>\()|(?P<close>\))|(?P<typed>[A-Za-z]\w*+)\s*+\(|(?P<binary>\"\w*+\"))"
)


class Reference(int):
    """The number of another entity."""


class Word(str):
    """A value of an enumeration, or T or F."""


def is_step(data: bytes) -> bool:
    return _START.match(data) is not None


class Entity:
    """Attributes count from 0. Asking for one as what it is not raises an error that names the place."""

    def __init__(self, file: "StepFile", number: int, kind: str, start: int, end: int) -> None:
        self.file, self.number, self.kind, self.start, self.end = file, number, kind, start, end

    @property
    def place(self) -> str:
        return f"Line {self.file.line_at(self.start)}, #{self.number} {self.kind}"

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    @cached_property
    def values(self) -> list[Any]:
        """A value with a type, such as IFCREAL(1.), is given as the bare value."""
        lists: list[tuple[list[Any], bool]] = []
        position, due, count = self.start, True, 0
        while token := _TOKEN.match(self.file.data, position, self.end):
            position, kind = token.end(), token.lastgroup or ""
            if kind == "comma" and not due:
                due = True
            elif kind in ("open", "typed") and due:
                if len(lists) == MAX_NESTING:
                    raise self.fault(f"its lists are nested deeper than the limit of {MAX_NESTING}.")
                lists.append(([], kind == "typed"))
            elif kind == "close" and lists and not (due and lists[-1][0]):
                values, typed = lists.pop()
                if not lists:
                    if _SKIP.fullmatch(self.file.data, position, self.end):
                        return values
                    break
                lists[-1][0].append(values[0] if typed and len(values) == 1 else values)
                due = False
            elif kind in _VALUES and due and lists:
                lists[-1][0].append(_VALUES[kind](token[kind]))
                due = False
            else:
                position = token.start()
                break
            if (count := count + due) > MAX_VALUES:
                raise self.fault(f"it has more values than the limit of {MAX_VALUES:,}.")
        near = self.file.data[position : min(position + 20, self.end + 1)].decode("latin-1")
        raise self.fault(f"the text is damaged at {near!a}. Export the file again.")

    def get(self, index: int) -> Any:
        return self.values[index] if index < len(self.values) else None

    def real(self, index: int, name: str, default: float | None = None) -> float:
        value = self.get(index)
        if value is None and default is not None:
            return default
        return self._checked(value, name)

    def reals(self, index: int, name: str) -> list[float]:
        values = self.get(index)
        return [self._checked(value, name) for value in (values if isinstance(values, list) else [None])]

    def _checked(self, value: object, name: str) -> float:
        if not isinstance(value, float) or not abs(value) <= MAX_NUMBER:
            raise self.fault(f"its {name} must be a number within ±{MAX_NUMBER:g}.")
        return value

    def text(self, index: int) -> str:
        """A string on one line, with no control characters, or empty if there is none."""
        value = self.get(index)
        text = value if type(value) is str else ""
        return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text).strip()

    def word(self, index: int) -> str:
        value = self.get(index)
        return value if isinstance(value, Word) else ""

    def optional(self, index: int) -> "Entity | None":
        value = self.get(index)
        return self.file.entity(value, self) if isinstance(value, Reference) else None

    def child(self, index: int, name: str, *kinds: str) -> "Entity":
        found = self.optional(index)
        if found is None or (kinds and found.kind not in kinds):
            raise self.fault(
                f"its {name} is {f'an {found.kind}, which is not read' if found else 'missing'}."
            )
        return found

    def children(self, index: int) -> list["Entity"]:
        """The entities that an attribute names, whether it is a list or one alone."""
        value = self.get(index)
        listed = value if isinstance(value, list) else [value]
        if value is not None and not all(isinstance(item, Reference) for item in listed):
            raise self.fault(f"its attribute {index + 1} must refer to other entities.")
        return [self.file.entity(item, self) for item in listed if item is not None]

    def present(self, index: int) -> list["Entity"]:
        """As `children`, without those that were cut out of the file."""
        value = self.get(index)
        listed = value if isinstance(value, list) else [value]
        return [self.file.entity(item, self) for item in listed if self.file.holds(item)]

    def linked(self, *kinds: str) -> list["Entity"]:
        """The entities of those kinds among all attributes, for when their order varies with the schema."""
        values = (item for value in self.values for item in (value if isinstance(value, list) else [value]))
        found = (self.file.entity(value, self) for value in values if self.file.holds(value))
        return [entity for entity in found if entity.kind in kinds]


_VALUES: dict[str, Any] = {
    "unset": lambda _: None,
    "binary": lambda _: None,
    "reference": Reference,
    "number": float,
    "string": decode_string,
    "word": lambda raw: Word(raw.decode().upper()),
}


class StepFile:
    def __init__(self, data: bytes, job: Job) -> None:
        self.data = data
        self.schema = ""
        self._parsed: dict[int, Entity] = {}
        # For each kind, three numbers to an entity: its own, and where its attributes start and end.
        found: dict[bytes, array[int]] = defaultdict(lambda: array("q"))
        self._scan(found, job)
        self._spans: dict[str, np.ndarray] = {}
        for spelling, numbers in found.items():
            kind, rows = spelling.decode().upper(), np.frombuffer(numbers, dtype=np.int64).reshape(-1, 3)
            self._spans[kind] = np.vstack((self._spans[kind], rows)) if kind in self._spans else rows
        self.kinds = list(self._spans)
        self._firsts = np.cumsum([0, *map(len, self._spans.values())])
        every = np.concatenate([np.zeros(0, np.int64), *(rows[:, 0] for rows in self._spans.values())])
        self._order = np.argsort(every, kind="stable")
        self._numbers = every[self._order]

    def _scan(self, found: dict[bytes, "array[int]"], job: Job) -> None:
        data, start = self.data, _START.match(self.data)
        if start is None:
            raise InputError("This is not IFC text, which starts with ISO-10303-21.")
        position, count, closed = start.end(), 0, False
        while True:
            while match := _ENTITY.match(data, position):
                position, closed = match.end(), False
                found[match[2]].extend((int(match[1]), match.end(2), position - 1))
                if not (count := count + 1) & 0x3FFF:
                    job.step(position / len(data))
                    require_within(len(found), MAX_KINDS, "kinds of entity")
                if count > MAX_ENTITIES:
                    require_within(count, MAX_ENTITIES, "entities")
            match = _STATEMENT.match(data, position)
            keyword = match[1].upper() if match else b""
            if match is None or keyword == _END or (count and keyword not in (b"ENDSEC", b"DATA")):
                break
            position, closed = match.end(), keyword == b"ENDSEC" and count > 0
            if keyword == b"FILE_SCHEMA" and (name := re.search(rb"'([\w .-]{1,60})", match[0])):
                self.schema = name[1].decode().upper()
        require_within(len(found), MAX_KINDS, "kinds of entity")
        skipped = _SKIP.match(data, position)
        position = skipped.end() if skipped else position
        rest = data[position : position + 40]
        if rest.upper().startswith(_END) or (closed and _END.startswith(rest.upper().rstrip(b"\0\x1a"))):
            return
        if _END not in data[-1000:].upper():
            raise InputError(
                f"The file is cut off at line {self.line_at(len(data))}. Copy or export it again."
            )
        raise InputError(
            f"Line {self.line_at(position)}: the text is damaged at {rest.decode('latin-1')!a}. "
            "Look there for a quote or a semicolon too many or too few, or export the file again."
        )

    def line_at(self, position: int) -> int:
        return 1 + (self.data.count(b"\n", 0, position) or self.data.count(b"\r", 0, position))

    def holds(self, value: object) -> bool:
        """Whether a value refers to an entity that is there."""
        if not isinstance(value, Reference):
            return False
        at = self._numbers.searchsorted(value)
        return bool(at < self._numbers.size and self._numbers[at] == value)

    def entity(self, number: int, user: Entity | None = None) -> Entity:
        if number not in self._parsed:
            low, high = self._numbers.searchsorted((number, number + 1)).tolist()
            if high != low + 1:
                cause = f"the file {'does not hold' if high == low else 'has more than one'} #{number}."
                raise user.fault(cause) if user else InputError(cause.capitalize())
            row = int(self._order[low])
            which = int(self._firsts.searchsorted(row, side="right")) - 1
            _, start, end = self._spans[self.kinds[which]][row - self._firsts[which]].tolist()
            self._parsed[number] = Entity(self, int(number), self.kinds[which], start, end)
        return self._parsed[number]

    def _rows(self, kind: str) -> Iterator[list[int]]:
        rows = self._spans.get(kind, np.zeros((0, 3)))
        for first in range(0, len(rows), 10_000):
            yield from rows[first : first + 10_000].tolist()

    def all(self, kind: str) -> list[Entity]:
        return [self.entity(number) for number, _, _ in self._rows(kind)]

    def matching(self, kind: str, pattern: re.Pattern[bytes]) -> list[Entity]:
        """The entities of a kind whose text holds the pattern. The others are not parsed."""
        return [self.entity(n) for n, start, end in self._rows(kind) if pattern.search(self.data, start, end)]

    def mentioning(self, kind: str, entities: Collection[Entity]) -> list[Entity]:
        """The entities of a kind whose text names one of `entities`. The others are not parsed."""
        wanted = {entity.number for entity in entities}
        return [
            self.entity(number)
            for number, start, end in (self._rows(kind) if wanted else ())
            if not wanted.isdisjoint(map(int, _REFERENCE.findall(self.data, start, end)))
        ]

    def has_global_ids(self, kind: str) -> bool:
        """Whether a kind is an object or a relation, rather than geometry, to judge by its first entity."""
        _, start, end = self._spans[kind][0].tolist()
        opening = _TOKEN.match(self.data, start, end)
        first = opening and _TOKEN.match(self.data, opening.end(), end)
        return bool(first and first.lastgroup == "string")
