"""Adding, editing and removing constraints, from the menus and the plot."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from roadeditor.gui.constraints.dialog import ConstraintDialog
from roadeditor.gui.constraints.items import Item, Values, items, kinds, next_item, stored, values
from roadeditor.gui.context import AppContext
from roadeditor.gui.plot.layer import Grip, Pointer
from roadeditor.model import Document
from roadeditor.model.fields import REQUIRED


class Commands:
    """`menu` holds a command to add each kind of constraint."""

    def __init__(self, context: AppContext) -> None:
        self._context, self.state = context, context.state
        self.menu = context.actions.submenu("Design/constraints", "Add &constraint")
        context.actions.plot_menu.append(self.menu.menuAction())
        for key, kind in kinds().items():
            if key in ("zone", "start_grade", "max_cut", "min_curve"):
                self.menu.addSeparator()
            context.actions.add(
                self.menu,
                f"{kind.label}…",
                partial(self.add, key),
                tip=kind.help,
                enabled=partial(self._possible, key),
            )
        tip = "The standard and its source, a standard from a TOML file, and your own values in its place"
        context.actions.add("Design/constraints", "K &values and standard…", self.choose_standard, tip=tip)

    def add(self, key: str) -> None:
        item = next_item(self.state.document, key)
        if item in items(self.state.document):
            self.edit(item)
        else:
            blank = {
                field.name: None if field.default is REQUIRED else field.default for field in item.fields
            }
            suggested = {name: value for name, value in self._suggestion(key).items() if name in blank}
            ConstraintDialog(self._context, item, blank | suggested, "Add").open()

    def edit(self, item: Item) -> None:
        old = values(self.state.document, item)
        if old == {"value": None}:
            # The value on the plot is the standard's.
            self.add(item.key)
        else:
            ConstraintDialog(self._context, item, old, "Change").open()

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
            menu.addAction(f"Change “{item.kind.label}”…", lambda: self.edit(item)).setToolTip(
                "Type its values"
            )
            if item in items(self.state.document):
                remove = menu.addAction(f"Remove “{item.kind.label}”", lambda: self.remove([item]))
                remove.setToolTip("Undo brings it back")

        tip = f"{item.kind.label}: {how}. Double-click to edit."
        return Grip("Move constraint", tip, cursor, drag, double_click=lambda _: self.edit(item), menu=fill)

    def _possible(self, key: str) -> bool:
        document = self.state.document
        return bool(document.profile and (document.ground or key not in ("max_cut", "max_fill", "depth")))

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
        if key == "min_curve":
            demands = document.demands()
            return {"value": demands.min_curve or demands.advised_curve or None}
        if key == "depth" and not view.context_point:
            return {"start": max(first, frame.start), "end": min(last, frame.end)}
        if any(field.name == "start" for field in Item(key).fields):
            length = max(1.0, round(min(frame.end - frame.start, last - first) / 6, 0))
            start = min(station, last - length)
            grade = round(float(road.grade_at(start + length / 2)), 4)
            return {"start": start, "end": start + length, "speed": document.speed, "grade": grade}
        level = float(road.elevation_at(station)) if elevation is None else elevation
        return {"station": station, "elevation": round(level, 2)}
