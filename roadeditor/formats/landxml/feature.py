"""The `Feature` elements that hold what LandXML cannot say. docs/formats.md describes them.

Whatever this version does not understand in them is left where it is, so that a newer file loses nothing.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from roadeditor.formats.landxml.older import with_saved_standard, with_zone_k_values
from roadeditor.formats.landxml.tree import Node, add, children, place, remove, spell
from roadeditor.formats.loading import Job
from roadeditor.model import Document, InputError, Profile
from roadeditor.model.edits import find_pvi
from roadeditor.model.fields import Field, Unit, fields_of
from roadeditor.model.settings import Repeating, repeating, singles
from roadeditor.model.standard import Standard, parse_standard
from roadeditor.model.stationing import StationStyle

CODE = "roadeditor"
VERSION = 2

# The feature that holds each group of single settings. A repeating setting has one for each entry.
# These words, and the settings' names, are in users' files: add to them, and never rename one.
_GROUPS = {"criteria": "criteria", "section": "section", "limits": "constraints"}


def find(owner: Node) -> Node | None:
    return next((node for node in children(owner, "Feature") if node.get("code") == CODE), None)


def values(feature: Node | None, label: str) -> list[str]:
    nodes = [] if feature is None else children(feature, "Property")
    return [node.get("value") or "" for node in nodes if node.get("label") == label]


def value(feature: Node | None, label: str) -> str | None:
    return next(iter(values(feature, label)), None)


def is_newer(feature: Node | None) -> bool:
    return _version(feature) not in map(str, range(1, VERSION + 1))


def _version(feature: Node | None) -> str:
    return (value(feature, "version") or str(VERSION)).strip()


def update(owner: Node, **properties: str | list[str] | None) -> Node:
    """Set properties of the owner's feature, making it if need be. None removes one."""
    feature = find(owner)
    if feature is None:
        feature = add(owner, "Feature", code=CODE, source=CODE)
        add(feature, "Property", label="version", value=str(VERSION))
    elif not is_newer(feature):
        for node in children(feature, "Property"):
            if node.get("label") == "version":
                node.set("value", str(VERSION))
    _set(feature, properties)
    return feature


def _set(feature: Node, properties: dict[str, str | list[str] | None]) -> None:
    for node in children(feature, "Property"):
        if node.get("label") in properties:
            remove(node)
    later = children(feature, "DocFileRef", "Feature")
    for label, texts in properties.items():
        for text in [texts] if isinstance(texts, str) else texts or []:
            node = add(feature, "Property", label=label, value=text)
            if later:
                later[0].addprevious(node)


def read_settings(feature: Node, document: Document, job: Job) -> Document:
    newer = is_newer(feature)
    if newer:
        job.warn(
            f"This was saved by a newer roadeditor, in format {value(feature, 'version')}. What this version "
            "does not understand stays in the file, but is not checked or solved for."
        )
    saved_units = value(feature, "units") or document.units.value
    if (saved_units == "m") != document.units.metric:
        job.warn(
            f"The criteria and constraints were saved in {saved_units}, but the road is in "
            f"{document.units.label}, so they were not used. Set them again."
        )
        return document
    for node in children(feature, "Feature"):
        with _forgiven(newer, job):
            document = _read_group(node, document)
    with _forgiven(newer, job):
        document = with_saved_standard(document, _default_standard(feature), job)
    if _version(feature) == "1":
        document = with_zone_k_values(document, job)
    style = next((s for s in StationStyle if s.name.lower() == value(feature, "station_style")), None)
    return replace(
        document,
        method=value(feature, "method") or document.method,
        stationing=replace(document.stationing, style=style or document.stationing.style),
    )


@contextmanager
def _forgiven(newer: bool, job: Job) -> Iterator[None]:
    """What cannot be read is only a warning in a newer format."""
    try:
        yield
    except InputError as error:
        if not newer:
            raise
        job.warn(str(error))


def _default_standard(feature: Node) -> Standard | None:
    text = value(feature, "default_standard")
    try:
        return None if text is None else parse_standard(text)
    except InputError as error:
        raise InputError(f"{place(feature)}: the saved standard cannot be read. {error}") from None


def _repeating_by_code() -> dict[str, Repeating]:
    return {setting.code: setting for setting in repeating().values()}


def _read_group(node: Node, document: Document) -> Document:
    """The document with the settings or the entry that one inner feature holds."""
    code = node.get("code") or ""
    try:
        if code in _GROUPS:
            settings = singles(_GROUPS[code])
            for name, given in _read_fields(node, settings.values()).items():
                document = settings[name].with_value(document, given)
        elif setting := _repeating_by_code().get(code):
            entry = setting.entry(**_read_fields(node, fields_of(setting.entry)))
            document = setting.with_stored(document, (*setting.stored(document), entry))
    except (ValueError, TypeError) as error:
        cause = "a value is missing" if isinstance(error, TypeError) else str(error).rstrip(".")
        raise InputError(f"{place(node)}: the saved {code} cannot be read: {cause}.") from None
    return document


def _read_fields(node: Node, fields: Iterable[Field]) -> dict[str, Any]:
    return {f.name: _read_field(f, text) for f in fields if (text := value(node, f.name)) is not None}


def _read_field(field: Field, text: str) -> Any:
    if field.unit.numeric:
        return tuple(map(float, text.split())) if field.parts else float(text)
    if field.unit is Unit.SWITCH:
        if text not in ("true", "false"):
            raise InputError(f"'{text}' is neither true nor false")
        return text == "true"
    return parse_standard(text) if field.unit is Unit.STANDARD else text


def write_settings(alignment: Node, document: Document) -> Node:
    style = document.stationing.style.name.lower()
    feature = update(
        alignment,
        units=document.units.value,
        method=document.method,
        station_style=style,
        default_standard=None if document.criteria.standard else document.standard.toml,
    )
    entries = _repeating_by_code()
    # An old feature is used again where it can be, since it may hold properties of a newer format.
    old: dict[tuple[str, Any], list[Node]] = defaultdict(list)
    for node in children(feature, "Feature"):
        if (code := node.get("code") or "") in (*_GROUPS, *entries):
            try:
                held = _read_group(node, Document())
            except InputError:
                continue
            old[code, None if code in _GROUPS else entries[code].stored(held)[0]].append(node)
            remove(node)

    def write(code: str, entry: Any, given: dict[str, Any]) -> None:
        node = old[code, entry].pop(0) if old[code, entry] else add(feature, "Feature", code=code)
        feature.append(node)
        _set(node, {label: _spell_field(each) for label, each in given.items()})

    for code, group in _GROUPS.items():
        write(code, None, {name: setting.value(document) for name, setting in singles(group).items()})
    for code, setting in entries.items():
        for entry in setting.stored(document):
            write(code, entry, {f.name: getattr(entry, f.name) for f in fields_of(setting.entry)})
    return feature


def _spell_field(field: Any) -> str | None:
    if isinstance(field, tuple):
        return " ".join(map(spell, field))
    if isinstance(field, Standard):
        return field.toml
    if isinstance(field, bool):
        return "true" if field else "false"
    return None if field is None else str(field) if isinstance(field, str) else spell(field)


def fingerprint(profile: Profile) -> str:
    """Tells whether another program has changed a profile, whatever digits it writes beyond the third."""
    rows = zip(profile.stations, profile.elevations, profile.road.lengths, strict=True)
    text = " ".join(f"{round(float(number), 3) + 0.0:.3f}" for row in rows for number in row)
    return f"{zlib.crc32(text.encode()):08x}"


def read_marks(align: Node, profile: Profile, job: Job) -> Profile:
    """Put pins, locks and holds back, by station, since another program may have edited the PVIs."""
    feature = find(align)
    if feature is None:
        return profile
    pvis = list(profile.pvis)
    for label, flag in (("pin", "pinned"), ("lock", "locked"), ("hold", "held")):
        for order, text in enumerate(values(feature, label), 1):
            try:
                station, elevation = map(float, text.split())
            except ValueError:
                raise InputError(
                    f"{place(feature)}: the saved {label} '{text[:40]}' cannot be read."
                ) from None
            index = find_pvi(profile, station)
            if index is None:
                job.warn(f"The {label} at {station:.10g} was dropped: '{profile.name}' has no PVI there now.")
                continue
            changes: dict[str, Any] = {flag: True, "hold_order": order} if label == "hold" else {flag: True}
            pvis[index] = replace(pvis[index], **changes)
            if label == "pin" and abs(pvis[index].elevation - elevation) > 0.001:
                job.warn(
                    f"The PVI pinned at {station:.10g} has been moved from {elevation:.10g} to "
                    f"{pvis[index].elevation:.10g}, and is now pinned there."
                )
    unchanged = value(feature, "fingerprint") == fingerprint(profile)
    produced_by = value(feature, "produced_by") if unchanged else None
    return Profile(tuple(pvis), own_name(align, profile.name), produced_by or "")


def own_name(owner: Node, name: str) -> str:
    """The name that the user gave, where the element had to take another to be unique."""
    feature = find(owner)
    given = value(feature, "name")
    return given if given is not None and value(feature, "written_as") == name else name


def name_properties(given: str, written: str) -> dict[str, Any]:
    differs = given != written
    return {"name": given if differs else None, "written_as": written if differs else None}


def write_marks(align: Node, profile: Profile, written_as: str, solved_from: str | None = None) -> None:
    inner = [(pvi, f"{spell(pvi.station)} {spell(pvi.elevation)}") for pvi in profile.pvis[1:-1]]
    properties = {
        "pin": [text for pvi, text in inner if pvi.pinned],
        "lock": [text for pvi, text in inner if pvi.locked],
        "hold": [inner[i - 1][1] for i in profile.holds],
        "produced_by": profile.produced_by or None,
        "solved_from": solved_from,
        "fingerprint": fingerprint(profile) if solved_from or profile.produced_by else None,
        **name_properties(profile.name, written_as),
    }
    if any(properties.values()) or find(align) is not None:
        update(align, **properties)
