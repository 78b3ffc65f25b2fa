"""The list of methods."""

from itertools import groupby
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QPainter, QPalette, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QListView, QStyle, QStyledItemDelegate

from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import METHODS

_NAME_ROOM = "least-earthwork______"


class MethodBox(QComboBox):
    """The methods by family. The list gives each its line, and the closed box only its name."""

    def __init__(self) -> None:
        super().__init__(maxVisibleItems=30)
        model = QStandardItemModel(self)
        self._items: dict[str, QStandardItem] = {}
        for family, methods in groupby(METHODS.values(), lambda method: method.family):
            heading, font = QStandardItem(family), self.font()
            font.setBold(True)
            heading.setFont(font)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            model.appendRow(heading)
            for method in methods:
                item = self._items[method.name] = QStandardItem(method.name)
                item.setToolTip(method.summary)
                model.appendRow(item)
        self.setModel(model)
        self.setView(QListView())
        self.setItemDelegate(_MethodDelegate(self))
        self.setMinimumContentsLength(10)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def allow_earthwork(self, has_ground: bool) -> None:
        """`least-earthwork` cannot be chosen for a road without ground."""
        if item := self._items.get(LEAST_EARTHWORK):
            item.setEnabled(has_ground)

    def showPopup(self) -> None:
        widest = max(self.fontMetrics().horizontalAdvance(method.summary) for method in METHODS.values())
        self.view().setMinimumWidth(widest + self.fontMetrics().horizontalAdvance(_NAME_ROOM) + 24)
        super().showPopup()


class _MethodDelegate(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        method = METHODS.get(index.data())
        if method is None:
            painter.fillRect(option.rect, option.palette.window())
        elif option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
        painter.save()
        painter.setFont(index.data(Qt.ItemDataRole.FontRole) or option.font)
        usable = method is None or index.flags() & Qt.ItemFlag.ItemIsEnabled
        group = QPalette.ColorGroup.Active if usable else QPalette.ColorGroup.Disabled
        painter.setPen(option.palette.color(group, QPalette.ColorRole.Text))
        painter.drawText(
            option.rect.adjusted(16 if method else 6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, index.data()
        )
        if method:
            painter.setPen(option.palette.placeholderText().color())
            rect = option.rect.adjusted(option.fontMetrics.horizontalAdvance(_NAME_ROOM), 0, 0, 0)
            painter.drawText(
                rect, Qt.AlignmentFlag.AlignVCenter, method.summary if usable else "Needs ground"
            )
        painter.restore()

    def sizeHint(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(0, option.fontMetrics.height() + 7)
