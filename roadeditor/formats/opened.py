"""What reading gives back."""

from dataclasses import dataclass, field
from pathlib import Path

from roadeditor.formats.options import ReadOptions
from roadeditor.model import Document, Units


@dataclass(frozen=True)
class GroundInfo:
    name: str
    points: int


@dataclass(frozen=True)
class ProfileInfo:
    name: str
    pvis: int


@dataclass(frozen=True)
class AlignmentInfo:
    name: str
    grounds: tuple[GroundInfo, ...]
    profiles: tuple[ProfileInfo, ...]


@dataclass(frozen=True)
class SurfaceInfo:
    name: str
    faces: int


@dataclass(frozen=True)
class Contents:
    """Everything that some files hold."""

    units: Units
    alignments: tuple[AlignmentInfo, ...]
    surfaces: tuple[SurfaceInfo, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Source:
    """The LandXML file that a document came from, as it was then, so that saving can keep the rest of it.

    `alignment` counts from 0 in the file. `profiles` names the designs in it that the document took, the
    initial one first: only those are the document's to change or remove.
    """

    path: Path
    xml: bytes = field(repr=False)
    alignment: int
    profiles: tuple[str, ...] = ()


@dataclass(frozen=True)
class Opened:
    """`source` is None for tables. `choice` holds the options that open the same road again.

    `ground_undecided` says that the design came without ground, since several surfaces could be it.
    `terrain` lists the files that hold surfaces and no alignment.
    """

    document: Document
    warnings: tuple[str, ...]
    source: Source | None
    contents: Contents
    choice: ReadOptions = field(default_factory=ReadOptions)
    ground_undecided: bool = False
    terrain: tuple[Path, ...] = ()
