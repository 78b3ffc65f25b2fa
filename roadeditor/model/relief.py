"""A picture's worth of the terrain around a road, for the plan view."""

from dataclasses import dataclass

import numpy as np

from roadeditor.model.values import Floats


@dataclass(frozen=True, eq=False)
class Relief:
    """Rows of elevations from north to south, with NaN off the terrain. `corner` is the north-west one."""

    corner: complex
    cell: float
    elevations: Floats

    def shade(self) -> Floats:
        """Brightness from 0 to 1 under a light from the north-west. Gentle land is steepened, to show."""
        south, east = np.gradient(self.elevations, self.cell)
        slopes = np.hypot(south, east)
        known = slopes[np.isfinite(slopes)]
        gain = np.clip(0.5 / max(np.percentile(known, 90), 1e-9), 1, 20) if known.size else 1
        light = (0.5 * gain * (east + south) + np.sqrt(0.5)) / np.hypot(1, gain * slopes)
        return np.asarray(light.clip(0, 1))
