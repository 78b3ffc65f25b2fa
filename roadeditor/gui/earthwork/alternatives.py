"""Keeps roads under names, and overlays them with their quantities."""

from dataclasses import replace
from itertools import count

from PySide6.QtCore import QObject, Signal

from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.figures import figures
from roadeditor.gui.earthwork.quantities_worker import QuantitiesWorker
from roadeditor.model import Document, InputError, Profile


class Alternatives(QObject):
    """The document holds the alternatives, so each change can be undone. `shown` names those overlaid."""

    changed = Signal()
    kept = Signal()

    def __init__(self, context: AppContext, quantities_worker: QuantitiesWorker) -> None:
        super().__init__(context)
        self.shown: set[str] = set()
        self._context, self._state, self._quantities_worker = context, context.state, quantities_worker
        self._listed: tuple[Profile, ...] = ()
        self._drawn: dict[str, tuple[Profile, str]] = {}
        quantities_worker.readers.append(lambda: self._drawn)
        quantities_worker.changed.connect(self._draw)
        context.state.document_changed.connect(self._follow)
        context.state.replaced.connect(self._forget)

    def free_name(self) -> str:
        taken = {profile.name for profile in self._state.document.alternatives}
        return next(name for n in count(1) if (name := f"Alternative {n}") not in taken)

    def objection(self, name: str) -> str:
        """Why a name cannot be used, if it cannot."""
        document = self._state.document
        if not name.strip():
            return "Give the alternative a name."
        if name.strip() in {p.name for p in (document.profile, *document.alternatives) if p}:
            return f"There is a profile called '{name.strip()}' already."
        return ""

    def keep(self, profile: Profile, name: str) -> None:
        def add(document: Document) -> Document:
            return replace(document, alternatives=(*document.alternatives, self._named(profile, name)))

        if self._state.edit(add, "Keep alternative"):
            self.show(name.strip(), True)
            self.kept.emit()

    def rename(self, index: int, name: str) -> None:
        def change(document: Document) -> Document:
            profiles = list(document.alternatives)
            profiles[index] = self._named(profiles[index], name)
            return replace(document, alternatives=tuple(profiles))

        old = self._state.document.alternatives[index].name
        if name.strip() != old and self._state.edit(change, "Rename alternative"):
            self.show(name.strip(), old in self.shown)
        self.changed.emit()

    def restore(self, index: int) -> None:
        """Make it the initial design, under the design's own name. It stays in the list."""
        document = self._state.document
        chosen = document.alternatives[index]
        name = document.profile.name if document.profile else "Design"
        if self._state.edit(replace(document, profile=replace(chosen, name=name)), "Restore alternative"):
            self._state.select(())
            self._context.message(f"'{chosen.name}' is now the initial design. Undo brings the other back.")

    def delete(self, index: int) -> None:
        document = self._state.document
        rest = document.alternatives[:index] + document.alternatives[index + 1 :]
        self._state.edit(replace(document, alternatives=rest), "Delete alternative")

    def show(self, name: str, on: bool) -> None:
        self.shown = self.shown | {name} if on else self.shown - {name}
        self._draw()
        self._quantities_worker.request()
        self.changed.emit()

    def _named(self, profile: Profile, name: str) -> Profile:
        if objection := self.objection(name):
            raise InputError(objection)
        return replace(profile, name=name.strip())

    def _follow(self) -> None:
        if self._state.document.alternatives is not self._listed:
            self._listed = self._state.document.alternatives
            self._draw()
            self.changed.emit()

    def _forget(self) -> None:
        self.shown = set()
        self._draw()
        self.changed.emit()

    def _draw(self) -> None:
        document, view = self._state.document, self._context.view
        wanted = {}
        for index, profile in enumerate(document.alternatives):
            if profile.name in self.shown:
                label = profile.name if len(profile.name) <= 30 else f"{profile.name[:29]}…"
                if volumes := self._quantities_worker.reading.of_alternative(profile):
                    cut, fill, *_ = figures(volumes, document.units)
                    label += f": cut {cut}, fill {fill} {document.units.volume_symbol}"
                wanted[f"alternative {index}"] = profile, label
        if wanted != self._drawn:
            for key in self._drawn:
                view.set_overlay(key, None)
            for key, (profile, label) in wanted.items():
                view.set_overlay(key, profile, label, dashed=True)
            self._drawn = wanted
