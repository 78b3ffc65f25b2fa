"""Choosing one alignment, one of its designs, and its ground."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from roadeditor.formats import Contents, ReadOptions
from roadeditor.formats.adding import Part
from roadeditor.formats.contents import AlignmentInfo
from roadeditor.gui.files.dialogs import for_window
from roadeditor.gui.widgets import paragraph

_DATA = Qt.ItemDataRole.UserRole
_ON, _OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def _roads(contents: Contents) -> list[AlignmentInfo]:
    """Alignments of one name in several files are one road."""
    roads: dict[str, AlignmentInfo] = {}
    for road in contents.alignments:
        known = roads.get(road.name, AlignmentInfo(road.name, (), ()))
        roads[road.name] = AlignmentInfo(
            road.name, known.grounds + road.grounds, known.profiles + road.profiles
        )
    return list(roads.values())


def _holds(road: AlignmentInfo) -> list[str]:
    design = ground = "none"
    if road.profiles:
        design = f"{len(road.profiles)} designs" if road.profiles[1:] else f"{road.profiles[0].pvis:,} PVIs"
    if road.grounds:
        ground = f"{len(road.grounds)} profiles" if road.grounds[1:] else f"{road.grounds[0].points:,} points"
    return [design, ground]


class Chooser(QDialog):
    """`among` are the names that the reader asked about. With a `part`, only that is being taken."""

    def __init__(
        self,
        parent: QWidget,
        contents: Contents,
        options: ReadOptions,
        why: str = "",
        among: tuple[str, ...] = (),
        part: Part | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose What to Open")
        self._contents, self._options, self._part = contents, options, part
        roads = _roads(contents)
        asked = [road for road in roads if road.name in among]
        self._roads = asked if len(asked) == len(among) > 1 else roads
        self.alignments = QTreeWidget()
        self.alignments.setRootIsDecorated(False)
        self.alignments.setHeaderLabels(["Name", "Design", "Ground profile"])
        self.alignments.addTopLevelItems(
            [QTreeWidgetItem([road.name, *_holds(road)]) for road in self._roads]
        )
        self.alignments.header().setStretchLastSection(False)
        self.alignments.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.designs, self.grounds = QComboBox(), QListWidget()
        self.grounds.setMaximumHeight(130)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        form = QFormLayout(self)
        form.addRow(paragraph(for_window(why) or "Choose an alignment, its design and its ground."))
        form.addRow("&Alignment", self.alignments)
        form.addRow("&Design", self.designs)
        form.addRow("&Ground", self.grounds)
        form.addRow(buttons)
        form.setRowVisible(self.alignments, bool(self._roads))
        form.setRowVisible(self.designs, part != "ground")
        form.setRowVisible(self.grounds, part != "design")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.alignments.itemDoubleClicked.connect(self.accept)
        self.alignments.currentItemChanged.connect(self._fill)
        self.grounds.itemChanged.connect(self._ticked)
        self.resize(600, 460)

        def rank(road: AlignmentInfo) -> tuple[bool, ...]:
            asked_about = any(p.name in among for p in road.profiles) or any(
                g.name in among for g in road.grounds
            )
            return road.name == options.alignment, asked_about, bool(road.profiles), bool(road.grounds)

        if self._roads and (
            best := self.alignments.topLevelItem(self._roads.index(max(self._roads, key=rank)))
        ):
            self.alignments.setCurrentItem(best)
        else:
            self._fill()

    def options(self) -> ReadOptions:
        road = self._road()
        ticked = [item.data(_DATA) for item in self._ground_items() if item.checkState() == _ON]
        return replace(
            self._options,
            alignment=road.name or None,
            profile=self.designs.currentData() if len(road.profiles) > 1 else None,
            ground=next((name for kind, name in ticked if kind == "profile"), None),
            surfaces=tuple(name for kind, name in ticked if kind == "surface"),
        )

    def _road(self) -> AlignmentInfo:
        row = self.alignments.currentIndex().row()
        return self._roads[row] if row >= 0 else AlignmentInfo("", (), ())

    def _ground_items(self) -> list[QListWidgetItem]:
        return [self.grounds.item(row) for row in range(self.grounds.count())]

    def _fill(self) -> None:
        road, options = self._road(), self._options
        same = road.name == options.alignment
        self.designs.clear()
        for profile in road.profiles:
            self.designs.addItem(f"{profile.name}  ({profile.pvis:,} PVIs)", profile.name)
        if not road.profiles:
            self.designs.addItem("None: one is fitted to the ground")
        self.designs.setCurrentIndex(max(self.designs.findData(options.profile), 0) if same else 0)
        self.designs.setEnabled(len(road.profiles) > 1)
        rows = [
            *((f"{g.name}  (profile, {g.points:,} points)", "profile", g.name) for g in road.grounds),
            *(
                (
                    f"{s.name}  ({s.description.partition(';')[0] or f'surface, {s.faces:,} faces'})",
                    "surface",
                    s.name,
                )
                for s in self._contents.surfaces
            ),
        ]
        wanted = [("surface", name) for name in options.surfaces] + [("profile", options.ground)] * same
        if road.profiles and not self._part:
            rows.append(("No ground", "profile", ""))
        chosen = [row for row in rows if row[1:] in wanted]
        automatic = ("Automatic, where only one can be meant", "automatic", "")
        self.grounds.clear()
        for row in (automatic, *rows):
            item = QListWidgetItem(row[0])
            item.setData(_DATA, row[1:])
            item.setCheckState(_ON if row in (chosen or [automatic]) else _OFF)
            self.grounds.addItem(item)

    def _ticked(self, item: QListWidgetItem) -> None:
        """Surfaces may be ticked together, as for the two banks of a river. Anything else stands alone."""
        if item.checkState() == _ON:
            for other in self._ground_items():
                if other is not item and not other.data(_DATA)[0] == item.data(_DATA)[0] == "surface":
                    other.setCheckState(_OFF)
