"""The ground points of LAS and LAZ files, read a chunk at a time."""

import logging
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from roadeditor.formats.gis.cloud import Batch, Cloud
from roadeditor.formats.gis.frames import Box, Frame, height_unit, stated
from roadeditor.formats.gis.libraries import library, reading
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job, load_head
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.model import InputError, Units
from roadeditor.model.plan import Points

_CHUNK = 500_000
_GROUND = 2
# Never classified, unassigned, and the key points of a model.
_UNCLASSIFIED = (0, 1, 8)
# GeoTIFF's keys, and its codes for units.
_MODEL, _GEOGRAPHIC, _PROJECTED, _PLAN_UNIT, _VERTICAL, _HEIGHT_UNIT = 1024, 2048, 3072, 3076, 4096, 4099
_USER_DEFINED = 32767
_UNITS = {9001: 1.0, 9002: Units.FOOT.metres, 9003: Units.US_FOOT.metres}


def is_lidar(path: Path, head: bytes) -> bool:
    return head.startswith(b"LASF")


def read_lidar(given: Given, job: Job) -> RoadFile:
    return RoadFile(given.path, None, meshes={given.path.stem: Lidar(given.path)})


def _open(path: Path) -> Any:
    library("lazrs")
    logging.getLogger("laspy").addHandler(logging.NullHandler())
    # laspy trusts the counts of records, and a damaged one would keep it reading for hours.
    head, size = load_head(path).ljust(375, b"\0"), path.stat().st_size
    start, records = struct.unpack_from("<II", head, 96)
    later = struct.unpack_from("<I", head, 243)[0] if head[25] >= 4 else 0
    if start > size or 54 * records > start or 60 * later > size:
        raise InputError("The LAS file's header is damaged. Copy or export it again.")
    return library("laspy").open(path)


class Lidar(Cloud):
    def __init__(self, path: Path) -> None:
        with reading("LAS file"), _open(path) as reader:
            header = reader.header
            self.frame, self.heights = _frame(header)
        if not header.point_count:
            raise InputError("The file holds no points.")
        self.path, self._paths, self.faces = path, [path], header.point_count
        self.boxes = [Box(*map(float, (*header.mins[:2], *header.maxs[:2])))]

    def describe(self) -> str:
        return f"a cloud of {self.faces:,} points"

    def take_tile(self, other: MapTerrain) -> bool:
        if not isinstance(other, Lidar) or not self._adjoins(other):
            return False
        self._paths, self.boxes = self._paths + other._paths, self.boxes + other.boxes
        self.faces += other.faces
        return True

    def batches(self, near: Points, job: Job) -> Iterator[Batch]:
        paths = [path for path, box in zip(self._paths, self.boxes, strict=True) if box.holds(near).any()]
        paths, classified = paths or self._paths[:1], False
        for i, path in enumerate(paths):
            with reading(f"LAS file {path.name}"), _open(path) as reader:
                count, total = 0, reader.header.point_count
                for chunk in reader.chunk_iterator(_CHUNK):
                    job.step((i + count / total) / len(paths), f"Reading {path.name}")
                    count += len(chunk)
                    classes, valid = np.asarray(chunk.classification), ~np.asarray(chunk.withheld, dtype=bool)
                    kept = valid & (classes == _GROUND)
                    afresh = not classified and bool(kept.any())
                    classified |= afresh
                    if not classified:
                        last = np.asarray(chunk.return_number) >= np.asarray(chunk.number_of_returns)
                        kept = valid & last & np.isin(classes, _UNCLASSIFIED)
                    x, y, z = (np.asarray(axis)[kept] for axis in (chunk.x, chunk.y, chunk.z))
                    yield Batch(x + 1j * y, z, afresh)
                if count < total:
                    raise InputError(f"{path.name} is cut off after {count:,} of {total:,} points.")
        if not classified:
            job.warn(
                "No point is classified as ground (class 2), so the unclassified last returns were used. "
                "The ground may run over trees and roofs."
            )


def _frame(header: Any) -> tuple[Frame, float | None]:
    """laspy's own `parse_crs` ignores the keys for units, which override the coordinate system's."""
    records = {
        r.record_id: r for r in [*header.vlrs, *(header.evlrs or [])] if r.user_id == "LASF_Projection"
    }
    keys = {
        k.id: k.value_offset for k in getattr(records.get(34735), "geo_keys", []) if not k.tiff_tag_location
    }
    crs = stated(getattr(records.get(2112), "string", "").strip("\0 "))
    if crs and header.global_encoding.wkt:
        return Frame(crs), height_unit(crs) or _UNITS.get(keys.get(_HEIGHT_UNIT, 0))
    code = keys.get(_GEOGRAPHIC if keys.get(_MODEL) == 2 else _PROJECTED, 0)
    if not crs and code:
        crs = stated(_own_system(records) if code == _USER_DEFINED else f"EPSG:{code}")
    heights = _UNITS.get(keys.get(_HEIGHT_UNIT, 0)) or height_unit(crs)
    if not heights and 5600 < keys.get(_VERTICAL, 0) < _USER_DEFINED:
        heights = height_unit(stated(f"EPSG:4326+{keys[_VERTICAL]}"))
    return Frame(crs, _UNITS.get(keys.get(_PLAN_UNIT, 0))), heights


def _own_system(records: dict[int, Any]) -> str:
    """A projection that is spelt out in GeoTIFF's keys. GDAL reads those only from a TIFF, so it gets one."""
    shorts = {256: 1, 257: 1, 258: 8, 262: 1, 273: 8, 279: 1}
    tags = [struct.pack("<HHII", tag, 3, 1, value) for tag, value in shorts.items()]
    body = b"\0\0"
    for tag, kind, size in ((34735, 3, 2), (34736, 12, 8), (34737, 2, 1)):
        data = records[tag].record_data_bytes() if tag in records else b""
        if tag == 34735:
            # Some writers pad the directory with empty keys, which GDAL takes for damage.
            entries = [data[i : i + 8] for i in range(8, len(data), 8) if any(data[i : i + 2])]
            data = data[:6] + struct.pack("<H", len(entries)) + b"".join(entries)
        if len(data) > 4:
            tags.append(struct.pack("<HHII", tag, kind, len(data) // size, 8 + len(body)))
            body += data + bytes(len(data) % 2)
    tiff = b"II*\0" + struct.pack("<I", 8 + len(body)) + body + struct.pack("<H", len(tags)) + b"".join(tags)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with library("rasterio").MemoryFile(tiff + bytes(4)) as file, file.open(driver="GTiff") as dataset:
            return dataset.crs.to_wkt() if dataset.crs else ""
