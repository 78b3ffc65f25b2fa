"""Ground or a design from a further file, put into a road that is already open."""

from dataclasses import replace
from typing import Literal

from roadeditor.formats.choosing import choose_alignment, design_origin
from roadeditor.formats.files import Files, Paths, load_files
from roadeditor.formats.gis.gathering import is_map
from roadeditor.formats.grounds import GroundFinder
from roadeditor.formats.labels import Labelling
from roadeditor.formats.loading import Job
from roadeditor.formats.options import ReadOptions, find_name
from roadeditor.formats.reading import (
    check_heights,
    find_ground,
    read_designs,
    read_plan,
    take_centreline,
)
from roadeditor.formats.review import report_off_alignment, review
from roadeditor.model import Document, InputError

Part = Literal["ground", "design"]


def add_part(document: Document, part: Part, paths: Paths, options: ReadOptions, job: Job) -> Document:
    """The document with that part replaced, in its own unit. A surface is sampled along its own plan."""
    files = load_files(paths, replace(options, role=part), job)
    with files.listed_on_choice(options):
        return _add(document, part, files, options, job)


def _add(document: Document, part: Part, files: Files, options: ReadOptions, job: Job) -> Document:
    if document.plan and any(file.meshes for file in files.roads):
        # The road has its plan, so a line from a map has nothing to add.
        for file in filter(is_map, files.roads):
            file.alignments.clear()
    names = [alignment.name for file in files.roads for alignment in file.alignments]
    if options.alignment is None and find_name(document.name, names) is not None:
        options = replace(options, alignment=document.name)
    # A file of terrain may also hold alignments, which then have nothing to do with this road.
    only_terrain = part == "ground" and document.plan and options.alignment is None
    if only_terrain and any(file.meshes for file in files.roads):
        for file in files.roads:
            file.alignments.clear()
    alignments, lists = choose_alignment(files, options, job)
    units, plan = document.units, document.plan
    labelling = Labelling(plan.start, plan.end, document.stationing.equations) if plan else None
    lists = [replace(listed, labelling=labelling) for listed in lists]
    if part == "design":
        origin = design_origin(files, alignments, lists, job)
        if origin is None:
            raise InputError("The file holds no design profile. To take its ground, use Add Ground.")
        document = replace(document, profile=read_designs(origin, units, options, job)[1])
    else:
        line = take_centreline(alignments, files, options, job)
        plan, doubts = read_plan(line or next(iter(alignments), None), units)
        if document.plan:
            plan = document.plan
            doubts = [
                f"A spiral of type '{e.unsupported}' has no ground." for e in plan.elements if e.unsupported
            ]
        finder = GroundFinder(files.roads, alignments, units, plan, doubts, job, start=files.share)
        ground = find_ground(finder, lists, options)
        if ground is None:
            raise InputError(" ".join([*job.warnings[-1:], "The file holds no ground for this road."]))
        check_heights(ground, document.profile, line, files, finder)
        # A road from a table keeps the line that it is given, and a plan its coordinate system.
        document = replace(document, ground=ground, plan=finder.plan if line or document.plan else None)
    if not document.stationing.equations and lists and (equations := lists[0].equations(units)):
        document = replace(document, stationing=replace(document.stationing, equations=equations))
    review(document, job)
    if labelling and (part == "design" or lists):
        report_off_alignment(document, labelling, part == "ground", job)
    return document
