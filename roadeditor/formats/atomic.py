"""Writing that leaves either the old file or the new one, whatever happens on the way."""

import os
import stat
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from roadeditor.model.errors import InputError

# Windows will not replace a file that another program has open.
_LOCKS = sys.platform == "win32"
# A virus scanner or the search index holds a new file for a moment. These are the seconds to wait for it.
_PAUSES = (0.02, 0.1, 0.3)
_UNCHANGED = "Nothing was changed"


class _Replacement:
    """A new file beside `path`, which can take its place once it is whole."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = path
        # Write through a link, so that the link stays one.
        self._target = Path(os.path.realpath(path))
        self._temporary = self._target.parent / f".{self._target.name[:40]}.{os.urandom(4).hex()}.tmp"

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            old = self._old_status()
            with open(self._temporary, "xb") as file:
                if old:
                    _keep_access(self._temporary, old)
                yield file
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise self._refusal(error, _UNCHANGED) from None

    def require_free(self) -> None:
        if _LOCKS and self._target.exists():
            try:
                self._target.open("r+b").close()
            except OSError as error:
                raise self._refusal(error, _UNCHANGED, held=True) from None

    def commit(self, otherwise: str = _UNCHANGED) -> None:
        """`otherwise` says how things stand if this fails."""
        try:
            for pause in _PAUSES * _LOCKS:
                with suppress(PermissionError):
                    os.replace(self._temporary, self._target)
                    break
                time.sleep(pause)
            else:
                os.replace(self._temporary, self._target)
        except OSError as error:
            raise self._refusal(error, otherwise, held=_LOCKS) from None
        _sync_folder(self._target.parent)

    def discard(self) -> None:
        with suppress(OSError):
            self._temporary.unlink()

    def _old_status(self) -> os.stat_result | None:
        if not self._target.exists():
            return None
        if not self._target.is_file():
            raise InputError(
                f"Cannot write {self.path}: it is a folder or a device. Give the name of a file."
            )
        # A rename would replace a read-only file without asking.
        if not os.access(self._target, os.W_OK):
            raise InputError(f"Cannot write {self.path}: the file is read-only. Save under another name.")
        return self._target.stat()

    def _refusal(self, error: OSError, outcome: str, held: bool = False) -> InputError:
        if held and isinstance(error, PermissionError):
            return InputError(
                f"Cannot write {self.path}: it seems to be open in another program, such as Excel or a PDF "
                f"viewer. {outcome}. Close it there and try again, or save under another name."
            )
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        return InputError(f"Cannot write {self.path}: {cause or error}. {outcome}; save somewhere else.")


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block ends without an error."""
    replacement = _Replacement(path)
    try:
        with replacement.open() as file:
            yield file
        replacement.commit()
    finally:
        replacement.discard()


def write_together(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are written and free. If one still fails, the error lists the others."""
    with ExitStack() as cleanup:
        replacements = [_Replacement(path) for path in contents]
        for replacement, content in zip(replacements, contents.values(), strict=True):
            cleanup.callback(replacement.discard)
            with replacement.open() as file:
                file.write(content)
        for replacement in replacements if len(replacements) > 1 else ():
            replacement.require_free()
        written: list[str] = []
        for replacement in replacements:
            replacement.commit(f"Only these were written: {', '.join(written)}" if written else _UNCHANGED)
            written.append(Path(replacement.path).name)


def _keep_access(path: Path, old: os.stat_result) -> None:
    """Give the new file the old one's group, owner and permissions, as far as the system allows."""
    if sys.platform != "win32":
        # Any member of the group may set that, but only root the owner.
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    # Some network and removable drives have no permissions to set.
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def _sync_folder(folder: Path) -> None:
    """Make the rename survive a power cut, where the system lets a folder be opened."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
