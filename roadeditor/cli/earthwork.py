"""Quantities, and the ground that they were measured on, for people and for programs."""

import math
from typing import Any

import click

from roadeditor.cli.console import note, warn
from roadeditor.design.earthwork import Quantities, notes
from roadeditor.design.resurfacing.materials import Materials, basis_note, tie_in_notes, volume_words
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


def print_materials(document: Document, found: Materials | None) -> None:
    if found:
        overlay, milling = (volume_words(document, volume) for volume in (found.overlay, found.milling))
        click.echo(f"\nOverlay {overlay}, milling {milling}. {basis_note(document, found)}")
        for sentence in tie_in_notes(document, found):
            click.echo(sentence)


def materials_json(found: Materials | None) -> dict[str, Any]:
    if found is None:
        return dict.fromkeys(("overlay", "milling", "resurfacing"))
    ends = [
        {"station": end.station, "step": end.step, "grade": 100 * end.grade, "old_grade": 100 * end.old_grade}
        for end in found.ends
    ]
    details = {
        "ranges": [{"from": start, "to": end} for start, end in found.ranges],
        "least_depth": found.least,
        "greatest_depth": found.greatest,
        "ends": [{key: None if math.isnan(value) else value for key, value in end.items()} for end in ends],
    }
    return {"overlay": found.overlay, "milling": found.milling, "resurfacing": details}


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
