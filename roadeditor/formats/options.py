"""What the user can tell a reader, and the errors that ask them to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from roadeditor.formats.contents import Contents
from roadeditor.model import InputError, Units

ChoiceKind = Literal["alignment", "profile", "surface", "sheet"]


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to the reader, which asks where a guess could be wrong.

    `surfaces` names terrain surfaces, the first winning where they overlap, or one ground profile. `ground`
    names a ground profile only, for when a surface has the same name. `plus` is what one unit before the plus
    of a station is worth (`stakes` means 20), and `decimal` is "." or ",". `tables` gives single tables their
    own `columns`, `units`, `sheet`, `stakes`, `plus`, `decimal` and `role`.

    `reverse` and `start_station` station a line from a map. `crs` is for a file that lacks its coordinate
    system or has it wrong. Once `terrain_crs` is given, even empty, `crs` is the line's alone. `axes` says
    whether survey points have the easting first ("en") or the northing ("ne"). `relief` asks for a picture of
    the terrain with the ground.
    """

    alignment: str | None = None
    profile: str | None = None
    surfaces: tuple[str, ...] = ()
    design: Path | None = None
    columns: str | None = None
    units: Units | None = None
    sheet: str | None = None
    stakes: bool = False
    plus: float | None = None
    decimal: str | None = None
    ground: str | None = None
    role: Literal["ground", "design"] | None = None
    tables: Mapping[Path, "ReadOptions"] = field(default_factory=dict, hash=False)
    crs: str | None = None
    reverse: bool = False
    start_station: float | None = None
    terrain_crs: str | None = None
    elevation_units: Units | None = None
    axes: Literal["en", "ne"] | None = None
    relief: bool = False


class ChoiceNeeded(InputError):
    """The files hold several of `kind`, and the user has named none of `names`.

    `contents` lists everything in them, except when the choice is of a sheet in the workbook at `path`.
    """

    def __init__(self, message: str, kind: ChoiceKind, names: Sequence[str], path: Path | None = None):
        listed = "".join(f"\n  {name}" for name in names)
        super().__init__(f"{message} Choose with --{kind} NAME:{listed}")
        self.cause = message
        self.kind = kind
        self.names = tuple(names)
        self.path = path
        self.contents: Contents | None = None


class TerrainAlone(InputError):
    """The files hold a surface, but no alignment to sample it along."""


class LineAlone(InputError):
    """The files hold a line from a map, but nothing that gives it ground."""


class PlacementNeeded(InputError):
    """A line and its terrain cannot be put together as they stand. `crs` is one that would mend the line."""

    def __init__(self, message: str, crs: str = ""):
        super().__init__(message)
        self.crs = crs
        self.contents: Contents | None = None


class ColumnsNeeded(InputError):
    """The table at `path` can be read in more than one way. `cause` says why, and names no option."""

    def __init__(self, cause: str, advice: str, path: Path | None = None):
        super().__init__(f"{cause} {advice}")
        self.cause = cause
        self.path = path


class PointsAlone(TerrainAlone, ColumnsNeeded):
    """A table looks like survey points, and there is no alignment to sample them along."""


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """Where a name is in a list. Padding never matters, and letter case only between names that need it."""
    wanted = " ".join(wanted.split())
    plain = [" ".join(name.split()) for name in names]
    if wanted in plain:
        return plain.index(wanted)
    close = [i for i, name in enumerate(plain) if name.casefold() == wanted.casefold()]
    return close[0] if len(close) == 1 else None


def unique_name(name: str, taken: Sequence[str] | set[str]) -> str:
    number, unique = 1, name
    while unique in taken:
        number += 1
        unique = f"{name} ({number})"
    return unique
