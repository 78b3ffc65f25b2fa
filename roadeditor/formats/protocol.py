"""What a file format says about itself, and what its reader gives back.

A new format is a module with one `Format`, and one line in `registry.py`. Its reader returns a `RoadFile`,
whose alignments and surfaces are decoded only when they are asked for. Choosing among them, combining files
and converting units are the same for every format, and are not the reader's work.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Flag, auto
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Protocol

from roadeditor.formats.contents import AlignmentInfo
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job
from roadeditor.formats.opened import Source
from roadeditor.formats.options import ReadOptions
from roadeditor.formats.section_lines import SectionLines
from roadeditor.model import Document, Ground, Profile, Units
from roadeditor.model.plan import Plan
from roadeditor.model.stationing import StationEquation
from roadeditor.model.surface import Surface

if TYPE_CHECKING:
    from roadeditor.formats.tables.reader import Table


class Holds(Flag):
    ALIGNMENTS = auto()
    PLANS = auto()
    PROFILES = auto()
    TERRAIN = auto()


@dataclass(frozen=True)
class Given:
    """One file to read. `one_of_several` says that `options` were meant for other files of its format too."""

    path: Path
    options: ReadOptions
    one_of_several: bool = False


@dataclass(frozen=True)
class Outgoing:
    """What is to be written. `source` is the file that the document came from, and `solved` its solution."""

    document: Document
    source: Source | None = None
    solved: Profile | None = None


@dataclass(frozen=True)
class Writer:
    """One way to write a road. The first of `suffixes` is the usual one.

    Only a format that `is_document` holds the whole document, so that Save may overwrite the file that was
    opened. Any other is an export, of the one profile in `document.profile`.
    """

    name: str
    suffixes: tuple[str, ...]
    write: Callable[[BinaryIO, Outgoing, Job], None]
    is_document: bool = False
    parabolas_only: bool = False


@dataclass(frozen=True)
class Format:
    """`recognises` gets a file's path and its first 64 kB. `suffixes` are only for dialogs and help.

    A file that `may_be_table` is read as a table if the user names its columns. One that is `streamed` is
    read only when ground is taken from it.
    """

    name: str
    suffixes: tuple[str, ...]
    holds: Holds
    recognises: Callable[[Path, bytes], bool]
    read: Callable[[Given, Job], RoadFile | Table]
    writers: tuple[Writer, ...] = ()
    may_be_table: bool = False
    streamed: bool = False


class Mesh(Protocol):
    """The triangles of a terrain surface. `proposed` marks a design's surface, which is not the ground."""

    faces: int
    proposed: bool

    def surface(self, name: str, factor: float, job: Job) -> Surface:
        """The surface, with each of the file's numbers multiplied by `factor`."""


@dataclass(eq=False)
class RoadFile:
    """`scale` is how many of `units` make one of the file's own. `units` is None if the file does not say.

    `crs` is the coordinate system of its plans and surfaces, as "EPSG:n" or WKT, or empty if it names none.
    `unmarked` names the meshes that could as well be a pavement as the ground, so that the user must choose.
    """

    path: Path
    units: Units | None
    scale: float = 1.0
    alignments: list[Alignment] = field(default_factory=list)
    meshes: Mapping[str, Mesh | MapTerrain] = field(default_factory=dict)
    crs: str = ""
    unmarked: Collection[str] = ()

    def factor(self, units: Units) -> float:
        """What turns the file's numbers into `units`."""
        return self.scale * ((self.units or units).metres / units.metres)


@dataclass(frozen=True)
class Saved:
    """What roadeditor noted when it saved an alignment. An empty name means none, and None means no note."""

    ground: str | None = None
    profile: str | None = None
    alternatives: tuple[str, ...] = ()


class Alignment(ABC):
    """One road in a file. A format overrides the parts that it can hold.

    Errors and warnings name their file if the work is done inside `job.on(self.file.path)`.
    """

    file: RoadFile
    name: str

    @abstractmethod
    def info(self) -> AlignmentInfo:
        """What a chooser lists."""

    @property
    @abstractmethod
    def has_plan(self) -> bool: ...

    @abstractmethod
    def plan(self, units: Units, job: Job) -> Plan | None:
        """The horizontal alignment in `units`. `job` is warned of what makes stations along it doubtful."""

    @property
    def designs(self) -> Collection[str]:
        """The names of the design profiles on offer."""
        return ()

    @property
    def all_designs(self) -> Collection[str]:
        """Those, and any that open only when they are named."""
        return self.designs

    @property
    def grounds(self) -> Collection[str]:
        """The names of the ground profiles."""
        return ()

    def profile(self, name: str, job: Job) -> Profile:
        """One of `all_designs`, in the file's `units`."""
        raise KeyError(name)

    def ground(self, name: str, units: Units, job: Job) -> Ground:
        """One of `grounds`, in `units`."""
        raise KeyError(name)

    def section_lines(self, units: Units, job: Job) -> list[SectionLines]:
        """The lines across the road that may be ground, in `units`."""
        return []

    def is_proposed(self, ground: str) -> bool:
        return False

    def written_name(self, ground: str) -> str | None:
        """A ground's name as the file has it, before a repeated one was numbered."""
        return ground

    def extent(self, units: Units) -> tuple[float, float] | None:
        """The first and last internal station, if they are known even where `plan` gives none."""
        return None

    def equations(self, units: Units) -> tuple[StationEquation, ...]:
        return ()

    @property
    def saved(self) -> Saved:
        return Saved()

    def with_settings(self, document: Document, job: Job) -> Document | None:
        """The document with the settings that were saved here, or None if there are none."""
        return None

    def source(self, designs: tuple[str, ...]) -> Source | None:
        """What Save needs to keep the rest of the file. None for a format that is only imported."""
        return None
