"""Reads the values of options such as `--above 1+200..1+350=104.5`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from roadeditor.model import InputError
from roadeditor.model.stationing import Stationing


@contextmanager
def reading(flag: str, text: str) -> Iterator[None]:
    """Name the option in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag} {text}: {error}") from None


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{text}' is not a number.")
    return value


def station(stationing: Stationing, text: str) -> float:
    """A plain number is an internal station. One with a plus is a label, as the editor shows it."""
    try:
        float(text)
    except ValueError:
        return stationing.parse(text)
    return number(text)


def place(stationing: Stationing, text: str) -> tuple[float, float | None]:
    """STA, or STA..STA."""
    start, dots, end = text.partition("..")
    return station(stationing, start), station(stationing, end) if dots else None


def span(stationing: Stationing, text: str) -> tuple[float, float]:
    start, end = place(stationing, text)
    if end is None:
        raise InputError("A range needs two stations, as in 1200..1500.")
    return start, end


def assignment(text: str) -> tuple[str, str]:
    where, equals, value = text.partition("=")
    if not equals:
        raise InputError("Write the station, '=' and the value, as in 1200=104.5.")
    return where, value
