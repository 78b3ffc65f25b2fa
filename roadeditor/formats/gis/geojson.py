"""Lines in GeoJSON."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from roadeditor.formats.gis.centreline import Layer, line_file, name_in, require_lines
from roadeditor.formats.gis.frames import WGS84, Frame, stated
from roadeditor.formats.gis.lines import Feature, Line
from roadeditor.formats.loading import Job, decode, load_bytes, wide_encoding
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.model import InputError


def is_geojson(path: Path, head: bytes) -> bool:
    return bool(re.match(r'[\ufeff\s]*\{\s*"', head.decode(wide_encoding(head) or "utf-8", errors="ignore")))


def read_geojson(given: Given, job: Job) -> RoadFile:
    try:
        root = json.loads(decode(load_bytes(given.path)), strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}: the JSON is damaged or cut off ({error.msg}).") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"The JSON cannot be read: {error}") from None
    listed = root.get("features", [root])
    if "type" not in root or not isinstance(listed, list):
        raise InputError("This is JSON, but not GeoJSON.")
    features = []
    for number, feature in enumerate(listed, 1):
        try:
            features.append(_feature(feature))
        except InputError as error:
            raise InputError(f"Feature {number}: {error}") from None
        except (AttributeError, KeyError, TypeError, ValueError, IndexError, OverflowError, RecursionError):
            raise InputError(f"Feature {number} is not GeoJSON: a line is a list of [x, y] pairs.") from None
    layer = Layer(given.path.stem, features, Frame(_crs(root.get("crs"))))
    return require_lines(line_file(given.path, [layer], given.options, job))


def _crs(member: Any) -> str:
    """Today's standard has only WGS 84, but older files name another. A link to one is not followed."""
    if member is None:
        return WGS84
    named = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not isinstance(named, dict):
        return ""
    return stated(f"EPSG:{named['code']}" if "code" in named else str(named.get("name") or ""))


def _feature(feature: Any) -> Feature:
    values = {"id": feature.get("id"), **(feature.get("properties") or {})}
    fields = {
        key: str(value).strip() for key, value in values.items() if isinstance(value, str | int | float)
    }
    return Feature(name_in(fields), list(filter(None, _lines(feature.get("geometry", feature)))), fields)


def _lines(geometry: Any) -> Iterator[Line | None]:
    kind = geometry and geometry.get("type")
    if kind == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _lines(member)
    elif kind in ("LineString", "MultiLineString"):
        for part in [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]:
            if not all(isinstance(point, list) for point in part):
                raise TypeError
            yield Line.through([(p[0], p[1], p[2] if len(p) > 2 else math.nan) for p in part])
