"""Every kind of constraint as named values, so that one table, one dialog and one drag can edit them all."""

from dataclasses import replace
from typing import Any, NamedTuple

from roadeditor.model import Document
from roadeditor.model.fields import REQUIRED, Field
from roadeditor.model.settings import SETTINGS, Repeating, Setting, repeating, singles

Values = dict[str, Any]


def kinds() -> dict[str, Setting | Repeating]:
    return {**repeating(), **singles("constraints")}


class Item(NamedTuple):
    """One constraint: a setting's name, and its position among its fellows. At their end, it is a new one."""

    key: str
    position: int = 0

    @property
    def kind(self) -> Setting | Repeating:
        return SETTINGS[self.key]

    @property
    def fields(self) -> tuple[Field, ...]:
        """Stations come first. A single setting has one field, called "value"."""
        kind = self.kind
        if isinstance(kind, Setting):
            return (replace(kind, name="value", default=REQUIRED),)
        return tuple(dict.fromkeys(kind.station_fields + kind.fields))


def items(document: Document) -> list[Item]:
    found = []
    for key, kind in kinds().items():
        if isinstance(kind, Repeating):
            found += [Item(key, position) for position in kind.entries(document)]
        elif kind.value(document) != kind.default:
            found.append(Item(key))
    return found


def next_item(document: Document, key: str) -> Item:
    kind = SETTINGS[key]
    return Item(key, 0 if isinstance(kind, Setting) else len(kind.stored(document)))


def values(document: Document, item: Item) -> Values:
    kind = item.kind
    if isinstance(kind, Setting):
        return {"value": kind.value(document)}
    return {field.name: getattr(kind.stored(document)[item.position], field.name) for field in kind.fields}


def stored(document: Document, item: Item, new: Values | None) -> Document:
    """The document with this constraint set to these values, or removed."""
    kind = item.kind
    if isinstance(kind, Setting):
        return kind.with_value(document, new["value"] if new else None)
    return kind.with_entry(document, item.position, None if new is None else kind.make(**new))


def changed(document: Document, item: Item, **changes: Any) -> Document:
    return stored(document, item, values(document, item) | changes)
