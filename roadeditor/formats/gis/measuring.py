"""The grid in which a line is stationed: its own if that is a survey grid, else one true to the ellipsoid."""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np

from roadeditor.formats.gis.frames import Conversion, Frame, canonical, crs_name, system, to_own_unit
from roadeditor.formats.gis.libraries import library
from roadeditor.model import InputError
from roadeditor.model.plan import Points
from roadeditor.model.values import Floats

# National grids stay within this of true length, even where one zone serves a whole country.
_SURVEY_SCALE = 0.003
_NOT_FOR_SURVEY = re.compile(r"Equal Area|Equidistant Cyl|Pseudo.Mercator|^Mercator|Sinusoidal|Mollweide")
_FALSE_ORIGIN = 500_000
_CLOSE_ENOUGH = 0.002


def station_grid(points: Points, frame: Frame) -> tuple[Frame, bool, str]:
    """The frame for the plan, whether that is the line's own, and a sentence on how stations are measured."""
    if not frame.crs:
        return frame, True, "Stations are lengths in the file's own coordinates."
    degrees, geodesic = _on_ellipsoid(points, frame)
    if not np.isfinite(geodesic[-1]) or not geodesic[-1]:
        raise InputError(f"The line's coordinates are no place on Earth in {crs_name(frame.crs)}.")
    if (excess := _survey_excess(points, frame, geodesic[-1])) is not None:
        note = f"Stations are grid lengths in {crs_name(frame.crs)}, {excess:+.3%} from geodesic ones."
        return Frame(canonical(frame.crs), frame.unit), True, note
    grid, error = _local_grid(points, frame, degrees, geodesic)
    within = f", to within {error:.2f} m" if error > 0.01 else ""
    return (
        grid,
        False,
        f"Stations are geodesic lengths{within}. The plan is in a projection centred on the line.",
    )


def length_in_metres(points: Points, frame: Frame) -> float:
    """The length that the line would be given, or that of its numbers if they are no place on Earth."""
    if frame.crs:
        geodesic = float(_on_ellipsoid(points, frame)[1][-1])
        if 0 < geodesic < math.inf and _survey_excess(points, frame, geodesic) is None:
            return geodesic
    return float(np.abs(np.diff(points)).sum()) * (frame.unit or 1)


@lru_cache(16)
def _datum(crs: str) -> tuple[Any, float, Any]:
    """The way to longitude and latitude, their unit in degrees (a few count in grads), and the ellipsoid."""
    own = system(crs)
    transformer = library("pyproj").Transformer.from_crs(own, own.geodetic_crs, always_xy=True)
    return transformer, math.degrees(own.geodetic_crs.axis_info[0].unit_conversion_factor), own.get_geod()


def _on_ellipsoid(points: Points, frame: Frame) -> tuple[Points, Floats]:
    """The points in degrees, and the geodesic distance along them to each after the first."""
    transformer, unit, ellipsoid = _datum(frame.crs)
    points = points * to_own_unit(frame)
    x, y = (
        np.where(np.isfinite(v), v * unit, np.nan) for v in transformer.transform(points.real, points.imag)
    )
    return x + 1j * y, np.cumsum(ellipsoid.line_lengths(x, y))


def _survey_excess(points: Points, frame: Frame, geodesic: float) -> float | None:
    """How much longer the line is in its grid than on the ellipsoid. None unless that is a survey grid."""
    if not frame.unit:
        return None
    crs = system(frame.crs)
    excess = float(np.abs(np.diff(points)).sum()) * frame.unit / geodesic - 1
    method = (crs.source_crs if crs.is_bound else crs).coordinate_operation.method_name
    return excess if abs(excess) <= _SURVEY_SCALE and not _NOT_FOR_SURVEY.search(method) else None


def _local_grid(points: Points, frame: Frame, degrees: Points, geodesic: Floats) -> tuple[Frame, float]:
    """A transverse Mercator, which every program knows, or for a long line an oblique one along it."""
    pyproj, conversions = library("pyproj"), library("pyproj.crs.coordinate_operation")
    crs = system(frame.crs)
    middle = degrees[min(np.searchsorted(geodesic, geodesic[-1] / 2), degrees.size - 1)]
    longitude, latitude = round((middle.real + 180) % 360 - 180, 4), round(middle.imag, 4)

    def tried(conversion: object) -> tuple[Frame, float, Points]:
        name = f"{crs.geodetic_crs.name} / local grid at {latitude:g}, {longitude:g}"
        local = pyproj.crs.ProjectedCRS(conversion, name, geodetic_crs=crs.geodetic_crs)
        grid = Frame(local.to_wkt("WKT1_GDAL") or local.to_wkt(), 1.0)
        plan = Conversion(frame, grid, points).forward(points)
        error = float(np.abs(np.cumsum(np.abs(np.diff(plan))) - geodesic).max())
        return grid, error if math.isfinite(error) else math.inf, plan

    origin = _FALSE_ORIGIN, _FALSE_ORIGIN
    grid, error, plan = tried(conversions.TransverseMercatorConversion(latitude, longitude, *origin))
    if _CLOSE_ENOUGH < error < math.inf:
        heading = np.angle(((plan - plan.mean()) ** 2).sum()) / 2
        # The formulas fail for a line that runs exactly east or north.
        azimuth = (180 - math.degrees(heading)) % 180 - 90
        azimuth = math.copysign(min(max(round(abs(azimuth), 2), 0.01), 89.99), azimuth)
        oblique = conversions.HotineObliqueMercatorBConversion(
            latitude, longitude, azimuth, *origin, azimuth, 1.0
        )
        grid, error = min((grid, error), tried(oblique)[:2], key=lambda pair: pair[1])
    if error > 0.001 * geodesic[-1]:
        raise InputError(f"The line is {geodesic[-1] / 1000:,.0f} km long, too long for one plan. Split it.")
    return grid, error
