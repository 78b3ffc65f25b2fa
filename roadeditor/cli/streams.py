"""Standard output and standard error, made safe to write to whatever they lead to."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO, cast

# Windows reports a closed pipe as an invalid argument.
_CLOSED = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class _Outlet(io.TextIOBase):
    """A stream that drops what nobody reads, so that a command still finishes with its own status."""

    encoding, errors = "utf-8", "backslashreplace"

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            # click tells a text stream from a binary one by this error.
            raise TypeError("This stream takes text.")
        self._unless_closed(lambda stream: stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._unless_closed(lambda stream: stream.flush())

    def close(self) -> None:
        """The stream underneath is not ours to close or to flush."""

    def _unless_closed(self, action: Callable[[TextIO], Any]) -> None:
        if self._stream is None:
            return
        try:
            action(self._stream)
        except OSError as error:
            # Python flushes the stream again as it exits, and a failure then would replace the exit status.
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            self._stream = None
            if error.errno not in _CLOSED:
                raise


def _safe(stream: TextIO | None) -> TextIO:
    console = stream is not None and stream.isatty()
    if isinstance(stream, io.TextIOWrapper):
        # Windows would write a file or a pipe in its code page. A console may still lack a name's script.
        stream.reconfigure(encoding=None if console else "utf-8", errors="backslashreplace")
    return cast(TextIO, stream if console else _Outlet(stream))


@contextmanager
def safe_streams() -> Iterator[None]:
    """Redirected output is UTF-8. A closed pipe, or no stream at all as under pythonw, is no error."""
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = map(_safe, before)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before
