"""Every file format. Reading, writing, the file dialogs, the help and the errors follow from this list."""

from collections.abc import Iterable
from pathlib import Path

from roadeditor.formats.gis import entries as gis
from roadeditor.formats.ifc.format import IFC
from roadeditor.formats.landxml.format import LANDXML
from roadeditor.formats.loading import load_head
from roadeditor.formats.protocol import Format, Holds, Writer
from roadeditor.formats.tables.format import TABLES
from roadeditor.model import InputError

# The first that recognises a file reads it. LandXML takes any XML and tables any text, so they come last.
FORMATS: tuple[Format, ...] = (
    IFC,
    gis.RASTERS,
    gis.LIDAR,
    gis.GPX,
    gis.KML,
    gis.GEOJSON,
    gis.SHAPEFILE,
    gis.GEOPACKAGE,
    gis.DXF,
    gis.SURVEY,
    LANDXML,
    TABLES,
)
WRITERS: tuple[Writer, ...] = tuple(
    sorted((writer for kind in FORMATS for writer in kind.writers), key=lambda writer: not writer.is_document)
)


def recognise(path: Path, as_table: bool = False) -> Format:
    """With `as_table`, text that could be a table is one."""
    head = load_head(path)
    for kind in FORMATS:
        if not (as_table and kind.may_be_table) and kind.recognises(path, head):
            return kind
    raise InputError(f"This is not a text file, nor in a format that can be read: {names(FORMATS)}.")


def holding(holds: Holds) -> list[Format]:
    """The formats that can hold any of these."""
    return [kind for kind in FORMATS if kind.holds & holds]


def writer_for(path: Path) -> Writer | None:
    return next((writer for writer in WRITERS if path.suffix.lower() in writer.suffixes), None)


def is_document(path: Path) -> bool:
    """Whether the name is that of a file that Save may write."""
    writer = writer_for(path)
    return writer is not None and writer.is_document


def names(formats: Iterable[Format]) -> str:
    return _either([kind.name for kind in formats])


def written_suffixes() -> str:
    return _either([writer.suffixes[0] for writer in WRITERS])


def _either(words: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))
