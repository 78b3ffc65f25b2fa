"""Which alignment, and which of its designs, the user means."""

from dataclasses import dataclass, replace

from roadeditor.formats.files import Files
from roadeditor.formats.labels import Labelling
from roadeditor.formats.loading import Job
from roadeditor.formats.options import ChoiceNeeded, ReadOptions, find_name
from roadeditor.formats.points import scaled_ground, scaled_profile
from roadeditor.formats.protocol import Alignment
from roadeditor.formats.tables.layers import ALL_LAYERS
from roadeditor.formats.tables.reader import Table
from roadeditor.formats.tables.series import Series
from roadeditor.model import Ground, InputError, Profile, Units
from roadeditor.model.stationing import StationEquation


@dataclass(frozen=True)
class Listed:
    """The list of points chosen from a table. `labelling` is that of the alignment beside it."""

    table: Table
    name: str
    labelling: Labelling | None = None

    @property
    def series(self) -> Series:
        return self.table.lists[self.name]

    def answers_to(self, name: str) -> bool:
        """Whether a name that was given for the ground means this one."""
        layers = [self.series.layer or ALL_LAYERS] if self.table.layers else []
        return any(find_name(name, [own]) == 0 for own in (self.name, *layers))

    def _internal(self, units: Units, job: Job) -> Series:
        series, factor = self.series, self.table.factor(units)
        if not (self.labelling and self.labelling.shifts) or series.equations:
            return series
        written = series.stations * factor
        stations = self.labelling.internal(written, self.name, job)
        if stations is written:
            job.warn("The table was read in internal stations, ignoring the equations.")
            return series
        return replace(series, stations=stations / factor)

    def ground(self, units: Units, job: Job) -> Ground:
        with job.on(self.table.path) as job:
            return scaled_ground(self._internal(units, job).ground(self.name, job), self.table.factor(units))

    def profile(self, units: Units, job: Job) -> Profile:
        with job.on(self.table.path) as job:
            return scaled_profile(
                self._internal(units, job).profile(self.name, job), self.table.factor(units)
            )

    def equations(self, units: Units) -> tuple[StationEquation, ...]:
        factor = self.table.factor(units)
        return tuple(StationEquation(e.internal * factor, e.ahead * factor) for e in self.series.equations)


def choose_alignment(files: Files, options: ReadOptions, job: Job) -> tuple[list[Alignment], list[Listed]]:
    """What each file holds of the one road. A file with a single road needs no name to take part."""
    offers: list[dict[str, Alignment | Listed]] = [
        {a.name: a for a in file.alignments} for file in files.roads
    ]
    offers += [{name: Listed(table, name) for name in table.lists} for table in files.tables]
    offers = [offer for offer in offers if offer]
    several = [offer for offer in offers if len(offer) > 1]
    names = list(dict.fromkeys(name for offer in several or offers for name in offer))
    wanted = options.alignment
    if wanted is None and several:
        # The lists of a table are as much profiles as alignments.
        if options.profile is None or any(len(file.alignments) > 1 for file in files.roads):
            raise ChoiceNeeded(f"There are {len(names)} alignments.", "alignment", names)
        wanted = options.profile
    matches = [None if wanted is None else find_name(wanted, list(offer)) for offer in offers]
    if wanted is not None and offers and all(match is None for match in matches):
        raise ChoiceNeeded(f"There is no alignment '{wanted}'.", "alignment", names)
    picked = [
        list(offer.values())[match] for offer, match in zip(offers, matches, strict=True) if match is not None
    ]
    named_design = any(isinstance(part, Alignment) and part.designs for part in picked)
    for offer, match in zip(offers, matches, strict=True):
        part = next(iter(offer.values()))
        file = part.file if isinstance(part, Alignment) else part.table
        if match is not None:
            continue
        if len(offer) > 1 and (file is files.design or isinstance(file, Table)):
            raise ChoiceNeeded(f"{file.path.name} has no alignment '{wanted}'.", "alignment", list(offer))
        another_road = (
            isinstance(part, Alignment) and part.designs and named_design and file is not files.design
        )
        if len(offer) == 1 and not another_road:
            picked.append(part)
    alignments = [part for part in picked if isinstance(part, Alignment)]
    if len({alignment.name for alignment in alignments}) > 1:
        if files.design is None and sum(bool(alignment.designs) for alignment in alignments) > 1:
            raise ChoiceNeeded(
                f"There are {len(alignments)} alignments.", "alignment", [a.name for a in alignments]
            )
        job.warn(f"{' and '.join(repr(a.name) for a in alignments)} were taken to be the same road.")
    return alignments, [part for part in picked if isinstance(part, Listed)]


def design_origin(
    files: Files, alignments: list[Alignment], lists: list[Listed], job: Job
) -> Alignment | Listed | None:
    tables = [listed for listed in lists if listed.table.design]
    holders = [alignment for alignment in alignments if alignment.designs]
    origins: list[Alignment | Listed] = [*tables] or [*holders]
    if files.design is not None:
        origins = [
            *(t for t in tables if t.table is files.design),
            *(a for a in holders if a.file is files.design),
        ]
        if not origins:
            raise InputError(
                f"{files.design.path.name} was given as the design, but holds none for this road."
            )
    elif tables and holders:
        job.warn(f"The design is the one in {tables[0].table.path.name}, not in {holders[0].file.path.name}.")
    if len(origins) > 1:
        paths = (o.file.path if isinstance(o, Alignment) else o.table.path for o in origins)
        raise InputError(f"{' and '.join(p.name for p in paths)} each hold a design. Name one with --design.")
    return origins[0] if origins else None


def choose_profiles(alignment: Alignment, options: ReadOptions) -> list[str]:
    """The initial profile's name, which is empty if it was saved without one, and then the alternatives'."""
    offered = list(alignment.designs)
    # A design that the user has named as the ground leaves one fewer to choose from.
    grounds = [name for name in (*options.surfaces, options.ground or "") if name not in alignment.grounds]
    offered = [name for name in offered if find_name(name, grounds) is None] or offered
    initial = alignment.saved.profile
    saved = [name for name in (initial, *alignment.saved.alternatives) if name in offered]
    if options.profile is not None:
        every = list(alignment.all_designs)
        index = find_name(options.profile, every)
        if index is None:
            raise ChoiceNeeded(f"There is no profile '{options.profile}'.", "profile", offered)
        chosen = every[index]
        if chosen not in saved:
            return [chosen]
    elif initial in offered or (initial == "" and set(saved) == set(offered)):
        chosen = initial or ""
    elif len(offered) == 1:
        chosen = offered[0]
    else:
        raise ChoiceNeeded(f"'{alignment.name}' has {len(offered)} design profiles.", "profile", offered)
    return [chosen, *(name for name in dict.fromkeys(saved) if name and name != chosen)]
