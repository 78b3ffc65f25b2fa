"""Writing a document in the format that its file's extension names."""

import os
from collections.abc import Callable
from pathlib import Path

from roadeditor.formats.atomic import atomic_write
from roadeditor.formats.landxml.writer import write_landxml
from roadeditor.formats.loading import Job
from roadeditor.formats.opened import Source
from roadeditor.formats.tables.writer import write_table
from roadeditor.model import Document, InputError, Profile

LANDXML_SUFFIXES = (".xml", ".landxml")
TABLE_SUFFIXES = (".csv", ".txt")


def write(
    path: str | os.PathLike[str],
    document: Document,
    *,
    source: Source | None = None,
    solved: Profile | None = None,
    cancel: Callable[[], bool] | None = None,
) -> tuple[str, ...]:
    """Write LandXML, CSV or Civil 3D's profile text, and return warnings about what the format cannot hold.

    LandXML keeps everything else in `source`, and holds `solved` beside the initial profile. A table holds
    the initial profile, or the ground if there is none.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (*LANDXML_SUFFIXES, *TABLE_SUFFIXES):
        raise InputError(
            f"Cannot tell which format to write {path.name} in. End the name in .xml, .csv or .txt."
        )
    job = Job(cancel=cancel, name=path.name)
    with atomic_write(path) as file:
        if suffix in LANDXML_SUFFIXES:
            write_landxml(file, document, source, solved, job)
        else:
            write_table(file, document, suffix == ".csv", job)
        job.step(1.0)
    return tuple(job.warnings)
