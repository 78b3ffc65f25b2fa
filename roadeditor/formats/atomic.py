"""Writing that leaves either the old file or the new one, whatever happens on the way."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from roadeditor.model.errors import InputError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block ends without an error."""
    # Write through a link, so that the link stays one.
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{target.name[:40]}.{os.urandom(4).hex()}.tmp"
    try:
        mode = _mode_to_keep(path, target)
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            # Some network and removable drives have no permissions to set.
            with suppress(OSError):
                temporary.chmod(mode)
        os.replace(temporary, target)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(
            f"Cannot write {path}: {cause or error}. Nothing was changed; save somewhere else."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
    _sync_folder(target.parent)


def _mode_to_keep(path: object, target: Path) -> int | None:
    if not target.exists():
        return None
    if not target.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device. Give the name of a file.")
    # A rename would replace a read-only file without asking.
    if not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {path}: the file is read-only. Save under another name.")
    return stat.S_IMODE(target.stat().st_mode)


def _sync_folder(folder: Path) -> None:
    """Make the rename survive a power cut, where the system lets a folder be opened."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
