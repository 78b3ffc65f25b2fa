"""Reading files on a worker, and asking the user whatever the reader will not guess."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from roadeditor.design.fitting.example import example
from roadeditor.design.fitting.start import with_start
from roadeditor.formats import (
    ChoiceNeeded,
    ColumnsNeeded,
    Contents,
    Opened,
    ReadOptions,
    inspect,
    loading,
    read,
)
from roadeditor.formats.adding import Part, add_part
from roadeditor.formats.gis.entries import MAP_FORMATS
from roadeditor.formats.options import LineAlone, PlacementNeeded, PointsAlone, TerrainAlone
from roadeditor.formats.protocol import Holds
from roadeditor.formats.registry import FORMATS, holding, is_document, recognise
from roadeditor.formats.tables.format import TABLES
from roadeditor.gui.context import AppContext
from roadeditor.gui.files import dialogs
from roadeditor.gui.files.chooser import Chooser
from roadeditor.gui.files.current import Current, Origin, stamp_of
from roadeditor.gui.files.importer import Importer
from roadeditor.gui.files.placement import Placement
from roadeditor.gui.files.saving import Saver
from roadeditor.gui.preferred_method import preferred_method, with_method
from roadeditor.gui.standard_lists import remembered_standard
from roadeditor.gui.tasks import RunningTask
from roadeditor.model import Document, InputError

Adjust = Callable[[Document], Document]


@dataclass(frozen=True)
class Request:
    """With a `part`, the files give the open road its ground or its design. Otherwise they are a new road."""

    paths: tuple[Path, ...]
    options: ReadOptions = field(default_factory=ReadOptions)
    adjust: Adjust | None = None
    part: Part | None = None
    # The road had no plan until these files gave it one, so they may give it another.
    brings_plan: bool = False

    @property
    def inputs(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys([*self.paths, *filter(None, [self.options.design])]))


def _adjusted(request: Request, opened: Opened, method: str, standard: Adjust) -> Opened:
    """A road with no saved settings takes the last method and standard. The command line's options win."""
    adjust = request.adjust or (lambda document: document)
    if opened.has_settings:
        return replace(opened, document=adjust(opened.document).validated())
    document = with_method(opened.document, method)
    try:
        return replace(opened, document=adjust(standard(document)).validated())
    except InputError as error:
        document = adjust(document).validated()
        warning = (
            f"This road is judged by {document.standard.name}, since the last standard does not fit. {error}"
        )
        return replace(opened, document=document, warnings=(*opened.warnings, warning))


def _load(request: Request, method: str, standard: Adjust, task: RunningTask) -> tuple[Opened, Origin]:
    # Stamp the file before reading it, so that a change during the read is noticed.
    stamps = {path: stamp_of(path) for path in request.inputs}
    opened = read(request.paths, request.options, progress=task.progress, cancel=task.cancelled)
    opened = _adjusted(request, opened, method, standard)
    document, warnings = opened.document, opened.warnings
    try:
        task.progress(None, "Fitting a start to the ground")
        document = with_start(document, cancel=task.cancelled)
    except InputError as error:
        warnings += (f"No design could be fitted to the ground. {error}",)
    target = opened.source.path if opened.source else None
    origin = Origin(
        paths=request.paths,
        choice=opened.choice,
        contents=opened.contents,
        source=opened.source,
        terrain=opened.terrain,
        inputs=request.inputs,
        # Save writes LandXML, and only under a name that says so.
        target=target if target and is_document(target) else None,
        stamp=stamps[target] if target else None,
    )
    return replace(opened, document=document, warnings=warnings), origin


class Opener(QObject):
    def __init__(self, context: AppContext, current: Current, saver: Saver) -> None:
        super().__init__(context)
        self._context, self._state, self._current, self._saver = context, context.state, current, saver
        self.task = context.task("Opening")
        self._previews = context.task()
        self._pasted: tempfile.TemporaryDirectory[str] | None = None
        # The last files from a map that gave the open road its line or its ground.
        self._placed: tuple[Request, Contents] | None = None
        context.closing.connect(self._remove_pasted)
        context.state.replaced.connect(self._forget_placement)
        current.notices.adjust.triggered.connect(self.adjust_placement)

    @property
    def has_placement(self) -> bool:
        return self._placed is not None

    def adjust_placement(self) -> None:
        if self._placed:
            self._place(*self._placed)

    def _forget_placement(self) -> None:
        self._placed = None

    def start(self, paths: list[Path], options: ReadOptions | None, adjust: Adjust | None) -> None:
        request = Request(tuple(paths), options or ReadOptions(), adjust)
        if request.inputs:
            self.open(request)
        elif adjust:
            road = self._example()
            self.task.start(lambda _: adjust(road).validated(), self._state.replace)

    def browse(self, part: Part | None = None) -> None:
        def picked(paths: list[Path]) -> None:
            self.open(Request(tuple(paths), part=part))

        title = f"Add {part.title()}" if part else "Open"
        filters = dialogs.open_filters(
            "Roads and terrain", holding(Holds.PROFILES) if part == "design" else FORMATS
        )
        dialogs.pick_files(self._context, title, filters, picked, many=part != "design")

    def open_example(self) -> None:
        self.task.cancel()
        self._saver.before_losing(lambda: self._state.replace(self._example()))

    def _example(self) -> Document:
        return with_method(example(), preferred_method(self._context.settings))

    def import_table(self) -> None:
        def picked(paths: list[Path]) -> None:
            self._import(Request(tuple(paths)), paths[0], may_add=True)

        dialogs.pick_files(
            self._context, "Import Table", dialogs.open_filters("Tables", [TABLES]), picked, many=False
        )

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        if not text.strip():
            self._context.message(
                "Copy columns of stations and elevations in a spreadsheet, then paste.", True
            )
            return
        self._pasted = self._pasted or tempfile.TemporaryDirectory(prefix="roadeditor-")
        path = Path(tempfile.mkdtemp(dir=self._pasted.name), "Pasted")
        path.write_text(text, encoding="utf-8", errors="replace", newline="")
        self._import(Request((path,)), path, may_add=True)

    def switch(self) -> None:
        origin = self._current.origin
        if origin.contents:
            self._choose(Request(origin.paths, origin.choice), origin.contents)

    def open(self, request: Request) -> None:
        design = request.options.design
        request = replace(
            request,
            paths=tuple(path.absolute() for path in request.paths),
            options=replace(request.options, design=Path(design).absolute() if design else None, relief=True),
        )
        failed = partial(self._failed, request)
        if request.part:
            self._add(request, request.part, failed)
        else:
            settings = self._context.settings
            load = partial(_load, request, preferred_method(settings), remembered_standard(settings))
            self.task.start(load, lambda result: self._loaded(request, *result), failed)

    def _loaded(self, request: Request, opened: Opened, origin: Origin) -> None:
        def show() -> None:
            # Saving the old document just now may have changed the very file that was read.
            if origin.target and stamp_of(origin.target) != origin.stamp:
                self._state.mark_saved()
                self.open(request)
                return
            self._state.replace(opened.document)
            if opened.contents.lines or any(surface.description for surface in opened.contents.surfaces):
                self._placed = replace(request, options=opened.choice), opened.contents
                self._context.docks["plan"].open()
            self._current.set(origin)
            self._current.notices.tell(opened.warnings, self.has_placement)
            if not self._is_pasted(request):
                self._current.used.emit(request.inputs, request.options)
            if opened.ground_undecided:
                asked = replace(request, options=opened.choice)
                self._choose(asked, opened.contents, "More than one surface could be this road's ground.")

        # Ask about unsaved work only after the read, which may fail, and during which edits go on.
        self._saver.before_losing(show)

    def _add(self, request: Request, part: Part, failed: Callable[[InputError], None]) -> None:
        before = self._state.document

        def work(task: RunningTask) -> tuple[Document, list[str], Contents | None]:
            reading = loading.Job(task.progress, task.cancelled)
            road = replace(before, plan=None) if request.brings_plan else before
            added = add_part(road, part, request.paths, request.options, reading)
            if road.plan is None and added.plan:
                return added, reading.warnings, inspect(request.paths, request.options)
            from_map = any(recognise(path) in MAP_FORMATS for path in request.paths)
            return added, reading.warnings, Contents(added.units, (), (), ()) if from_map else None

        def done(result: tuple[Document, list[str], Contents | None]) -> None:
            added, warnings, contents = result
            document = self._state.document
            document = (
                replace(document, ground=added.ground, plan=added.plan)
                if part == "ground"
                else replace(document, profile=added.profile)
            )
            if added.stationing != before.stationing:
                document = replace(document, stationing=added.stationing)
            if self._state.edit(document, f"Add {part.title()}"):
                origin = self._current.origin
                self._current.origin = replace(origin, inputs=origin.inputs + request.paths)
                if contents:
                    self._placed = replace(request, brings_plan=bool(contents.lines)), contents
                    self._context.actions.refresh()
                self._current.notices.tell(warnings, bool(contents))
                self._context.view.zoom_to_fit()
                self._context.message(f"The {part} is now from {request.paths[0].name}.")

        self.task.start(work, done, failed)

    def _failed(self, request: Request, error: InputError) -> None:
        if isinstance(error, ChoiceNeeded) and error.contents:
            self._choose(request, error.contents, error.cause, error.names)
        elif isinstance(error, PlacementNeeded) and error.contents:
            self._place(request, error.contents, str(error), error.crs)
        elif isinstance(error, TerrainAlone) and self._state.document.plan:
            self.open(replace(request, part="ground"))
        elif isinstance(error, TerrainAlone | LineAlone):
            self._ask_for_the_rest(request, error)
        elif isinstance(error, ChoiceNeeded | ColumnsNeeded) and error.path:
            self._import(request, error.path)
        else:
            self._context.warn(dialogs.for_window(str(error)))

    def _ask_for_the_rest(self, request: Request, error: TerrainAlone | LineAlone) -> None:
        """A line needs terrain, and terrain a line."""
        what, holds = (
            ("Terrain", Holds.TERRAIN) if isinstance(error, LineAlone) else ("Centreline", Holds.PLANS)
        )

        def pick() -> None:
            filters = dialogs.open_filters(what, holding(holds))
            dialogs.pick_files(self._context, f"Open {what}", filters, picked)

        def picked(paths: list[Path]) -> None:
            self.open(replace(request, paths=(*request.paths, *paths)))

        answers: list[dialogs.Answer] = [(f"&Choose {what}…", dialogs.Role.AcceptRole, pick)]
        if isinstance(error, PointsAlone) and (path := error.path):
            answers.append(
                ("&Import as a Table…", dialogs.Role.ActionRole, lambda: self._import(request, path))
            )
        text, _, more = (error.cause if isinstance(error, PointsAlone) else str(error)).rpartition(". ")
        dialogs.ask(self._context, f"{text}.", more, [*answers, dialogs.CANCEL])

    def _place(self, request: Request, contents: Contents, why: str = "", crs: str = "") -> None:
        dialog = Placement(self._context, contents, request.options, why, crs)
        dialog.accepted.connect(lambda: self.open(replace(request, options=dialog.options())))
        dialogs.show(dialog)

    def _choose(
        self, request: Request, contents: Contents, why: str = "", among: tuple[str, ...] = ()
    ) -> None:
        # A choice among the designs of another file is the usual chooser's.
        if contents.lines and not any(len(road.profiles) > 1 for road in contents.alignments):
            self._place(request, contents, why and f"{why} Choose one.")
            return
        chooser = Chooser(self._context.window, contents, request.options, why, among, request.part)
        chooser.accepted.connect(lambda: self.open(replace(request, options=chooser.options())))
        dialogs.show(chooser)

    def _import(self, request: Request, path: Path, may_add: bool = False) -> None:
        document, options = self._state.document, request.options
        role = request.part or ("design" if path == options.design else None)
        may_add = may_add and bool(document.profile or document.ground)
        own = replace(options.tables.get(path, options), role=role)
        importer = Importer(self._context, self._previews, path, own, may_add)

        def accepted() -> None:
            chosen = importer.options()
            part = chosen.role if importer.adding else request.part
            self.open(
                replace(request, options=replace(options, tables={**options.tables, path: chosen}), part=part)
            )

        importer.accepted.connect(accepted)
        dialogs.show(importer)

    def _is_pasted(self, request: Request) -> bool:
        return self._pasted is not None and request.inputs[0].is_relative_to(self._pasted.name)

    def _remove_pasted(self) -> None:
        if self._pasted:
            self._pasted.cleanup()
