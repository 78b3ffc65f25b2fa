"""The small picture of the whole road at the head of the report."""

import math

import numpy as np

from roadeditor.design.checker import Check
from roadeditor.drawing.flow import MARGIN, Flow
from roadeditor.drawing.page import CENTRE, RIGHT, Text
from roadeditor.drawing.points import round_stations
from roadeditor.drawing.polylines import ground_lines
from roadeditor.drawing.symbols import draw_zigzag
from roadeditor.model import Document
from roadeditor.model.wording import fixed, round_step

_HEIGHT = 42.0


def draw_overview(flow: Flow, document: Document, check: Check) -> None:
    flow.make_room(_HEIGHT + 14)
    page, profile = flow.page, document.design
    left, right, top = MARGIN + 12, MARGIN + flow.width, flow.y - 2
    bottom, per_station = top - _HEIGHT, (right - left) / (profile.end - profile.start)
    lines = [
        ("GROUND", *line)
        for line in ground_lines(document.ground, profile.start, profile.end, 0.1 / per_station)
    ]
    lines.append(("ROAD", *profile.road.outline()))
    low, high = min(y.min() for _, _, y in lines), max(y.max() for _, _, y in lines)
    step = round_step(max(high - low, 4) / 5)
    low, high = step * math.floor(low / step - 0.3), step * math.ceil(high / step + 0.1)
    per_elevation = _HEIGHT / (high - low)

    for elevation in np.arange(low, high + step / 2, step):
        y = bottom + (elevation - low) * per_elevation
        page.line("GRID-MINOR", (left, right), y)
        page.write(Text("AXES", left - 1, y, fixed(elevation, 0), align=RIGHT))
    reached = left - 10
    for station in round_stations(
        document.stationing, profile.start, profile.end, round_step(max(20 / per_station, 1))
    ):
        x = left + (station - profile.start) * per_station
        page.line("GRID-MINOR", x, (bottom, top))
        label = Text("AXES", x, bottom - 3, document.stationing.short(station), align=CENTRE)
        if x - label.width / 2 > reached:
            page.write(label)
            reached = x + label.width / 2 + 1
    page.box("AXES", left, bottom, right, top)
    for layer, xs, ys in lines:
        page.line(layer, left + (xs - profile.start) * per_station, bottom + (ys - low) * per_elevation)
    for finding in check.violations:
        start, end = (
            left
            + (np.clip((finding.start, finding.end), profile.start, profile.end) - profile.start)
            * per_station
        )
        draw_zigzag(page, start, end, bottom + 1)
    flow.y = bottom - 6
    keys = [
        "road solid",
        *(["ground dashed"] if document.ground else []),
        *([] if check.compliant else ["violations zigzag"]),
    ]
    flow.paragraph(f"Not to scale, in {document.units.label}: {', '.join(keys)}.", 2.6, layer="CAPTIONS")
