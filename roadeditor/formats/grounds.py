"""Choosing the ground among tables, ground profiles and terrain surfaces."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadeditor.formats.landxml.profiles import UnpairedGround
from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, require_within
from roadeditor.formats.options import ChoiceNeeded, ReadOptions, find_name
from roadeditor.formats.points import scaled_ground
from roadeditor.formats.protocol import Alignment, RoadFile
from roadeditor.formats.sampling import NamedSurface, Sampler
from roadeditor.formats.section_lines import SAME_GROUND, SectionLines, misfit, of_ground
from roadeditor.model import Ground, InputError, Units
from roadeditor.model.plan import Plan
from roadeditor.model.relief_grid import between_sections, relief_of
from roadeditor.model.surface import covered_length, merge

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
    # The share of the progress bar that was used before sampling starts.
    start: float = 0.8
    sampler: Sampler | None = None

    def find(self, options: ReadOptions) -> Ground | None:
        """The ground, with its sections across the road wherever the files hold them."""
        owner = self.alignments[0].file.path.name if self.alignments else "The road"
        with ExitStack() as opened:
            self.sampler = Sampler(self.plan, self.units, owner, options, opened) if self.plan else None
            ground = self._find(options)
        self.plan = self.sampler.plan if self.sampler else None
        if options.relief and self.plan and ground and ground.sections and not ground.relief:
            strip = between_sections(ground.sections, self.plan)
            ground = replace(ground, relief=relief_of([strip], self.plan, 0.0))
        return ground

    def _find(self, options: ReadOptions) -> Ground | None:
        ground = self._along_centreline(options)
        if ground is None:
            return self._from_section_lines() if self.profile is None and not options.surfaces else None
        return ground if ground.sections or self.surfaces else self._with_sections(ground)

    def _along_centreline(self, options: ReadOptions) -> Ground | None:
        """What the user named, else terrain from a file of its own, else what the alignment's file holds."""
        terrains = [(file, name) for file in self.files for name in file.meshes]
        if options.ground is not None:
            self.profile = ""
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
            self.profile = ""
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
            across = [lines.name for lines in self._lines]
            if (index := find_name(wanted, across)) is None:
                raise _missing(wanted, others + names + across)
            return self._through(self._lines[index])
        alignment, self.profile = designs[index]
        return _design_line(alignment, self.profile, self.units, self.job)

    def _named(self, wanted: Sequence[str], terrains: list[NamedSurface]) -> Ground:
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

    def _unnamed(self, terrains: list[NamedSurface], question: type[ChoiceNeeded]) -> Ground:
        """Surfaces that follow one another along the road are joined. Ones that overlap are a choice."""
        grounds = self._sample(terrains)
        names = list(dict.fromkeys(ground.name for ground in grounds))
        unmarked = {name for file, name in terrains if name in file.unmarked}
        if question is GroundUndecided and not unmarked.isdisjoint(names):
            if unmarked.issuperset(names):
                raise question("The file does not say which surface is the ground.", "surface", names)
            grounds = [ground for ground in grounds if ground.name not in unmarked]
            names = [name for name in names if name not in unmarked]
        if len(names) > 1 and _overlap(grounds):
            proposed = {name for file, name in terrains if file.meshes[name].proposed}
            grounds = [ground for ground in grounds if ground.name not in proposed]
            if not grounds or _overlap(grounds):
                raise question(f"{len(names)} surfaces lie along the road.", "surface", names)
            names = [name for name in names if name not in proposed]
        if len({id(file.meshes[name]) for file, name in terrains}) > 1 or question is GroundUndecided:
            self.job.warn(f"The ground was sampled from the surface {' and '.join(map(repr, names))}.")
        return self._merge(grounds)

    def _sample(self, terrains: list[NamedSurface]) -> list[Ground]:
        if self.sampler is None:
            raise InputError(
                " ".join(self.doubts)
                or "A surface gives ground only along a horizontal alignment, and this road has none. "
                "Open the surface together with the file that holds the alignment, or with a centreline."
            )
        try:
            return self.sampler.sample(terrains, self.job.part(self.start, 0.9))
        finally:
            self.job.warnings.extend(self.doubts)

    def _merge(self, grounds: list[Ground]) -> Ground:
        self.surfaces = tuple(dict.fromkeys(ground.name for ground in grounds))
        ground = merge(grounds)
        require_within(ground.stations.size, MAX_GROUND_POINTS, "ground points")
        if self.plan and (ground.start > self.plan.start + 0.01 or ground.end < self.plan.end - 0.01):
            self.job.warn(
                f"The surface covers stations {ground.start:.2f} to {ground.end:.2f} "
                f"of an alignment that runs from {self.plan.start:.2f} to {self.plan.end:.2f}."
            )
        return self._cut(ground, grounds)

    def _cut(self, ground: Ground, parts: Sequence[Ground]) -> Ground:
        """The ground that joins these sampled parts, with sections from their terrains."""
        assert self.sampler is not None
        ground = self.sampler.cut(ground, parts, self.job.part(0.9, 1))
        return replace(ground, relief=self.sampler.relief(parts))

    @cached_property
    def _lines(self) -> list[SectionLines]:
        return [lines for each in self.alignments for lines in each.section_lines(self.units, self.job)]

    def _with_sections(self, ground: Ground) -> Ground:
        """A ground profile, with the section lines or the terrain that meet it on the centreline."""
        lines = of_ground(self._lines, ground)
        if lines is None or np.ptp(lines.sections.stations) < 0.9 * (ground.end - ground.start):
            if parts := self._terrain_under(ground):
                cut = self._cut(merge(parts), parts)
                return replace(ground, sections=cut.sections, relief=cut.relief)
            if lines is None and (named := [each.name for each in self._lines if each.is_ground]):
                self.job.warn(
                    f"The cross sections '{named[0]}' do not meet the ground '{ground.name}' on the "
                    "centreline, and were not used."
                )
        return replace(ground, sections=lines.sections) if lines else ground

    def _terrain_under(self, ground: Ground) -> list[Ground]:
        """Samples of the surfaces that this ground profile was taken from, the closest first."""
        terrains = [(f, n) for f in self.files for n, m in f.meshes.items() if m.faces and not m.proposed]
        # Nobody asked for these surfaces, so their faults are not the user's concern.
        quiet = replace(self, job=replace(self.job, warnings=[]))
        fitting = []
        for terrain in terrains:
            with suppress(InputError):
                part = quiet._sample([terrain])[0]
                if (apart := misfit(part, ground.stations, ground.elevations)) <= SAME_GROUND:
                    fitting.append((apart, part))
        return [part for _, part in sorted(fitting, key=lambda pair: pair[0])]

    def _from_section_lines(self) -> Ground | None:
        """With no other ground, the one set of lines that can be it."""
        usable = [each for each in self._lines if each.sections.stations.size > 1]
        likely = [each for each in usable if each.is_ground] or [e for e in usable if e.is_ground is None]
        if not likely:
            return None
        designs = (_design_line(a, name, self.units, Job()) for a in self.alignments for name in a.designs)
        if len(likely) > 1 or (not likely[0].is_ground and any(map(likely[0].follows, designs))):
            names = [each.name for each in likely]
            raise GroundUndecided("The file does not say which cross sections are ground.", "surface", names)
        self.job.warn(f"The ground was taken from the cross sections '{likely[0].name}'.")
        return self._through(likely[0])

    def _through(self, lines: SectionLines) -> Ground:
        self.profile = lines.name
        return Ground.from_sections(lines.sections, lines.name)


def _design_line(alignment: Alignment, name: str, units: Units, job: Job) -> Ground:
    line = Ground(*alignment.profile(name, job).road.outline(), name=name)
    return scaled_ground(line, alignment.file.factor(units) / alignment.file.scale)


def _overlap(grounds: list[Ground]) -> bool:
    return sum(map(covered_length, grounds)) > 1.01 * covered_length(merge(grounds))


def _missing(wanted: str, names: list[str]) -> InputError:
    if not names:
        return InputError(f"There is no surface '{wanted}': the files hold no surface or ground profile.")
    return ChoiceNeeded(f"There is no surface '{wanted}'.", "surface", names)
