"""What reading gives back."""

from dataclasses import dataclass, field
from pathlib import Path

from roadeditor.formats.contents import Contents
from roadeditor.formats.options import ReadOptions
from roadeditor.model import Document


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
    `terrain` lists the files that hold surfaces and no alignment. `has_settings` says that roadeditor saved
    this road before, with its criteria and its method.
    """

    document: Document
    warnings: tuple[str, ...]
    source: Source | None
    contents: Contents
    choice: ReadOptions = field(default_factory=ReadOptions)
    ground_undecided: bool = False
    terrain: tuple[Path, ...] = ()
    has_settings: bool = False
