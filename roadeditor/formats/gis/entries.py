"""The map formats' entries in the registry."""

from roadeditor.formats.gis import dxf, geojson, layers, lidar, rasters, survey, tracks
from roadeditor.formats.protocol import Format, Holds

_LINES = Holds.ALIGNMENTS | Holds.PLANS

RASTERS = Format(
    "Elevation grids",
    (*rasters.SUFFIXES, ".zip", ".gz"),
    Holds.TERRAIN,
    rasters.is_raster,
    rasters.read_rasters,
    streamed=True,
)
LIDAR = Format("Lidar", (".las", ".laz"), Holds.TERRAIN, lidar.is_lidar, lidar.read_lidar, streamed=True)
GPX = Format("GPX", (".gpx",), _LINES, tracks.is_gpx, tracks.read_gpx)
KML = Format("KML", (".kml", ".kmz"), _LINES, tracks.is_kml, tracks.read_kml)
GEOJSON = Format("GeoJSON", (".geojson", ".json"), _LINES, geojson.is_geojson, geojson.read_geojson)
SHAPEFILE = Format("Shapefile", (".shp", ".zip"), _LINES, layers.is_shapefile, layers.read_shapefile)
GEOPACKAGE = Format("GeoPackage", (".gpkg",), _LINES, layers.is_geopackage, layers.read_geopackage)
DXF = Format("DXF", (".dxf",), _LINES | Holds.TERRAIN, dxf.is_dxf, dxf.read_dxf)
SURVEY = Format(
    "Survey points",
    (*survey.SUFFIXES, ".csv", ".txt"),
    Holds.TERRAIN,
    survey.is_survey,
    survey.read_survey,
    may_be_table=True,
)
MAP_FORMATS = (RASTERS, LIDAR, GPX, KML, GEOJSON, SHAPEFILE, GEOPACKAGE, DXF, SURVEY)
