"""The optional GIS libraries: loaded on first use, and their failures turned into messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from roadeditor.model.errors import Cancelled, InputError


class ExtraMissing(InputError):
    """A library of the `gis` extra is not installed."""


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise ExtraMissing(
            f"This needs {name.partition('.')[0]}, which comes with the extra roadeditor[gis]. "
            "In roadeditor's folder and environment, run: pip install -e '.[gis]'"
        ) from None


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Each library has errors of its own for a damaged file, and Rust's panics are not even `Exception`s."""
    try:
        yield
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error.__cause__ or error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(f"The {what} is damaged or cut off ({cause}). Copy or export it again.") from None
