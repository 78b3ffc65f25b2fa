"""Terrain that comes as triangles."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from roadeditor.formats.gis.frames import Box, Frame
from roadeditor.formats.gis.terrain import Draped, MapTerrain, Site
from roadeditor.formats.loading import Job
from roadeditor.model.surface import Surface, sample


class Faces(MapTerrain):
    """`surface` is in the file's own numbers."""

    def __init__(self, path: Path, surface: Surface, frame: Frame, heights: float | None = None) -> None:
        self.path, self._surface, self.frame, self.heights = path, surface, frame, heights
        self.boxes, self.faces = [Box.around(surface.points)], len(surface.triangles)

    def describe(self) -> str:
        return f"a surface of {self.faces:,} faces"

    def drape(self, name: str, site: Site, job: Job) -> Draped | None:
        points = site.conversion.back(self._surface.points)
        triangles = self._surface.triangles[np.isfinite(points)[self._surface.triangles].all(axis=1)]
        elevations = self._surface.elevations * site.rise
        surface = replace(self._surface, name=name, points=points, elevations=elevations, triangles=triangles)
        ground = sample(surface, site.plan, job.cancel)
        return Draped(ground, surface, surface) if ground else None
