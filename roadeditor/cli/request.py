"""From a command's files and options to the document that it works on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from roadeditor.cli import settings, words
from roadeditor.cli.console import progress_bar, warn
from roadeditor.design import changes
from roadeditor.design.fitting.example import example
from roadeditor.design.fitting.start import fit_to_ground, through_pins
from roadeditor.design.solving.solve import METHODS
from roadeditor.formats import ReadOptions, Source, read
from roadeditor.model import Document, InputError, Units, holds
from roadeditor.model.edits import find_pvi
from roadeditor.model.stationing import Stationing
from roadeditor.model.values import MAX_PVIS, require

Texts = tuple[str, ...]


@dataclass(frozen=True)
class Request:
    """The shared options, as typed. None or empty leaves the file's value."""

    files: tuple[Path, ...] = ()
    alignment: str | None = None
    profile: str | None = None
    surface: Texts = ()
    design: Path | None = None
    columns: str | None = None
    units: str | None = None
    sheet: str | None = None
    stakes: bool = False
    plus: float | None = None
    decimal: str | None = None
    reverse: bool = False
    start_station: str | None = None
    crs: str | None = None
    terrain_crs: str | None = None
    elevation_units: str | None = None
    axes: Literal["en", "ne"] | None = None
    method: str | None = None
    pvis: int | None = None
    start: str | None = None
    pin: Texts = ()
    unpin: Texts = ()
    hold: Texts = ()
    release: Texts = ()
    add_pvi: Texts = ()
    remove_pvi: Texts = ()
    lock_curve: Texts = ()
    unlock_curve: Texts = ()
    side_slope: float | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Request":
        own = {f.name: options[f.name] for f in fields(cls) if f.name in options}
        return cls(**own, settings=settings.given(options))

    @property
    def read_options(self) -> ReadOptions:
        with words.reading("--start-station", self.start_station or ""):
            start = None if self.start_station is None else words.station(Stationing(), self.start_station)
        return ReadOptions(
            alignment=self.alignment,
            profile=self.profile,
            surfaces=self.surface,
            design=self.design,
            columns=self.columns,
            units=Units(self.units) if self.units else None,
            sheet=self.sheet,
            stakes=self.stakes,
            plus=self.plus,
            decimal=self.decimal,
            crs=self.crs,
            reverse=self.reverse,
            start_station=start,
            terrain_crs=self.terrain_crs,
            elevation_units=Units(self.elevation_units) if self.elevation_units else None,
            axes=self.axes,
        )

    def read(self) -> tuple[Document, Source | None]:
        """The document as the files have it. Their warnings are printed."""
        if not self.files and not self.design:
            if self.read_options != ReadOptions():
                raise InputError("An option for reading files was given, but no file. Name the file to read.")
            return example(), None
        with progress_bar("Reading") as progress:
            opened = read(self.files, self.read_options, progress=progress)
        warn(opened.warnings)
        return opened.document, opened.source

    def adjust(self, document: Document, need_design: bool = True) -> Document:
        """Apply the options. A start is fitted to ground alone if the caller or an option needs a design."""
        document = self._with_settings(document)
        require("The number of PVIs", self.pvis, 2, MAX_PVIS)
        edits = [(name, text, edit) for name, edit in _EDITS.items() for text in getattr(self, name)]
        need_design = need_design or bool(edits or self.start) or settings.has_entries(self.settings)
        if self.start == "ground" or (document.profile is None and need_design):
            keep = []
            for flag, texts in (("--pin", self.pin), ("--hold", self.hold)):
                for text in texts:
                    with words.reading(flag, text):
                        keep.append(words.station(document.stationing, words.assignment(text)[0]))
            document = replace(document, profile=fit_to_ground(self._to_fit(document), self.pvis, keep=keep))
        for name, text, edit in edits:
            with words.reading(f"--{name.replace('_', '-')}", text):
                document = edit(document, text)
        document = settings.with_entries(document, self.settings)
        if self.start == "pins":
            design, straight = document.design, through_pins(document, self.pvis)
            for i in design.holds if self.hold else ():
                straight = holds.hold_at(straight, design.pvis[i].station, design.pvis[i].elevation)
            document = replace(document, profile=straight)
        return document.validated()

    def _to_fit(self, document: Document) -> Document:
        """A fit within a depth band must know the band and the other rules, but no lock on its own result."""
        if not (document.ground and settings.has_entries(self.settings)):
            return document
        rough = document if document.profile else replace(document, profile=fit_to_ground(document, 2))
        asked = settings.with_entries(rough, self.settings).constraints
        if not (asked.depths or document.constraints.depths):
            return document
        return replace(document, constraints=replace(asked, locked=document.constraints.locked))

    def _with_settings(self, document: Document) -> Document:
        if (slope := self.side_slope) is not None:
            document = replace(document, section=replace(document.section, cut_slope=slope, fill_slope=slope))
        method = document.method if self.method is None else _method(self.method)
        return replace(settings.with_singles(document, self.settings), method=method)


def _method(name: str) -> str:
    for known in METHODS:
        if known.casefold() == name.casefold().replace("–", "-"):
            return known
    raise InputError(f"--method {name}: there is no such method. The methods are {', '.join(METHODS)}.")


def _at(edit: Callable[[Document, float], Document], document: Document, text: str) -> Document:
    return edit(document, words.station(document.stationing, text))


def _pin(document: Document, text: str) -> Document:
    where, value = words.assignment(text)
    return changes.pin(document, words.station(document.stationing, where), words.number(value))


def _hold(document: Document, text: str) -> Document:
    where, value = words.assignment(text)
    station = words.station(document.stationing, where)
    return replace(document, profile=holds.hold_at(document.design, station, words.number(value)))


def _release(document: Document, text: str) -> Document:
    if text.strip().lower() == "all":
        return replace(document, profile=holds.release(document.design))
    index = find_pvi(document.design, words.station(document.stationing, text))
    if index is None:
        raise InputError("There is no PVI at that station.")
    return replace(document, profile=holds.release(document.design, [index]))


def _lock_curve(locked: bool, document: Document, text: str) -> Document:
    where, equals, value = text.partition("=")
    length = words.number(value) if equals else None
    return changes.lock_curve(document, words.station(document.stationing, where), locked, length)


# In the order that they apply: whatever takes away comes after whatever adds, so that a fix's words undo
# those of the command that they are added to. Holds follow --unpin, since a pinned PVI cannot be held.
_EDITS: dict[str, Callable[[Document, str], Document]] = {
    "pin": _pin,
    "add_pvi": partial(_at, changes.insert_pvi),
    "unpin": partial(_at, changes.unpin),
    "hold": _hold,
    "lock_curve": partial(_lock_curve, True),
    "release": _release,
    "unlock_curve": partial(_lock_curve, False),
    "remove_pvi": partial(_at, changes.delete_pvi),
}
