"""Quantities, and the ground that they were measured on, for people and for programs."""

from typing import Any

import click

from roadeditor.cli.console import note, warn
from roadeditor.design.earthwork import Quantities, notes
from roadeditor.model import Document


def print_quantities(document: Document, volumes: Quantities | None) -> None:
    if volumes:
        units = document.units
        cut, fill = (
            f"{units.shown_volume(v):,.0f} {units.volume_symbol}" for v in (volumes.cut, volumes.fill)
        )
        click.echo(f"\nCut {cut}, fill {fill}. {notes.ground_note(document, volumes)}")
        for caution in notes.cautions(document, volumes):
            click.echo(caution)


def note_earthwork(document: Document, volumes: Quantities | None) -> None:
    """The same on standard error, for a command whose own output is data."""
    if volumes:
        note(notes.ground_note(document, volumes))
        warn(notes.cautions(document, volumes))


def basis_json(volumes: Quantities | None) -> dict[str, Any] | None:
    if volumes is None:
        return None
    ranges = {"gaps": volumes.gaps, "level": volumes.level, "cut_off": volumes.cut_off}
    listed = {key: [{"from": start, "to": end} for start, end in each] for key, each in ranges.items()}
    return {"across": volumes.across, **listed}
