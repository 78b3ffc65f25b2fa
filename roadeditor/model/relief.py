"""A picture's worth of the terrain around a road, for the plan view."""

from dataclasses import dataclass

import numpy as np

from roadeditor.model.values import Flags, Floats
from roadeditor.model.wording import round_step


@dataclass(frozen=True, eq=False)
class Relief:
    """Rows of elevations from north to south, with NaN off the terrain. `corner` is the north-west one.

    `grain` is the size of the terrain's own cells, or 0 if it has none.
    """

    corner: complex
    cell: float
    elevations: Floats
    grain: float = 0.0

    def contours(self) -> tuple[float, Flags]:
        """A round interval that gives a dozen or so contours, and the cells that they pass through."""
        known = self.elevations[np.isfinite(self.elevations)]
        interval = round_step(max(float(np.ptp(known)) / 12, 0.1)) if known.size else 1.0
        bands = np.floor(self.elevations / interval)
        steps = (np.abs(np.diff(bands, axis=axis, append=np.nan)) > 0 for axis in (0, 1))
        return interval, np.logical_or(*steps)

    def shade(self) -> Floats:
        """Brightness from 0 to 1 under a light from the north-west. Gentle land is steepened, to show."""
        south, east = np.gradient(self.elevations, self.cell)
        slopes = np.hypot(south, east)
        known = slopes[np.isfinite(slopes)]
        gain = np.clip(0.5 / max(np.percentile(known, 90), 1e-9), 1, 20) if known.size else 1
        light = (0.5 * gain * (east + south) + np.sqrt(0.5)) / np.hypot(1, gain * slopes)
        return np.asarray(light.clip(0, 1))
