"""The design report. Every pass or fail in it is the checker's: nothing is judged a second time here."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np

from roadeditor import __version__
from roadeditor.design.advice_groups import grouped, places
from roadeditor.design.checker import Check, check
from roadeditor.design.earthwork import notes, quantities
from roadeditor.design.resurfacing.materials import basis_note, materials, tie_in_notes, volume_words
from roadeditor.design.rules.criteria import GRADE_TOLERANCE, local_criteria
from roadeditor.drawing import lettering, wording
from roadeditor.drawing.flow import MARGIN, Flow
from roadeditor.drawing.options import PAPERS
from roadeditor.drawing.overview import draw_overview
from roadeditor.drawing.page import CENTRE, RIGHT, Page, Text
from roadeditor.drawing.points import Kind, equations, key_points
from roadeditor.drawing.report_settings import report_constraints, report_criteria, report_section
from roadeditor.drawing.report_sight import report_sight
from roadeditor.model import Circle, Document, UnsymParabola
from roadeditor.model.wording import fixed

_GRADE_RULES = ("max_grade", "min_grade", "start_grade", "end_grade")


def lay_out_report(document: Document, title: str) -> list[Page]:
    profile, judged = document.design, check(document)
    height, width = PAPERS["A4" if document.units.metric else "ANSI A"]
    flow = Flow(width, height)
    layer = "TITLE" if judged.compliant else "VIOLATIONS"
    flow.paragraph("DESIGN REPORT: VERTICAL ALIGNMENT", layer="CAPTIONS")
    flow.paragraph(lettering.elide(title, 2.5 * flow.width, 6.5, bold=True), 6.5, bold=True)
    flow.paragraph(f"THE DESIGN {wording.verdict(judged)}", 4.6, bold=True, layer=layer)
    length = f"{fixed(profile.end - profile.start, 2)} {document.units.symbol}"
    summary = [
        ("Profile", profile.name),
        (
            "Stations",
            f"{wording.stretch(document, profile.start, profile.end)}: {length}, {len(profile.pvis)} PVIs",
        ),
        *(("Station equation", f"{back} back = {ahead} ahead") for _, back, ahead in equations(document)),
        ("Ground", document.ground.name if document.ground else "None"),
        ("Units", document.units.label),
        (
            "Method and stages",
            profile.produced_by
            or "None recorded: the design is as it was read from a file, fitted or edited.",
        ),
    ]
    flow.table((), summary, "ll")
    draw_overview(flow, document, judged)
    violations = [(finding.start, finding.end, finding.message) for finding in judged.violations]
    _findings(flow, document, "Violations", violations, failed=True)
    report_criteria(flow, document)
    report_constraints(flow, document)
    _quantities(flow, document)
    report_sight(flow, document)
    _grades(flow, document, judged)
    _curves(flow, document, judged)
    _curve_points(flow, document)
    advice = [
        (
            group.start,
            group.end,
            f"{group.message} All: {places(document, group)}." if group.findings[1:] else group.message,
        )
        for group in grouped(document, judged.advice)
    ]
    _findings(flow, document, "Advice, which does not change the verdict", advice, failed=False)
    flow.y -= 3
    flow.paragraph(
        "This report checks vertical geometry only. An engineer remains responsible for the design.",
        bold=True,
    )
    for count, page in enumerate(flow.pages, 1):
        y, right = MARGIN - 4, MARGIN + flow.width
        page.line("GRID", (MARGIN, right), y + 3)
        page.write(Text("TITLE", MARGIN, y, lettering.elide(title, 52, 2.6), 2.6))
        page.write(Text(layer, width / 2, y, wording.verdict(judged), 2.6, CENTRE, bold=True))
        stamp = f"roadeditor {__version__}, {date.today().isoformat()}, page {count} of {len(flow.pages)}"
        page.write(Text("TITLE", right, y, stamp, 2.6, RIGHT))
    return flow.pages


def _findings(
    flow: Flow, document: Document, heading: str, findings: Sequence[tuple[float, float, str]], failed: bool
) -> None:
    if findings:
        flow.heading(heading)
        label = document.stationing.label
        rows = [(str(i), label(start), label(end), text) for i, (start, end, text) in enumerate(findings, 1)]
        flow.table(("No.", "From", "To", "What is wrong" if failed else "Advice"), rows, "llll")


def _quantities(flow: Flow, document: Document) -> None:
    flow.heading("Quantities")
    found, units = quantities(document), document.units
    if found is None:
        flow.paragraph("There is no ground, so there are no quantities.")
        return
    if layer := materials(document):
        both = [volume_words(document, volume) for volume in (layer.overlay, layer.milling)]
        flow.table(("Overlay", "Milling"), [both], "rr")
        flow.paragraph(" ".join([basis_note(document, layer), *tie_in_notes(document, layer)]))
        flow.paragraph("As earthwork on the full section, the same road has these quantities.")
    volumes = (found.cut, found.fill, abs(found.net))
    row = [f"{units.shown_volume(volume):,.0f} {units.volume_symbol}" for volume in volumes]
    flow.table(
        ("Cut", "Fill", "Surplus" if found.net >= 0 else "Borrow", "Cost"),
        [[*row, f"{found.cost:,.0f}"]],
        "rrrr",
    )
    report_section(flow, document)
    flow.paragraph(
        "Slopes are horizontal to vertical. The fill factor is the fill that one unit of cut makes. "
        + notes.ground_note(document, found)
    )
    for caution in notes.cautions(document, found):
        flow.paragraph(caution, bold=True)


def _result(numbers: Sequence[int]) -> str:
    return f"FAILS ({', '.join(map(str, numbers))})" if numbers else "OK"


def _grades(flow: Flow, document: Document, judged: Check) -> None:
    road, limits, label, unit = (
        document.design.road,
        local_criteria(document),
        document.stationing.label,
        document.units.symbol,
    )
    failed = defaultdict(list)
    for count, finding in enumerate(judged.violations, 1):
        if finding.rule in _GRADE_RULES:
            failed[int(road.tangent_at((finding.start + finding.end) / 2))].append(count)

    rows = [
        (
            f"{i + 1} to {i + 2}",
            label(road.stations[i]),
            label(road.stations[i + 1]),
            fixed(road.stations[i + 1] - road.stations[i], 2),
            fixed(100 * grade, signed=True),
            fixed(100 * limits.max_grade[i]),
            fixed(100 * limits.min_grade) if limits.min_grade else "none",
            _result(failed.get(i, ())),
        )
        for i, grade in enumerate(road.grades)
    ]
    flow.heading("Grades")
    headings = (
        "PVIs",
        "From",
        "To",
        f"Length\n{unit}",
        "Actual grade\n%",
        "Maximum\n%",
        "Minimum\n%",
        "Result",
    )
    flow.table(headings, rows, "lrrrrrrr", failed)


def _curves(flow: Flow, document: Document, judged: Check) -> None:
    profile, limits, unit = document.design, local_criteria(document), document.units.symbol
    road = profile.road
    required = limits.required_k(road.grade_changes)
    demands = document.demands_at(profile.stations)
    flow.heading("Vertical curves")
    if len(profile.pvis) == 2:
        flow.paragraph("The road is one straight grade, with no curves.")
        return
    failed = defaultdict(list)
    for count, finding in enumerate(judged.violations, 1):
        if finding.rule == "overlap":
            meeting = (road.curve_starts == finding.start) | (road.curve_ends == finding.end)
            for index in np.flatnonzero(meeting & (road.lengths > 0)).tolist():
                failed[index - 1].append(count)
        elif finding.pvi is not None:
            failed[finding.pvi - 1].append(count)
    rows = []
    for i, pvi in enumerate(profile.pvis[1:-1], 1):
        change = road.grade_changes[i]
        k = required[i]
        shape = {Circle: ", circle", UnsymParabola: ", unsym."}.get(type(pvi.curve), "")
        exempt = pvi.curve is None and abs(change) <= demands.bare_break[i] + GRADE_TOLERANCE
        rows.append(
            (
                str(i + 1),
                document.stationing.label(pvi.station),
                fixed(pvi.elevation),
                ("Crest" if change < 0 else "Sag") + shape if pvi.curve else "No curve",
                fixed(100 * change, signed=True),
                "none" if exempt else fixed(max(100 * abs(change) * k, demands.min_curve[i]), 2),
                fixed(road.lengths[i], 2),
                "none" if exempt else f"{k:g}",
                wording.k_value(profile, i, judged) if pvi.curve else "",
                _result(failed.get(i - 1, ())),
            )
        )
    headings = (
        "PVI",
        "Station",
        f"Elevation\n{unit}",
        "Type",
        "A\n%",
        f"Required\nL, {unit}",
        f"Actual\nL, {unit}",
        "Required\nK",
        "Actual\nK",
        "Result",
    )
    flow.table(headings, rows, "rrrrrrrrrr", failed)
    note = "A is the change of grade and L the length. K is L / |A|, or R / 100 for a circle."
    flow.paragraph(
        note + (" A number after FAILS is that of the violation." if failed else ""), 2.6, layer="CAPTIONS"
    )


def _curve_points(flow: Flow, document: Document) -> None:
    rows: dict[int, list[str]] = defaultdict(lambda: [""] * 7)
    for kind, station, elevation, index in key_points(document.design):
        column = {Kind.BVC: 0, Kind.EVC: 2, Kind.HIGH: 4, Kind.LOW: 4}.get(kind)
        if column is not None:
            rows[index][column : column + 2] = document.stationing.label(station), fixed(elevation)
            if column == 4:
                rows[index][6] = kind.capitalize()
    if rows:
        flow.heading("Curve ends, and high and low points")
        headings = (
            "PVI",
            "BVC\nstation",
            "BVC\nelevation",
            "EVC\nstation",
            "EVC\nelevation",
            "High or low\nstation",
            "High or low\nelevation",
            "Kind",
        )
        flow.table(headings, [[str(i + 1), *rows[i]] for i in sorted(rows)], "rrrrrrrr")
