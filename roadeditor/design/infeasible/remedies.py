"""Single changes to a document, each with its sentence and the command-line words that do the same."""

from collections.abc import Callable
from dataclasses import dataclass

from roadeditor.design import changes
from roadeditor.design.infeasible.conflict_messages import name_of
from roadeditor.design.rules.limits import ConstraintId
from roadeditor.model import ControlKind, Document, Zone
from roadeditor.model.wording import apart, number, percent


@dataclass(frozen=True)
class Remedy:
    words: str
    arguments: tuple[str, ...]
    apply: Callable[[Document], Document]


def _word(value: float) -> str:
    """A number that reads back as exactly itself."""
    return repr(float(value)).removesuffix(".0")


def _range(start: float, end: float | None) -> str:
    return _word(start) if end is None else f"{_word(start)}..{_word(end)}"


def _zone_name(document: Document, zone: Zone) -> str:
    return f"from {document.stationing.short(zone.start)} to {document.stationing.short(zone.end)}"


def raise_grade(document: Document, zone: Zone | None, grade_percent: float) -> Remedy:
    grade, value = grade_percent / 100, _word(grade_percent)
    if zone is None:
        words = f"raise the maximum grade to {percent(grade)}"
        return Remedy(words, ("--max-grade", value), lambda d: changes.with_criteria(d, max_grade=grade))
    return Remedy(
        f"raise the maximum grade {_zone_name(document, zone)} to {percent(grade)}",
        ("--zone-grade", f"{_range(zone.start, zone.end)}={value}"),
        lambda d: changes.set_zone(d, zone.start, zone.end, max_grade=grade),
    )


def lower_min_grade(grade_percent: float) -> Remedy:
    grade = grade_percent / 100
    words = f"lower the minimum grade to {percent(grade)}" if grade else "turn the minimum grade off"
    return Remedy(
        words, ("--min-grade", _word(grade_percent)), lambda d: changes.with_criteria(d, min_grade=grade)
    )


def lower_speed(document: Document, zone: Zone | None, speed: float) -> Remedy:
    to = f"to {number(speed)} {document.units.speed_symbol}"
    if zone is not None:
        return Remedy(
            f"lower the design speed {_zone_name(document, zone)} {to}",
            ("--zone-speed", f"{_range(zone.start, zone.end)}={_word(speed)}"),
            lambda d: changes.set_zone(d, zone.start, zone.end, speed=speed),
        )
    # The user's own K values stand for the old speed, so they come down with it.
    listed = document.standard.table(document.units).k_values(speed)
    assert listed is not None
    own = zip(("k_crest", "k_sag"), (document.criteria.k_crest, document.criteria.k_sag), listed, strict=True)
    values = {"speed": speed} | {name: k for name, old, k in own if old and old > k}
    with_k = "".join(f", {name[2:]} K {number(k)}" for name, k in values.items() if name != "speed")
    arguments = tuple(
        w for name, value in values.items() for w in (f"--{name.replace('_', '-')}", _word(value))
    )
    return Remedy(
        f"lower the design speed {to}{with_k}", arguments, lambda d: changes.with_criteria(d, **values)
    )


def level_of(document: Document, key: ConstraintId) -> float:
    """The elevation or depth that `move` changes."""
    if key.kind == "pin":
        return document.design.pvis[key.number].elevation
    if key.kind == "control":
        return document.constraints.controls[key.number].elevation
    return float(getattr(document.constraints, key.kind))


def move(document: Document, key: ConstraintId, level: float) -> Remedy:
    unit, by = document.units.symbol, level - level_of(document, key)
    how = f"by {apart(abs(by), 0, 3)} {unit}, to {apart(level, level - by, 3)} {unit}"
    words = f"{'raise' if by > 0 else 'lower'} {name_of(document, key)} {how}"
    if key.kind == "pin":
        station = document.design.pvis[key.number].station
        return Remedy(
            words, ("--pin", f"{_word(station)}={_word(level)}"), lambda d: changes.pin(d, station, level)
        )
    return _set(document, key, words, level)


def release(document: Document, key: ConstraintId) -> Remedy:
    name = name_of(document, key)
    words = (
        name.replace("the locked", "unlock the", 1) if key.kind in ("lock", "stretch") else f"release {name}"
    )
    if key.kind == "stretch":
        stretch = document.constraints.locked[key.number]
        arguments = ("--unlock", _range(stretch.start, stretch.end))
        return Remedy(words, arguments, lambda d: changes.lock_stretch(d, stretch.start, stretch.end, False))
    if key.kind not in ("pin", "lock"):
        return _set(document, key, words, None)
    station = document.design.pvis[key.number].station
    if key.kind == "pin":
        return Remedy(words, ("--unpin", _word(station)), lambda d: changes.unpin(d, station))
    return Remedy(words, ("--unlock-curve", _word(station)), lambda d: changes.lock_curve(d, station, False))


def _set(document: Document, key: ConstraintId, words: str, value: float | None) -> Remedy:
    text = "none" if value is None else _word(value)
    if key.kind == "control":
        control = document.constraints.controls[key.number]
        return Remedy(
            words,
            (f"--{control.kind}", f"{_range(control.station, control.end)}={text}"),
            lambda d: changes.set_control(d, ControlKind(control.kind), control.station, control.end, value),
        )
    flag = f"--{key.kind.replace('_', '-')}"
    return Remedy(words, (flag, text), lambda d: changes.with_constraints(d, **{key.kind: value}))


def add_pvi(document: Document, station: float) -> Remedy:
    words = f"add a PVI at {document.stationing.short(station)}"
    return Remedy(words, ("--add-pvi", _word(station)), lambda d: changes.insert_pvi(d, station))


def remove_pvi(document: Document, station: float) -> Remedy:
    words = f"remove the PVI at {document.stationing.short(station)}"
    return Remedy(words, ("--remove-pvi", _word(station)), lambda d: changes.delete_pvi(d, station))
