"""What every kind of terrain on a map can do: say where it lies, and give ground along a plan."""

from abc import ABC, abstractmethod
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roadeditor.formats.gis.frames import Box, Conversion, Frame
from roadeditor.formats.loading import Job
from roadeditor.model import Ground, Units
from roadeditor.model.plan import Plan
from roadeditor.model.surface import Surface
from roadeditor.model.terrain import Terrain


@dataclass(frozen=True)
class Site:
    """A plan, with the conversion from it to a terrain. `rise` turns that terrain's elevations into `units`.

    Files that are entered in `opened` stay open until the sections have been cut.
    """

    plan: Plan
    units: Units
    conversion: Conversion
    rise: float
    opened: ExitStack


@dataclass(frozen=True)
class Draped:
    """Ground along a plan, and the terrain in the plan's coordinates: in full, and fit only for a picture.

    `grain` is the size of a grid's cells, in the plan's unit.
    """

    ground: Ground
    terrain: Terrain | Surface
    overview: Terrain | Surface
    grain: float = 0.0


class MapTerrain(ABC):
    """`frame` and `heights` (metres to a unit of elevation) are as the file states them, and `boxes` are the
    extents of its tiles. `faces` counts its cells, points or triangles. `placed` is the frame settled on.
    """

    path: Path
    frame: Frame
    boxes: list[Box]
    faces: int
    heights: float | None = None
    placed: Frame | None = None
    proposed = False
    # Whether the northing may come first, and whether the file's headings or name suggest that it does.
    either_order = False
    north_first: bool | None = None

    @abstractmethod
    def describe(self) -> str:
        """Its kind and fineness, such as "a grid of 30 m cells"."""

    @abstractmethod
    def drape(self, name: str, site: Site, job: Job) -> Draped | None:
        """None if the plan misses it."""

    def summary(self) -> str:
        corners = np.concatenate([box.corners for box in self.boxes])
        return f"{self.describe()}; {Box.around(corners)}; {self.frame.label}"

    def take_tile(self, other: "MapTerrain") -> bool:
        """Make `other` a part of this terrain, if it is a neighbouring tile."""
        return False

    def _adjoins(self, other: "MapTerrain") -> bool:
        """Tiles may share a margin. Two that cover the same land are a choice for the user."""
        return (self.frame, self.heights) == (other.frame, other.heights) and all(
            a.shared_area(b) < 0.5 * min(a.area, b.area) for a in self.boxes for b in other.boxes
        )
