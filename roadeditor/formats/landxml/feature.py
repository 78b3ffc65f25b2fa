"""The `Feature` elements that hold what LandXML cannot say. docs/formats.md describes them.

Whatever this version does not understand in them is left where it is, so that a newer file loses nothing.
"""

import zlib
from dataclasses import replace
from typing import Any

from roadeditor.formats.landxml.tree import Node, add, children, place, remove, spell
from roadeditor.formats.loading import Job
from roadeditor.model import (
    Constraints,
    Control,
    Criteria,
    Document,
    InputError,
    LockedStretch,
    Profile,
    Section,
    Zone,
)
from roadeditor.model.edits import find_pvi
from roadeditor.model.standard import Standard, parse_standard
from roadeditor.model.stationing import StationStyle

CODE = "roadeditor"
VERSION = 1

# Each group's class and fields. These words are in users' files: add to them, and never rename one.
_GROUPS: dict[str, tuple[type, tuple[str, ...]]] = {
    "criteria": (Criteria, ("speed", "max_grade", "min_grade", "k_crest", "k_sag", "standard")),
    "section": (Section, ("width", "cut_slope", "fill_slope", "cut_price", "fill_price", "fill_factor")),
    "limits": (Constraints, ("start_grade", "end_grade", "max_cut", "max_fill")),
    "control": (Control, ("kind", "station", "elevation", "end", "name")),
    "zone": (Zone, ("start", "end", "speed", "max_grade")),
    "locked": (LockedStretch, ("start", "end")),
}
_SINGLE = ("criteria", "section", "limits")


def find(owner: Node) -> Node | None:
    return next((node for node in children(owner, "Feature") if node.get("code") == CODE), None)


def values(feature: Node | None, label: str) -> list[str]:
    nodes = [] if feature is None else children(feature, "Property")
    return [node.get("value") or "" for node in nodes if node.get("label") == label]


def value(feature: Node | None, label: str) -> str | None:
    return next(iter(values(feature, label)), None)


def is_newer(feature: Node | None) -> bool:
    return (value(feature, "version") or str(VERSION)).strip() != str(VERSION)


def update(owner: Node, **properties: str | list[str] | None) -> Node:
    """Set properties of the owner's feature, making it if need be. None removes one."""
    feature = find(owner)
    if feature is None:
        feature = add(owner, "Feature", code=CODE, source=CODE)
        add(feature, "Property", label="version", value=str(VERSION))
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
    found: dict[str, list[Any]] = {code: [] for code in _GROUPS}
    for node in children(feature, "Feature"):
        if (code := node.get("code") or "") in _GROUPS:
            try:
                found[code].append(_read_group(node))
            except InputError as error:
                if not newer:
                    raise
                job.warn(str(error))
    criteria, section, limits = ((found[code] or [_GROUPS[code][0]()])[-1] for code in _SINGLE)
    lists = {"controls": found["control"], "zones": found["zone"], "locked": found["locked"]}
    style = next((s for s in StationStyle if s.name.lower() == value(feature, "station_style")), None)
    return replace(
        document,
        criteria=criteria,
        section=section,
        constraints=replace(limits, **{name: tuple(items) for name, items in lists.items()}),
        method=value(feature, "method") or document.method,
        stationing=replace(document.stationing, style=style or document.stationing.style),
    )


def _read_group(node: Node) -> Any:
    code = node.get("code") or ""
    kind, labels = _GROUPS[code]
    parsers: dict[str, Any] = {"standard": parse_standard, "kind": str, "name": str}
    try:
        texts = {label: text for label in labels if (text := value(node, label)) is not None}
        return kind(**{label: parsers.get(label, float)(text) for label, text in texts.items()})
    except (ValueError, TypeError) as error:
        cause = "a value is missing" if isinstance(error, TypeError) else str(error).rstrip(".")
        raise InputError(f"{place(node)}: the saved {code} cannot be read: {cause}.") from None


def write_settings(alignment: Node, document: Document) -> Node:
    style = document.stationing.style.name.lower()
    feature = update(alignment, units=document.units.value, method=document.method, station_style=style)
    old: list[tuple[str, Any, Node]] = []
    for node in children(feature, "Feature"):
        if (code := node.get("code") or "") in _GROUPS:
            try:
                old.append((code, _read_group(node), node))
            except InputError:
                continue
            remove(node)
    constraints = document.constraints
    groups: list[tuple[str, Any]] = [
        *zip(_SINGLE, (document.criteria, document.section, constraints), strict=True),
        *(("control", control) for control in constraints.controls),
        *(("zone", zone) for zone in constraints.zones),
        *(("locked", stretch) for stretch in constraints.locked),
    ]
    for code, item in groups:
        same = next((o for o in old if o[0] == code and (code in _SINGLE or o[1] == item)), None)
        if same:
            old.remove(same)
            feature.append(same[2])
        node = same[2] if same else add(feature, "Feature", code=code)
        _set(node, {label: _spell_field(getattr(item, label)) for label in _GROUPS[code][1]})
    return feature


def _spell_field(field: float | str | Standard | None) -> str | None:
    if isinstance(field, Standard):
        return field.toml
    return None if field is None else str(field) if isinstance(field, str) else spell(field)


def fingerprint(profile: Profile) -> str:
    """Tells whether another program has changed a profile, whatever digits it writes beyond the third."""
    rows = zip(profile.stations, profile.elevations, profile.road.lengths, strict=True)
    text = " ".join(f"{round(float(number), 3) + 0.0:.3f}" for row in rows for number in row)
    return f"{zlib.crc32(text.encode()):08x}"


def read_marks(align: Node, profile: Profile, job: Job) -> Profile:
    """Put pins and locks back. They are found by station, since another program may have edited the PVIs."""
    feature = find(align)
    if feature is None:
        return profile
    pvis = list(profile.pvis)
    for label, flag in (("pin", "pinned"), ("lock", "locked")):
        for text in values(feature, label):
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
            changes: dict[str, Any] = {flag: True}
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
        "produced_by": profile.produced_by or None,
        "solved_from": solved_from,
        "fingerprint": fingerprint(profile) if solved_from or profile.produced_by else None,
        **name_properties(profile.name, written_as),
    }
    if any(properties.values()) or find(align) is not None:
        update(align, **properties)
