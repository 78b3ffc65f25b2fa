"""A declared field's value as text to edit, in a dialog or a table's cell."""

from collections.abc import Iterator, Sequence
from typing import Any

from roadeditor.gui.panels.pvi_columns import read_number
from roadeditor.model import Document, InputError
from roadeditor.model.fields import REQUIRED, Field, Unit
from roadeditor.model.wording import number


def with_unit(document: Document, label: str, unit: Unit) -> str:
    symbol = unit.symbol(document.units)
    return f"{label} ({symbol})" if symbol else label


def form_labels(document: Document, fields: Sequence[Field]) -> Iterator[str]:
    """Each label with its unit, and with a letter of its own for Alt."""
    taken = {" "}
    for field in fields:
        label = field.label
        at = next((i for i, letter in enumerate(label.lower()) if letter not in taken), 0)
        taken.add(label[at].lower())
        yield with_unit(document, f"{label[:at]}&{label[at:]}", field.unit)


def tip_of(document: Document, field: Field) -> str:
    example = f", such as {document.stationing.write(1234.5)}" * (field.unit is Unit.STATION)
    empty = f". Empty means {field.otherwise}" * bool(field.otherwise and field.default is not REQUIRED)
    return with_unit(document, field.help + example, field.unit) + empty


def as_text(document: Document, field: Field, value: Any) -> str:
    if value is None:
        return ""
    if field.unit is Unit.STATION:
        return document.stationing.label(value)
    if field.unit.numeric:
        return " ".join(number(each, 4) for each in field.numbers(value))
    return field.text(value, document.units)


def from_text(document: Document, field: Field, text: str, old: dict[str, Any]) -> Any:
    """`old` has the values of this field and its fellows. An untouched text keeps hidden decimals."""
    optional = field.default is not REQUIRED
    if text == as_text(document, field, old[field.name]) and (text or optional):
        return old[field.name]
    text = text.strip()
    if not text:
        if optional:
            return field.default
        raise InputError(f"'{field.label}' needs a value.")
    if field.unit is Unit.TEXT:
        return text
    if field.unit is Unit.SWITCH:
        if text.lower() not in ("yes", "no"):
            raise InputError(f"'{field.label}' is Yes or No.")
        return text.lower() == "yes"
    if field.unit is Unit.STATION:
        near = next((at for at in (old[field.name], *old.values()) if isinstance(at, int | float)), 0.0)
        return document.stationing.parse(text, near)
    text = text.removesuffix(field.unit.symbol(document.units))
    parts = text.split() if field.parts else [text]
    numbers = tuple(field.kept(read_number(part, f"a value for '{field.label}'")) for part in parts)
    return numbers if field.parts else numbers[0]
