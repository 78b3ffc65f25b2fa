"""One document from one or more files: ground from one, a design from another, terrain from a third."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from roadeditor.formats.choosing import Listed, choose_alignment, choose_profiles, design_origin
from roadeditor.formats.contents import Contents
from roadeditor.formats.files import Files, Paths, load_files
from roadeditor.formats.gis import draping
from roadeditor.formats.gis.centreline import Centreline
from roadeditor.formats.gis.gathering import is_map
from roadeditor.formats.gis.survey import Survey
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.grounds import GroundFinder, GroundUndecided
from roadeditor.formats.labels import Labelling
from roadeditor.formats.landxml.profiles import UnpairedGround
from roadeditor.formats.loading import Job
from roadeditor.formats.opened import Opened
from roadeditor.formats.options import LineAlone, PointsAlone, ReadOptions, TerrainAlone, find_name
from roadeditor.formats.points import scaled_profile
from roadeditor.formats.protocol import Alignment
from roadeditor.formats.review import report_off_alignment, review
from roadeditor.formats.unused import require_options_used
from roadeditor.model import Document, Ground, InputError, Profile, Units
from roadeditor.model.plan import Plan
from roadeditor.model.stationing import StationEquation, Stationing, StationStyle

_DEFAULTS = ReadOptions()


def inspect(paths: Paths, options: ReadOptions = _DEFAULTS) -> Contents:
    """List what the files hold. This needs no choice: a table with unclear columns gives a warning."""
    job = Job()
    files = load_files(paths, options, job, lenient=True)
    units = files.units(options)
    readers: list[Callable[[], object]] = []
    for alignment in (alignment for file in files.roads for alignment in file.alignments):
        if not isinstance(alignment, Centreline):
            readers += [partial(alignment.ground, name, units, job) for name in alignment.grounds]
        readers += [partial(alignment.profile, name, job) for name in alignment.designs]
    for listed in (Listed(table, name) for table in files.tables for name in table.lists):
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
    for file in files.roads:
        for name, mesh in file.meshes.items():
            try:
                with job.on(file.path) as part:
                    if not isinstance(mesh, MapTerrain):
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
    files = load_files(paths, options, job)
    require_options_used(files, options)
    with files.listed_on_choice(options):
        return _combine(files, options, job)


def _combine(files: Files, options: ReadOptions, job: Job) -> Opened:
    alignments, lists = choose_alignment(files, options, job)
    # The file that saving keeps: the first one given, unless only a later one has a real plan.
    host = next((a for a in alignments if a.has_plan), alignments[0] if alignments else None)
    host = take_centreline(alignments, files, options, job) or host
    if host is None and not lists:
        raise _nothing_to_open(files)
    units = _units(files, host, options, job)
    plan, doubts = read_plan(host, units)
    labelling = _labelling(host, plan, units, job)
    lists = [replace(listed, labelling=labelling) for listed in lists]
    origin = design_origin(files, alignments, lists, job)
    names, profile, alternatives = read_designs(origin, units, options, job)
    finder = GroundFinder(files.roads, alignments, units, plan, doubts, job, start=files.share)
    ground, undecided = None, False
    try:
        ground = find_ground(finder, lists, options)
    except GroundUndecided as question:
        if profile is None:
            raise
        undecided = True
        job.warn(f"The design has no ground yet: choose one of {', '.join(question.names)} with --surface.")
    except UnpairedGround as damage:
        if profile is None:
            raise
        job.warn(f"{damage} The design was opened without that ground.")
    plan = finder.plan
    if isinstance(host, Centreline) and ground is None and profile is None and not files.terrain:
        raise LineAlone(
            " ".join(
                [
                    f"{host.file.path.name}: The line has no elevations.",
                    *job.warnings[-1:] * bool(host.file.meshes),
                ]
            )
            + " Open it together with terrain: an elevation grid, lidar, survey points or a surface."
        )
    if options.crs and not isinstance(host, Centreline) and not finder.surfaces:
        if host is None or plan is None:
            raise InputError("--crs is for a plan or for terrain, and this road has neither. Leave it out.")
        plan = draping.place_plan(plan, units, host.file.path.name, [], options, job)[0]
    if ground:
        check_heights(ground, profile, host, files, finder)
    name = host.name if host else lists[0].name
    stationing = _stationing(host, lists, units, job)
    document = Document(
        name, units, ground, profile, stationing=stationing, alternatives=alternatives, plan=plan
    )
    saved = _with_settings(document, [a for a in (origin, host) if isinstance(a, Alignment)], job)
    document = saved or document
    review(document, job)
    if labelling:
        report_off_alignment(document, labelling, any(not listed.table.design for listed in lists), job)
    owned = names if origin is host else ()
    source = host.source(owned) if host else None
    choice = replace(
        options,
        alignment=options.alignment or name,
        profile=names[0] if names and profile else None,
        ground=finder.profile,
        surfaces=finder.surfaces,
    )
    job.step(1.0, "Opening")
    contents = files.contents(units, job)
    return Opened(
        document, contents.warnings, source, contents, choice, undecided, files.terrain, bool(saved)
    )


def take_centreline(
    alignments: list[Alignment], files: Files, options: ReadOptions, job: Job
) -> Centreline | None:
    """The line from a map, if the road is one, now with its plan."""
    line = next((a for a in alignments if isinstance(a, Centreline)), None)
    if line:
        draping.place_line(line, files.roads, options, job)
    elif (options.reverse or options.start_station is not None) and (alignments or files.tables):
        raise InputError(
            "--reverse and --start-station are for a line from a map. This road has its stations."
        )
    return line


def check_heights(
    ground: Ground, profile: Profile | None, host: Alignment | None, files: Files, finder: GroundFinder
) -> None:
    """Hold ground from a map against the elevations that the road has of its own."""
    if not finder.surfaces or not any(map(is_map, files.roads)):
        return
    guessed = bool(finder.sampler and finder.sampler.guessed_unit)
    if profile:
        design = Ground(profile.stations, profile.elevations)
        draping.compare_heights(ground, design, "design", finder.units, guessed, finder.job)
    elif isinstance(host, Centreline) and host.grounds:
        own = host.own_ground(finder.units)
        draping.compare_heights(ground, own, "line's own elevations", finder.units, guessed, finder.job)


def _units(files: Files, host: Alignment | None, options: ReadOptions, job: Job) -> Units:
    units = files.units(options, host.file if host else None)
    for file in files.roads:
        if file.units is None and not is_map(file):
            job.warn(f"{file.path.name} does not state its unit, and was read in {units.label}.")
    if (
        options.units
        and not files.tables
        and not any(map(is_map, files.roads))
        and Units(options.units) is not units
    ):
        job.warn(f"The road's file is in {units.label}, so --units {options.units} was not used.")
    return units


def read_designs(
    origin: Alignment | Listed | None, units: Units, options: ReadOptions, job: Job
) -> tuple[tuple[str, ...], Profile | None, tuple[Profile, ...]]:
    """The names of the elements that were read, the initial profile, and its alternatives."""
    if isinstance(origin, Alignment):
        names = tuple(choose_profiles(origin, options))
        factor = origin.file.factor(units) / origin.file.scale
        designs = [scaled_profile(origin.profile(name, job), factor) for name in names if name]
        return names, designs.pop(0) if names[0] else None, tuple(designs)
    if options.profile is not None and (origin is None or find_name(options.profile, [origin.name]) is None):
        raise InputError(f"There is no design profile '{options.profile}'. Leave out --profile.")
    return (), origin.profile(units, job) if origin else None, ()


def _with_settings(document: Document, alignments: list[Alignment], job: Job) -> Document | None:
    for alignment in alignments:
        if settled := alignment.with_settings(document, job):
            return settled
    return None


def _nothing_to_open(files: Files) -> InputError:
    names = " and ".join(file.path.name for file in files.roads)
    if any(isinstance(mesh, Survey) for file in files.roads for mesh in file.meshes.values()):
        return PointsAlone(
            f"{names}: These are survey points, with coordinates. Open them with the road or its centreline.",
            "If they are stations and elevations after all, give --columns.",
            files.terrain[0],
        )
    if files.terrain:
        return TerrainAlone(
            f"{names}: There is a surface but no alignment. Open it with the road or its centreline."
        )
    return InputError(f"{names}: There is no alignment. Export the alignment with its profiles.")


def _labelling(host: Alignment | None, plan: Plan | None, units: Units, job: Job) -> Labelling | None:
    extent = (plan.start, plan.end) if plan else host.extent(units) if host else None
    if host is None or extent is None:
        return None
    with job.on(host.file.path):
        return Labelling(*extent, host.equations(units))


def _stationing(host: Alignment | None, lists: list[Listed], units: Units, job: Job) -> Stationing:
    equations: tuple[StationEquation, ...] = ()
    if host:
        with job.on(host.file.path):
            equations = host.equations(units)
    equations = equations or next(filter(None, (listed.equations(units) for listed in lists)), ())
    usual = StationStyle.THOUSANDS if units.metric else StationStyle.HUNDREDS
    return Stationing(equations, next(filter(None, (listed.table.style for listed in lists)), usual))


def read_plan(host: Alignment | None, units: Units) -> tuple[Plan | None, list[str]]:
    """A profile is whole without its plan, so faults in the plan wait until a surface needs it."""
    quiet = Job()
    try:
        plan = host.plan(units, quiet) if host else None
        if host and plan and host.file.crs:
            plan = replace(plan, crs=host.file.crs)
        return plan, quiet.warnings
    except InputError as error:
        return None, [str(error)]


def find_ground(finder: GroundFinder, lists: list[Listed], options: ReadOptions) -> Ground | None:
    tables = [listed for listed in lists if not listed.table.design]
    if len(tables) > 1:
        names = " and ".join(listed.table.path.name for listed in tables)
        raise InputError(f"{names} each read as ground. If one is the design, name it with --design.")
    named = [*options.surfaces, *([] if options.ground is None else [options.ground])]
    if tables and all(map(tables[0].answers_to, named)):
        if any(not file.alignments for file in finder.files):
            finder.job.warn(f"The ground is the table {tables[0].table.path.name}. No surface was sampled.")
        return tables[0].ground(finder.units, finder.job)
    return finder.find(options)
