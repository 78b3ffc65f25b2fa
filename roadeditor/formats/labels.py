"""Profiles that are written in the stations on the drawing, where internal stations are due."""

from dataclasses import dataclass

import numpy as np

from roadeditor.formats.loading import Job
from roadeditor.model.stationing import StationEquation, Stationing
from roadeditor.model.values import Floats

# Ends that differ by less than this are the same, in metres or feet.
_SLACK = 0.05


@dataclass(frozen=True)
class Labelling:
    """An alignment's internal range and its equations, in the unit of the stations that are to be judged."""

    start: float
    end: float
    equations: tuple[StationEquation, ...]

    @property
    def shifts(self) -> bool:
        return any(equation.ahead != equation.internal for equation in self.equations)

    def internal(self, stations: Floats, name: str, job: Job) -> Floats:
        """The stations as they are, unless only as labels do they fit the alignment."""
        if not self.shifts or stations.size < 2 or not np.isfinite(stations).all():
            return stations
        relabelled = self._from_labels(stations)
        if relabelled is None or np.abs(relabelled - stations).max() <= _SLACK:
            return stations
        steps = np.diff(stations)
        in_order = (steps >= -_SLACK).all() or (steps <= _SLACK).all()
        overrun = max(self.start - stations.min(), stations.max() - self.end)
        shortfall = self.end - relabelled[-1]
        # A profile that runs a little past its alignment is common, and no reason to move its PVIs.
        if not in_order or overrun > max(_SLACK, shortfall):
            job.warn(
                f"The stations of '{name}' were read as labels, which follow the station equations: only so "
                "do they fit the alignment. They will be saved as internal stations."
            )
            return relabelled
        if abs(shortfall) <= _SLACK:
            job.warn(
                f"The stations of '{name}' were read as internal ones, though as labels they would end "
                "where the alignment does. Check those after the station equation."
            )
        return stations

    def _from_labels(self, labels: Floats) -> Floats | None:
        """Each label in the first region that can hold it after the one before, or None if one is in none."""
        parts, done = [], 0
        for low, high, equation in Stationing(self.equations).regions():
            run = labels[done:] - equation.ahead
            stations = equation.internal + (run if equation.increasing else -run)
            fits = (stations >= max(low, self.start) - _SLACK) & (stations <= min(high, self.end) + _SLACK)
            fits[1:] &= np.diff(stations) >= -_SLACK
            count = int(np.append(fits, False).argmin())
            parts.append(stations[:count])
            done += count
        return np.concatenate(parts) if done == labels.size else None
