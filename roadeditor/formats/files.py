"""The files of one read, parsed, before any choice among what they hold."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from roadeditor.formats.contents import AlignmentInfo, Contents, GroundInfo, ProfileInfo, SurfaceInfo
from roadeditor.formats.gis.centreline import Centreline
from roadeditor.formats.gis.gathering import gather, without_side_files
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job
from roadeditor.formats.options import ChoiceNeeded, ColumnsNeeded, PlacementNeeded, ReadOptions
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.formats.registry import recognise
from roadeditor.formats.tables.reader import Table
from roadeditor.model import InputError, Units

Paths = Iterable[str | os.PathLike[str]] | str | os.PathLike[str]


@dataclass
class Files:
    """`design` is the one of them that the user named as the design. Loading took `share` of the work."""

    roads: list[RoadFile] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    design: RoadFile | Table | None = None
    share: float = 0.8

    def units(self, options: ReadOptions, first: RoadFile | None = None) -> Units:
        """The unit of the file with the alignment, else of the tables, else of the terrain."""
        roads = [file for file in self.roads if file.alignments]
        stated = [file.units for file in ([first] if first else roads)]
        stated += [table.units for table in self.tables]
        stated += [options.units and Units(options.units), *(file.units for file in self.roads)]
        return next(filter(None, stated), Units.METRE)

    @property
    def terrain(self) -> tuple[Path, ...]:
        return tuple(file.path for file in self.roads if file.meshes and not file.alignments)

    @contextmanager
    def listed_on_choice(self, options: ReadOptions) -> Iterator[None]:
        """Give any question that the block raises the list that a chooser shows."""
        try:
            yield
        except (ChoiceNeeded, PlacementNeeded) as question:
            question.contents = self.contents(self.units(options), Job())
            raise

    def contents(self, units: Units, job: Job) -> Contents:
        alignments = []
        for file in self.roads:
            with job.on(file.path):
                alignments += [alignment.info() for alignment in file.alignments]
        for table in self.tables:
            for name, series in table.lists.items():
                grounds = () if table.design else (GroundInfo(name, series.size),)
                profiles = (ProfileInfo(name, series.size),) if table.design else ()
                alignments.append(AlignmentInfo(name, grounds, profiles))
        # The tiles of one terrain each list the whole of it.
        meshes = {(name, id(mesh)): mesh for file in self.roads for name, mesh in file.meshes.items()}
        surfaces = tuple(
            SurfaceInfo(name, mesh.faces, mesh.summary() if isinstance(mesh, MapTerrain) else "")
            for (name, _), mesh in meshes.items()
        )
        lines = tuple(
            a.line_info() for file in self.roads for a in file.alignments if isinstance(a, Centreline)
        )
        return Contents(units, tuple(alignments), surfaces, tuple(dict.fromkeys(job.warnings)), lines)


def load_files(paths: Paths, options: ReadOptions, job: Job, lenient: bool = False) -> Files:
    """Parse each file once. If `lenient`, a table that needs the user's word gives a warning instead."""
    listed = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    design = options.design and Path(options.design)
    unique = list(
        {os.path.realpath(path): path for path in [*listed, *([design] if design else [])]}.values()
    )
    if not unique:
        raise InputError("There is no file to read.")
    formats = {}
    for path in without_side_files(unique):
        own = options.tables.get(path, options)
        with job.on(path):
            formats[path] = recognise(path, bool(own.columns) or own.role == "design" or path == design)
    files = Files(share=0.05 if any(kind.streamed for kind in formats.values()) else 0.8)
    share = files.share / len(formats)
    for i, (path, kind) in enumerate(formats.items()):
        own = options.tables.get(path, options)
        own = replace(own, role="design") if path == design else own
        several = path not in options.tables and list(formats.values()).count(kind) > 1
        try:
            with job.on(path, i * share, (i + 1) * share) as part:
                part.step(0)
                file = kind.read(Given(path, own, several), part)
        except (ChoiceNeeded, ColumnsNeeded) as error:
            # A column or sheet that the user named wrongly is an error even here.
            if not lenient or options.columns or options.sheet:
                raise
            job.warnings.append(str(error))
            continue
        if isinstance(file, Table):
            files.tables.append(file)
        else:
            files.roads.append(file)
        if path == design:
            files.design = file
    gather(files.roads, job)
    return files
