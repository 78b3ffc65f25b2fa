"""The menus and the toolbar, in named groups that anyone can add to."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QIcon, QKeySequence, QPixmap
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QAbstractSpinBox,
    QLineEdit,
    QMainWindow,
    QMenu,
    QToolBar,
    QToolButton,
    QWidget,
)

from roadeditor.gui.theme import Theme

# A place is "Menu/group". These fix the order of the groups; "Menu" alone is its group "more".
MENUS = {
    "File": ("open", "save", "export", "more", "quit"),
    "Edit": ("history", "clipboard", "pvi", "select", "more", "snap"),
    "View": ("zoom", "show", "panels", "more", "style"),
    "Design": ("solve", "start", "optimise", "constraints", "more"),
    "Help": ("more", "about"),
}
T = TypeVar("T")
TOOLBAR = ("File", "Edit", "Design", "View")
Shortcut = str | QKeySequence.StandardKey | Sequence[str] | None


class Actions(QObject):
    def __init__(self, window: QMainWindow, theme: Theme) -> None:
        super().__init__(window)
        self.plot_menu: list[QAction] = []
        self.menus = {name: window.menuBar().addMenu(f"&{name}") for name in MENUS}
        self.toolbar = QToolBar("Toolbar", window, movable=False, iconSize=QSize(20, 20))
        self.toolbar.setObjectName("toolbar")
        self.toolbar.toggleViewAction().setVisible(False)
        window.addToolBar(self.toolbar)
        self._window, self._theme = window, theme
        self._ends = {
            f"{name}/{group}": self.menus[name].addSeparator() for name in MENUS for group in MENUS[name]
        }
        self._toolbar_ends = {name: self.toolbar.addSeparator() for name in TOOLBAR}
        self._toolbar_ends[TOOLBAR[-1]].setVisible(False)
        self._all: list[QAction] = []
        self._icons: dict[QAction, str] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._icons_loaded = False
        for menu in self.menus.values():
            menu.setToolTipsVisible(True)
            menu.aboutToShow.connect(self.refresh)
        theme.changed.connect(self.load_icons)

    def add(
        self,
        place: str | QMenu | None,
        text: str,
        run: Callable[..., object],
        *,
        tip: str = "",
        icon: str = "",
        shortcut: Shortcut = None,
        toolbar: bool | str = False,
        plot_menu: bool = False,
        checked: bool | None = None,
        enabled: Callable[[], object] | None = None,
    ) -> QAction:
        """Add a command to a place such as "File/save", or to a submenu, or with None to no menu.

        Args:
            run: Called with nothing, or with the new state if `checked` makes this a toggle.
            icon: A qtawesome name, such as "mdi6.pin".
            toolbar: True for a button with the icon alone, or the text to show beside it.
            plot_menu: Whether it is in the plot's context menu, where `view.context_point` tells the place.
            enabled: Asked again whenever the state changes or a task starts or ends.
        """
        action = QAction(text, self._window)
        action.triggered.connect(self.finish_typing)
        if checked is None:
            action.triggered.connect(lambda: run())
        else:
            action.setCheckable(True)
            action.setChecked(checked)
            action.triggered.connect(lambda: run(action.isChecked()))
        if isinstance(shortcut, QKeySequence.StandardKey):
            action.setShortcut(QKeySequence(shortcut))
        elif shortcut:
            action.setShortcuts(
                [QKeySequence(k) for k in ([shortcut] if isinstance(shortcut, str) else shortcut)]
            )
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip((tip or title_of(action)) + (f" ({keys})" if keys else ""))
        action.setData(title_of(action))
        self._all.append(action)
        self._insert(place, action)
        if icon:
            self._icons[action] = icon
            action.setIcon(self._theme.icon(icon) if self._icons_loaded else _blank_icon())
            # An icon would take the place of a toggle's tick.
            action.setIconVisibleInMenu(checked is None)
        if toolbar:
            self._add_button(action, place, toolbar)
        if plot_menu:
            self.plot_menu.append(action)
        if enabled:
            self._conditions[action] = enabled
            action.setEnabled(bool(enabled()))
        return action

    def submenu(self, place: str, title: str) -> QMenu:
        menu = QMenu(title, self._window)
        menu.setToolTipsVisible(True)
        self._insert(place, menu.menuAction())
        return menu

    def add_choice(
        self, place: str, title: str, choices: Mapping[str, T], run: Callable[[T], object], tip: str
    ) -> dict[str, QAction]:
        """A submenu of which one entry is ticked. Returns the entries by their text."""
        menu, group = self.submenu(place, title), QActionGroup(self)
        menu.menuAction().setToolTip(tip)
        for text, value in choices.items():
            group.addAction(self.add(menu, text, lambda _, value=value: run(value), tip=tip, checked=False))
        return dict(zip(choices, group.actions(), strict=True))

    def confine(self, action: QAction, widget: QWidget) -> None:
        """Let a command's keys work only while this widget has the focus, so that others can use them too."""
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        widget.addAction(action)

    def in_menu_order(self) -> list[QAction]:
        listed = [action for menu in self.menus.values() for action in menu.actions()]
        return sorted(self._all, key=lambda action: listed.index(action) if action in listed else len(listed))

    def named(self, title: str) -> QAction:
        """The command that was added with this text, less any ampersand and ellipsis."""
        return {action.data(): action for action in reversed(self._all)}[title]

    def button(self, title: str) -> QWidget:
        return self.toolbar.widgetForAction(self.named(title))

    def finish_typing(self) -> None:
        """Commit a half-typed number. A shortcut or a toolbar button moves no focus, so Qt would not."""
        field = self._window.focusWidget()
        if isinstance(field, QAbstractSpinBox):
            field.interpretText()
        elif isinstance(field, QLineEdit) and (viewport := field.parentWidget()):
            table = viewport.parentWidget()
            if isinstance(table, QAbstractItemView):
                table.commitData(field)
                table.closeEditor(field, QAbstractItemDelegate.EndEditHint.NoHint)

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def load_icons(self) -> None:
        self._icons_loaded = True
        for action, name in self._icons.items():
            action.setIcon(self._theme.icon(name))

    def _insert(self, place: str | QMenu | None, action: QAction) -> None:
        if isinstance(place, QMenu):
            place.addAction(action)
        elif place:
            name, _, group = place.partition("/")
            self.menus[name].insertAction(self._ends[f"{name}/{group or 'more'}"], action)

    def _add_button(self, action: QAction, place: str | QMenu | None, text: bool | str) -> None:
        name = place.partition("/")[0] if isinstance(place, str) else ""
        self.toolbar.insertAction(self._toolbar_ends.get(name, self._toolbar_ends["View"]), action)
        button = self.toolbar.widgetForAction(action)
        if isinstance(text, str) and isinstance(button, QToolButton):
            action.setIconText(text)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)


def title_of(action: QAction) -> str:
    return action.text().replace("&", "").removesuffix("…").removesuffix("...")


def _blank_icon() -> QIcon:
    """A blank icon, so that buttons have their final size before the icons load."""
    pixmap = QPixmap(20, 20)
    pixmap.fill(Qt.GlobalColor.transparent)
    return QIcon(pixmap)
