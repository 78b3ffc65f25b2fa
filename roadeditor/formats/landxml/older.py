"""Saved settings that an earlier release judged otherwise. No verdict changes without a warning."""

import math
from dataclasses import replace

from roadeditor.formats.loading import Job
from roadeditor.model import Document
from roadeditor.model.constraints import ZONE
from roadeditor.model.criteria import K_VALUES
from roadeditor.model.standard import SHIPPED, Standard, aashto, shipped


def with_saved_standard(document: Document, default: Standard | None, job: Job) -> Document:
    """A road keeps the values that it was saved with. `default` has them if it names no standard."""
    if document.criteria.standard is None and default and not default.has_values_of(aashto()):
        document = replace(document, criteria=replace(document.criteria, standard=default))
    saved = document.standard
    for key in SHIPPED if document.criteria.standard and saved.transcribed else ():
        if shipped(key).name == saved.name and not shipped(key).has_values_of(saved):
            job.warn(
                f"The road was saved with values for '{saved.name}' that differ from this version's. "
                f"The saved ones are used. To change that, choose the standard again (--standard {key})."
            )
    return document


def with_zone_k_values(document: Document, job: Job) -> Document:
    """Format 1 had no K values for a zone, so one faster than the table took the road's own.

    Those are kept where they pass the table's last column, since they can then be meant for the zone.
    Otherwise that column is scaled by the fourth power of the speed, which errs on the safe side: K grows
    no faster than the square of the sight distance, and that no faster than the square of the speed.
    """
    own, unit = document.criteria, document.units.speed_symbol
    if not (own.k_crest and own.k_sag and document.standard.has(document.units)):
        return document
    table = document.table
    for position, zone in ZONE.entries(document).items():
        if not zone.speed or table.covers(zone.speed) or zone.speed <= document.speed:
            continue
        growth = (zone.speed / table.speeds[-1]) ** 4
        crest, sag = (
            given if given > row[-1] else min(math.ceil(row[-1] * growth), K_VALUES[1])
            for given, row in ((own.k_crest, table.k_crest), (own.k_sag, table.k_sag))
        )
        document = ZONE.with_entry(document, position, replace(zone, k_crest=crest, k_sag=sag))
        kept = (crest, sag) == (own.k_crest, own.k_sag)
        job.warn(
            f"The zone from {zone.start:.10g} to {zone.end:.10g} is at {zone.speed:g} {unit}, past the end "
            f"of {document.standard.name}'s table, and was saved with no K values of its own. "
            f"Crest K {crest:g} and sag K {sag:g} stand in: "
            f"{'those of the road' if kept else 'a cautious estimate'}. "
            "Give the zone its own (--zone-k-crest, --zone-k-sag)."
        )
    return document
