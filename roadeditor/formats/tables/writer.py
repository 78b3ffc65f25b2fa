"""A design or the ground as CSV, or as Civil 3D's profile text."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.formats.points import NOISE
from roadeditor.model import Constraints, Document, Ground, InputError, Parabola, Profile
from roadeditor.model.curves import parabola
from roadeditor.model.values import Floats
from roadeditor.model.wording import counted


def write_table(file: BinaryIO, document: Document, csv: bool, job: Job) -> None:
    if document.profile:
        lines = _design_lines(document.profile, csv, job)
        pinned = any(pvi.pinned or pvi.locked for pvi in document.profile.pvis[1:-1])
        if pinned or document.alternatives or document.constraints != Constraints():
            job.warn("A table holds no pins, constraints or alternatives. Save as .xml to keep them.")
    elif document.ground:
        lines = _ground_lines(document.ground, csv, job)
    else:
        raise InputError("There is neither ground nor a design to write.")
    if not document.profile and document.ground and document.ground.sections:
        job.warn("A table holds only the ground on the centreline. Save as .xml to keep the cross sections.")
    if document.stationing.equations:
        job.warn("The stations are internal ones: a table holds no station equations.")
    if not document.units.metric:
        job.warn(f"The table does not state its unit: open it with --units {document.units}.")
    file.write("\n".join([*lines, ""]).encode())


def _spell(value: float) -> str:
    """Every digit, and no exponent, which Civil 3D's text is not known to allow."""
    text = repr(value)
    return np.format_float_positional(value, trim="-") if "e" in text else text.removesuffix(".0")


def with_parabolas(profile: Profile) -> Profile:
    """The design as a table holds it: each curve a parabola of the same length."""
    pairs = zip(profile.pvis, profile.road.lengths.tolist(), strict=True)
    return replace(profile, pvis=tuple(replace(pvi, curve=parabola(length)) for pvi, length in pairs))


def _design_lines(profile: Profile, csv: bool, job: Job) -> list[str]:
    lengths = profile.road.lengths.tolist()
    if others := sum(pvi.curve is not None and not isinstance(pvi.curve, Parabola) for pvi in profile.pvis):
        stations, elevations = profile.road.outline()
        moved = np.abs(with_parabolas(profile).road.elevation_at(stations) - elevations).max()
        job.warn(
            f"{others} circular or unsymmetrical curves were written as parabolas of the same length, "
            f"which moves the road by up to {moved:.4f}, and may put a K just under its limit. "
            "Save as .xml to keep them."
        )
    rows = zip(profile.stations.tolist(), profile.elevations.tolist(), lengths, strict=True)
    if csv:
        return ["station,elevation,curve_length", *(",".join(map(_spell, row)) for row in rows)]
    if not any(lengths):
        job.warn("With no curves, profile text looks like ground: open it with --design.")
    return [" ".join(map(_spell, row if row[2] else row[:2])) for row in rows]


def _without_steps(ground: Ground, job: Job) -> tuple[Floats, Floats]:
    """Civil 3D wants each station above the last, so a vertical step is made to lean."""
    stations, firsts, counts = np.unique(ground.stations, return_index=True, return_counts=True)
    behind, ahead = ground.elevations[firsts], ground.elevations[firsts + counts - 1]
    steps = np.flatnonzero(behind != ahead)
    if not steps.size:
        return stations, ahead
    job.warn(
        f"Profile text cannot repeat a station, so {counted(steps.size, 'vertical step')} in the ground, "
        f"from station {stations[steps[0]]:.10g} on, will lean by up to {NOISE}. CSV keeps steps upright."
    )
    lean = np.minimum(NOISE, np.diff(stations) / 3)[np.maximum(steps - 1, 0)]
    feet = np.where(lean == NOISE, np.round(stations[steps] - lean, 9), stations[steps] - lean)
    if steps[0] == 0:
        # The ground still starts where it did.
        feet[0], stations[0] = stations[0], stations[0] + lean[0]
    return np.insert(stations, steps, feet), np.insert(ahead, steps, behind[steps])


def _ground_lines(ground: Ground, csv: bool, job: Job) -> list[str]:
    separator = "," if csv else " "
    stations, elevations = (ground.stations, ground.elevations) if csv else _without_steps(ground, job)
    rows = zip(stations.tolist(), elevations.tolist(), strict=True)
    lines = [f"{_spell(station)}{separator}{_spell(elevation)}" for station, elevation in rows]
    if not csv:
        if ground.gaps:
            job.warn("Profile text cannot hold the gaps in the ground, so it bridges them. CSV keeps them.")
        return lines
    for i in ground.gaps:
        lines[i] += f"\n{_spell(float(ground.stations[i : i + 2].mean()))},"
    return ["station,elevation", *lines]
