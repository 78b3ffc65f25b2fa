"""A list of what some files hold, for the user to choose from."""

from dataclasses import dataclass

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
    name: str
    faces: int


@dataclass(frozen=True)
class Contents:
    """Everything that some files hold."""

    units: Units
    alignments: tuple[AlignmentInfo, ...]
    surfaces: tuple[SurfaceInfo, ...]
    warnings: tuple[str, ...]
