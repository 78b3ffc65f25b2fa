"""The design report's part on sight distance."""

from roadeditor.design.sight import least_sight
from roadeditor.design.sight.owed import KINDS
from roadeditor.drawing.flow import Flow
from roadeditor.model import Document
from roadeditor.model.wording import fixed, number

_MEASURES = {"crest": "Least seen over a crest", "sag": "Least lit in a sag"}


def report_sight(flow: Flow, document: Document) -> None:
    unit, heights = document.units.symbol, document.heights
    least = {place.kind: place for place in least_sight(document, document.design.road)}
    rows = []
    for kind in KINDS:
        cells = ["Nothing obstructs", "", "", ""]
        if place := least.get(kind):
            station, looking = document.stationing.label(place.station), "Ahead" if place.ahead else "Back"
            cells = [fixed(place.available, 1), fixed(place.owed, 1), station, looking]
        rows.append((_MEASURES[kind], *cells))
    flow.heading("Sight distance")
    flow.table(("Distance", f"Available, {unit}", f"Owed, {unit}", "Driver at", "Looking"), rows, "lrrrr")
    flow.paragraph(
        f"The eye is {number(heights.eye)} {unit} above the road, the object {number(heights.object)} "
        f"{unit} and the headlights {number(heights.lamp)} {unit}. An obstruction counts within twice the "
        "distance owed. Ahead is towards higher stations.",
        2.6,
        layer="CAPTIONS",
    )
