"""Ground along a plan, and across it, from any kind of terrain."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field

from roadeditor.formats.gis import draping
from roadeditor.formats.gis.frames import Frame
from roadeditor.formats.gis.terrain import Draped, MapTerrain
from roadeditor.formats.loading import Job
from roadeditor.formats.options import ReadOptions
from roadeditor.formats.protocol import RoadFile
from roadeditor.model import Ground, InputError, Units
from roadeditor.model.plan import Plan
from roadeditor.model.relief import Relief
from roadeditor.model.relief_grid import relief_of
from roadeditor.model.surface import sample
from roadeditor.model.terrain import with_sections

NamedSurface = tuple[RoadFile, str]


@dataclass
class Sampler:
    """`plan` gains the coordinate system that it is found to be in. `owner` names it in messages.

    `guessed_unit` says that some terrain's elevations were read in a unit that nobody stated.
    """

    plan: Plan
    units: Units
    owner: str
    options: ReadOptions
    opened: ExitStack = field(default_factory=ExitStack)
    guessed_unit: bool = False
    _draped: list[Draped] = field(default_factory=list)

    def sample(self, surfaces: Sequence[NamedSurface], job: Job) -> list[Ground]:
        """The ground from each surface that the plan crosses, of which there must be one."""
        on_map = any(isinstance(file.meshes[name], MapTerrain) for file, name in surfaces)
        draped = [] if on_map else self._as_they_stand(surfaces, job)
        # A surface from CAD is converted only if it must be, since such files often name a stale system.
        if on_map or (not draped and self._systems_differ(surfaces)):
            draped = self._converted(surfaces, job)
        if not draped:
            names = " or ".join(f"'{name}'" for _, name in surfaces)
            unsupported = sorted({e.unsupported for e in self.plan.elements if e.unsupported})
            raise InputError(
                f"The alignment does not cross the surface {names}. Check their coordinate systems."
                + (f" Spirals of type {', '.join(unsupported)} are not supported." if unsupported else "")
            )
        self._draped += draped
        return [each.ground for each in draped]

    def _systems_differ(self, surfaces: Sequence[NamedSurface]) -> bool:
        named = self.options.crs or self.options.terrain_crs
        return bool(named or (self.plan.crs and any(f.crs not in ("", self.plan.crs) for f, _ in surfaces)))

    def _as_they_stand(self, surfaces: Sequence[NamedSurface], job: Job) -> list[Draped]:
        draped = []
        for i, (file, name) in enumerate(surfaces):
            job.step(i / len(surfaces), f"Sampling {name}")
            mesh = file.meshes[name]
            assert not isinstance(mesh, MapTerrain)
            with job.on(file.path) as part:
                surface = mesh.surface(name, file.factor(self.units), part)
            if ground := sample(surface, self.plan, job.cancel):
                draped.append(Draped(ground, surface, surface))
        return draped

    def _converted(self, surfaces: Sequence[NamedSurface], job: Job) -> list[Draped]:
        terrains = {draping.on_map(file, name, job): name for file, name in surfaces}
        self.plan, frame = draping.place_plan(
            self.plan, self.units, self.owner, [*terrains], self.options, job
        )
        draped = []
        for i, (terrain, name) in enumerate(terrains.items()):
            part = job.part(i / len(terrains), (i + 1) / len(terrains))
            if each := self._drape(terrain, name, frame, part):
                draped.append(each)
        if not draped:
            raise draping.no_ground(self.plan, frame, [*terrains])
        return draped

    def _drape(self, terrain: MapTerrain, name: str, frame: Frame, job: Job) -> Draped | None:
        self.guessed_unit |= not (terrain.heights or self.options.elevation_units)
        return draping.drape(terrain, name, self.plan, frame, self.units, self.options, self.opened, job)

    def _under(self, parts: Sequence[Ground]) -> list[Draped]:
        return [each for part in parts for each in self._draped if each.ground is part]

    def cut(self, ground: Ground, parts: Sequence[Ground], job: Job) -> Ground:
        """The ground that joins these sampled parts, with sections from their terrains."""
        return with_sections(
            ground,
            [each.terrain for each in self._under(parts)],
            self.plan,
            self.units,
            progress=lambda share: job.step(share, "Cutting cross sections"),
            cancel=job.cancel,
        )

    def relief(self, parts: Sequence[Ground]) -> Relief | None:
        if not self.options.relief:
            return None
        under = self._under(parts)
        return relief_of([each.overview for each in under], self.plan, min(each.grain for each in under))
