"""What map files mean when they come together: side files, tiles of one terrain, and rival lines."""

from pathlib import Path

from roadeditor.formats.gis.centreline import Centreline
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job
from roadeditor.formats.options import unique_name
from roadeditor.formats.protocol import RoadFile

_SIDE_FILES = (
    *(".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".shp.xml"),
    *(".tfw", ".tifw", ".wld", ".aux.xml", ".ovr", ".lax"),
)


def without_side_files(paths: list[Path]) -> list[Path]:
    """People select all of a Shapefile's or a grid's files. The side files are read with the main one."""
    main = [path for path in paths if not path.name.lower().endswith(_SIDE_FILES)]
    stems = tuple(f"{path.stem}." for path in main)
    return [path for path in paths if path in main or not path.name.startswith(stems)]


def gather(files: list[RoadFile], job: Job) -> None:
    _join_tiles(files)
    alone = [a for file in files if not file.meshes for a in file.alignments]
    for file in files:
        # The lines in a file of terrain are then its edges, its breaklines or other roads.
        rivals = alone if _has_map_terrain(file) else [a for a in alone if isinstance(a, Centreline)]
        if file.meshes and file.alignments and rivals:
            job.warn(f"{file.path.name} was read as terrain only, without its own lines.")
            file.alignments.clear()
    # Lines from several files are a choice, where LandXML files would be parts of one road.
    holders = [file for file in files if file.alignments and isinstance(file.alignments[0], Centreline)]
    for file in holders[1:]:
        taken = {line.name for line in holders[0].alignments}
        for line in file.alignments:
            line.name = unique_name(line.name, taken)
            taken.add(line.name)
        holders[0].alignments += file.alignments
        file.alignments = []
        if not file.meshes:
            files.remove(file)


def is_map(file: RoadFile) -> bool:
    """Whether the file's unit and coordinate system are settled by matching, which says what it assumed."""
    return _has_map_terrain(file) or any(isinstance(line, Centreline) for line in file.alignments[:1])


def _has_map_terrain(file: RoadFile) -> bool:
    return any(isinstance(mesh, MapTerrain) for mesh in file.meshes.values())


def _join_tiles(files: list[RoadFile]) -> None:
    """Each tile's file is left holding the whole terrain, under one name."""
    groups: list[tuple[MapTerrain, list[tuple[RoadFile, str]]]] = []
    for file in filter(_has_map_terrain, files):
        for name, terrain in file.meshes.items():
            assert isinstance(terrain, MapTerrain)
            tiles = next((tiles for whole, tiles in groups if whole.take_tile(terrain)), None)
            if tiles is None:
                groups.append((terrain, tiles := []))
            tiles.append((file, name))
        file.meshes = {}
    taken: set[str] = set()
    for whole, tiles in groups:
        name = unique_name(tiles[0][1] + f" and {len(tiles) - 1} more" * (len(tiles) > 1), taken)
        taken.add(name)
        for file, _ in tiles:
            file.meshes = {**file.meshes, name: whole}
