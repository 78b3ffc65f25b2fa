"""A file on its own or inside a zip, and the side files that share its name."""

import zipfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from roadeditor.formats.gis.libraries import reading
from roadeditor.formats.loading import MAX_BYTES, decode, load_bytes, load_head
from roadeditor.model import InputError


@dataclass(frozen=True)
class Member:
    """`inner` is its name inside the zip at `path`, or empty for the file itself."""

    path: Path
    inner: str = ""

    @property
    def name(self) -> str:
        return PurePosixPath(self.inner).name or self.path.name

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    def head(self) -> bytes:
        if not self.inner:
            return load_head(self.path)
        with reading("zip"), zipfile.ZipFile(self.path) as archive, archive.open(self.inner) as file:
            return file.read(4096)

    def data(self) -> bytes:
        if not self.inner:
            return load_bytes(self.path)
        with reading("zip"), zipfile.ZipFile(self.path) as archive:
            if archive.getinfo(self.inner).file_size > MAX_BYTES:
                raise InputError(f"{self.name} unpacks to more than the limit of {MAX_BYTES // 10**6} MB.")
            return archive.read(self.inner)

    def beside(self, suffix: str) -> "Member | None":
        """The side file with this suffix in place of the member's own, in either case."""
        if self.inner:
            wanted = (self.inner.rpartition(".")[0] + suffix).lower()
            return next((Member(self.path, n) for n in _names(self.path) if n.lower() == wanted), None)
        paths = (self.path.with_name(self.stem + spelt) for spelt in (suffix, suffix.lower(), suffix.upper()))
        return next((Member(path) for path in paths if path.is_file() and path.stat().st_size), None)

    def text_beside(self, suffix: str) -> str:
        member = self.beside(suffix)
        return decode(member.data()).strip() if member else ""


def zipped(path: Path, head: bytes, suffixes: Collection[str]) -> list[Member]:
    """The members with these suffixes, if the file is a zip."""
    names = _names(path) if head.startswith(b"PK\x03\x04") else []
    if {"[Content_Types].xml", "mimetype"} & set(names):
        # A workbook is a zip too, and may have a TIFF among its pictures.
        return []
    # A Mac adds a hidden twin of each file.
    shown = (name for name in names if not PurePosixPath(name).name.startswith("._"))
    return [Member(path, name) for name in shown if PurePosixPath(name).suffix.lower() in suffixes]


def members(path: Path, suffixes: Collection[str]) -> list[Member]:
    return zipped(path, load_head(path), suffixes) or [Member(path)]


def _names(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return []
