"""Synthetic lines and terrain, on a plane whose elevation is known everywhere."""

import json

import ezdxf
import laspy
import numpy as np
import pyogrio.raw
import pyproj
import rasterio

UTM = "EPSG:25832"
ORIGIN = complex(500_000, 5_500_000)
# 500 m long: 3, 4, 5.
LINE = ORIGIN + np.array([100 + 100j, 500 + 400j])


def plane(points):
    return 200 + 0.05 * (points - ORIGIN).real - 0.02 * (points - ORIGIN).imag


def converted(points, source=UTM, target="EPSG:4326"):
    x, y = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(points.real, points.imag)
    return x + 1j * y


def pairs(points):
    return [[point.real, point.imag] for point in np.asarray(points).tolist()]


def geojson(path, *lines, crs=UTM, names=None):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "LineString", "coordinates": pairs(line)},
        }
        for line, name in zip(lines or [LINE], names or ["Road"] * max(len(lines), 1), strict=True)
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **stated, "features": features}))
    return path


def gpx(path, *segments, heights=None):
    def point(i, at):
        height = "" if heights is None or heights[i] is None else f"<ele>{heights[i]}</ele>"
        return f'<trkpt lat="{at.imag:.10f}" lon="{at.real:.10f}">{height}</trkpt>'

    body = "".join(
        f"<trkseg>{''.join(point(i, at) for i, at in enumerate(converted(line)))}</trkseg>"
        for line in segments or [LINE]
    )
    path.write_text(
        f'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><trk>{body}</trk></gpx>'
    )
    return path


def layer(path, driver, heights=()):
    rows = np.column_stack((LINE.real, LINE.imag, *heights))
    shape = b"\1" + np.array([1002 if heights else 2, 2], "<u4").tobytes() + rows.tobytes()
    kind, names = "LineString Z" if heights else "LineString", [np.array(["Straße"], object)]
    pyogrio.raw.write(
        path, np.array([shape], object), names, ["NAME"], driver=driver, geometry_type=kind, crs=UTM
    )
    return path


def grid(path, height=plane, corner=ORIGIN + 600j, shape=(60, 60), cell=10, crs=UTM, edit=None, **profile):
    rows, columns = np.indices(shape)
    values = height(corner + cell * (columns + 0.5) - 1j * cell * (rows + 0.5))
    transform = rasterio.Affine(cell, 0, corner.real, 0, -cell, corner.imag)
    profile = {"driver": "GTiff", "dtype": "float32", "transform": transform, "crs": crs, **profile}
    with rasterio.open(path, "w", height=shape[0], width=shape[1], count=1, **profile) as dataset:
        dataset.write(values.astype(profile["dtype"]), 1)
        if edit:
            edit(dataset)
    return path


def scatter(count=4000, side=600):
    random = np.random.default_rng(0)
    return ORIGIN + (side * (random.random(count) + 1j * random.random(count))).round(2)


def cloud(path, points, heights, classes=2, crs=UTM, records=()):
    header = laspy.LasHeader(point_format=1, version="1.2")
    header.offsets, header.scales = [points.real.min().round(), points.imag.min().round(), 0], [0.001] * 3
    if crs:
        header.add_crs(pyproj.CRS(crs))
    header.vlrs.extend(records)
    data = laspy.LasData(header)
    data.x, data.y, data.z = points.real, points.imag, heights
    data.classification = np.broadcast_to(classes, points.shape).astype(np.uint8)
    data.write(path)
    return path


def drawing(path, draw, units=6, version="R2010", **saving):
    document = ezdxf.new(version, units=units) if units else ezdxf.new(version)
    draw(document.modelspace())
    document.saveas(path, **saving)
    return path


def on_plane(opened, line=LINE, tolerance=0.002):
    """Whether the ground is the plane's along the whole of a straight line."""
    document = opened.document
    plan, shares = document.plan, np.linspace(0, 1, 41)
    ground = document.ground.elevation_at(np.interp(shares, [0, 1], [plan.start, plan.end]))
    return (
        np.abs(ground * document.units.metres - plane(line[0] + shares * (line[-1] - line[0]))).max()
        < tolerance
    )
