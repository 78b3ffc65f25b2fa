"""The earthwork schedule: areas at each round station, the volumes between them, and the running mass."""

import os
from pathlib import Path

import numpy as np

from roadeditor.design.checker import check
from roadeditor.design.earthwork import notes
from roadeditor.design.earthwork.schedule import schedule
from roadeditor.drawing import wording
from roadeditor.drawing.lettering import clean
from roadeditor.drawing.points import round_stations
from roadeditor.drawing.setting_out import interval
from roadeditor.drawing.spreadsheet import Row, Spreadsheet, require_table_name, write_table
from roadeditor.drawing.work import Cancel, Progress, Work
from roadeditor.model import Document
from roadeditor.model.values import Floats


def section_stations(document: Document, every: float | None) -> Floats:
    """The round stations of the design, and its ends."""
    start, end = document.design.start, document.design.end
    inner = round_stations(document.stationing, start, end, interval(document, every))
    return np.concatenate(([start], inner[(inner > start + 1e-3) & (inner < end - 1e-3)], [end]))


def earthwork_schedule(document: Document, every: float | None = None) -> Spreadsheet:
    found, units, judged = (
        schedule(document, section_stations(document, every)),
        document.units,
        check(document),
    )
    assert document.ground is not None
    stations, areas, totals = found.stations, found.areas, found.totals
    remarks: list[list[str]] = [[] for _ in stations]
    if not judged.compliant:
        remarks[0].append(f"THE DESIGN {wording.verdict(judged)}")
    for ranges, what in (
        (totals.gaps, "No ground"),
        (totals.level, "No cross section"),
        (totals.cut_off, "Side slope cut off"),
    ):
        for start, end in ranges:
            first, last = np.searchsorted(stations, start, side="right"), np.searchsorted(stations, end)
            for remark in remarks[first : last + 1]:
                remark.append(f"{what}: {wording.stretch(document, start, end)}")
    numbers = np.column_stack(
        (
            stations,
            document.ground.elevation_at(stations),
            document.design.road.elevation_at(stations),
            areas.cut,
            areas.fill,
            *(volume * units.shown_volume(1.0) for volume in (found.cut, found.fill, found.mass)),
        )
    )
    across = np.where(np.isnan(areas.cut), "", np.where(areas.level, "level", "sections"))
    rows: list[Row] = [
        (document.stationing.label(row[0], 3), *row, kind, "; ".join(remark))
        for row, kind, remark in zip(numbers.tolist(), across.tolist(), remarks, strict=True)
    ]
    volume = units.volume_symbol
    headings = (
        "Station",
        *(f"{name} ({units.symbol})" for name in ("Internal station", "Ground", "Road")),
        *(f"{name} area ({units.symbol}²)" for name in ("Cut", "Fill")),
        *(f"{name} ({volume})" for name in ("Cut volume", "Fill volume", "Running mass")),
        "Ground across",
        "Note",
    )
    cut, fill, net = (f"{units.shown_volume(v):,.1f} {volume}" for v in (totals.cut, totals.fill, totals.net))
    about = (
        f"{clean(document.design.name)}: cut {cut}, fill {fill}, net {net}. "
        f"One unit of cut makes {document.section.fill_factor:g} of fill.",
        f"{notes.section_note(document)} {notes.ground_note(document, totals)}",
        "Each volume is from the row before, and includes the ground and the road between the two stations.",
        *notes.cautions(document, totals, most=3),
    )
    return Spreadsheet("Earthwork", wording.title(document), about, headings, rows, judged)


def export_earthwork(
    path: str | os.PathLike[str],
    document: Document,
    every: float | None = None,
    *,
    progress: Progress = None,
    cancel: Cancel = None,
) -> None:
    """Write the schedule as .csv or .xlsx. `every` is the interval: 20 m or 50 ft unless given."""
    require_table_name(Path(path), "an earthwork schedule")
    write_table(Path(path), earthwork_schedule(document, every), Work(progress, cancel))
