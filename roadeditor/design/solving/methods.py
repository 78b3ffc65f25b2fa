"""Every way to solve a design: two exact ones, and then the paper's twenty."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import solver

LEAST_CHANGE, LEAST_EARTHWORK = "least-change", "least-earthwork"


class ExactMethod(NamedTuple):
    name: str
    summary: str
    family: str = "Exact"


_EXACT = (
    ExactMethod(LEAST_CHANGE, "The compliant road nearest the initial one, with the curve lengths free."),
    ExactMethod(LEAST_EARTHWORK, "The cheapest compliant road on the same stations. It needs ground."),
)

# Each value has a `name`, a `family` and a `summary`.
METHODS: Mapping[str, Any] = MappingProxyType(
    {method.name: method for method in _EXACT} | dict(solver.METHODS)
)
