"""Polylines with their arcs, and 3D faces, from a DXF drawing."""

import io
import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from roadeditor.formats.gis.centreline import Layer, line_file
from roadeditor.formats.gis.faces import Faces
from roadeditor.formats.gis.frames import Frame, units_of
from roadeditor.formats.gis.libraries import reading
from roadeditor.formats.gis.lines import Feature, Line
from roadeditor.formats.loading import MAX_GROUND_POINTS, Job, decode, load_bytes, require_within
from roadeditor.formats.points import is_no_data
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.model import InputError
from roadeditor.model.surface import Surface
from roadeditor.model.values import MAX_ELEVATION

_BINARY = b"AutoCAD Binary DXF"
# $INSUNITS, in metres.
_UNITS = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}
_DEEPEST_BLOCK = 16
_UNREAD = ("SPLINE", "ELLIPSE", "ACAD_PROXY_ENTITY")


def is_dxf(path: Path, head: bytes) -> bool:
    return head.startswith(_BINARY) or bool(
        re.match(rb"(\xef\xbb\xbf)?\s*(999\s*\n.*\n\s*)*0\s+SECTION\s", head)
    )


def read_dxf(given: Given, job: Job) -> RoadFile:
    lines: dict[str, list[Feature]] = defaultdict(list)
    faces: dict[str, list[Any]] = defaultdict(list)
    unread: set[str] = set()
    with reading("DXF"):
        drawing = _load(load_bytes(given.path), job)
        for count, entity in enumerate(_entities(drawing.modelspace(), 0)):
            require_within(count, MAX_GROUND_POINTS, "entities")
            if count % 2000 == 0:
                job.step(0.9)
            if entity.dxftype() in _UNREAD:
                unread.add(entity.dxftype())
            elif triangles := _triangles(entity):
                faces[entity.dxf.layer] += triangles
            elif line := _line(entity):
                layer = entity.dxf.layer
                lines[layer].append(Feature(layer, [line], {"handle": entity.dxf.handle or ""}))
        # R12 has no unit, though ezdxf gives its header a default one.
        frame = Frame("", _UNITS.get(drawing.units) if drawing.loaded_dxfversion > "AC1009" else None)
    contours = [layer for layer, features in lines.items() if _are_contours(features)]
    features = [feature for layer in lines if layer not in contours for feature in lines[layer]]
    file = line_file(given.path, [Layer(given.path.stem, features, frame)], given.options, job)
    file.units = units_of(frame.metres) if frame.metres else None
    surfaces = (_surface(layer, corners) for layer, corners in faces.items())
    file.meshes = {surface.name: Faces(given.path, surface, frame) for surface in surfaces}
    notes = [f"Its {' and '.join(sorted(unread))} entities were not read. Make polylines of them."] * bool(
        unread
    )
    if contours:
        notes.append(
            f"The contours on layer {', '.join(contours)} were not read, since triangles between them can "
            "be half an interval out. Export the surface as 3D faces or LandXML."
        )
    if not file.alignments and not file.meshes:
        raise InputError(" ".join(["The drawing holds no polyline and no 3D faces.", *notes]))
    for note in notes:
        job.warn(note)
    return file


class _Watched(io.StringIO):
    """Text that reports how far it has been read, and so lets a long load be cancelled."""

    def __init__(self, text: str, job: Job) -> None:
        super().__init__(text, newline=None)
        self._job, self._size, self._lines = job, len(text), 0

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        self._lines += 1
        if self._lines % 50_000 == 0:
            self._job.step(0.8 * self.tell() / self._size)
        return super().readline(size)


def _load(data: bytes, job: Job) -> Any:
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    if data.startswith(_BINARY):
        return Drawing.load(binary_tags_loader(data))
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+ANSI_(\d+)", data[:5000])
    return Drawing.read(_Watched(decode(data, f"cp{page[1].decode()}" if page else None), job))


def _entities(entities: Iterable[Any], depth: int) -> Iterator[Any]:
    """With blocks put in their places. A reference to another drawing is an empty block, and stays one."""
    if depth > _DEEPEST_BLOCK:
        raise InputError(f"Its blocks are nested more than {_DEEPEST_BLOCK} deep.")
    for entity in entities:
        yield entity
        if entity.dxftype() == "INSERT" and entity.block() is not None:
            yield from _entities(entity.virtual_entities(), depth + 1)


def _triangles(entity: Any) -> list[Any]:
    kind = entity.dxftype()
    if kind == "3DFACE":
        polygons = [entity.wcs_vertices()]
    elif kind == "MESH" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        from ezdxf.render import MeshBuilder

        build = MeshBuilder.from_mesh if kind == "MESH" else MeshBuilder.from_polyface
        polygons = list(build(entity).faces_as_vertices())
    else:
        return []
    return [(p[0].xyz, p[i].xyz, p[i + 1].xyz) for p in polygons for i in range(1, len(p) - 1)]


def _line(entity: Any) -> Line | None:
    kind = entity.dxftype()
    if kind == "LINE":
        return Line.through([entity.dxf.start.xyz, entity.dxf.end.xyz])
    if kind == "ARC":
        sweep = math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
        points, bulges = [entity.start_point, entity.end_point], [math.tan(sweep / 4), 0.0]
    elif kind == "LWPOLYLINE":
        points, bulges = list(entity.vertices_in_wcs()), [bulge for (bulge,) in entity.get_points("b")]
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        # A smoothed polyline also lists the corners of its frame, which are not on it.
        pairs = zip(entity.points_in_wcs(), entity.vertices, strict=True)
        drawn = [(point, vertex.dxf.bulge) for point, vertex in pairs if not vertex.dxf.flags & 16]
        points, bulges = [point for point, _ in drawn], [bulge for _, bulge in drawn]
    else:
        return None
    if kind != "ARC" and entity.is_closed:
        points, bulges = points + points[:1], [*bulges, 0.0]
    normal = entity.dxf.extrusion.normalize()
    if any(bulges) and abs(normal.z) < 1 - 1e-9:
        # An arc that is tilted out of the plan is no arc in it.
        return None
    # Seen from below, an arc turns the other way.
    return Line.through([point.xyz for point in points], np.array(bulges) * np.sign(normal.z))


def _are_contours(features: list[Feature]) -> bool:
    heights = [feature.parts[0].heights for feature in features]
    return all(np.ptp(h) == 0 for h in heights) and len({float(h[0]) for h in heights}) > 2


def _surface(layer: str, triangles: list[Any]) -> Surface:
    corners = np.array(triangles)
    heights = corners[..., 2]
    holes = is_no_data(heights.ravel()).reshape(heights.shape).any(axis=1)
    sane = (np.abs(corners[..., :2]) < 1e11).all(axis=(1, 2)) & (
        holes | (np.abs(heights) <= MAX_ELEVATION).all(axis=1)
    )
    if not sane.all():
        raise InputError(
            f"Face {np.argmin(sane) + 1} on layer {layer} has a corner that is no place on a map."
        )
    vertices, index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return Surface(layer, vertices[:, 0] + 1j * vertices[:, 1], vertices[:, 2], index.reshape(-1, 3)[~holes])
