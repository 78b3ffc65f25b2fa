"""From a path to text: the limits, the encodings, and the progress and warnings of one read."""

import codecs
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from roadeditor.formats.options import ChoiceNeeded, ColumnsNeeded
from roadeditor.model.errors import Cancelled, InputError

MAX_BYTES = 500_000_000
MAX_GROUND_POINTS = 5_000_000
MAX_DEPTH = 256
_HEAD = 1 << 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1252", "gb18030", "cp1251", "cp1250", "cp932", "cp949", "cp950", "cp1253", "cp1254")


@dataclass(frozen=True)
class Job:
    """One read, or the part of it from `low` to `high` that concerns the file `name`."""

    progress: Callable[[float, str], None] | None = None
    cancel: Callable[[], bool] | None = None
    warnings: list[str] = field(default_factory=list)
    name: str = ""
    low: float = 0.0
    high: float = 1.0

    def check_cancel(self) -> None:
        if self.cancel and self.cancel():
            raise Cancelled

    def step(self, fraction: float, text: str = "") -> None:
        self.check_cancel()
        if self.progress:
            self.progress(self.low + fraction * (self.high - self.low), text or f"Reading {self.name}")

    def part(self, first: float, last: float) -> "Job":
        """The part of this job between two shares of it."""
        span = self.high - self.low
        return replace(self, low=self.low + first * span, high=self.low + last * span)

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.name}: {message}" if self.name else message)

    @contextmanager
    def on(self, path: Path, low: float | None = None, high: float | None = None) -> Iterator["Job"]:
        """Work on one file, whose name then heads each warning and error."""
        try:
            yield replace(self, name=path.name, low=self.low if low is None else low, high=high or self.high)
        except InputError as error:
            error.args = (f"{path.name or path}: {error}",)
            if isinstance(error, ChoiceNeeded | ColumnsNeeded):
                error.path = path
            raise


def require_within(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"There are more {things} than the limit of {limit:,}. Export a shorter stretch.")


def load_head(path: Path) -> bytes:
    """Enough of a file to tell its format."""
    with _reading(path):
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError("This is a folder. Give the files in it.")
        if not stat.S_ISREG(mode):
            raise InputError("This is a device or a pipe. Save the data to a file, and give that.")
        with path.open("rb") as file:
            head = file.read(_HEAD)
    if not head:
        raise InputError("The file is empty.")
    return head


def load_bytes(path: Path) -> bytes:
    head = load_head(path)
    with _reading(path):
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"The file has {size:,} bytes, and the limit is {MAX_BYTES // 10**6} MB. "
                "Export only the part along the road."
            )
        if head.startswith(bytes(1000)):
            raise InputError("The file starts with nothing but zero bytes. Copy or export it again.")
        data = path.read_bytes()
    if data.isspace():
        raise InputError("The file is empty.")
    return data


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"There is no such file in {path.absolute().parent}.") from None
    except PermissionError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}. If it is open in another program, close it there."
        ) from None
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero bytes beside digits."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2], data[1:4000:2]
    for zeros, text, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and text.count(0) < 0.1 * len(text):
            return encoding
    return None


def decode(data: bytes, declared: str | None = None, score: Callable[[str], int] | None = None) -> str:
    """Text in any encoding. `score` counts the known words in a trial, which settles a code page best."""
    if wide := wide_encoding(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"The UTF-16 text is damaged or cut off at byte {error.start:,}.") from None
    if b"\0" in data.rstrip(b"\0"):
        raise InputError("This is not a text file. Give LandXML, CSV, text, or an .xlsx or .xls workbook.")
    data = data.rstrip(b"\0").removeprefix(codecs.BOM_UTF8)
    # Text in a code page is almost never valid UTF-8, whereas files often keep a stale declaration.
    for encoding in ("utf-8", declared or "utf-8"):
        try:
            return data.decode(encoding)
        except (ValueError, LookupError):
            continue
    return data.decode(_code_page(data, score), errors="replace")


def _code_page(data: bytes, score: Callable[[str], int] | None) -> str:
    sample = b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii())[:4000]
    if score:
        scores = [score(sample.decode(page, errors="replace")) for page in CODE_PAGES]
        if max(scores) > min(scores):
            return CODE_PAGES[scores.index(max(scores))]
    # Accents among plain letters are western; a detector has too little to go on in a few such names.
    if sum(byte > 127 for byte in sample) < 0.25 * sum(chr(byte).isalpha() for byte in sample):
        return CODE_PAGES[0]
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best else CODE_PAGES[0]
