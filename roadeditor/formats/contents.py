"""A list of what some files hold, for the user to choose from."""

from dataclasses import dataclass, field

from roadeditor.model import Units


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
    """Terrain from a map has a `description`, and its `faces` may count cells or points."""

    name: str
    faces: int
    description: str = ""


@dataclass(frozen=True)
class LineInfo:
    """An alignment that is a line from a map. `metres` is its rough length, and `system` what its file says
    of its coordinates. `outline` is fit for a preview, once each x is multiplied by `squeeze`.
    """

    name: str
    metres: float
    system: str
    outline: tuple[tuple[float, float], ...] = field(repr=False)
    squeeze: float = 1.0


@dataclass(frozen=True)
class Contents:
    """Everything that some files hold."""

    units: Units
    alignments: tuple[AlignmentInfo, ...]
    surfaces: tuple[SurfaceInfo, ...]
    warnings: tuple[str, ...]
    lines: tuple[LineInfo, ...] = ()
