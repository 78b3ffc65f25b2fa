"""The entities of a STEP file (ISO 10303-21). Only those that are asked for are parsed."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from roadeditor.formats.ifc.scanning import GAP, SKIP, line_at, scan
from roadeditor.formats.ifc.strings import decode_string
from roadeditor.formats.loading import Job
from roadeditor.model import InputError

MAX_NESTING = 32
MAX_VALUES = 1_000_000
# No length, station or coordinate comes near this, and products of such numbers stay finite.
MAX_NUMBER = 1e15

_REFERENCE = re.compile(rb"#(\d{1,18})")
_TOKEN = re.compile(
    GAP + rb"(?:(?P<comma>,)|(?P<unset>[$*])|\#(?P<reference>\d{1,18}+)"
    rb"|(?P<number>[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+)|'(?P<string>(?:[^']++|'')*+)'"
    rb"|\.(?P<word>\w++)\.|(?P<open>\()|(?P<close>\))|(?P<typed>[A-Za-z]\w*+)\s*+\(|(?P<binary>\"\w*+\"))"
)


class Reference(int):
    """The number of another entity."""


class Word(str):
    """A value of an enumeration, or T or F."""


class Entity:
    """Attributes count from 0. Asking for one as what it is not raises an error that names the place."""

    def __init__(self, file: "StepFile", number: int, kind: str, start: int, end: int) -> None:
        self.file, self.number, self.kind, self.start, self.end = file, number, kind, start, end

    @property
    def place(self) -> str:
        return f"Line {line_at(self.file.data, self.start)}, #{self.number} {self.kind}"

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
                    if SKIP.fullmatch(self.file.data, position, self.end):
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
        near = self.file.data[position : min(position + 20, self.end + 1)].decode(errors="replace")
        raise self.fault(f"the text is damaged at {near!r}. Export the file again.")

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
        index = scan(data, job)
        self.schema, self.kinds = index.schema, list(index.kinds)
        self._codes, self._table = index.kinds, index.table
        self._order = np.argsort(self._table[:, 0], kind="stable")
        self._numbers = self._table[self._order, 0]
        self._kind_codes = self._table[:, 3].astype(np.int16)
        self._parsed: dict[int, Entity] = {}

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
            _, start, end, code = self._table[self._order[low]].tolist()
            self._parsed[number] = Entity(self, int(number), self.kinds[code], start, end)
        return self._parsed[number]

    def _rows(self, kind: str) -> Iterator[list[int]]:
        """Each entity's number, start and end."""
        if kind not in self._codes:
            return
        rows = np.flatnonzero(self._kind_codes == self._codes[kind])
        for first in range(0, len(rows), 10_000):
            yield from self._table[rows[first : first + 10_000], :3].tolist()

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
        _, start, end = next(self._rows(kind))
        opening = _TOKEN.match(self.data, start, end)
        first = opening and _TOKEN.match(self.data, opening.end(), end)
        return bool(first and first.lastgroup == "string")
