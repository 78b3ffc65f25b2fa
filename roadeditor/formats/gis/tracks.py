"""Lines in GPX, KML and KMZ, which are always in degrees of WGS 84."""

import re
from dataclasses import replace
from pathlib import Path

from lxml import etree

from roadeditor.formats.gis.archives import members, zipped
from roadeditor.formats.gis.centreline import Layer, line_file, require_lines
from roadeditor.formats.gis.frames import WGS84, Frame
from roadeditor.formats.gis.lines import Feature, Line, chained
from roadeditor.formats.landxml.tree import (
    SAFE,
    Node,
    as_utf8,
    children,
    descendants,
    place,
    syntax_error,
    text_of,
)
from roadeditor.formats.loading import Job, load_bytes, wide_encoding
from roadeditor.formats.protocol import Given, RoadFile
from roadeditor.model import InputError

# A receiver that loses its signal starts a new segment. Up to this many metres on, it is the same road.
_LOST_SIGNAL = 100.0


def _root_is(tag: str, head: bytes) -> bool:
    text = re.sub(r"(?s)<!--.*?-->", "", head.decode(wide_encoding(head) or "utf-8", errors="ignore"))
    root = re.search(r"<(?:\w+:)?(\w+)", text) if text.lstrip("\ufeff \t\r\n").startswith("<") else None
    return root is not None and root[1] == tag


def is_gpx(path: Path, head: bytes) -> bool:
    return _root_is("gpx", head)


def is_kml(path: Path, head: bytes) -> bool:
    return _root_is("kml", head) or bool(zipped(path, head, [".kml"]))


def read_gpx(given: Given, job: Job) -> RoadFile:
    root, features = _parse(load_bytes(given.path)), []
    for track in children(root, "trk"):
        segments = (_gpx_line(children(segment, "trkpt")) for segment in children(track, "trkseg"))
        features.append(Feature(_child_text(track, "name"), _in_order(list(filter(None, segments)))))
    for route in children(root, "rte"):
        line = _gpx_line(children(route, "rtept"))
        features.append(Feature(_child_text(route, "name"), [line] if line else []))
    return _file(given, features, job)


def read_kml(given: Given, job: Job) -> RoadFile:
    features = []
    for member in members(given.path, [".kml"]):
        root = _parse(member.data())
        for mark in descendants(root, "Placemark"):
            lines = filter(None, map(_kml_line, mark.iter("{*}LineString", "{*}Track")))
            features.append(Feature(_child_text(mark, "name"), list(lines), {"id": mark.get("id") or ""}))
        if next(descendants(root, "NetworkLink"), None) is not None:
            if not any(feature.parts for feature in features) and not member.inner:
                raise InputError(
                    "The file only links to others, which are never opened. Save the line itself."
                )
            job.warn("Its links to other files were not followed.")
    return _file(given, features, job)


def _file(given: Given, features: list[Feature], job: Job) -> RoadFile:
    layer = Layer(given.path.stem, features, Frame(WGS84), fixed_crs=True)
    return require_lines(line_file(given.path, [layer], given.options, job))


def _parse(data: bytes) -> Node:
    data, parser = as_utf8(data), etree.XMLParser(**SAFE)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        # Exporters often use a prefix such as xsi without declaring it. That alone loses nothing.
        if {entry.type_name for entry in parser.error_log} == {"NS_ERR_UNDEFINED_NAMESPACE"}:
            return etree.fromstring(data, etree.XMLParser(recover=True, **SAFE))
        raise syntax_error(error) from None


def _child_text(node: Node, name: str) -> str:
    return next((text_of(child).strip() for child in children(node, name)), "")


def _position(node: Node, words: list[str]) -> list[float]:
    try:
        longitude, latitude, height = (float(word) for word in [*words, "nan"][: max(3, len(words))])
        if abs(longitude) <= 360 and abs(latitude) <= 90:
            return [longitude, latitude, height]
    except ValueError:
        pass
    shown = ",".join(words).removesuffix(",nan")[:60]
    raise InputError(f"{place(node)}: '{shown}' should be a longitude, a latitude and perhaps an elevation.")


def _gpx_line(points: list[Node]) -> Line | None:
    return Line.through(
        [
            _position(p, [p.get("lon") or "", p.get("lat") or "", _child_text(p, "ele") or "nan"])
            for p in points
        ]
    )


def _in_order(segments: list[Line]) -> list[Line]:
    runs: list[list[Line]] = []
    for segment in (replace(segment, sources=(0,)) for segment in segments):
        if runs and chained([runs[-1][-1], segment], segment.degree).jump <= _LOST_SIGNAL:
            runs[-1].append(segment)
        else:
            runs.append([segment])
    return [chained(run, run[0].degree) for run in runs]


def _kml_line(node: Node) -> Line | None:
    rows = [_position(point, text_of(point).split()) for point in children(node, "coord")]
    for listed in children(node, "coordinates"):
        words = re.sub(r"\s*,\s*", ",", text_of(listed)).split()
        rows += [_position(listed, word.strip(",").split(",")) for word in words]
    above_ground = _child_text(node, "altitudeMode").startswith("relative")
    return Line.through([row[:2] for row in rows] if above_ground else rows)
