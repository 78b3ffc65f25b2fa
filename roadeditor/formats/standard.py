"""Reads the user's own design standard."""

from pathlib import Path

from roadeditor.model import InputError
from roadeditor.model.standard import Standard, parse_standard

_MOST_BYTES = 100_000


def read_standard(path: Path) -> Standard:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError("It is too large to be a standard.")
        return parse_standard(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is not UTF-8 text, as a TOML file must be.") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
