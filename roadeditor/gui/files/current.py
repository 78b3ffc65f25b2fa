"""Where the open document came from, and where Save puts it."""

from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from roadeditor.formats import Contents, ReadOptions, Source
from roadeditor.gui.context import AppContext
from roadeditor.gui.files.notices import Notices

Stamp = tuple[int, int]


def stamp_of(path: Path) -> Stamp | None:
    """A file's time and size, to notice that it has changed."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@dataclass(frozen=True)
class Origin:
    """`paths` and `choice` read the road again. `inputs` are all the files that anything was taken from.

    `target` is the LandXML file that Save writes, and `stamp` its state when it was last read or written.
    """

    paths: tuple[Path, ...] = ()
    choice: ReadOptions = field(default_factory=ReadOptions)
    contents: Contents | None = None
    source: Source | None = None
    terrain: tuple[Path, ...] = ()
    inputs: tuple[Path, ...] = ()
    target: Path | None = None
    stamp: Stamp | None = None


class Current(QObject):
    used = Signal(object, object)  # the paths of a road that was opened or saved, and their ReadOptions

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context = context
        self.origin = Origin()
        self.notices = Notices(context)
        context.state.replaced.connect(self._forget)

    @property
    def title(self) -> str:
        """The file's name, with the alignment's if the file holds several."""
        origin, name = self.origin, self._context.state.document.name
        path = origin.target or next(iter(origin.inputs), None)
        if path is None:
            return name
        several = origin.contents and len(origin.contents.alignments) > len(origin.paths)
        return f"{path.name}: {name}" if several else path.name

    @property
    def has_choices(self) -> bool:
        contents = self.origin.contents
        if contents is None:
            return False
        several = (len(road.profiles) > 1 or len(road.grounds) > 1 for road in contents.alignments)
        return len(contents.alignments) > 1 or bool(contents.surfaces) or any(several)

    def set(self, origin: Origin) -> None:
        self.origin = origin
        self._context.set_title(self.title)
        self._context.actions.refresh()

    def _forget(self) -> None:
        """Forget the file, so that a new document is never saved over the old one's."""
        self.origin = Origin()
        self.notices.hide()
