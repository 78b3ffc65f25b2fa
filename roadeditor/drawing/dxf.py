"""The whole road as one DXF drawing: x is the internal station, y the elevation times the exaggeration."""

import io
import math
import re
from dataclasses import replace

import ezdxf
import numpy as np
from ezdxf import colors, zoom
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import Modelspace
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

from roadeditor.drawing import lettering, wording
from roadeditor.drawing.options import SheetOptions, usual_scales
from roadeditor.drawing.page import CENTRE, LAYERS, LEFT, RIGHT, Line, Page, Text
from roadeditor.drawing.paging import FOOTROOM, HEADINGS_WIDTH, PADDING, Paging, Panel, Relief, Subject
from roadeditor.drawing.points import extent
from roadeditor.drawing.sheets import draw_profile
from roadeditor.drawing.title_block import draw_legend, scales
from roadeditor.drawing.view import View
from roadeditor.drawing.work import Work
from roadeditor.model import Document, InputError, Units
from roadeditor.model.values import Floats

# CAD programs slow to a crawl on a longer polyline.
MAX_GROUND_POINTS = 100_000
_MAX_WIDTH, _MAX_HEIGHT = 100_000.0, 50_000.0
_PAPER_ONLY = ("CUT", "FILL", "MASK")
_INSUNITS = {Units.METRE: 6, Units.FOOT: 2, Units.US_FOOT: 21}
_COLOURS = {
    "GROUND": 3,
    "TANGENTS": 8,
    "VIOLATIONS": 1,
    "CONSTRAINTS": 150,
    "GRID": 8,
    "GRID-MINOR": 9,
    "LEADERS": 8,
    "CENTRELINE": 8,
    "CUT": 31,
    "FILL": 151,
}
_ALIGN = {
    LEFT: TextEntityAlignment.LEFT,
    CENTRE: TextEntityAlignment.CENTER,
    RIGHT: TextEntityAlignment.RIGHT,
}
# CAD reads %%d, \U+00B0, \M+ and %<field>% as codes, and programs differ on how to escape them.
_INSIDE_A_CODE = re.compile(r"(?<=%)(?=[%<])|(?<=\\)(?=.)")


def lay_out_strip(document: Document, options: SheetOptions) -> tuple[Page, View]:
    """One sheet as long and as high as the road needs."""
    subject = Subject(document)
    start, end = extent(document)
    paging = _scaled(subject, options)
    width = (end - start) * paging.per_station
    if width > _MAX_WIDTH:
        raise InputError(
            "At this horizontal scale the drawing would be over 100 m long. Choose a smaller scale."
        )
    points = document.ground.stations.size if document.ground else 0
    relief = Relief(paging, 2 * width / MAX_GROUND_POINTS if points > MAX_GROUND_POINTS else 0.0)
    low, high = relief.everything.over(start, end)
    while not options.vertical_scale and (high - low) * paging.per_elevation > 0.9 * _MAX_HEIGHT:
        paging = replace(paging, vertical=10 * paging.vertical)
    step = paging.elevation_step
    datum = step * math.floor((low - 2 * FOOTROOM / paging.per_elevation) / step)
    top = (high - datum) * paging.per_elevation + subject.headroom + 2
    if top > _MAX_HEIGHT:
        raise InputError(
            "At this vertical scale the drawing would be over 50 m high. Choose a smaller scale."
        )
    labels = sum(callout.breadth for callout in subject.callouts) + 1
    view = View(paging, relief, [Panel(start, end, datum)], 0.0, max(width + PADDING, labels), 0.0, top)
    page = Page(width, top)
    notes = draw_profile(page, view)
    if points > MAX_GROUND_POINTS:
        notes.append(f"The ground is thinned from {points} points. Its peaks and ditches are kept.")
    _draw_heading(page, view, wording.title(document, options.title), notes)
    return page, view


def _scaled(subject: Subject, options: SheetOptions) -> Paging:
    """The scale sets only the size of the lettering and the spacing of the bands."""
    start, end = extent(subject.document)
    usual = usual_scales(subject.document.units)
    preferred = 1000 if subject.document.units.metric else 600
    choices = [Paging(subject, "A4", s, options.vertical_scale or s / 10) for s in (*usual, 10 * usual[-1])]
    if scale := options.horizontal_scale:
        return Paging(subject, "A4", scale, options.vertical_scale or scale / 10)
    possible = [p for p in choices if (end - start) * p.per_station <= _MAX_WIDTH] or choices[-1:]
    labels = sum(callout.breadth for callout in subject.callouts)
    roomy = [
        p
        for p in possible
        if p.horizontal <= preferred and (end - start) * p.per_station > max(2 * labels, 200)
    ]
    return roomy[-1] if roomy else possible[0]


def _draw_heading(page: Page, view: View, title: str, notes: list[str]) -> None:
    document, check = view.document, view.paging.subject.check
    x, y = -PADDING - HEADINGS_WIDTH, view.top + 4
    draw_legend(page, view, x, y)
    exaggeration = view.paging.horizontal / view.paging.vertical
    lines = [
        *(["Criteria: " + "; ".join(wording.criteria(document))] if check else []),
        ", ".join(scales(view.paging)),
        f"In {document.units.label}: X = internal station, Y = elevation x {exaggeration:.10g}",
        *notes,
    ]
    for words in reversed(lines):
        y += 4.5
        page.write(Text("TITLE", x, y, words.replace("≤", "<=").replace("≥", ">="), 2.8))
    layer = "VIOLATIONS" if check and not check.compliant else "TITLE"
    page.write(Text(layer, x, y + 6, wording.verdict(check), 4.0, bold=True))
    name = f"{title}: {lettering.clean(document.profile.name)}" if document.profile else title
    page.write(Text("TITLE", x, y + 13, lettering.elide(name, 400, 6.0, True), 6.0, bold=True))


def dxf(document: Document, options: SheetOptions, work: Work) -> bytes:
    page, view = lay_out_strip(document, options)
    paging = view.paging
    unit = 1 / paging.per_station
    origin = np.array([view.start, view.panels[0].datum * paging.horizontal / paging.vertical])
    return page_as_dxf(page, document.units, origin, unit, "PROFILE", _PAPER_ONLY, work)


def page_as_dxf(
    page: Page, units: Units, origin: Floats, unit: float, prefix: str, left_out: tuple[str, ...], work: Work
) -> bytes:
    """A millimetre of the page becomes `unit` of the drawing. Each layer's name starts with `prefix`."""
    drawing = ezdxf.new("R2018", units=_INSUNITS[units])
    # ezdxf takes US survey feet for a metric unit.
    drawing.header["$MEASUREMENT"] = int(units.metric)
    drawing.styles.add(prefix, font="arial.ttf")
    drawing.styles.add(f"{prefix}-BOLD", font="arialbd.ttf")
    lines = [line for line in page.in_painting_order() if line.layer not in left_out]
    for name in sorted({line.layer for line in lines} | {text.layer for text in page.texts}):
        _add_layer(drawing, prefix, name, unit)
    space = drawing.modelspace()
    for line in work.part(0.0, 0.5).each(lines, "Drawing line"):
        _add_line(space, prefix, replace(line, points=origin + unit * line.points))
    for text in work.part(0.5, 0.9).each(page.texts, "Writing label"):
        x, y = origin + unit * np.array([text.x, text.y])
        _add_text(space, prefix, replace(text, x=x, y=y, size=unit * text.size))
    corners = np.vstack([line.points for line in lines] + [text.corners() for text in page.texts[-2:]])
    _frame(space, origin + unit * corners.min(axis=0), origin + unit * corners.max(axis=0))
    stream = io.StringIO()
    drawing.write(stream)
    return drawing.encode(stream.getvalue())


def _frame(space: Modelspace, low: Floats, high: Floats) -> None:
    """So that CAD opens on the road, however far it lies from the origin."""
    space.reset_extents((*low, 0.0), (*high, 0.0))
    zoom.window(space, tuple(low), tuple(high))


def _add_layer(drawing: Drawing, prefix: str, name: str, unit: float) -> None:
    pen, linetype = LAYERS[name], "Continuous"
    if pen.dashes:
        linetype = f"{prefix}-{name}"
        dashes = [unit * dash * (-1) ** i for i, dash in enumerate(pen.dashes)]
        drawing.linetypes.add(linetype, [unit * sum(pen.dashes), *dashes], description="Dashed")
    drawing.layers.add(
        f"{prefix}-{name}",
        color=_COLOURS.get(name.removeprefix("LEGEND-"), colors.WHITE),
        linetype=linetype,
        lineweight=min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 100 * pen.width)),
    )


def _add_line(space: Modelspace, prefix: str, line: Line) -> None:
    layer = {"layer": f"{prefix}-{line.layer}"}
    if line.filled:
        hatch = space.add_hatch(color=colors.BYLAYER, dxfattribs=layer)
        hatch.paths.add_polyline_path(line.points[:-1].tolist())
    elif len(line.points) == 2 and line.layer not in ("ROAD", "GROUND", "TANGENTS"):
        start, end = line.points.tolist()
        space.add_line(start, end, dxfattribs=layer)
    else:
        # 128 runs the dashes on through the vertices. Adding points one by one takes quadratic time.
        polyline = space.add_lwpolyline([], dxfattribs=layer | {"flags": 128})
        polyline.lwpoints.set(np.pad(line.points, ((0, 0), (0, 3))))


def _add_text(space: Modelspace, prefix: str, text: Text) -> None:
    """A name that holds one of CAD's codes is written in pieces that break the code apart."""
    style = {"layer": f"{prefix}-{text.layer}", "style": f"{prefix}-BOLD" if text.bold else prefix}
    pieces = _INSIDE_A_CODE.split(text.text)
    align = text.align if len(pieces) == 1 else LEFT
    height, along = lettering.CAP_HEIGHT * text.size, align * text.width
    for piece in pieces:
        # DXF spells a caret as a caret and a space.
        entity = space.add_text(
            piece.replace("^", "^ "), height=height, rotation=text.degrees, dxfattribs=style
        )
        entity.set_placement(text.point(along, -height / 2), align=_ALIGN[align])
        along += 1.08 * lettering.width(piece, text.size, text.bold)
