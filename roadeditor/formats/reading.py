"""One document from one or more files: ground from one, a design from another, terrain from a third."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from roadeditor.formats.files import Files, Paths, load_files
from roadeditor.formats.grounds import GroundFinder, GroundUndecided
from roadeditor.formats.landxml import feature
from roadeditor.formats.landxml.geometry import read_equations
from roadeditor.formats.landxml.reader import Alignment
from roadeditor.formats.loading import Job
from roadeditor.formats.opened import Contents, Opened, Source
from roadeditor.formats.options import ChoiceNeeded, ReadOptions, find_name
from roadeditor.formats.points import scaled_ground, scaled_profile
from roadeditor.formats.tables.reader import Table
from roadeditor.formats.tables.series import Series
from roadeditor.model import Document, Ground, InputError, Profile, Units
from roadeditor.model.plan import Plan
from roadeditor.model.stationing import StationEquation, Stationing, StationStyle

_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class _Listed:
    """The list of points chosen from a table."""

    table: Table
    name: str

    @property
    def series(self) -> Series:
        return self.table.lists[self.name]

    def ground(self, units: Units, job: Job) -> Ground:
        with job.on(self.table.path) as job:
            return scaled_ground(self.series.ground(self.name, job), self.table.factor(units))

    def profile(self, units: Units, job: Job) -> Profile:
        with job.on(self.table.path) as job:
            return scaled_profile(self.series.profile(self.name, job), self.table.factor(units))

    def equations(self, units: Units) -> tuple[StationEquation, ...]:
        factor = self.table.factor(units)
        return tuple(StationEquation(e.internal * factor, e.ahead * factor) for e in self.series.equations)


def inspect(paths: Paths, options: ReadOptions = _DEFAULTS) -> Contents:
    """List what the files hold. This needs no choice: a table with unclear columns gives a warning."""
    job = Job()
    files = load_files(paths, options, job, lenient=True)
    units = files.units(options)
    readers: list[Callable[[], object]] = []
    for alignment in (alignment for file in files.landxml for alignment in file.alignments):
        readers += [partial(alignment.ground, name, units, job) for name in alignment.grounds]
        readers += [partial(alignment.profile, name, job) for name in alignment.designs]
    for listed in (_Listed(table, name) for table in files.tables for name in table.lists):
        readers.append(partial(listed.profile if listed.table.design else listed.ground, units, job))
    faults = []
    for reader in readers:
        try:
            reader()
        except InputError as error:
            faults.append(error)
    # Damage to one part is a warning, as long as there is another that can be opened.
    if faults and len(faults) == len(readers):
        raise faults[0]
    job.warnings.extend(map(str, faults))
    for file in files.landxml:
        for name, mesh in file.meshes.items():
            try:
                with job.on(file.path) as part:
                    mesh.surface(name, 1.0, part)
            except InputError as error:
                job.warnings.append(str(error))
    return files.contents(units, job)


def read(
    paths: Paths,
    options: ReadOptions = _DEFAULTS,
    *,
    progress: Callable[[float, str], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Opened:
    """Read and combine the files. Raises `ChoiceNeeded` or `ColumnsNeeded` where a guess could be wrong."""
    job = Job(progress, cancel)
    return combine(load_files(paths, options, job), options, job)


def combine(files: Files, options: ReadOptions, job: Job) -> Opened:
    """Make the document. Parsed files can be combined again with another choice."""
    alignments, lists = _choose_alignment(files, options, job)
    # The file that saving keeps: the first one given, unless only a later one has a real plan.
    host = next((a for a in alignments if a.has_plan), alignments[0] if alignments else None)
    if host is None and not lists:
        raise InputError(_nothing_to_open(files))
    units = files.units(options, host.file if host else None)
    for file in files.landxml:
        if file.units is None:
            job.warn(f"{file.path.name} does not state its unit, and was read in {units.label}.")
        elif (
            options.units and not files.tables and file.alignments and Units(options.units) is not file.units
        ):
            job.warn(f"{file.path.name} is in {file.units.label}, so --units {options.units} was not used.")
    origin = _design_origin(files, alignments, lists, job)
    document = Document(
        host.name if host else lists[0].name, units, stationing=_stationing(host, lists, units, job)
    )
    saved = next((a for a in (origin, host) if isinstance(a, Alignment) and a.settings is not None), None)
    if saved and saved.settings is not None and (saved.file.units or units).metric == units.metric:
        with job.on(saved.file.path) as part:
            document = feature.read_settings(saved.settings, document, part)
    elif saved:
        job.warn(
            f"The criteria in {saved.file.path.name} are in other units than the road, and were not used."
        )
    names = _choose_profiles(origin, options) if isinstance(origin, Alignment) else []
    designs: list[Profile | None] = [None]
    if isinstance(origin, _Listed):
        designs = [origin.profile(units, job)]
    elif origin and names:
        factor = origin.file.factor(units) / origin.file.scale
        designs = [scaled_profile(origin.profile(name, job), factor) if name else None for name in names]
    if (
        options.profile is not None
        and not names
        and not (designs[0] and find_name(options.profile, [designs[0].name]) == 0)
    ):
        raise InputError(f"There is no design profile '{options.profile}' in '{document.name}'.")
    plan, doubts = _plan(host, units)
    finder = GroundFinder(files.landxml, alignments, units, plan, doubts, job)
    ground, undecided = None, False
    try:
        ground = _ground(finder, lists, options)
    except GroundUndecided as question:
        if designs[0] is None:
            raise
        undecided = True
        job.warn(f"The design has no ground yet: choose one of {', '.join(question.names)} with --surface.")
    document = replace(
        document, ground=ground, profile=designs[0], alternatives=tuple(filter(None, designs[1:])), plan=plan
    )
    review(document, job)
    source = host and Source(
        host.file.path, host.file.xml, host.index, tuple(names) if origin is host else ()
    )
    chosen = replace(
        options, profile=names[0] or None if names else None, ground=finder.profile, surfaces=finder.surfaces
    )
    job.step(1.0, "Opening")
    contents = files.contents(units, job)
    return Opened(
        document,
        contents.warnings,
        source,
        contents,
        replace(chosen, alignment=options.alignment or document.name),
        undecided,
    )


def review(document: Document, job: Job) -> None:
    """Refuse a document with nothing in it, and warn of what a glance at its numbers would not show."""
    ground, profile = document.ground, document.profile
    if ground is None and profile is None:
        raise InputError(
            " ".join(
                [*job.warnings[-1:], f"The alignment '{document.name}' has no design profile and no ground."]
            )
            + " Add a terrain surface or a table of ground points, or choose another alignment."
        )
    if ground and (gaps := [i for i in ground.gaps if ground.stations[i + 1] > ground.stations[i]]):
        spans = ", ".join(f"{ground.stations[i]:.2f} to {ground.stations[i + 1]:.2f}" for i in gaps[:5])
        job.warn(f"There is no ground from {spans}{f', and in {len(gaps) - 5} more gaps' * (len(gaps) > 5)}.")
    if ground and profile and (ground.end <= profile.start or ground.start >= profile.end):
        job.warn(
            f"The ground ({ground.start:.2f} to {ground.end:.2f}) and the design "
            f"({profile.start:.2f} to {profile.end:.2f}) have no station in common."
        )


def _nothing_to_open(files: Files) -> str:
    names = " and ".join(file.path.name for file in files.landxml)
    if any(file.meshes for file in files.landxml):
        return (
            f"{names}: There is a terrain surface but no alignment. Open it together with the road's LandXML."
        )
    return f"{names}: There is no alignment. Export the alignment with its profiles."


def _choose_alignment(files: Files, options: ReadOptions, job: Job) -> tuple[list[Alignment], list[_Listed]]:
    """What each file holds of the one road. A file with a single road needs no name to take part."""
    offers: list[dict[str, Alignment | _Listed]] = [
        {a.name: a for a in file.alignments} for file in files.landxml
    ]
    offers += [{name: _Listed(table, name) for name in table.lists} for table in files.tables]
    offers = [offer for offer in offers if offer]
    several = [offer for offer in offers if len(offer) > 1]
    names = list(dict.fromkeys(name for offer in several or offers for name in offer))
    wanted = options.alignment
    if wanted is None and several:
        # The lists of a table are as much profiles as alignments.
        if options.profile is None or any(len(file.alignments) > 1 for file in files.landxml):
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
    return alignments, [part for part in picked if isinstance(part, _Listed)]


def _design_origin(
    files: Files, alignments: list[Alignment], lists: list[_Listed], job: Job
) -> Alignment | _Listed | None:
    tables = [listed for listed in lists if listed.table.design]
    holders = [alignment for alignment in alignments if alignment.designs]
    origins: list[Alignment | _Listed] = [*tables] or [*holders]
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


def _choose_profiles(alignment: Alignment, options: ReadOptions) -> list[str]:
    """The initial profile's name, which is empty if it was saved without one, and then the alternatives'."""
    offered = list(alignment.designs)
    initial = feature.value(alignment.settings, "profile")
    saved = [
        name for name in (initial, *feature.values(alignment.settings, "alternative")) if name in offered
    ]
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


def _stationing(host: Alignment | None, lists: list[_Listed], units: Units, job: Job) -> Stationing:
    equations: tuple[StationEquation, ...] = ()
    if host:
        with job.on(host.file.path):
            equations = read_equations(host.node, host.file.factor(units))
    if any(e.ahead != e.internal for e in equations):
        for listed in lists:
            if not listed.series.equations:
                job.warn(
                    f"The road has station equations. The stations in {listed.table.path.name} were read as internal ones."
                )
    equations = equations or next(filter(None, (listed.equations(units) for listed in lists)), ())
    usual = StationStyle.THOUSANDS if units.metric else StationStyle.HUNDREDS
    return Stationing(equations, next(filter(None, (listed.table.style for listed in lists)), usual))


def _plan(host: Alignment | None, units: Units) -> tuple[Plan | None, list[str]]:
    """A profile is whole without its plan, so faults in the plan wait until a surface needs it."""
    quiet = Job()
    try:
        return host and host.plan(units, quiet), quiet.warnings
    except InputError as error:
        return None, [str(error)]


def _ground(finder: GroundFinder, lists: list[_Listed], options: ReadOptions) -> Ground | None:
    tables = [listed for listed in lists if not listed.table.design]
    if len(tables) > 1:
        names = " and ".join(listed.table.path.name for listed in tables)
        raise InputError(f"{names} each read as ground. If one is the design, name it with --design.")
    named = [*options.surfaces, *([] if options.ground is None else [options.ground])]
    if tables and all(find_name(name, [tables[0].name]) == 0 for name in named):
        if any(not file.alignments for file in finder.files):
            finder.job.warn(f"The ground is the table {tables[0].table.path.name}. No surface was sampled.")
        return tables[0].ground(finder.units, finder.job)
    return finder.find(options)
