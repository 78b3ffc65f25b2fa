"""Telling which of a file's lines across the road are the ground. Many are a design, or a layer of soil."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadeditor.model import Ground, GroundSections
from roadeditor.model.values import Floats

_GROUND_WORDS = re.compile(
    r"exist|ground|terr(ain|eno)|natur|topo\b|gel[aä]nde|maanpinta|maaiveld|teren|現況|地盤|地形|地面"
    r"|(?<![a-z])(eg|og|egl|ogl|ngl|tn|dtm|dgm)(?![a-z])",
    re.IGNORECASE,
)
_OTHER_WORDS = re.compile(
    r"design|propos|finish|final|corridor|datum|formation|sub-?(grade|base)|rasante|pro[jy]e[ck]?t|planum"
    r"|pave|grading|soil|rock|strip|計画|设计|(?<![a-z])(fg|top)(?![a-z])",
    re.IGNORECASE,
)
# How far two samplings of one ground may differ on the centreline, in the file's unit. A line that the file
# calls ground is allowed more, since a profile is often surveyed apart from the sections.
SAME_GROUND = 0.15
_SAME_NAMED_GROUND = 1.0
_THICKEST = 2.5


@dataclass(frozen=True)
class SectionLines:
    """One surface's line at each of some stations. `state` is "existing", "proposed" or anything else."""

    name: str
    sections: GroundSections
    state: str = ""
    description: str = ""

    @property
    def is_ground(self) -> bool | None:
        """What the file's own words say. None if they do not tell."""
        words = f"{self.name} {self.description}"
        if self.state == "proposed":
            return False
        named, other = bool(_GROUND_WORDS.search(words)), bool(_OTHER_WORDS.search(words))
        if other:
            return None if named and self.state == "existing" else False
        return named or self.state == "existing" or None

    @property
    def centre(self) -> Floats:
        return self.sections.elevations[self.sections.centres]

    def follows(self, design: Ground) -> bool:
        """Whether the lines lie on this design, or a pavement's steady depth under it."""
        depths = design.elevation_at(self.sections.stations) - self.centre
        depths = depths[np.isfinite(depths)]
        return bool(depths.size and np.ptp(depths) < SAME_GROUND and -SAME_GROUND < depths[0] < _THICKEST)


def misfit(ground: Ground, stations: Floats, elevations: Floats) -> float:
    """The distance from the ground that nine in ten of these points keep within, if any is over it."""
    apart = np.abs(ground.elevation_at(stations) - elevations)
    apart = apart[np.isfinite(apart)]
    return float(np.quantile(apart, 0.9)) if apart.size else np.inf


def of_ground(candidates: Sequence[SectionLines], ground: Ground) -> SectionLines | None:
    """The lines that show this ground: they meet it on the centreline, and are not called anything else."""
    fitting: list[tuple[bool, float, int, SectionLines]] = []
    for lines in candidates:
        apart = misfit(ground, lines.sections.stations, lines.centre)
        if lines.is_ground is not False and apart <= (_SAME_NAMED_GROUND if lines.is_ground else SAME_GROUND):
            fitting.append((not lines.is_ground, apart, len(fitting), lines))
    return min(fitting)[-1] if fitting else None
