"""`info`, `table` and `convert`: the commands that solve nothing."""

import math
from dataclasses import asdict, replace
from typing import Any

import click
import numpy as np

from roadeditor.cli import words
from roadeditor.cli.console import SUCCESS, print_json, warn
from roadeditor.cli.earthwork import basis_json, note_earthwork
from roadeditor.cli.options import design_options, file_options, json_option, output_options
from roadeditor.cli.output import Output
from roadeditor.cli.request import Request
from roadeditor.cli.settings import DesignCommand
from roadeditor.design.earthwork import quantities
from roadeditor.design.earthwork.schedule import areas_at
from roadeditor.design.fitting.example import example
from roadeditor.design.sight import sight_columns
from roadeditor.formats import Contents, inspect
from roadeditor.formats.contents import AlignmentInfo, GroundInfo, ProfileInfo
from roadeditor.model import Document, InputError
from roadeditor.model.values import MAX_STATION, Floats, require
from roadeditor.model.wording import number

_MOST_ROWS = 5_000_000
_ROWS_AT_ONCE = 10_000


@click.command()
@file_options
@json_option
def info(as_json: bool, **options: Any) -> int:
    """List what the files hold."""
    request = Request.of(options)
    contents = inspect(request.files, request.read_options) if request.files or request.design else _example()
    warn(contents.warnings)
    if as_json:
        print_json(_for_programs(contents))
        return SUCCESS
    click.echo(f"Units: {contents.units.label}")
    lines = {line.name: line for line in contents.lines}
    for alignment in contents.alignments:
        click.echo(f"Alignment: {alignment.name}")
        if line := lines.get(alignment.name):
            click.echo(f"  Line: about {line.metres:,.0f} m ({line.system})")
        for ground in alignment.grounds:
            click.echo(f"  Ground: {ground.name} ({ground.points:,} points)")
        for profile in alignment.profiles:
            click.echo(f"  Profile: {profile.name} ({profile.pvis:,} PVIs)")
    for surface in contents.surfaces:
        click.echo(f"Surface: {surface.name} ({surface.description or f'{surface.faces:,} faces'})")
    return SUCCESS


def _for_programs(contents: Contents) -> dict[str, Any]:
    """The keys that describe map files are there only for such files."""
    listed = asdict(replace(contents, lines=()))
    del listed["lines"]
    for surface in listed["surfaces"]:
        if not surface["description"]:
            del surface["description"]
    if contents.lines:
        listed["lines"] = [{"name": n.name, "metres": n.metres, "system": n.system} for n in contents.lines]
    return listed


def _example() -> Contents:
    road = example()
    assert road.ground is not None
    grounds = (GroundInfo(road.ground.name, road.ground.stations.size),)
    profiles = (ProfileInfo(road.design.name, len(road.design.pvis)),)
    return Contents(road.units, (AlignmentInfo(road.name, grounds, profiles),), (), ())


@click.command(cls=DesignCommand)
@design_options
@click.option(
    "--every", type=float, metavar="D", help="Each multiple of D, and the ends.  [default: 20 m or 50 ft]"
)
@click.option("--at", metavar="S1,S2,…", help="These stations.")
@click.option("--sight", is_flag=True, help="Add the distances seen and lit, ahead and back.")
@click.option("--areas", is_flag=True, help="Add the areas of cut and fill: cut_area and fill_area.")
@json_option
def table(
    as_json: bool, every: float | None, at: str | None, areas: bool, sight: bool, **options: Any
) -> int:
    """Print the design as it stands, as CSV.

    The columns are station, ground, road, grade in percent, and depth as road minus ground.
    """
    request = Request.of(options)
    document = request.adjust(request.read()[0], need_design=False)
    stations = _stations(document, every, at)
    ground = road = grade = np.full(stations.size, np.nan)
    if document.ground:
        ground = document.ground.elevation_at(stations)
    if document.profile:
        road, grade = document.profile.road.elevation_at(stations), document.profile.road.grade_at(stations)
    columns = {
        "station": stations,
        "ground": ground,
        "road": road,
        "grade": 100 * grade,
        "depth": road - ground,
    }
    if sight:
        columns |= sight_columns(document, stations)
    about: dict[str, Any] = {"units": document.units.value}
    if areas:
        found, volumes = areas_at(document, stations), quantities(document)
        columns |= {"cut_area": found.cut, "fill_area": found.fill}
        about["earthwork"] = basis_json(volumes)
        note_earthwork(document, volumes)
    rows = np.column_stack(list(columns.values()))
    if as_json:
        cells = ([None if math.isnan(value) else value for value in row] for row in rows.tolist())
        print_json({**about, "rows": [dict(zip(columns, row, strict=True)) for row in cells]})
        return SUCCESS
    click.echo(",".join(columns))
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[first : first + _ROWS_AT_ONCE].tolist()
        click.echo("\n".join(",".join("" if math.isnan(v) else number(v, 6) for v in row) for row in part))
    return SUCCESS


def _stations(document: Document, every: float | None, at: str | None) -> Floats:
    if at is not None:
        if every is not None:
            raise InputError("Give --every or --at, not both.")
        try:
            return np.array([words.station(document.stationing, text) for text in at.split(",")])
        except InputError as error:
            raise InputError(f"--at: {error}") from None
    require("--every", every, 0.001, MAX_STATION)
    step, line = every or (20.0 if document.units.metric else 50.0), document.profile or document.ground
    assert line is not None
    if (line.end - line.start) / step > _MOST_ROWS:
        raise InputError(f"--every {step:g} would give more than {_MOST_ROWS:,} rows. Take a longer step.")
    inside = step * np.arange(math.ceil(line.start / step), math.floor(line.end / step) + 1)
    inside = inside[(inside > line.start + 1e-6) & (inside < line.end - 1e-6)]
    return np.concatenate(([line.start], inside, [line.end]))


@click.command(cls=DesignCommand)
@design_options
@output_options(required=True)
@json_option
def convert(as_json: bool, **options: Any) -> int:
    """Write the design as it stands in another format, without solving."""
    output, request = Output.of(options), Request.of(options)
    document, source = request.read()
    document = request.adjust(document, need_design=False)
    written = output.write(document, source)
    if output.kind in ("sections", "earthwork"):
        note_earthwork(document, quantities(document))
    if as_json:
        print_json({"written": written})
    return SUCCESS
