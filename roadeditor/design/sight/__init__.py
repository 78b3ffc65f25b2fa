"""How far a driver sees over crests and lights the road in sags, against the distance owed."""

from roadeditor.design.sight.diagram import SightDiagram, sight_diagram
from roadeditor.design.sight.distances import (
    SightDistances,
    SightLine,
    SightPlace,
    least_sight,
    sight_columns,
    sight_distances,
    sight_lines,
)
from roadeditor.design.sight.owed import ENOUGH, Kind, distance_owed
from roadeditor.design.sight.shortfalls import Shortfall, sight_shortfalls

__all__ = [
    "ENOUGH",
    "Kind",
    "Shortfall",
    "SightDiagram",
    "SightDistances",
    "SightLine",
    "SightPlace",
    "distance_owed",
    "least_sight",
    "sight_columns",
    "sight_diagram",
    "sight_distances",
    "sight_lines",
    "sight_shortfalls",
]
