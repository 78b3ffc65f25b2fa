"""An alignment's start station and station equations, from its referents."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from roadeditor.formats.ifc.step import Entity
from roadeditor.formats.loading import Job
from roadeditor.model.stationing import StationEquation, Stationing

STATION, INCOMING, INCREASING = "Station", "IncomingStation", "HasIncreasingStation"
# Where Civil 3D puts the start station when it writes no referent.
START_PROPERTIES = ("StartingStation", "[Alignment::staStart]")
# Stations in the file's unit that are this close are the same one.
_SAME = 0.01
_ON_THE_WAY = ("IFCAXIS2PLACEMENTLINEAR", "IFCPOINTBYDISTANCEEXPRESSION", "IFCDISTANCEEXPRESSION")


@dataclass(frozen=True)
class Mark:
    """A referent with a station. `distance` is None unless it is placed along a curve."""

    entity: Entity
    distance: float | None
    station: float
    incoming: float | None
    increasing: bool | None


def station_value(value: Entity) -> float:
    """The number in a property, which some producers write as text."""
    try:
        number = float(value.text(2))
    except ValueError:
        return value.real(2, "value")
    if not abs(number) < 1e15:
        raise value.fault("its value is no station.")
    return number


def linear_position(referent: Entity) -> Entity | None:
    """The entity that gives a referent's distance along a curve."""
    entity = next(iter(referent.present(5)), None) if referent.kind == "IFCREFERENT" else None
    if entity is None or entity.kind != "IFCLINEARPLACEMENT":
        return None
    for _ in range(2):
        entity = next(iter(entity.linked(*_ON_THE_WAY)), entity)
    return entity if entity.kind in _ON_THE_WAY[1:] else None


def read_mark(referent: Entity, values: dict[str, Entity]) -> Mark | None:
    """None for a referent that is only a label."""
    # Before IFC 4.3, a referent could hold its station itself, as its RestartDistance.
    if STATION not in values and referent.get(8) is None:
        return None
    position, placement = linear_position(referent), referent.optional(5)
    if position is None and placement and placement.kind == "IFCLINEARPLACEMENT":
        raise placement.fault("its distance along the alignment is missing.")
    distance = position.real(0, "DistanceAlong") if position else None
    if STATION not in values:
        return Mark(referent, distance, referent.real(8, "RestartDistance"), None, None)
    incoming = station_value(values[INCOMING]) if INCOMING in values else None
    increasing = values[INCREASING].word(2) != "F" if INCREASING in values else None
    return Mark(referent, distance, station_value(values[STATION]), incoming, increasing)


def read_stationing(
    marks: Sequence[Mark], stated: float | None, length: float | None, job: Job
) -> tuple[float, tuple[StationEquation, ...]]:
    """The internal station of the plan's start, and the equations, in the file's unit.

    `stated` is a start station from elsewhere in the file, and `length` the plan's.
    """
    placed = sorted((m for m in marks if m.distance is not None), key=lambda mark: mark.distance or 0.0)
    loose = [mark for mark in marks if mark.distance is None]
    if placed and length and _distances_are_stations(placed, stated, length):
        origin = stated or placed[0].station
        placed = [replace(mark, distance=(mark.distance or 0.0) - origin) for mark in placed]
    start, increasing = _start(placed, loose, stated, job)
    equations = [] if increasing else [StationEquation(start, start, False)]
    strays = []
    for mark in placed:
        internal = start + (mark.distance or 0.0)
        running = Stationing(tuple(equations[-1:])).displayed(internal)
        turns = mark.increasing not in (None, increasing)
        if abs(mark.distance or 0.0) < _SAME:
            continue
        if mark.incoming is not None or turns:
            if mark.incoming is not None and abs(mark.incoming - running) > _SAME:
                strays.append(mark)
            if turns or abs(mark.station - running) > 1e-6:
                increasing = increasing != turns
                equations.append(StationEquation(internal, mark.station, increasing))
        elif abs(mark.station - running) > _SAME:
            strays.append(mark)
    for mark in loose:
        if mark.incoming is not None and abs(mark.incoming - mark.station) > 1e-6:
            _add_loose_equation(mark, equations, start, length, job)
    if strays:
        job.warn(
            f"{strays[0].entity.place}: its station does not follow from its distance along the plan"
            f"{f', nor do {len(strays) - 1} more' * (len(strays) > 1)}. The distances were kept."
        )
    return start, tuple(equations)


def _distances_are_stations(placed: list[Mark], stated: float | None, length: float) -> bool:
    first, last = placed[0].distance or 0.0, placed[-1].distance or 0.0
    at_its_station = abs(first - placed[0].station) < _SAME and abs(first) > _SAME
    return at_its_station and (first < 0 or last > length + _SAME or abs(first - (stated or 0.0)) < _SAME)


def _start(placed: list[Mark], loose: list[Mark], stated: float | None, job: Job) -> tuple[float, bool]:
    """The start station, and whether stations rise from it. Referents come in any order."""
    if placed and abs(placed[0].distance or 0.0) < _SAME:
        increasing = placed[0].increasing is not False
        return placed[0].station - (placed[0].distance or 0.0) * (1 if increasing else -1), increasing
    labels = [mark for mark in loose if mark.incoming is None]
    if labels and not stated and (len(labels) == 1 or not placed):
        first = min(labels, key=lambda m: -m.station if labels[0].increasing is False else m.station)
        if len(labels) > 1:
            job.warn(f"No referent is placed along the plan. Its start was taken to be {first.station:.3f}.")
        return first.station, first.increasing is not False
    if placed and not stated:
        first = placed[0]
        if first.incoming is not None:
            return first.incoming - (first.distance or 0.0), True
        increasing = first.increasing is not False
        return first.station - (first.distance or 0.0) * (1 if increasing else -1), increasing
    return stated or 0.0, True


def _add_loose_equation(
    mark: Mark, equations: list[StationEquation], start: float, length: float | None, job: Job
) -> None:
    """An equation with no place lies where the stations so far reach its incoming station."""
    last = equations[-1] if equations else StationEquation(start, start)
    run = ((mark.incoming or 0.0) - last.ahead) * (1 if last.increasing else -1)
    if run >= -_SAME and (length is None or last.internal + run <= start + length + _SAME):
        increasing = last.increasing if mark.increasing is None else mark.increasing
        equations.append(StationEquation(last.internal + run, mark.station, increasing))
    else:
        job.warn(
            f"{mark.entity.place}: the equation at {mark.incoming:.3f} is off the plan, and was left out."
        )


def counts_in_stations(first: float, last: float, start: float, length: float | None) -> bool | None:
    """Whether a vertical from `first` to `last` gives stations where distances are due. None is a doubt.

    The sign is that it misses the plan until the start station is subtracted.
    """
    if abs(start) < _SAME:
        return False
    at_start = abs(first - start) < _SAME
    if length is None:
        return at_start

    def overhang(origin: float) -> float:
        return max(origin - first, 0) + max(last - origin - length, 0)

    as_distances, as_stations = overhang(0.0), overhang(start)
    if as_stations >= as_distances - _SAME:
        return None if at_start and as_stations <= as_distances + _SAME else False
    if abs(first) < _SAME:
        return False
    mostly_off = as_distances > (last - first) / 2 and as_stations < as_distances / 2
    return True if mostly_off or at_start or abs(last - start - length) < _SAME else None
