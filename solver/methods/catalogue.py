"""The methods by name. To add one, write its function and give it a line here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from solver.methods import best_approximation as best
from solver.methods import feasibility as plain
from solver.methods.feasibility import repeated
from solver.methods.space import Step
from solver.methods.superiorization import superiorized

FEASIBILITY, SUPERIORIZED, BEST_APPROXIMATION = "Feasibility", "Superiorized", "Best approximation"


@dataclass(frozen=True, eq=False)
class Method:
    """A method's name, its family, and a line on what it is for."""

    name: str
    family: str
    summary: str
    _step: Step = field(repr=False)
    _product: bool = field(default=False, repr=False)  # it needs the state's X, V and Z


PRODUCT = True

_FAMILIES: dict[str, list[tuple[Any, ...]]] = {
    FEASIBILITY: [
        ("CycP", "Mends one kind of limit at a time; simple and steady", repeated(plain.cyclic)),
        ("CycP+", "Steps inside each limit; quickest, for everyday work", repeated(plain.cyclic_intrepid)),
        ("ParP", "Averages all the corrections; gentle and slow", repeated(plain.parallel)),
        ("SaP", "Averages the steps of a sweep; between CycP and ParP", repeated(plain.string_averaging)),
        ("ExParP", "ParP with long strides, for far fewer steps", repeated(plain.extrapolated_parallel)),
        ("ExAltP", "Long strides that always hold the pins", repeated(plain.extrapolated_alternating)),
        ("D-R", "Reflects through the limits; ends cleanly, but strays", plain.douglas_rachford, PRODUCT),
    ],
    SUPERIORIZED: [
        ("sCycP", "CycP, nudged toward the start", superiorized(plain.cyclic)),
        ("sCycP+", "CycP+, nudged toward the start", superiorized(plain.cyclic_intrepid)),
        ("sParP", "ParP, nudged toward the start", superiorized(plain.parallel)),
        ("sSaP", "SaP, nudged toward the start", superiorized(plain.string_averaging)),
        ("sExParP", "ExParP, nudged toward the start", superiorized(plain.extrapolated_parallel)),
        ("sExAltP", "ExAltP, nudged toward the start", superiorized(plain.extrapolated_alternating)),
    ],
    BEST_APPROXIMATION: [
        ("H-W", "Nearest road, by a fading pull to the start; slow", best.halpern_wittmann),
        ("CycDyk", "Nearest road, by Dykstra's corrections, in turn", best.cyclic_dykstra, PRODUCT),
        ("ParDyk", "Nearest road, by Dykstra's corrections, at once", best.parallel_dykstra, PRODUCT),
        ("hCycP", "Nearest road, by Haugazeau's form of CycP", best.haugazeau_cyclic),
        ("hParP", "Nearest road, by Haugazeau's form of ParP", best.haugazeau_parallel),
        ("hD-R", "Nearest road, by Haugazeau's form of D-R", best.haugazeau_douglas_rachford, PRODUCT),
        ("baD-R", "Nearest road, by D-R with a pull to the start", best.best_douglas_rachford, PRODUCT),
    ],
}

METHODS: Mapping[str, Method] = MappingProxyType(
    {line[0]: Method(line[0], family, *line[1:]) for family, lines in _FAMILIES.items() for line in lines}
)


def method_named(name: str) -> Method:
    try:
        return METHODS[name]
    except (KeyError, TypeError):
        raise ValueError(f"there is no method {name!r}; choose one of {', '.join(METHODS)}") from None
