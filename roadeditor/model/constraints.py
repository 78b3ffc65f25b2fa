"""What one project asks of its road, beyond the criteria and the pins."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from roadeditor.model.criteria import K_VALUES, MAX_GRADES, SPEEDS
from roadeditor.model.errors import InputError
from roadeditor.model.fields import REQUIRED, Checked, Unit, declared
from roadeditor.model.settings import Repeating, Stretch, register, require_order, settings_group
from roadeditor.model.values import MAX_ELEVATION

_GRADES = -100, 100
_DEEPEST = 10_000
_LONGEST = 100_000


class ControlKind(StrEnum):
    THROUGH = "through"
    ABOVE = "above"
    BELOW = "below"


@dataclass(frozen=True)
class Control(Checked):
    """The finished road passes through, above or below an elevation: at `station`, or from there to `end`."""

    kind: ControlKind = declared("Kind", Unit.TEXT, "Through, above or below", default=REQUIRED)
    station: float = declared(
        "Station", Unit.STATION, "Where it applies, or where its range starts", default=REQUIRED
    )
    elevation: float = declared(
        "Elevation",
        Unit.LENGTH,
        "The elevation that the finished road must respect",
        -MAX_ELEVATION,
        MAX_ELEVATION,
        default=REQUIRED,
        metavar="ELEV",
    )
    end: float | None = declared("To station", Unit.STATION, "Where its range ends", otherwise="one point")
    name: str = declared("Name", Unit.TEXT, "What is there, such as a culvert", default="")

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", ControlKind(self.kind))
        super().__post_init__()
        if self.end is not None:
            if self.kind is ControlKind.THROUGH:
                raise InputError(
                    "A point to pass through has one station. Only above and below span a range."
                )
            require_order(self.station, self.end)

    @property
    def last(self) -> float:
        return self.station if self.end is None else self.end


def _control(kind: ControlKind, label: str, help: str, **fixed: None) -> Repeating:
    return register(
        Repeating(
            kind.value, label, Control, help, place="controls", code="control", fixed={"kind": kind, **fixed}
        )
    )


THROUGH = _control(
    ControlKind.THROUGH,
    "Pass through",
    "The finished road passes through a point, as at a crossing",
    end=None,
)
ABOVE = _control(
    ControlKind.ABOVE, "Stay above", "The finished road stays above a level, as at a culvert or in a flood"
)
BELOW = _control(ControlKind.BELOW, "Stay below", "The finished road stays below a level, as under a bridge")


@dataclass(frozen=True)
class Zone(Stretch):
    """Another design speed or maximum grade (a fraction) over a range. In an overlap, the later wins.

    `k_crest` and `k_sag` replace the standard's values at the zone's speed.
    """

    speed: float | None = declared(
        "Design speed", Unit.SPEED, "The design speed in a zone", *SPEEDS, otherwise="the road's"
    )
    max_grade: float | None = declared(
        "Maximum grade", Unit.PERCENT, "The maximum grade in a zone", *MAX_GRADES, otherwise="the road's"
    )
    k_crest: float | None = declared(
        "Crest K",
        Unit.K,
        "Your own least crest K for a zone's speed",
        *K_VALUES,
        otherwise="the standard's",
    )
    k_sag: float | None = declared(
        "Sag K",
        Unit.K,
        "Your own least sag K for a zone's speed",
        *K_VALUES,
        otherwise="the standard's",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.speed is None and (self.k_crest or self.k_sag):
            raise InputError("A zone's own K values stand for its design speed, so it needs one.")
        if self.speed is None and self.max_grade is None:
            raise InputError("A zone needs a design speed, a maximum grade, or both.")


ZONE = register(
    Repeating(
        "zone",
        "Zone",
        Zone,
        "Another design speed or maximum grade over a range. Where zones overlap, the later one wins",
        flags={
            "zone-speed": ("speed",),
            "zone-grade": ("max_grade",),
            "zone-k-crest": ("k_crest",),
            "zone-k-sag": ("k_sag",),
        },
        place="zones",
    )
)


@dataclass(frozen=True)
class LockedStretch(Stretch):
    """The solver leaves the finished road as it is from `start` to `end`."""


LOCKED = register(
    Repeating(
        "locked",
        "Locked stretch",
        LockedStretch,
        "The solver leaves the finished road as it is over a range",
        flags={"lock": ()},
    )
)


@dataclass(frozen=True)
class HeldGrade(Stretch):
    """The finished road keeps this grade, a signed fraction, from `start` to `end`."""

    grade: float = declared(
        "Grade", Unit.PERCENT, "The grade to keep, positive uphill", *_GRADES, default=REQUIRED
    )


GRADE = register(
    Repeating(
        "grade",
        "Held grade",
        HeldGrade,
        "The finished road keeps one grade over a range, as on a bridge deck or through a junction",
        place="grades",
    )
)


@dataclass(frozen=True)
class DepthBand(Stretch):
    """From `start` to `end`, road minus ground is at least `low` and at most `high`. None is no limit."""

    low: float | None = declared(
        "Lowest",
        Unit.LENGTH,
        "The least of road minus ground: positive for an overlay, negative to allow milling",
        -_DEEPEST,
        _DEEPEST,
        otherwise="no limit",
        metavar="LOW",
    )
    high: float | None = declared(
        "Highest",
        Unit.LENGTH,
        "The most of road minus ground",
        -_DEEPEST,
        _DEEPEST,
        otherwise="no limit",
        metavar="HIGH",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low is None and self.high is None:
            raise InputError("A depth range needs its lowest value, its highest, or both.")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(
                f"A depth range's lowest value, {self.low:g}, is above its highest, {self.high:g}."
            )


DEPTH = register(
    Repeating(
        "depth",
        "Depth range",
        DepthBand,
        "Road minus ground stays in a band over a range, as in resurfacing. Either limit may be left out",
        place="depths",
    )
)


@settings_group("constraints")
@dataclass(frozen=True)
class Constraints(Checked):
    """Grades are signed fractions. `others` holds, by name, the settings that have no field here."""

    controls: tuple[Control, ...] = ()
    zones: tuple[Zone, ...] = ()
    locked: tuple[LockedStretch, ...] = ()
    start_grade: float | None = declared(
        "Tie-in at start", Unit.PERCENT, "The grade that the road starts at, positive uphill", *_GRADES
    )
    end_grade: float | None = declared(
        "Tie-in at end", Unit.PERCENT, "The grade that the road ends at, positive uphill", *_GRADES
    )
    max_cut: float | None = declared(
        "Deepest cut", Unit.LENGTH, "How far the finished road may lie below the ground", 0, _DEEPEST
    )
    max_fill: float | None = declared(
        "Highest fill", Unit.LENGTH, "How far the finished road may lie above the ground", 0, _DEEPEST
    )
    min_curve: float | None = declared(
        "Least curve length",
        Unit.LENGTH,
        "No curve is shorter than this. 0 is no rule",
        0,
        _LONGEST,
        otherwise="the standard's, if it has one",
    )
    min_tangent: float | None = declared(
        "Least tangent", Unit.LENGTH, "The least straight between two curves", 0, _LONGEST
    )
    grades: tuple[HeldGrade, ...] = ()
    depths: tuple[DepthBand, ...] = ()
    others: tuple[tuple[str, Any], ...] = ()
