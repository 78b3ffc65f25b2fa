"""The files of one read, parsed, before any choice among what they hold."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from roadeditor.formats.landxml.reader import LandXml, read_landxml
from roadeditor.formats.landxml.tree import is_xml
from roadeditor.formats.loading import Job, load_bytes
from roadeditor.formats.opened import AlignmentInfo, Contents, GroundInfo, ProfileInfo, SurfaceInfo
from roadeditor.formats.options import ChoiceNeeded, ColumnsNeeded, ReadOptions
from roadeditor.formats.tables.cells import Grid, load_grid
from roadeditor.formats.tables.columns import guess_columns, named_columns
from roadeditor.formats.tables.layout import find_layout
from roadeditor.formats.tables.reader import Table, read_table
from roadeditor.model import InputError, Units

Paths = Iterable[str | os.PathLike[str]] | str | os.PathLike[str]


@dataclass
class Files:
    """`design` is the one of them that the user named as the design."""

    landxml: list[LandXml] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    design: LandXml | Table | None = None

    def units(self, options: ReadOptions, first: LandXml | None = None) -> Units:
        """The unit of the file with the alignment, else of the tables, else of the terrain."""
        roads = [file for file in self.landxml if file.alignments]
        stated = [file.units for file in ([first] if first else roads)]
        stated += [table.units for table in self.tables]
        stated += [options.units and Units(options.units), *(file.units for file in self.landxml)]
        return next(filter(None, stated), Units.METRE)

    @property
    def terrain(self) -> tuple[Path, ...]:
        return tuple(file.path for file in self.landxml if file.meshes and not file.alignments)

    @contextmanager
    def listed_on_choice(self, options: ReadOptions) -> Iterator[None]:
        """Give any question that the block raises the list that a chooser shows."""
        try:
            yield
        except ChoiceNeeded as question:
            question.contents = self.contents(self.units(options), Job())
            raise

    def contents(self, units: Units, job: Job) -> Contents:
        alignments = []
        for file in self.landxml:
            with job.on(file.path):
                alignments += [alignment.info() for alignment in file.alignments]
        for table in self.tables:
            for name, series in table.lists.items():
                grounds = () if table.design else (GroundInfo(name, series.size),)
                profiles = (ProfileInfo(name, series.size),) if table.design else ()
                alignments.append(AlignmentInfo(name, grounds, profiles))
        surfaces = (
            SurfaceInfo(name, mesh.faces) for file in self.landxml for name, mesh in file.meshes.items()
        )
        return Contents(units, tuple(alignments), tuple(surfaces), tuple(dict.fromkeys(job.warnings)))


def load_files(paths: Paths, options: ReadOptions, job: Job, lenient: bool = False) -> Files:
    """Parse each file once. If `lenient`, a table that needs the user's word gives a warning instead."""
    listed = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    design = options.design and Path(options.design)
    unique = list(
        {os.path.realpath(path): path for path in [*listed, *([design] if design else [])]}.values()
    )
    if not unique:
        raise InputError("There is no file to read.")
    files, loaded = Files(), {}
    for path in unique:
        with job.on(path):
            loaded[path] = load_bytes(path)
    table_count = sum(not is_xml(data) for data in loaded.values())
    for i, path in enumerate(unique):
        try:
            with job.on(path, 0.8 * i / len(unique), 0.8 * (i + 1) / len(unique)) as part:
                part.step(0)
                file: LandXml | Table
                if is_xml(loaded[path]):
                    file = read_landxml(path, loaded.pop(path), part)
                    files.landxml.append(file)
                else:
                    own = options.tables.get(path, options)
                    own = replace(own, role="design") if path == design else own
                    grid = load_grid(loaded.pop(path), own.sheet)
                    if table_count > 1 and path not in options.tables and not _takes_columns(grid, own):
                        own = replace(own, columns=None)
                    if (
                        table_count > 1
                        and path not in options.tables
                        and own.stakes
                        and not _in_stakes(grid, own)
                    ):
                        part.warn("Its stations do not look like stakes, so --stakes was not used for it.")
                        own = replace(own, stakes=False, plus=None)
                    file = read_table(path, grid, own, part)
                    files.tables.append(file)
        except (ChoiceNeeded, ColumnsNeeded) as error:
            # A column or sheet that the user named wrongly is an error even here.
            if not lenient or options.columns or options.sheet:
                raise
            job.warnings.append(str(error))
            continue
        if path == design:
            files.design = file
    return files


def _takes_columns(grid: Grid, options: ReadOptions) -> bool:
    """Among several tables, `columns` is for those that are unclear without it."""
    try:
        return guess_columns(find_layout(grid), options.role).guessed and _same_role(grid, options)
    except ColumnsNeeded:
        return True


def _in_stakes(grid: Grid, options: ReadOptions) -> bool:
    layout = find_layout(grid)
    columns = (
        named_columns(layout, options.columns) if options.columns else guess_columns(layout, options.role)
    )
    if layout.has_plus(columns.station):
        return not any(re.search(r"\+ ?(\d{3}|[2-9]\d)", cell) for cell in layout.cells(columns.station))
    steps = np.abs(np.diff(layout.values(columns.station)))
    return layout.headings[columns.station].says("stake") or bool(steps.size and np.median(steps) == 1)


def _same_role(grid: Grid, options: ReadOptions) -> bool:
    design = options.role == "design" or guess_columns(find_layout(grid), options.role).curve is not None
    return design == ((options.columns or "").count(",") == 2)
