"""Every kind of constraint as named values, so that one table, one dialog and one drag can edit them all."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from roadeditor.gui.panels.pvi_columns import read_number
from roadeditor.model import Control, ControlKind, Document, InputError, LockedStretch, Zone
from roadeditor.model.wording import number

Values = dict[str, Any]


class Field(NamedTuple):
    """`name` is the model's attribute, and `column` the table's. An optional field may be left empty."""

    name: str
    column: str
    label: str
    tip: str
    optional: bool = False


@dataclass(frozen=True)
class Kind:
    """`place` is the attribute of `Constraints` that holds it: a tuple, or else one number named "value"."""

    place: str
    title: str
    about: str
    fields: tuple[Field, ...]

    @property
    def single(self) -> bool:
        return self.fields[0].name == "value"


_NAME = Field("name", "name", "&Name", "What is there, such as a culvert", True)
_ELEVATION = Field("elevation", "level", "&Elevation", "The elevation that the finished road must respect")
_RANGE = (
    Field("start", "from", "&From station", "Where it starts"),
    Field("end", "to", "&To station", "Where it ends"),
)
_LIMIT = (
    Field("station", "from", "&Station", "Where it applies, or where its range starts"),
    Field("end", "to", "&To station", "Where its range ends (empty for one point)", True),
    _ELEVATION,
    _NAME,
)
_TIE_IN = (Field("value", "grade", "&Grade", "The grade, positive where the road rises with the stations"),)
KINDS = {
    "through": Kind(
        "controls",
        "Pass through",
        "The finished road passes through a point, as at a crossing.",
        (Field("station", "from", "&Station", "Where the point is"), _ELEVATION, _NAME),
    ),
    "above": Kind(
        "controls",
        "Stay above",
        "The finished road stays above a level, as at a culvert or in a flood.",
        _LIMIT,
    ),
    "below": Kind(
        "controls", "Stay below", "The finished road stays below a level, as under a bridge.", _LIMIT
    ),
    "start_grade": Kind("start_grade", "Tie-in at start", "The road starts at a fixed grade.", _TIE_IN),
    "end_grade": Kind("end_grade", "Tie-in at end", "The road ends at a fixed grade.", _TIE_IN),
    "zone": Kind(
        "zones",
        "Zone",
        "Another design speed or maximum grade over a range. Where zones overlap, the later one wins.",
        (
            *_RANGE,
            Field("speed", "speed", "Design &speed", "The design speed (empty for the road's own)", True),
            Field(
                "max_grade", "grade", "Maximum &grade", "The maximum grade (empty for the road's own)", True
            ),
        ),
    ),
    "locked": Kind(
        "locked", "Locked stretch", "The solver leaves the finished road as it is over a range.", _RANGE
    ),
    "max_cut": Kind(
        "max_cut",
        "Deepest cut",
        "The finished road lies no further than this below the ground.",
        (Field("value", "level", "&Depth", "The greatest depth of cut"),),
    ),
    "max_fill": Kind(
        "max_fill",
        "Highest fill",
        "The finished road lies no further than this above the ground.",
        (Field("value", "level", "&Height", "The greatest height of fill"),),
    ),
}


class Item(NamedTuple):
    """One constraint: a key of KINDS, and its index among that kind. One past the last means a new one."""

    key: str
    position: int = 0

    @property
    def kind(self) -> Kind:
        return KINDS[self.key]


def items(document: Document) -> list[Item]:
    held = document.constraints
    return [
        *(Item(control.kind.value, i) for i, control in enumerate(held.controls)),
        *(Item("zone", i) for i in range(len(held.zones))),
        *(Item("locked", i) for i in range(len(held.locked))),
        *(Item(key) for key, kind in KINDS.items() if kind.single and getattr(held, key) is not None),
    ]


def next_item(document: Document, key: str) -> Item:
    return Item(key, 0 if KINDS[key].single else len(getattr(document.constraints, KINDS[key].place)))


def values(document: Document, item: Item) -> Values:
    held = getattr(document.constraints, item.kind.place)
    if item.kind.single:
        return {"value": held}
    return {field.name: getattr(held[item.position], field.name) for field in item.kind.fields}


def stored(document: Document, item: Item, new: Values | None) -> Document:
    """The document with this constraint set to these values, or removed."""
    place = item.kind.place
    held: Any
    if item.kind.single:
        held = new["value"] if new else None
    else:
        made = () if new is None else (_made(item.key, new),)
        old = getattr(document.constraints, place)
        held = old[: item.position] + made + old[item.position + 1 :]
    return replace(document, constraints=replace(document.constraints, **{place: held}))


def changed(document: Document, item: Item, **changes: Any) -> Document:
    return stored(document, item, values(document, item) | changes)


def _made(key: str, new: Values) -> Control | Zone | LockedStretch:
    if key == "zone":
        return Zone(**new)
    return LockedStretch(**new) if key == "locked" else Control(ControlKind(key), **new)


def unit_of(document: Document, column: str) -> str:
    return {"speed": document.units.speed_symbol, "grade": "%", "name": ""}.get(column, document.units.symbol)


def tip_of(document: Document, field: Field) -> str:
    unit = unit_of(document, field.column)
    example = f", such as {document.stationing.write(1234.5)}" if field.column in ("from", "to") else ""
    return f"{field.tip}, in {unit}{example}" if unit else field.tip


def as_text(document: Document, field: Field, value: Any) -> str:
    if value is None or field.column == "name":
        return value or ""
    if field.column in ("from", "to"):
        return document.stationing.label(value)
    return number(100 * value, 4) if field.column == "grade" else number(value)


def from_text(document: Document, field: Field, text: str, old: Values) -> Any:
    """A field that was not edited keeps its unrounded value."""
    if text == as_text(document, field, old[field.name]) and (text or field.optional):
        return old[field.name]
    text, label = text.strip(), field.label.replace("&", "")
    if field.column == "name":
        return text
    if not text:
        if field.optional:
            return None
        raise InputError(f"'{label}' needs a value.")
    if field.column in ("from", "to"):
        near = old[field.name] if old[field.name] is not None else old["station"]
        return document.stationing.parse(text, near)
    value = read_number(text.removesuffix(unit_of(document, field.column)), f"a value for '{label}'")
    return value / 100 if field.column == "grade" else value
