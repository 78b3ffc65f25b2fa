"""LandXML's entry in the registry."""

from typing import BinaryIO

from roadeditor.formats.landxml.reader import LandXml, read_landxml
from roadeditor.formats.landxml.tree import is_xml
from roadeditor.formats.landxml.writer import write_landxml
from roadeditor.formats.loading import Job, load_bytes
from roadeditor.formats.protocol import Format, Given, Holds, Outgoing, Writer

_SUFFIXES = (".xml", ".landxml")


def _read(given: Given, job: Job) -> LandXml:
    return read_landxml(given.path, load_bytes(given.path), job)


def _write(file: BinaryIO, road: Outgoing, job: Job) -> None:
    write_landxml(file, road.document, road.source, road.solved, job)


LANDXML = Format(
    "LandXML",
    _SUFFIXES,
    Holds.ALIGNMENTS | Holds.PLANS | Holds.PROFILES | Holds.TERRAIN,
    lambda _, head: is_xml(head),
    _read,
    (Writer("LandXML", _SUFFIXES, _write, is_document=True),),
)
