"""Choosing the ground among tables, ground profiles and terrain surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from roadeditor.formats.landxml.profiles import UnpairedGround
from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, require_within
from roadeditor.formats.options import ChoiceNeeded, ReadOptions, find_name
from roadeditor.formats.points import scaled_ground
from roadeditor.formats.protocol import Alignment, RoadFile
from roadeditor.model import Ground, InputError, Units
from roadeditor.model.plan import Plan
from roadeditor.model.surface import covered_length, merge, sample

Terrain = tuple[RoadFile, str]
NO_GROUND = "none"


class GroundUndecided(ChoiceNeeded):
    """Several grounds came with the road unasked. A design can open without any of them."""


@dataclass
class GroundFinder:
    """`doubts` are warnings about the plan, which matter only once a surface is sampled along it.

    After `find`, `profile` or `surfaces` names what was used.
    """

    files: Sequence[RoadFile]
    alignments: Sequence[Alignment]
    units: Units
    plan: Plan | None
    doubts: list[str]
    job: Job
    profile: str | None = None
    surfaces: tuple[str, ...] = ()

    def find(self, options: ReadOptions) -> Ground | None:
        """What the user named, else terrain from a file of its own, else what the alignment's file holds."""
        terrains = [(file, name) for file in self.files for name in file.meshes]
        if options.ground is not None:
            return self._ground_profile(options.ground, []) if options.ground else None
        if options.surfaces == (NO_GROUND,) and all(name != NO_GROUND for _, name in terrains):
            self.profile = ""
            return None
        if options.surfaces:
            return self._named(options.surfaces, terrains)
        terrains = [(file, name) for file, name in terrains if file.meshes[name].faces]
        own = {alignment.file for alignment in self.alignments}
        if separate := [terrain for terrain in terrains if terrain[0] not in own]:
            return self._unnamed(separate, ChoiceNeeded)
        for file in self.files:
            if file not in own and not file.alignments:
                self.job.warn(
                    f"{file.path.name} holds no alignment and no surface with faces, and was not used."
                )
        saved = [alignment.saved.ground for alignment in self.alignments]
        for alignment, name in zip(self.alignments, saved, strict=True):
            if name in alignment.grounds:
                return self._read(alignment, name or "")
        profiles = [(alignment, name) for alignment in self.alignments for name in alignment.grounds]
        # A road saved without ground stays so, unless another program has since given it one.
        if saved and all(name == "" for name in saved) and len(profiles) != 1:
            return None
        if profiles:
            try:
                return self._among(profiles)
            except (GroundUndecided, UnpairedGround):
                raise
            except InputError as error:
                way_out = any(alignment.designs for alignment in self.alignments)
                advice = f" To open the design without ground, give --surface {NO_GROUND}." * way_out
                raise InputError(f"{error}{advice}") from None
        try:
            has_road = self.plan or self.doubts
            return self._unnamed(terrains, GroundUndecided) if terrains and has_road else None
        except GroundUndecided:
            raise
        except InputError as error:
            # Nobody asked for this surface, so its faults need not keep the design shut.
            self.job.warnings.append(str(error))
            return None

    def _read(self, alignment: Alignment, name: str) -> Ground:
        self.profile = name
        return alignment.ground(name, self.units, self.job)

    def _among(self, profiles: list[tuple[Alignment, str]]) -> Ground:
        existing = [(a, name) for a, name in profiles if not a.is_proposed(name)]
        if len(existing) > 1 and len({a.written_name(name) for a, name in existing}) == 1:
            # Some producers write each stretch between two gaps as a ground profile of the same name.
            grounds = [a.ground(name, self.units, self.job) for a, name in existing]
            if not _overlap(grounds):
                return replace(merge(grounds), name=grounds[0].name)
        if len(profiles) > 1 and len(existing) != 1:
            names = [name for _, name in profiles]
            raise GroundUndecided(f"There are {len(names)} ground profiles.", "surface", names)
        alignment, name = (existing or profiles)[0]
        if len(profiles) > 1:
            self.job.warn(f"The ground is '{name}', the one ground profile that is not marked as proposed.")
        elif not existing:
            self.job.warn(f"The ground is '{name}', though the file marks it as proposed.")
        return self._read(alignment, name)

    def _ground_profile(self, wanted: str, others: list[str]) -> Ground:
        profiles = [(alignment, name) for alignment in self.alignments for name in alignment.grounds]
        names = [name for _, name in profiles]
        if (index := find_name(wanted, names)) is not None:
            return self._read(*profiles[index])
        # Some producers write the ground as they do a design, a PVI at each point.
        designs = [(alignment, name) for alignment in self.alignments for name in alignment.designs]
        if (index := find_name(wanted, [name for _, name in designs])) is None:
            raise _missing(wanted, others + names)
        alignment, self.profile = designs[index]
        line = Ground(*alignment.profile(self.profile, self.job).road.outline(), name=self.profile)
        return scaled_ground(line, alignment.file.factor(self.units) / alignment.file.scale)

    def _named(self, wanted: Sequence[str], terrains: list[Terrain]) -> Ground:
        names = [name for _, name in terrains]
        exact = [name for alignment in self.alignments for name in alignment.grounds if name not in names]
        if len(wanted) == 1 and (wanted[0] in exact or find_name(wanted[0], names) is None):
            return self._ground_profile(wanted[0], names)
        chosen = []
        for name in wanted:
            index = find_name(name, names)
            if index is None:
                raise _missing(name, names)
            # Tiles of one terrain, a file each, often share their name.
            chosen += [
                terrain for terrain in terrains if terrain[1] == names[index] and terrain not in chosen
            ]
        grounds = self._sample(chosen)
        for name in {name for _, name in chosen} - {ground.name for ground in grounds}:
            self.job.warn(f"The alignment does not cross the surface '{name}'.")
        return self._merge(grounds)

    def _unnamed(self, terrains: list[Terrain], question: type[ChoiceNeeded]) -> Ground:
        """Surfaces that follow one another along the road are joined. Ones that overlap are a choice."""
        grounds = self._sample(terrains)
        names = list(dict.fromkeys(ground.name for ground in grounds))
        if len(names) > 1 and _overlap(grounds):
            proposed = {name for file, name in terrains if file.meshes[name].proposed}
            grounds = [ground for ground in grounds if ground.name not in proposed]
            if not grounds or _overlap(grounds):
                raise question(f"{len(names)} surfaces lie along the road.", "surface", names)
            names = [name for name in names if name not in proposed]
        if len(terrains) > 1 or question is GroundUndecided:
            self.job.warn(f"The ground was sampled from the surface {' and '.join(map(repr, names))}.")
        return self._merge(grounds)

    def _sample(self, terrains: list[Terrain]) -> list[Ground]:
        if self.plan is None:
            raise InputError(
                " ".join(self.doubts)
                or "A surface gives ground only along a horizontal alignment, and this road has none. "
                "Open the surface together with the LandXML file that holds the alignment."
            )
        grounds = []
        for i, (file, name) in enumerate(terrains):
            self.job.step(0.8 + 0.2 * i / len(terrains), f"Sampling {name}")
            with self.job.on(file.path) as job:
                surface = file.meshes[name].surface(name, file.factor(self.units), job)
            if ground := sample(surface, self.plan, self.job.cancel):
                grounds.append(ground)
        self.job.warnings.extend(self.doubts)
        if not grounds:
            names = " or ".join(f"'{name}'" for _, name in terrains)
            unsupported = sorted({e.unsupported for e in self.plan.elements if e.unsupported})
            raise InputError(
                f"The alignment does not cross the surface {names}. Check their coordinate systems."
                + (f" Spirals of type {', '.join(unsupported)} are not supported." if unsupported else "")
            )
        return grounds

    def _merge(self, grounds: list[Ground]) -> Ground:
        self.surfaces = tuple(dict.fromkeys(ground.name for ground in grounds))
        ground = merge(grounds)
        require_within(ground.stations.size, MAX_GROUND_POINTS, "ground points")
        if self.plan and (ground.start > self.plan.start + 0.01 or ground.end < self.plan.end - 0.01):
            self.job.warn(
                f"The surface covers stations {ground.start:.2f} to {ground.end:.2f} "
                f"of an alignment that runs from {self.plan.start:.2f} to {self.plan.end:.2f}."
            )
        return ground


def _overlap(grounds: list[Ground]) -> bool:
    return sum(map(covered_length, grounds)) > 1.01 * covered_length(merge(grounds))


def _missing(wanted: str, names: list[str]) -> InputError:
    if not names:
        return InputError(f"There is no surface '{wanted}': the files hold no surface or ground profile.")
    return ChoiceNeeded(f"There is no surface '{wanted}'.", "surface", names)
