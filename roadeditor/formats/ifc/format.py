"""IFC's entry in the registry. The reader and the writer load on first use."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import BinaryIO

from roadeditor.formats.ifc.scanning import is_step
from roadeditor.formats.loading import MAX_BYTES, Job, decode, load_bytes, wide_encoding
from roadeditor.formats.protocol import Format, Given, Holds, Outgoing, RoadFile, Writer
from roadeditor.model import InputError

_ZIP = b"PK\x03\x04"
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def _recognises(path: Path, head: bytes) -> bool:
    if head.startswith(_ZIP):
        try:
            with zipfile.ZipFile(path) as archive:
                return bool(_members(archive))
        except _ZIP_FAULTS:
            return path.suffix.lower() == ".ifczip"
    wide = wide_encoding(head)
    return is_step(head.decode(wide, errors="ignore").encode() if wide else head)


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    named = [member for member in archive.infolist() if member.filename.lower().endswith(".ifc")]
    return [member for member in named if not member.filename.startswith("__MACOSX/")]


def _unzipped(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _members(archive)
            usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if len(members) != 1:
                fault = f"The archive holds {len(members)} IFC files. Unpack it, and give one."
            elif members[0].compress_type not in usual:
                fault = "The archive is packed in an unusual way. Unpack it, and give the IFC file."
            elif members[0].file_size > MAX_BYTES:
                fault = f"Once unpacked, the file is over the limit of {MAX_BYTES // 10**6} MB."
            else:
                with archive.open(members[0]) as member:
                    return member.read(members[0].file_size + 1)
    except _ZIP_FAULTS:
        fault = "The archive is damaged, or has a password. Unpack it, and give the IFC file."
    raise InputError(fault)


def _read(given: Given, job: Job) -> RoadFile:
    from roadeditor.formats.ifc.reader import read_ifc

    data = load_bytes(given.path)
    data = _unzipped(data) if data.startswith(_ZIP) else data
    return read_ifc(given.path, decode(data).encode() if wide_encoding(data) else data, job)


def _write(file: BinaryIO, road: Outgoing, job: Job) -> None:
    from roadeditor.formats.ifc.writer import write_ifc

    write_ifc(file, road.document, job)


IFC = Format(
    "IFC",
    (".ifc", ".ifczip"),
    Holds.ALIGNMENTS | Holds.PLANS | Holds.PROFILES | Holds.TERRAIN,
    _recognises,
    _read,
    (Writer("IFC 4.3", (".ifc",), _write),),
)
