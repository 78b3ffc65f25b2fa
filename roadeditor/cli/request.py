"""From a command's files and options to the document that it works on."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from roadeditor.cli import words
from roadeditor.cli.console import progress_bar, warn
from roadeditor.design import changes
from roadeditor.design.fitting.example import example
from roadeditor.design.fitting.start import fit_to_ground, through_pins
from roadeditor.design.solving.solve import METHODS
from roadeditor.formats import ReadOptions, Source, read
from roadeditor.formats.standard import read_standard
from roadeditor.model import ControlKind, Document, InputError, Units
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
    speed: float | None = None
    max_grade: float | None = None
    min_grade: float | None = None
    k_crest: float | None = None
    k_sag: float | None = None
    standard: Path | None = None
    method: str | None = None
    pvis: int | None = None
    start: str | None = None
    pin: Texts = ()
    unpin: Texts = ()
    add_pvi: Texts = ()
    remove_pvi: Texts = ()
    through: Texts = ()
    above: Texts = ()
    below: Texts = ()
    start_grade: str | None = None
    end_grade: str | None = None
    zone_speed: Texts = ()
    zone_grade: Texts = ()
    lock_curve: Texts = ()
    unlock_curve: Texts = ()
    lock: Texts = ()
    unlock: Texts = ()
    max_cut: str | None = None
    max_fill: str | None = None
    width: float | None = None
    side_slope: float | None = None
    cut_slope: float | None = None
    fill_slope: float | None = None
    cut_price: float | None = None
    fill_price: float | None = None
    fill_factor: float | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Request":
        return cls(**{field.name: options[field.name] for field in fields(cls) if field.name in options})

    @property
    def read_options(self) -> ReadOptions:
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
        )

    def read(self) -> tuple[Document, Source | None]:
        """The document as the files have it. Their warnings are printed."""
        if not self.files and not self.design:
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
        if self.start == "ground" or (document.profile is None and (need_design or edits or self.start)):
            keep = []
            for text in self.pin:
                with _reading("pin", text):
                    keep.append(words.station(document.stationing, words.assignment(text)[0]))
            document = replace(document, profile=fit_to_ground(document, self.pvis, keep=keep))
        for name, text, edit in edits:
            with _reading(name, text):
                document = edit(document, text)
        if self.start == "pins":
            document = replace(document, profile=through_pins(document, self.pvis))
        return document.validated()

    def _with_settings(self, document: Document) -> Document:
        criteria = self._given("speed", "k_crest", "k_sag")
        criteria |= {name: percent / 100 for name, percent in self._given("max_grade", "min_grade").items()}
        if self.standard:
            criteria["standard"] = read_standard(self.standard)
        document = changes.with_criteria(document, **criteria)
        for name, text in self._given("start_grade", "end_grade", "max_cut", "max_fill").items():
            with _reading(name, text):
                value = words.number_or_none(text)
                value = value / 100 if value and name.endswith("grade") else value
                document = changes.with_constraints(document, **{name: value})
        section = dict.fromkeys(("cut_slope", "fill_slope") * (self.side_slope is not None), self.side_slope)
        section |= self._given("width", "cut_slope", "fill_slope", "cut_price", "fill_price", "fill_factor")
        method = document.method if self.method is None else _method(self.method)
        return replace(document, section=replace(document.section, **section), method=method).validated()

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@contextmanager
def _reading(name: str, text: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"--{name.replace('_', '-')} {text}: {error}") from None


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


def _control(kind: ControlKind, document: Document, text: str) -> Document:
    where, value = words.assignment(text)
    (start, end), elevation = words.place(document.stationing, where), words.number_or_none(value)
    changed = changes.set_control(document, kind, start, end, elevation)
    if elevation is not None:
        changes.require_on_road(document, start, start if end is None else end, "The control point")
    return changed


def _zone(field: str, scale: float, document: Document, text: str) -> Document:
    where, value = words.assignment(text)
    start, end = words.span(document.stationing, where)
    changed = changes.set_zone(document, start, end, **{field: words.number(value) / scale})
    changes.require_on_road(document, start, end, "The zone")
    return changed


def _lock_curve(locked: bool, document: Document, text: str) -> Document:
    where, equals, value = text.partition("=")
    length = words.number(value) if equals else None
    return changes.lock_curve(document, words.station(document.stationing, where), locked, length)


def _lock(locked: bool, document: Document, text: str) -> Document:
    start, end = words.span(document.stationing, text)
    changed = changes.lock_stretch(document, start, end, locked)
    if locked:
        changes.require_on_road(document, start, end, "The stretch")
    return changed


# In the order that they apply: whatever takes away comes after whatever adds, so that a fix's words undo
# those of the command that they are added to.
_EDITS: dict[str, Callable[[Document, str], Document]] = {
    "pin": _pin,
    "add_pvi": partial(_at, changes.insert_pvi),
    "lock_curve": partial(_lock_curve, True),
    "lock": partial(_lock, True),
    **{kind.value: partial(_control, kind) for kind in ControlKind},
    "zone_speed": partial(_zone, "speed", 1),
    "zone_grade": partial(_zone, "max_grade", 100),
    "unpin": partial(_at, changes.unpin),
    "unlock_curve": partial(_lock_curve, False),
    "unlock": partial(_lock, False),
    "remove_pvi": partial(_at, changes.delete_pvi),
}
