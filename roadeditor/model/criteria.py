"""The rules that hold along the whole road."""

from dataclasses import dataclass

from roadeditor.model.standard import Standard
from roadeditor.model.values import require, require_percent

# A grade change up to this size needs no curve.
BARE_BREAK = 0.002


def require_speed(speed: float | None) -> None:
    require("The design speed", speed, 1, 500)


def require_max_grade(max_grade: float | None) -> None:
    require_percent("The maximum grade", max_grade, 0.01, 100)


@dataclass(frozen=True)
class Criteria:
    """Grades are fractions. None means that the user has not said: `Document` supplies the default.

    `k_crest` and `k_sag` replace the standard's values at the design speed. A `standard` of None is AASHTO.
    """

    speed: float | None = None
    max_grade: float | None = None
    min_grade: float = 0.0
    k_crest: float | None = None
    k_sag: float | None = None
    standard: Standard | None = None

    def __post_init__(self) -> None:
        require_speed(self.speed)
        require_max_grade(self.max_grade)
        require_percent("The minimum grade", self.min_grade, 0, 100)
        require("The crest K", self.k_crest, 0.01, 100_000)
        require("The sag K", self.k_sag, 0.01, 100_000)
