"""Adding, editing and removing constraints, from the menus and the plot."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from roadeditor.gui.constraints.dialog import ConstraintDialog
from roadeditor.gui.constraints.items import KINDS, Item, Values, items, next_item, stored, values
from roadeditor.gui.context import AppContext
from roadeditor.gui.plot.layer import Grip, Pointer
from roadeditor.model import Document


class Commands:
    """`menu` holds a command to add each kind of constraint."""

    def __init__(self, context: AppContext) -> None:
        self._context, self.state = context, context.state
        self.menu = context.actions.submenu("Design/constraints", "Add &constraint")
        context.actions.plot_menu.append(self.menu.menuAction())
        for key, kind in KINDS.items():
            if key in ("start_grade", "zone", "max_cut"):
                self.menu.addSeparator()
            context.actions.add(
                self.menu,
                f"{kind.title}…",
                partial(self.add, key),
                tip=kind.about,
                enabled=partial(self._possible, key),
            )
        tip = "Your own least crest and sag K, or another standard from a TOML file"
        context.actions.add("Design/constraints", "&K values and standard…", self.choose_standard, tip=tip)

    def add(self, key: str) -> None:
        item = next_item(self.state.document, key)
        if item in items(self.state.document):
            self.edit(item)
        else:
            ConstraintDialog(self._context, item, self._suggestion(key), "Add").open()

    def edit(self, item: Item) -> None:
        ConstraintDialog(self._context, item, values(self.state.document, item), "Change").open()

    def remove(self, chosen: Iterable[Item]) -> None:
        document = self.state.document
        for item in sorted(chosen, key=lambda item: -item.position):
            document = stored(document, item, None)
        self.state.edit(document, "Remove constraint")

    def choose_standard(self) -> None:
        from roadeditor.gui.constraints.standard import StandardDialog

        StandardDialog(self._context).open()

    def grip(self, item: Item, how: str, cursor: Qt.CursorShape, drag: Callable[[Pointer], Document]) -> Grip:
        """A handle on the plot. `how` says what dragging it does."""

        def fill(menu: QMenu) -> None:
            menu.addAction(f"Change “{item.kind.title}”…", lambda: self.edit(item)).setToolTip(
                "Type its values"
            )
            menu.addAction(f"Remove “{item.kind.title}”", lambda: self.remove([item])).setToolTip(
                "Undo brings it back"
            )

        tip = f"{item.kind.title}: {how}. Double-click to edit."
        return Grip("Move constraint", tip, cursor, drag, double_click=lambda _: self.edit(item), menu=fill)

    def _possible(self, key: str) -> bool:
        document = self.state.document
        return bool(document.profile and (document.ground or key not in ("max_cut", "max_fill")))

    def _suggestion(self, key: str) -> Values:
        """Values at the place that was right-clicked, or else on the road in the middle of the view."""
        document, view = self.state.document, self._context.view
        road, frame = (self.state.solved or document.design).road, view.frame()
        first, last = road.stations[[0, -1]].tolist()
        if key in ("start_grade", "end_grade"):
            return {"value": round(float(road.grades[0 if key == "start_grade" else -1]), 4)}
        station, elevation = view.context_point or ((frame.start + frame.end) / 2, None)
        station = min(max(round(station, 0), first), last)
        if key in ("max_cut", "max_fill"):
            ground = float(document.ground.elevation_at(station)) if document.ground else np.nan
            depth = np.nan if elevation is None else (ground - elevation) * (1 if key == "max_cut" else -1)
            return {"value": round(depth, 1) if depth > 0 else 5.0 if document.units.metric else 15.0}
        if key in ("zone", "locked"):
            length = max(1.0, round(min(frame.end - frame.start, last - first) / 6, 0))
            start = min(station, last - length)
            stretch = {"start": start, "end": start + length}
            return stretch | {"speed": document.speed, "max_grade": None} if key == "zone" else stretch
        level = float(road.elevation_at(station)) if elevation is None else elevation
        point: Values = {"station": station, "elevation": round(level, 2), "name": ""}
        return point if key == "through" else point | {"end": None}
