import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roadeditor.drawing import PAPERS, SheetOptions, parse_scale
from roadeditor.drawing.sheets import lay_out_sheets
from roadeditor.formats import read
from roadeditor.model import Criteria, Document, Ground, InputError, Parabola, Profile, Pvi
from tests.drawing.roads import ROADS, clashes, fhwa, hills, too_steep, with_equations, with_gaps, words


def lines(page, layer):
    return [line.points for line in page.lines if line.layer == layer and not line.filled]


def assert_tidy(pages, paper):
    for page in pages:
        assert (page.width, page.height) == pytest.approx(PAPERS[paper])
        assert clashes(page) == []
        frame = lines(page, "FRAME")[0]
        points = np.vstack([text.corners() for text in page.texts] + [line.points for line in page.lines])
        assert np.all((points >= frame.min(axis=0) - 1e-6) & (points <= frame.max(axis=0) + 1e-6))


@pytest.mark.parametrize("paper", ["ANSI A", "A1"])
@pytest.mark.parametrize("road", ROADS)
def test_labels_neither_overlap_nor_leave_the_frame(road, paper):
    assert_tidy(lay_out_sheets(ROADS[road](), SheetOptions(paper)), paper)


@settings(max_examples=20)
@given(
    st.sampled_from(list(PAPERS)),
    st.integers(2, 60),
    st.floats(30, 4000),
    st.sampled_from([1000, 5000, 50000]),
)
def test_random_roads_are_tidy_at_scales_that_crowd_them(paper, pvis, length, scale):
    assert_tidy(lay_out_sheets(hills(length, pvis, seed=pvis), SheetOptions(paper, scale)), paper)


@pytest.mark.parametrize(
    "name", ["openroads_crossgates_staeq", "novapoint_M14334", "3dwin_M3", "civil3d_road_sample"]
)
def test_real_designs_are_tidy_with_every_label(corpus, name):
    pages = lay_out_sheets(read([corpus / "landxml" / f"{name}.xml"]).document, SheetOptions("A4"))
    assert_tidy(pages, "A4")
    assert not any("No room" in text for text in words(pages))


def test_the_test_for_overlaps_finds_one():
    page = lay_out_sheets(hills(), SheetOptions())[0]
    page.texts.append(replace(page.texts[0], text="across", degrees=30))
    assert clashes(page)


@pytest.mark.parametrize("paper", PAPERS)
def test_scales_are_true_in_metres(paper):
    road = Document(profile=Profile((Pvi(1000, 50), Pvi(1150, 53))))
    (page,) = lay_out_sheets(road, SheetOptions(paper, 1000, 100))
    (line,) = lines(page, "ROAD")
    assert line[-1] - line[0] == pytest.approx((150, 30))
    assert {"Horizontal 1:1000", "Vertical 1:100", "Vertical exaggeration 10:1"} <= set(words([page]))


def test_scales_are_true_in_feet():
    (page,) = lay_out_sheets(
        fhwa(), SheetOptions("ANSI D", parse_scale("1 in = 500 ft"), parse_scale("1\"=10'"))
    )
    (line,) = lines(page, "ROAD")
    assert line[-1] - line[0] == pytest.approx((12800 / 500 * 25.4, -25.4))
    assert "Horizontal 1 in = 500 ft" in words([page])


def test_the_axis_and_the_bands_agree_with_the_drawn_road():
    (page,) = lay_out_sheets(fhwa(), SheetOptions("ANSI D", 6000, 120))
    (line,) = lines(page, "ROAD")
    x = next(text.x for text in page.texts if text.text == "20+00.00")
    y = next(text.y for text in page.texts if text.text == "130")
    assert np.interp(x, *line.T) == pytest.approx(y - 0.5 * 2.54, abs=0.01)
    assert [t.text for t in page.texts if t.layer == "BANDS" and t.x == x] == [
        "+19.500",
        "129.500",
        "110.000",
        "20+00.00",
    ]


def test_labels_match_the_published_example():
    assert {
        "PVI 20+00.00  EL 135.000",
        "L 1600.00  K 581.8",
        "BVC 12+00.00  EL 121.000",
        "EVC 28+00.00  EL 127.000",
        "HP 22+18.18  EL 129.909",
        "+1.750 %",
        "-0.500 %",
        "COMPLIES",
    } <= set(words(lay_out_sheets(fhwa(), SheetOptions())))


def test_sheets_meet_at_match_lines_and_label_each_pvi_once():
    pages = lay_out_sheets(hills(5000, 21), SheetOptions("A4", 2000))
    assert sum(np.ptp(line[:, 0]) for page in pages for line in lines(page, "ROAD")) == pytest.approx(2500)
    for number, (page, following) in enumerate(pairwise(pages), 1):
        (ahead,) = (text for text in words([page]) if text.endswith(f"SEE SHEET {number + 1}"))
        assert ahead.replace(f"SHEET {number + 1}", f"SHEET {number}") in words([following])
    labelled = [text.split()[1] for text in words(pages) if re.match(r"PVI \d", text)]
    assert labelled == [f"{s // 1000}+{s % 1000:03}.00" for s in range(250, 5000, 250)]


def test_every_sheet_says_that_the_design_does_not_comply():
    pages = lay_out_sheets(too_steep(), SheetOptions("A4"))
    assert len(pages) > 1
    assert all("DOES NOT COMPLY" in words([page]) and "COMPLIES" not in words([page]) for page in pages)


def test_a_k_just_under_its_limit_does_not_read_as_the_limit():
    profile = Profile((Pvi(0, 0), Pvi(200, 4, Parabola(103.9)), Pvi(400, 0)))
    labels = words(lay_out_sheets(Document(profile=profile, criteria=Criteria(80)), SheetOptions()))
    assert any(re.fullmatch(r"L 103.90  K 25.9\d", text) for text in labels)


def test_stations_follow_the_equations():
    labels = words(lay_out_sheets(with_equations(), SheetOptions("A1")))
    assert {"0+510.50 BACK", "= 1+000.00 AHEAD", "1+692.50 BACK"} <= set(labels)
    assert any(text.startswith("END 0+600.00") for text in labels)


def test_no_ground_is_drawn_across_a_gap():
    (page,) = lay_out_sheets(with_gaps(), SheetOptions("A1", 5000))
    first, second = lines(page, "GROUND")
    assert second[0, 0] - first[-1, 0] == pytest.approx(300 / 5, abs=2.1)


def test_a_road_that_outgrows_the_height_steps_its_datum():
    road = Document(profile=Profile((Pvi(0, 0), Pvi(1000, 60))))
    (page,) = lay_out_sheets(road, SheetOptions("A4", 5000, 250))
    pieces = lines(page, "ROAD")
    assert len(pieces) == sum(text.startswith("DATUM") for text in words([page])) > 1
    assert sum(piece[-1] - piece[0] for piece in pieces) == pytest.approx((200, 240))


def test_a_sheet_owns_up_to_what_it_cannot_show():
    assert any(
        "No room for" in text for text in words(lay_out_sheets(hills(400, 150), SheetOptions("A4", 5000)))
    )
    assert any(
        "runs off the grid" in text
        for text in words(lay_out_sheets(ROADS["ground far above"](), SheetOptions()))
    )


def test_a_million_points_are_thinned_but_keep_a_ditch():
    levels = np.full(1_000_000, 100.0)
    levels[654_321] = 97
    (page,) = lay_out_sheets(
        Document(ground=Ground(np.linspace(0, 1000, levels.size), levels)), SheetOptions("A3", 5000, 200)
    )
    (line,) = lines(page, "GROUND")
    assert len(line) < 10_000
    assert np.ptp(line[:, 1]) == pytest.approx(15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paper": "A9"}, "Choose one of A1"),
        ({"horizontal_scale": 0}, "horizontal scale"),
        ({"vertical_scale": float("nan")}, "vertical scale"),
        ({"horizontal_scale": 10}, "more than 500 A3 sheets"),
        ({"vertical_scale": 1}, "smaller vertical scale"),
    ],
)
def test_absurd_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        lay_out_sheets(hills(), SheetOptions(**options))


@pytest.mark.parametrize(
    ("text", "scale"), [("1:2,500", 2500), (" 500", 500), ("1/200", 200), ("1in=40ft", 480)]
)
def test_scales_are_read_as_engineers_write_them(text, scale):
    assert parse_scale(text) == scale


@pytest.mark.parametrize("text", ["", "2:1", "1:2,5", "1:0", "nan", "1 in = 50 m"])
def test_what_is_no_scale_is_refused(text):
    with pytest.raises(InputError, match="not a scale"):
        parse_scale(text)
