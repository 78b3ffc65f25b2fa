"""Coordinate systems and units, and conversions between them. A point is easting + i northing."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from roadeditor.formats.gis.libraries import library
from roadeditor.model import InputError, Units
from roadeditor.model.plan import Points

WGS84 = "EPSG:4326"
METRES_PER_DEGREE = 111_320.0
# PROJ opens the files and addresses that these words name. "@null" is its way to say "no grid".
_POINTERS = re.compile(
    r"\+?\b(\w*grids\s*=\s*(?!@null[\s\"]|@null$)|(init|file|model)\s*=\s*(?!epsg:))[^\s\"]*", re.I
)
# The two feet differ by 2 parts in a million.
_SAME_UNIT = 3e-6
# More points than this are converted by a fitted formula, if that is right to this share of their extent.
_MANY, _FIT = 5000, 2e-8


@dataclass(frozen=True)
class Box:
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, points: Points) -> "Box":
        x, y = points.real, points.imag
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @property
    def corners(self) -> Points:
        return np.array([complex(x, y) for x in (self.west, self.east) for y in (self.south, self.north)])

    @property
    def area(self) -> float:
        return (self.east - self.west) * (self.north - self.south)

    @property
    def could_be_degrees(self) -> bool:
        return self.west >= -181 and self.east <= 361 and self.south >= -91 and self.north <= 91

    def holds(self, points: Points, margin: float = 0.0) -> np.ndarray:
        x, y = points.real, points.imag
        inside = (x >= self.west - margin) & (x <= self.east + margin)
        return inside & (y >= self.south - margin) & (y <= self.north + margin)

    def shared_area(self, other: "Box") -> float:
        width = min(self.east, other.east) - max(self.west, other.west)
        return max(width, 0) * max(min(self.north, other.north) - max(self.south, other.south), 0)

    def __str__(self) -> str:
        digits = 5 if self.could_be_degrees else 0
        west, east, south, north = (f"{v:.{digits}f}" for v in (self.west, self.east, self.south, self.north))
        return f"x {west} to {east}, y {south} to {north}"


@dataclass(frozen=True)
class Frame:
    """What a file's coordinates mean. `crs` is "EPSG:n" or WKT, and empty if it is not known.

    `metres` is the length of the file's unit, where the file says so apart from its `crs`. `swapped` says
    that the northing comes first.
    """

    crs: str = ""
    metres: float | None = None
    swapped: bool = False

    @property
    def in_degrees(self) -> bool:
        return bool(self.crs) and system(self.crs).is_geographic

    @property
    def unit(self) -> float | None:
        """The length in metres of one unit of the coordinates. None for degrees, or if nothing says."""
        if self.in_degrees or not self.crs:
            return None if self.crs else self.metres
        own: float = system(self.crs).axis_info[0].unit_conversion_factor
        # Files seldom say rightly which foot they mean, and the coordinate system does.
        return own if self.metres is None or same_unit(self.metres, own) else self.metres

    @property
    def label(self) -> str:
        unit = "degrees" if self.in_degrees else unit_name(self.unit) if self.unit else "no unit"
        return f"{crs_name(self.crs) if self.crs else 'no coordinate system'}, {unit}"


def same_unit(a: float, b: float) -> bool:
    return abs(a / b - 1) < _SAME_UNIT


def units_of(metres: float) -> Units | None:
    return next((units for units in Units if abs(units.metres / metres - 1) < 1e-7), None)


def unit_name(metres: float) -> str:
    units = units_of(metres)
    others = {0.001: "millimetres", 0.01: "centimetres", 0.0254: "inches"}
    return units.label if units else others.get(metres, f"units of {metres:.7g} m")


def _pyproj() -> Any:
    pyproj = library("pyproj")
    # PROJ_NETWORK=ON in the environment would otherwise have it download grids.
    library("pyproj.network").set_network_enabled(False)
    return pyproj


@lru_cache(64)
def _parsed(text: str) -> Any:
    pyproj = _pyproj()
    try:
        if "PROJ-based" in text or (
            "://" in text.replace("://www.opengis.net/def/crs", "") and "[" not in text
        ):
            raise pyproj.exceptions.CRSError(text)
        return pyproj.CRS(re.sub(r"(?i)\+init=(epsg:\d+).*", r"\1", _POINTERS.sub("", text)).strip())
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(
            f"'{text[:60]}' is not a known coordinate system. Give one such as EPSG:25832."
        ) from None


@lru_cache(64)
def system(text: str) -> Any:
    """The horizontal part of a coordinate system, as a `pyproj.CRS`."""
    crs = _parsed(text)
    while crs.is_compound or (
        crs.is_bound and (crs.source_crs.is_compound or "PARAMETERFILE" in crs.to_wkt())
    ):
        crs = crs.source_crs if crs.is_bound else crs.sub_crs_list[0]
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"'{crs.name}' is not a coordinate system of a map. Give one such as EPSG:25832.")
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


@lru_cache(64)
def canonical(text: str) -> str:
    """The system as "EPSG:n" if it has a code, and otherwise as WKT."""
    crs = system(text)
    code = crs.to_epsg(min_confidence=70)
    return f"EPSG:{code}" if code else crs.to_wkt("WKT1_GDAL") or crs.to_wkt()


def stated(text: str | None) -> str:
    """A file's coordinate system. A local one, or one that cannot be understood, counts as none."""
    if not text:
        return ""
    _pyproj()
    try:
        system(text)
    except InputError:
        return ""
    return text


def crs_name(text: str) -> str:
    code, name = canonical(text), system(text).name
    return f"{name} ({code})" if code.startswith("EPSG:") else name


def height_unit(text: str) -> float | None:
    """The length in metres of the unit of elevation, if the coordinate system has a third axis."""
    axes = _parsed(text).axis_info if text else []
    return next((a.unit_conversion_factor * (1 if a.direction == "up" else -1) for a in axes[2:]), None)


class Conversion:
    """From one frame to another and back. `near` are points of the source, where it has to be accurate.

    Frames without a coordinate system differ only in their unit. `doubt` tells of an inexact change of datum.
    """

    def __init__(self, source: Frame, target: Frame, near: Points) -> None:
        self._source, self._target, self.doubt = source, target, ""
        self._transformer = None
        if source.crs and target.crs and source.crs != target.crs:
            self._scales = to_own_unit(source), to_own_unit(target)
            centre = complex(_ordered(near, source).mean()) * self._scales[0]
            self._transformer, self.doubt = _transformer(source.crs, target.crs, centre)
        else:
            a, b = source.unit or 1.0, target.unit or 1.0
            self._scales = (1.0, 1.0) if same_unit(a, b) else (a, b)

    def forward(self, points: Points) -> Points:
        points = self._apply(_ordered(points, self._source) * self._scales[0], "FORWARD")
        return _ordered(points / self._scales[1], self._target)

    def back(self, points: Points) -> Points:
        points = self._apply(_ordered(points, self._target) * self._scales[1], "INVERSE")
        return _ordered(points / self._scales[0], self._source)

    def _apply(self, points: Points, direction: str) -> Points:
        if self._transformer is None or not points.size:
            return points
        exact = partial(self._transform, direction=direction)
        fitted = _fitted(exact, points) if points.size > _MANY else None
        return exact(points) if fitted is None else fitted

    def _transform(self, points: Points, direction: str) -> Points:
        assert self._transformer is not None
        # pyproj takes an array of one point for a number.
        padded = np.append(points, points[0])
        x, y = self._transformer.transform(padded.real, padded.imag, direction=direction)
        known = np.isfinite(x) & np.isfinite(y)
        return (np.where(known, x, np.nan) + 1j * np.where(known, y, np.nan))[:-1]


def _fitted(exact: Callable[[Points], Points], points: Points) -> Points | None:
    """Over a few kilometres a conversion is a quadratic, which is ten times faster. None where it is not."""
    box = Box.around(points)
    corner, width, height = complex(box.west, box.south), box.east - box.west, box.north - box.south
    if not 0 < width * height < np.inf:
        return None
    u, v = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, 9)] * 2))
    known = exact(corner + width * u + 1j * height * v)
    if not np.isfinite(known).all():
        return None
    terms = np.column_stack((u**0, u, v, u * u, u * v, v * v))
    a, b, c, d, e, f = factors = np.linalg.lstsq(terms, known - known[0])[0]
    if np.abs(terms @ factors + known[0] - known).max() > _FIT * np.abs(known - known[0]).max():
        return None
    u, v = (points.real - box.west) / width, (points.imag - box.south) / height
    return np.asarray(known[0] + a + u * (b + d * u + e * v) + v * (c + f * v))


def _ordered(points: Points, frame: Frame) -> Points:
    return points.imag + 1j * points.real if frame.swapped else points


def to_own_unit(frame: Frame) -> float:
    return frame.unit / system(frame.crs).axis_info[0].unit_conversion_factor if frame.unit else 1.0


@lru_cache(32)
def _transformer(source: str, target: str, centre: complex) -> tuple[Any, str]:
    pyproj, a, b = _pyproj(), system(source), system(target)
    try:
        if a.geodetic_crs.equals(b.geodetic_crs, ignore_axis_order=True):
            return pyproj.Transformer.from_crs(a, b, always_xy=True), ""
        x, y = pyproj.Transformer.from_crs(a, WGS84, always_xy=True).transform(centre.real, centre.imag)
        area = pyproj.aoi.AreaOfInterest(x, y, x, y) if abs(x) <= 180 and abs(y) <= 90 else None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            group = pyproj.transformer.TransformerGroup(a, b, always_xy=True, area_of_interest=area)
        best = next(iter(group.transformers), None) or pyproj.Transformer.from_crs(a, b, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"There is no way to convert from {a.name} to {b.name}.") from None
    change = f"The change of datum from {a.geodetic_crs.name} to {b.geodetic_crs.name}"
    better = "" if group.best_available else " A better one needs a grid that is not installed."
    if best.accuracy < 0:
        return best, f"{change} is not known, so none was made: positions may be 100 m or more out.{better}"
    return best, f"{change} is good to about {best.accuracy:g} m.{better}" if best.accuracy else ""
