"""The registry of all that a user can set. Flags, saving, forms, tables and the report loop over it.

A `Setting` is one value for the whole road. A `Repeating` setting has any number of entries, each at a
station or over a range. One with no dataclass field of its own is kept in `Constraints.others`.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ClassVar, Protocol, TypeVar

from roadeditor.model.edits import MIN_SPACING
from roadeditor.model.errors import InputError
from roadeditor.model.fields import REQUIRED, Checked, Field, Unit, declared, exact, fields_of
from roadeditor.model.stationing import Stationing
from roadeditor.model.units import Units

Words = tuple[str, ...]


class Holder(Protocol):
    """What a setting needs of a `Document`, which imports the settings."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def constraints(self) -> Any: ...

    @property
    def stationing(self) -> Stationing: ...


D = TypeVar("D", bound=Holder)


@dataclass(frozen=True)
class Setting(Field):
    """`group` is the part of the document that holds it: criteria, constraints or section."""

    group: str = field(default="constraints", kw_only=True)

    @property
    def option(self) -> str:
        return "--" + (self.flag or self.name.replace("_", "-"))

    def value(self, document: Holder) -> Any:
        """What the user gave, or else `default`."""
        return _get(document, self.group, self.name, self.default)

    def in_force(self, document: Holder) -> Any:
        """The value, or what stands in for it: that is the document's property of the same name."""
        return getattr(document, self.name) if hasattr(type(document), self.name) else self.value(document)

    def with_value(self, document: D, value: Any) -> D:
        """None brings back the default."""
        self.check(value)
        return _set(document, self.group, self.name, self.default if value is None else value, self.default)

    def words(self, value: Any) -> Words:
        """The command-line words that do what `with_value` does."""
        if self.unit is Unit.SWITCH:
            return (self.option if value else f"--no-{self.option[2:]}",)
        return self.option, self.word(value)


@dataclass(frozen=True)
class Stretch(Checked):
    """The base of an entry that runs from one station to a later one."""

    start: float = declared("From station", Unit.STATION, "Where it starts", default=REQUIRED)
    end: float = declared("To station", Unit.STATION, "Where it ends", default=REQUIRED)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_order(self.start, self.end)


def require_order(start: float, end: float) -> None:
    if end <= start:
        raise InputError(f"A range must end after it starts, but this runs from {start:.10g} to {end:.10g}.")


@dataclass(frozen=True)
class Repeating:
    """`entry` is a frozen dataclass of declared fields, of which one or two are stations.

    `flags` gives each flag and the fields that it sets, as in `--flag STA..STA=A..B`. By default one flag,
    named as the setting, sets every number. An entry with no values is removed by `--un` and its flag.
    `place` is the attribute of `Constraints` that holds the entries, and `code` names them in a saved file.
    Settings that share both are told apart by `fixed`: the values that all their entries have.
    """

    name: str
    label: str
    entry: type
    help: str
    _: KW_ONLY
    flags: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    place: str = ""
    code: str = ""
    fixed: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numbers = tuple(f.name for f in self.fields if f.unit.numeric and f.unit is not Unit.STATION)
        object.__setattr__(self, "flags", self.flags or {self.name.replace("_", "-"): numbers})
        object.__setattr__(self, "place", self.place or self.name)
        object.__setattr__(self, "code", self.code or self.name)

    @property
    def fields(self) -> tuple[Field, ...]:
        """Those that the user gives."""
        return tuple(f for f in fields_of(self.entry) if f.name not in self.fixed)

    @property
    def station_fields(self) -> tuple[Field, ...]:
        return tuple(f for f in self.fields if f.unit is Unit.STATION)

    def value_fields(self, flag: str | None = None) -> tuple[Field, ...]:
        """Those that one flag sets, or that any does."""
        by_name = {f.name: f for f in self.fields}
        return tuple(by_name[name] for each in ([flag] if flag else self.flags) for name in self.flags[each])

    def stored(self, document: Holder) -> tuple[Any, ...]:
        """Every entry in its place, including those of a setting that shares it."""
        return _get(document, "constraints", self.place, ())

    def entries(self, document: Holder) -> dict[int, Any]:
        """Its own entries, by their position in `stored`."""
        return {
            position: entry
            for position, entry in enumerate(self.stored(document))
            if all(getattr(entry, name) == value for name, value in self.fixed.items())
        }

    def span(self, entry: Any) -> tuple[float, float]:
        """An entry's first and last station, which are the same for a point."""
        given = [at for f in self.station_fields if (at := getattr(entry, f.name)) is not None]
        return given[0], given[-1]

    def text(self, entry: Any, units: Units) -> str:
        """An entry's values, for people."""
        given = ((f, getattr(entry, f.name)) for f in self.value_fields())
        # "Held grade: 2 %" needs no second "grade".
        nouns = {f: f"{f.noun} " * (f.noun not in self.label.lower()) for f in self.value_fields()}
        return ", ".join(nouns[f] + f.text(value, units) for f, value in given if value is not None)

    def make(self, **values: Any) -> Any:
        return self.entry(**{**self.fixed, **values})

    def with_stored(self, document: D, entries: tuple[Any, ...]) -> D:
        return _set(document, "constraints", self.place, entries, ())

    def with_entry(self, document: D, position: int, entry: Any) -> D:
        """Replace the entry at this position, or with None remove it. A position past the last adds one."""
        old = self.stored(document)
        return self.with_stored(
            document, old[:position] + (entry,) * (entry is not None) + old[position + 1 :]
        )

    def with_values(self, document: D, start: float, end: float, **values: Any) -> D:
        """Change the entry at these stations, or add one. One that this leaves with no value is removed."""
        same = self._at(document, start, end)
        if values and all(value is None for value in values.values()) and not same:
            raise self._missing(document, start, end)
        if not same:
            stations = self.station_fields
            if end != start and len(stations) == 1:
                raise InputError(f"'{self.label}' has one station, not a range.")
            ends = {f.name: at for f, at in zip(stations, (start, end), strict=False)}
            if end == start and stations[-1].default is not REQUIRED:
                del ends[stations[-1].name]
            return self.with_stored(document, (*self.stored(document), self.make(**ends, **values)))
        for position, entry in reversed(same.items()):
            left = [values.get(f.name, getattr(entry, f.name)) for f in self.value_fields()]
            emptied = left and all(value is None for value in left)
            document = self.with_entry(document, position, None if emptied else replace(entry, **values))
        return document

    def without(self, document: D, start: float, end: float) -> D:
        """Remove the entry at these stations."""
        if not (same := self._at(document, start, end)):
            raise self._missing(document, start, end)
        return self.with_stored(
            document, tuple(e for i, e in enumerate(self.stored(document)) if i not in same)
        )

    def words(self, entry: Any, **values: Any) -> Words:
        """The command-line words that give an entry these values, as `with_values` does; or that add it."""
        values = values or {
            f.name: v for f in self.value_fields() if (v := getattr(entry, f.name)) is not None
        }
        words: list[str] = []
        for flag, names in self.flags.items():
            if not names:
                words += f"--{flag}", self._where(entry)
            elif values.keys() & names:
                new = {f: values.get(f.name, getattr(entry, f.name)) for f in self.value_fields(flag)}
                text = "..".join("" if value is None else f.word(value) for f, value in new.items())
                words += f"--{flag}", f"{self._where(entry)}={text if text.strip('.') else 'none'}"
        return tuple(words)

    def removal_words(self, entry: Any) -> Words:
        """The command-line words that do what `without` does."""
        if given := [f.name for f in self.value_fields() if getattr(entry, f.name) is not None]:
            return self.words(entry, **dict.fromkeys(given))
        return f"--un{next(iter(self.flags))}", self._where(entry)

    def _where(self, entry: Any) -> str:
        return "..".join(map(exact, dict.fromkeys(self.span(entry))))

    def _at(self, document: Holder, start: float, end: float) -> dict[int, Any]:
        return {
            position: entry
            for position, entry in self.entries(document).items()
            if all(abs(a - b) < MIN_SPACING / 2 for a, b in zip(self.span(entry), (start, end), strict=True))
        }

    def _missing(self, document: Holder, start: float, end: float) -> InputError:
        label = document.stationing.short
        where = f"at {label(start)}" if start == end else f"from {label(start)} to {label(end)}"
        return InputError(f"There is no '{self.label}' {where} to remove.")


SETTINGS: dict[str, Setting | Repeating] = {}

_S = TypeVar("_S", Setting, Repeating)
_Group = TypeVar("_Group", bound=type)


def register(setting: _S) -> _S:
    if setting.name in SETTINGS:
        raise ValueError(f"There is a setting called {setting.name} already.")
    SETTINGS[setting.name] = setting
    return setting


def unregister(setting: Setting | Repeating) -> None:
    del SETTINGS[setting.name]


def settings_group(group: str) -> Callable[[_Group], _Group]:
    """Register each declared field of the dataclass that a document keeps under this name."""

    def decorate(kind: _Group) -> _Group:
        for each in fields_of(kind):
            register(Setting(**vars(each), group=group))
        return kind

    return decorate


def singles(group: str | None = None) -> dict[str, Setting]:
    return {name: s for name, s in SETTINGS.items() if isinstance(s, Setting) and group in (None, s.group)}


def repeating() -> dict[str, Repeating]:
    return {name: s for name, s in SETTINGS.items() if isinstance(s, Repeating)}


def _get(document: Holder, group: str, name: str, default: Any) -> Any:
    part = getattr(document, group)
    return (
        getattr(part, name) if hasattr(part, name) else dict(document.constraints.others).get(name, default)
    )


def _set(document: D, group: str, name: str, value: Any, default: Any) -> D:
    if not hasattr(getattr(document, group), name):
        others = [pair for pair in document.constraints.others if pair[0] != name]
        others += [(name, value)] * (value != default)
        group, name, value = "constraints", "others", tuple(sorted(others))
    changes: dict[str, Any] = {group: replace(getattr(document, group), **{name: value})}
    return replace(document, **changes)
