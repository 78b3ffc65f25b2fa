"""What a glance at a road's numbers would not show, whichever files it came from."""

import numpy as np

from roadeditor.formats.labels import Labelling
from roadeditor.formats.loading import Job
from roadeditor.model import Document, InputError
from roadeditor.model.values import Floats
from roadeditor.model.wording import number

# In metres. Profiles often end on a round station just past the end of their alignment.
_OVERRUN = 1.0
_STEEPEST_GRADE = 1.0


def review(document: Document, job: Job) -> None:
    """Refuse a document with nothing in it, and warn of gaps and of what is absurd for a road."""
    ground, profile = document.ground, document.profile
    if ground is None and profile is None:
        raise InputError(
            " ".join(
                [*job.warnings[-1:], f"The alignment '{document.name}' has no design profile and no ground."]
            )
            + " Add a terrain surface or a table of ground points, or choose another alignment."
        )
    if ground and (gaps := [i for i in ground.gaps if ground.stations[i + 1] > ground.stations[i]]):
        spans = ", ".join(f"{ground.stations[i]:.2f} to {ground.stations[i + 1]:.2f}" for i in gaps[:5])
        job.warn(f"There is no ground from {spans}{f', and in {len(gaps) - 5} more gaps' * (len(gaps) > 5)}.")
    if ground and profile and (ground.end <= profile.start or ground.start >= profile.end):
        job.warn(
            f"The ground ({ground.start:.2f} to {ground.end:.2f}) and the design "
            f"({profile.start:.2f} to {profile.end:.2f}) have no station in common."
        )
    _report_absurd_sizes(document, job)


def _is_too_short(metres: Floats) -> bool:
    """Whether the stations are likely kilometres: a road of a few metres, or a short one in tiny steps."""
    length = metres[-1] - metres[0]
    return bool(length < 10 or (length < 100 and np.median(np.diff(np.unique(metres))) <= 0.25))


def _report_absurd_sizes(document: Document, job: Job) -> None:
    units, profile = document.units, document.profile
    for what, line in (("ground", document.ground), ("design", profile)):
        if line and _is_too_short(line.stations * units.metres):
            job.warn(
                f"The {what} is only {number(line.end - line.start, 3)} {units.symbol} long. If a table's "
                "stations count in larger units, give --plus 1000 for kilometres, or --plus 5280 for miles."
            )
    if profile is None:
        return
    road, length = profile.road, profile.end - profile.start
    if road.lengths.max() > 1.001 * length:
        i = int(road.lengths.argmax())
        job.warn(
            f"The curve at {profile.stations[i]:.2f} is {number(road.lengths[i])} {units.symbol} long, which "
            f"is longer than the road's {number(length)} {units.symbol}. Check whether its size is a radius."
        )
    if 2 * np.sum(np.abs(road.grades) > _STEEPEST_GRADE) > road.grades.size:
        job.warn("Most of the design is steeper than 100 %. Check the columns, and the stations' unit.")


def report_off_alignment(document: Document, labelling: Labelling, ground_too: bool, job: Job) -> None:
    """A design may cover part of its alignment, but past an end of it there is no road to build."""
    slack, start, end = _OVERRUN / document.units.metres, labelling.start, labelling.end
    for what, line in (("design", document.profile), ("ground", document.ground if ground_too else None)):
        if line and (line.start < start - slack or line.end > end + slack):
            job.warn(
                f"The {what} runs from {line.start:.2f} to {line.end:.2f}, and its alignment from "
                f"{start:.2f} to {end:.2f}. Check that they belong together, and are stationed alike."
            )
