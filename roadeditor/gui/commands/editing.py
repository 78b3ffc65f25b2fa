"""The Edit menu: undo, the commands on the selected PVIs, and snapping."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject

from roadeditor.gui.context import AppContext
from roadeditor.gui.plot.frame import Frame
from roadeditor.gui.plot.layer import GRIP_PIXELS, Pointer
from roadeditor.model import Profile, Pvi, drags
from roadeditor.model.edits import add_pvi, find_pvi
from roadeditor.model.holds import hold, release

_STEPS = (0, 1, 5, 10, 20, 25, 50, 100)


class PviEditor(QObject):
    """`menu_actions` act on the selection, and belong in the context menus of the plot and the table."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.state, self._context = context.state, context
        self.step = 1.0
        self._to_ground = False
        state, add = self.state, context.actions.add
        self._undo = add(
            "Edit/history",
            "&Undo",
            state.undo,
            icon="mdi6.undo",
            shortcut="Ctrl+Z",
            toolbar=True,
            tip="Take back the last change",
            enabled=lambda: state.history.past,
        )
        self._redo = add(
            "Edit/history",
            "&Redo",
            state.redo,
            icon="mdi6.redo",
            shortcut=("Ctrl+Shift+Z", "Ctrl+Y"),
            toolbar=True,
            tip="Make the undone change again",
            enabled=lambda: state.history.future,
        )
        edit = add(
            "Edit/pvi",
            "&Edit PVI…",
            lambda: self.open_dialog(state.selection[0]),
            shortcut=("Return", "Enter"),
            tip="Type an exact station, elevation and curve length",
            enabled=lambda: len(state.selection) == 1,
        )
        self._pin = add(
            "Edit/pvi",
            "&Pin",
            self._set_pinned,
            shortcut="P",
            checked=False,
            enabled=self._inner,
            icon="mdi6.map-marker",
            toolbar=True,
            tip="Fix the selected PVIs' elevations exactly. The ends of the road are always pinned",
        )
        self._hold = add(
            "Edit/pvi",
            "&Hold",
            self._set_held,
            shortcut="H",
            checked=False,
            enabled=self._unpinned,
            tip="Keep the selected PVIs as near their elevations as the rules allow. Moving a PVI holds it",
        )
        self._lock = add(
            "Edit/pvi",
            "&Lock curve length",
            self._set_locked,
            shortcut="L",
            checked=False,
            enabled=self._inner,
            tip="Keep the solver from changing the length of the selected curves",
        )
        insert = add(
            "Edit/pvi",
            "&Insert PVI",
            self._insert,
            shortcut=("Ins", "N"),
            enabled=lambda: state.selection,
            tip="Add a PVI half way from the selected one to the next",
        )
        delete = add(
            "Edit/pvi",
            "&Delete PVI",
            self._delete,
            shortcut=("Del", "Backspace"),
            enabled=lambda: state.selection,
            tip="Remove the selected PVIs",
        )
        everything = add(
            "Edit/select",
            "Select &all PVIs",
            lambda: state.select(range(len(state.document.design.pvis))),
            shortcut="Ctrl+A",
            tip="Select every PVI, to move them together",
            enabled=lambda: state.document.profile,
        )
        self.menu_actions = [edit, self._pin, self._hold, self._lock, insert, delete]
        for action in (*self.menu_actions, everything):
            context.actions.confine(action, context.view)
        add(
            None,
            "Add PVI &here",
            self._add_at_menu,
            plot_menu=True,
            enabled=lambda: state.document.profile,
            tip="Add a PVI where the menu was opened. A double click does the same",
        )
        context.add_choice(
            "snap/step",
            "Edit/snap",
            "&Snap to station step",
            {f"{s:g}" if s else "Off": s for s in _STEPS},
            self._set_step,
            default="1",
            tip="Dragged PVIs land on multiples of this, in metres or feet",
        )
        context.add_toggle(
            "snap/ground",
            "Edit/snap",
            "Snap to &ground",
            self._set_to_ground,
            shortcut="Ctrl+G",
            tip="A PVI that is dragged near the ground lands on it",
        )
        context.mouse.on_double_click = self._add_at_pointer
        state.history_changed.connect(self._describe)
        state.selection_changed.connect(self._describe)

    def snap(self, frame: Frame) -> drags.Snap:
        return drags.Snap(self.step, GRIP_PIXELS / frame.y_scale if self._to_ground else 0.0)

    def change(self, label: str, edit: Callable[[Profile], Profile]) -> bool:
        return self.state.edit(lambda document: replace(document, profile=edit(document.design)), label)

    def open_dialog(self, index: int) -> None:
        from roadeditor.gui.panels.pvi_dialog import PviDialog

        self.state.select([index])
        PviDialog(self.state, index, self._context.window).open()

    def _inner(self) -> list[int]:
        """The selection, less the ends of the road."""
        profile = self.state.document.profile
        return [i for i in self.state.selection if profile and 0 < i < len(profile.pvis) - 1]

    def _unpinned(self) -> list[int]:
        return [i for i in self._inner() if not self.state.document.design.pvis[i].pinned]

    def _describe(self) -> None:
        history, profile = self.state.history, self.state.document.profile
        for action, verb, steps in (
            (self._undo, "&Undo", history.past),
            (self._redo, "&Redo", history.future),
        ):
            action.setText(f"{verb}: {steps[-1].label.replace('&', '&&')}" if steps else verb)
        pvis = [profile.pvis[i] for i in self._inner() or self.state.selection] if profile else []
        self._pin.setChecked(bool(pvis) and all(pvi.pinned for pvi in pvis))
        free = [pvi for pvi in pvis if not pvi.pinned]
        self._hold.setChecked(bool(free) and all(pvi.held for pvi in free))
        self._lock.setChecked(bool(pvis) and all(pvi.locked for pvi in pvis))

    def _set_pinned(self, on: bool) -> None:
        self.change("Pin" if on else "Unpin", lambda p: drags.change_pvis(p, self._inner(), pinned=on))

    def _set_held(self, on: bool) -> None:
        edit = hold if on else release
        self.change("Hold" if on else "Release hold", lambda p: edit(p, self._unpinned()))

    def _set_locked(self, on: bool) -> None:
        label = "Lock curve length" if on else "Unlock curve length"
        self.change(label, lambda p: drags.change_pvis(p, self._inner(), locked=on))

    def _delete(self) -> None:
        self.change("Delete PVI", lambda p: drags.remove_pvis(p, self.state.selection))

    def _insert(self) -> None:
        tangent = min(self.state.selection[0], len(self.state.document.design.pvis) - 2)
        if self.change("Add PVI", lambda p: drags.split_tangent(p, tangent)):
            self.state.select([tangent + 1])

    def _add_at_pointer(self, at: Pointer) -> None:
        self._add(at.station, at.elevation)

    def _add_at_menu(self) -> None:
        if self._context.view.context_point:
            self._add(*self._context.view.context_point)

    def _add(self, station: float, elevation: float) -> None:
        document, snap = self.state.document, self.snap(self._context.view.frame())
        if document.profile is None:
            return
        station = snap.station(document, station)
        pvi = Pvi(station, snap.elevation(document, station, elevation))
        if self.change("Add PVI", lambda profile: add_pvi(profile, pvi)):
            self.state.select([find_pvi(self.state.document.design, station) or 0])
            if not document.design.start < station < document.design.end:
                self._context.message("The road now runs to the new PVI. Its old end is still pinned.")

    def _set_step(self, step: float) -> None:
        self.step = float(step)

    def _set_to_ground(self, on: bool) -> None:
        self._to_ground = on
