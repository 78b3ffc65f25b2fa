"""Results go to standard output. Warnings and progress go to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

SUCCESS, NOT_COMPLIANT, BAD_INPUT, OUR_FAULT, INTERRUPTED = 0, 1, 2, 3, 130


def note(message: str) -> None:
    click.echo(message, err=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        note(f"Warning: {message}")


def print_json(value: dict[str, Any]) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)).rstrip() for row in (header, *rows))
    click.echo("\n".join(lines))


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float | None, str], None]]:
    """Gives a function that takes the fraction done and a text. It shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda fraction, text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(text, total=None)
        yield lambda done, text: bar.update(
            task, description=text, completed=done, total=None if done is None else 1
        )
