"""Lines in Shapefiles and GeoPackages.

GDAL is given their bytes and never a path, once they are known to be what they claim. So it can find no other
file, and no other driver takes them.
"""

import io
import sqlite3
import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from roadeditor.formats.gis.archives import Member, members, zipped
from roadeditor.formats.gis.centreline import Layer, line_file, name_in, require_lines
from roadeditor.formats.gis.frames import Frame, stated
from roadeditor.formats.gis.libraries import library, reading
from roadeditor.formats.gis.lines import Feature, Line
from roadeditor.formats.loading import Job, load_bytes
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.model import InputError

_SHAPEFILE = b"\0\0\x27\x0a"
_LINE, _MULTI_LINE, _COLLECTION = 2, 5, 7


def is_shapefile(path: Path, head: bytes) -> bool:
    return head.startswith(_SHAPEFILE) or bool(zipped(path, head, [".shp"]))


def is_geopackage(path: Path, head: bytes) -> bool:
    return head.startswith(b"SQLite format 3\0")


def read_shapefile(given: Given, job: Job) -> RoadFile:
    layers = []
    for member in members(given.path, [".shp"]):
        features, _ = _read("Shapefile", _packed(member), None)
        layers.append(Layer(member.stem, features, Frame(stated(member.text_beside(".prj")))))
    return require_lines(line_file(given.path, layers, given.options, job))


def _packed(member: Member) -> bytes:
    shapes = member.data()
    if not shapes.startswith(_SHAPEFILE) or member.name.lower().endswith(".shx"):
        raise InputError(f"{member.name} is not a Shapefile's .shp file.")
    # GDAL reads what is left of a file that was cut off, which would be a shorter road.
    if len(shapes) < 2 * int.from_bytes(shapes[24:28], "big"):
        raise InputError(f"{member.name} is cut off. Copy or export it again.")
    if member.beside(".shx") is None:
        raise InputError(
            f"{member.stem}.shx is missing. Keep a Shapefile's .shp, .shx, .dbf and .prj together."
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("lines.shp", shapes)
        for suffix in (".shx", ".dbf", ".cpg"):
            if side := member.beside(suffix):
                archive.writestr(f"lines{suffix}", side.data())
    return packed.getvalue()


def read_geopackage(given: Given, job: Job) -> RoadFile:
    data = bytearray(load_bytes(given.path))
    # These two bytes would send SQLite to look for a log of changes beside the file.
    data[18:20] = b"\1\1"
    if Member(given.path).beside(f"{given.path.suffix}-wal"):
        job.warn("Another program has it open, so its latest changes may be missing.")
    layers = []
    for name in _feature_tables(bytes(data), job):
        features, crs = _read("GeoPackage", bytes(data), name)
        layers.append(Layer(name, features, Frame("" if "undefined" in crs[:40].lower() else stated(crs))))
    return require_lines(line_file(given.path, layers, given.options, job))


def _feature_tables(data: bytes, job: Job) -> list[str]:
    with reading("GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(data)
        rows = database.execute(
            "select name, rootpage, sql from sqlite_master where type = 'table'"
        ).fetchall()
        # A virtual table can stand for another file. GeoPackages need them only as their spatial index.
        if any(not page and not (name.startswith("rtree_") and _is_index(sql)) for name, page, sql in rows):
            raise InputError("It has a virtual table, which may point to other files. Export the line alone.")
        tables = {name.lower() for name, page, _ in rows if page}
        if "gpkg_geometry_columns" not in tables:
            raise InputError("This is a database, but not a GeoPackage of lines.")
        listed = database.execute(
            "select table_name, geometry_type_name from gpkg_geometry_columns"
        ).fetchall()
        names = [
            name for name, kind in listed if "POINT" not in kind.upper() and "POLYGON" not in kind.upper()
        ]
        for name in names:
            if name.lower() not in tables:
                job.warn(f"The layer '{name}' is a view, and was not read.")
        return [name for name in names if name.lower() in tables]


def _is_index(sql: str) -> bool:
    plain = "".join(sql.lower().split())
    return (
        plain.endswith("usingrtree(id,minx,maxx,miny,maxy)") and plain.count("(") == 1 and "--" not in plain
    )


def _read(what: str, data: bytes, layer: str | None) -> tuple[list[Feature], str]:
    pyogrio = library("pyogrio.raw")
    with reading(what), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        meta, ids, shapes, columns = pyogrio.read(data, layer=layer, return_fids=True)
        features = []
        for i, shape in enumerate(shapes):
            values = {"fid": ids[i]} | {
                key: column[i] for key, column in zip(meta["fields"], columns, strict=True)
            }
            fields = {key: _text(value) for key, value in values.items() if value is not None}
            parts = list(filter(None, _lines(io.BytesIO(shape)))) if shape else []
            features.append(Feature(name_in(fields), parts, fields))
    return features, meta["crs"] or ""


def _text(value: object) -> str:
    return f"{value:.15g}".replace("nan", "") if isinstance(value, float) else str(value).strip()


def _lines(binary: io.BytesIO) -> Iterator[Line | None]:
    """The lines of a geometry in well-known binary, whose Z may be marked in either of two ways."""
    order = "<" if binary.read(1) == b"\1" else ">"
    code, count = struct.unpack(f"{order}II", binary.read(8))
    extra, kind = divmod(code & 0xFFFF, 1000)
    has_z, has_m = bool(code >> 31 or extra in (1, 3)), bool(code >> 30 & 1 or extra in (2, 3))
    if kind == _LINE:
        width = 2 + has_z + has_m
        rows = np.frombuffer(binary.read(8 * width * count), f"{order}f8").reshape(count, width)
        yield Line.through(rows[:, : 2 + has_z])
    elif kind in (_MULTI_LINE, _COLLECTION):
        for _ in range(count):
            if binary.tell() < len(binary.getbuffer()):
                yield from _lines(binary)
    else:
        # Past any other kind of geometry, there is no telling where the next one starts.
        binary.seek(0, io.SEEK_END)
