"""Opening GeoTIFF, ASC and HGT files.

GDAL is told which driver to use, and that the folder is empty. Otherwise it would open a VRT named .tif, or
a mask or overview beside the file, and any of those can point anywhere. The side files that matter are
plain text, and are read here.
"""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from pathlib import Path
from typing import Any

import numpy as np

from roadeditor.formats.gis.archives import Member, members, zipped
from roadeditor.formats.gis.frames import WGS84, Frame, height_unit, stated
from roadeditor.formats.gis.grid import Grid, Tile
from roadeditor.formats.gis.libraries import library, reading
from roadeditor.formats.loading import Job
from roadeditor.formats.options import unique_name
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.model import InputError, Units

SUFFIXES = (".tif", ".tiff", ".asc", ".hgt")
_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_CACHEMAX": 48 << 20,
    "GDAL_NUM_THREADS": "2",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "AAIGRID_DATATYPE": "Float64",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
}
_NAMES = {"GTiff": "GeoTIFF", "AAIGrid": "ASC grid", "SRTMHGT": "HGT tile"}
_HEIGHT_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"ft|f(oo|ee)t|international.?f(oo|ee)t": Units.FOOT.metres,
    r"us.?(survey.?)?f(oo|ee)?t|f(oo|ee)?t.?us": Units.US_FOOT.metres,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}


def _driver(name: str, head: bytes) -> str | None:
    if head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        return "GTiff"
    if re.match(rb"(?i)\s*(ncols|nrows)\s+\d+\s+(ncols|nrows|xll)", head):
        return "AAIGrid"
    return "SRTMHGT" if name.lower().endswith((".hgt", ".hgt.gz")) else None


def is_raster(path: Path, head: bytes) -> bool:
    # A KMZ may hold pictures, and a download of terrain may hold its outline as KML.
    in_zip = path.suffix.lower() != ".kmz" and bool(zipped(path, head, SUFFIXES))
    return in_zip or _driver(path.name, head) is not None or path.suffix.lower() in (".tif", ".tiff")


def read_rasters(given: Given, job: Job) -> RoadFile:
    grids: dict[str, Grid] = {}
    for member in members(given.path, SUFFIXES):
        job.step(0)
        grids[unique_name(member.stem.removesuffix(".hgt"), set(grids))] = _grid(member, job)
    return RoadFile(given.path, None, meshes=grids)


@contextmanager
def _opened(member: Member) -> Iterator[Any]:
    rasterio, driver = library("rasterio"), _driver(member.name, member.head())
    if driver is None:
        raise InputError(f"{member.name} is not a GeoTIFF or an ASC grid. A VRT's sources are never opened.")
    if driver == "SRTMHGT" and not re.match(r"(?i)[NS]\d\d[EW]\d\d\d", member.name):
        raise InputError("An HGT tile's position is its name. Give it back its name, such as N42E001.hgt.")
    path: Path | str = member.path.absolute()
    if member.inner:
        path = f"/vsizip/{{{path}}}/{member.inner}"
    elif member.name.lower().endswith(".gz"):
        path = f"/vsigzip/{path}"
    with rasterio.Env(**_SETTINGS):
        with reading(_NAMES[driver]), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset = rasterio.open(path, driver=driver)
        with dataset:
            yield dataset


def _grid(member: Member, job: Job) -> Grid:
    notes = member.text_beside(f"{Path(member.name).suffix}.aux.xml")

    def noted(tag: str) -> str:
        found = re.search(rf"(?s)<{tag}\b[^>]*>(.*?)</{tag}>", notes)
        return unescape(found[1]).strip() if found else ""

    with _opened(member) as dataset, reading(_NAMES[dataset.driver]):
        if (dataset.count > 2 and dataset.dtypes[0] == "uint8") or dataset.colorinterp[0].name == "palette":
            raise InputError(f"{member.name} is a picture in colour, not a grid of elevations.")
        if dataset.dtypes[0] == "uint8":
            job.warn(
                "Its cells hold only 0 to 255, as a shaded picture's do. Check that they are elevations."
            )
        if dataset.count > 1:
            job.warn(f"The elevations were taken from the first of its {dataset.count} bands.")
        own = WGS84 if dataset.driver == "SRTMHGT" else dataset.crs and dataset.crs.to_wkt()
        crs = stated(noted("SRS")) or stated(own) or stated(member.text_beside(".prj"))
        unit = (noted("UnitType") or dataset.units[0] or "").strip().lower()
        heights = next((size for words, size in _HEIGHT_UNITS.items() if re.fullmatch(words, unit)), None)
        tile = Tile(
            lambda: _opened(member),
            _placement(member, dataset, noted("GeoTransform")),
            (dataset.height, dataset.width),
            float(noted("Scale") or dataset.scales[0]),
            float(noted("Offset") or dataset.offsets[0]),
            float(noted("NoDataValue") or math.nan),
        )
    return Grid(member.path, tile, Frame(crs), heights or height_unit(crs))


def _placement(member: Member, dataset: Any, noted: str) -> tuple[complex, complex, complex]:
    """The centre of the first cell, and the steps to the next column and the next row."""
    if noted or not dataset.transform.is_identity:
        x, a, b, y, d, e = map(float, noted.split(",")) if noted else dataset.transform.to_gdal()
        # GDAL gives the corner of the cell, also where the file says that a pixel is a point.
        x, y = x + (a + b) / 2, y + (d + e) / 2
    elif world := next(filter(None, map(member.text_beside, (".tfw", ".tifw", ".wld"))), ""):
        a, d, b, e, x, y = map(float, world.split())
    else:
        raise InputError(
            f"{member.name} does not say where it lies. Export it as a GeoTIFF, or with its .tfw."
        )
    if not np.isfinite([a, b, d, e, x, y]).all() or a * e == b * d:
        raise InputError(f"{member.name} has cells of no size. Export it again.")
    return complex(x, y), complex(a, d), complex(b, e)
