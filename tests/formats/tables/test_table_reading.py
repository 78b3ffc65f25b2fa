import pytest
import xlsxwriter

from roadeditor.formats import ChoiceNeeded, ColumnsNeeded, ReadOptions, read
from roadeditor.model import Circle, InputError, Parabola, Units
from tests.formats.samples import opened, points, warned

GROUND = [(0, 101.5), (950, 102.25), (1250.5, 99)]
ROWS = "0,101.5\n950,102.25\n1250.5,99\n"
SPELLINGS = {
    "no header": ROWS,
    "title, empty rows and a total": "Route 9, 2024\n\nSTATION,Level\n\n" + ROWS + ",\nTotal,302.75\n",
    "numbers in the title": "Scale,1000,100\nStation,Elevation\n" + ROWS,
    "comment header": "# chainage, RL\r" + ROWS.replace("\n", "\r"),
    "units under the header": "Station,Elevation\n(m),(m)\n" + ROWS,
    "elevation first": "Cota;PK\n101,5;0\n102,25;950\n99;1.250,5\n",
    "semicolons with points": "Station;Höhe\n" + ROWS.replace(",", ";"),
    "excel's hint": "sep=;\n0;101,5\n950;102,25\n1\u00a0250,5;99\n",
    "spaces with commas": "0,0  101,5\n950,0  102,25\n1250,5  99,0\n",
    "spaced headings": "No Station (m) Ground level (m)\n1 0 101.5\n2 950 102.25\n3 1250.5 99\n",
    "quoted thousands": 'Station,Elevation\n"0","101.5"\n"950","102.25"\n"1,250.5","99"\n',
    "quoted decimal commas": 'Station,Elevation\n0,"101,5"\n950,"102,25"\n"1250,5",99\n',
    "thousands": "0+000,101.5\n0+950,102.25\n1+250.5,99\n",
    "hundreds": "STA 0+00 101.5\nSTA 9+50 102.25\nSTA 12+50.5 99\n",
    "kilometres unpadded": "K0+0,101.5\nK0+950,102.25\nK1+250.5,99\n",
    "plus under a km heading": "km,z\n0+000,101.5\n0+950,102.25\n1+250.5,99\n",
    "kilometres": "Distance (km),Elevation (m)\n0,101.5\n0.95,102.25\n1.2505,99\n",
    "columns between": (
        "No,Name,Station,Easting,Northing,Z\n1,a,0,5e5,4e6,101.5\n"
        "2,b,950,5e5,4e6,102.25\n3,c,1250.5,5e5,4e6,99\n"
    ),
    "names without a header": "BP,0,101.5\nIP1,950,102.25\nEP,1250.5,99\n",
    "partial distances": "Distancia parcial;Distancia;Cota\n0;0;101.5\n950;950;102.25\n300.5;1250.5;99\n",
    "ground beside design": (
        "station,ground,road,grade,depth\n0,101.5,1,1,1\n950,102.25,2,1,1\n1250.5,99,3,1,1\n"
    ),
    "units in the cells": "0 m\t101.5 m\n950 m\t102.25 m\n1250.5 m\t99 m\n",
    "spaces after commas": "No, Station, Elevation\n1, 0, 101.5\n2, 950, 102.25\n3, 1250.5, 99\n",
    "whole rows in quotes": '"0 101.5"\n"950 102.25"\n"1250.5 99"\n',
    "numbered columns": "Station,Elevation,Note\n1,2,3\n" + ROWS,
    "descending": "1250.5,99\n950,102.25\n0,101.5\n",
    "a remark that looks like an equation": "Sta,Elev,Note\n0,101.5\n950,102.25,EQ pipe\n1250.5,99\n",
    "gbk": ("桩号,高程\n" + ROWS).encode("gbk"),
    "cyrillic": ("Отметка,Пикет\n101.5,0\n102.25,950\n99,1250.5").encode("cp1251"),
    "utf-16": ("Station\tElevation\r\n" + ROWS.replace(",", "\t")).encode("utf-16"),
    "utf-16 without a mark": ROWS.encode("utf-16-le"),
    "utf-8 with a mark": ROWS.encode("utf-8-sig"),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_ground(tmp_path, text):
    document = opened(tmp_path, text).document
    assert (points(document.ground), document.profile, document.units) == (GROUND, None, Units.METRE)


@pytest.mark.parametrize(
    "text",
    [
        "0 10\n100 12 60\n200 11\n",
        "0,10,0\n100,12,60\n200,11,0\n",
        "station,elevation,curve_length\n0,10,\n100,12,60\n200,11,\n",
        "PVI Station PVI Elevation Curve Length\n0+00 10\n1+00 12 60\n2+00 11\n",
        "PVI,Station,Elevation,Grade Out,K,Curve Length\n1,0+00,10,2%,,\n"
        "2,1+00,12,-1%,20,60.00m\n3,2+00,11,,,\n",
        "Station,Elevation,VC\n0,10,0\n100,12,60\n200,11,0\n",
        "PVI Sta,PVI Elev,K\n0,10\n100,12,20\n200,11\n",
        "Chainage,Existing level,Design level,LVC\n0,1,10,-\n100,2,12,60\n200,3,11,-\n",
    ],
)
def test_a_table_with_curve_lengths_is_a_design(tmp_path, text):
    document = opened(tmp_path, text).document
    assert (points(document.profile), document.ground) == ([(0, 10), (100, 12), (200, 11)], None)
    assert document.profile.pvis[1].curve.length == pytest.approx(60)


def test_a_radius_column_gives_circles(tmp_path):
    text = "变坡点桩号,高程,竖曲线半径\nK0+000,10\nK0+100,12,2000\nK0+200,11\n"
    assert opened(tmp_path, text).document.profile.pvis[1].curve == Circle(2000)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("1,0,101\n2,50,102\n3,90,99\n", "--columns"),
        ("500000,4000000,12\n500010,4000020,13\n500020,4000030,14\n", "--columns"),
        ("500000,4000000\n500010,4000020\n500020,4000030\n", "--columns"),
        ("0,10,0\n20,11,0.4\n40,12,1.3\n60,11,0\n", "--columns"),
        ("Easting,Northing,Elevation\n1,5,9\n2,6,9\n4,7,9\n", "--columns"),
        ("Station,Left level,Right level\n0,1,2\n9,1,2\n", "--columns"),
        ("X,Y,Z\n0,5,12\n10,6,13\n20,7,14\n", "--columns"),
        ("y,x\n12,0\n13,10\n14,20\n", "--columns"),
        ("Point,Elevation\n1,12\n2,13\n3,14\n", "--columns"),
        ("km,m,cota\n0,0,12\n0,500,13\n1,0,14\n", "--columns"),
        ("Station,Offset,Elevation\n0,-5,1\n0,5,1\n20,-5,1\n20,5,1\n", "--columns"),
        ("Station,Design speed\n0,80\n10,80\n", "--columns"),
        ("Station,Offset\n0,1\n9,2\n", "--columns"),
        ("Station,Elevation,Length\n0,1,0\n20,2,20\n50,3,30\n60,1,10\n", "--columns"),
        ("Station Offset Elevation\n0 1 10\n5 11\n9 1 12\n12 1 13\n", "--columns"),
        ("0;101,250\n20;102,375\n", "--decimal"),
        ("Estaca;Cota\n0+00;10\n1+10;11\n", "--stakes"),
        ("Estaca;Cota\n0;10\n1;11\n2;12\n", "--stakes"),
        ("0+05,1\n1+10,2\n2+15,3\n", "--stakes"),
        ("K0+0,1\nK0+50,2\nK1+0,3\n", "--plus"),
    ],
)
def test_where_a_guess_could_be_wrong_the_option_is_named(tmp_path, text, option):
    with pytest.raises(ColumnsNeeded, match=option):
        opened(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1,0,101\n2,50,102\n", {"columns": "2,3"}, [(0, 101), (50, 102)]),
        ("Sta,Left (m),Right (m)\n0,1,2\n9,3,4\n", {"columns": "sta, right"}, [(0, 2), (9, 4)]),
        ("0;101,250\n20;102,375\n", {"decimal": "comma"}, [(0, 101.25), (20, 102.375)]),
        ("0;1,250\n20;1,375\n", {"decimal": "point"}, [(0, 1250), (20, 1375)]),
        ("Estaca;Cota\n0;10\n1+10,5;11\n2;12\n", {"stakes": True}, [(0, 10), (30.5, 11), (40, 12)]),
        ("K0+0,1\nK1+50,2\n", {"plus": 1000}, [(0, 1), (1050, 2)]),
        ("0,(1.5)\n9,2.5-\n", {}, [(0, -1.5), (9, -2.5)]),
        ("-0+50,-1\n0+50,−2\n", {}, [(-50, -1), (50, -2)]),
        ("0,1\n5,1\n5,3\n9,3\n", {}, [(0, 1), (5, 1), (5, 3), (9, 3)]),
        ('0,10.5\n"1,000",11.5\n', {}, [(0, 10.5), (1000, 11.5)]),
        ("0;10,5\n1.000;11,5\n", {}, [(0, 10.5), (1000, 11.5)]),
    ],
)
def test_the_users_word_or_the_rest_of_the_table_settles_it(tmp_path, text, options, expected):
    assert points(opened(tmp_path, text, **options).document.ground) == expected


@pytest.mark.parametrize(
    ("head", "given", "units", "last"),
    [
        ("Station (ft),Elevation (ft)", None, Units.FOOT, (100, 2)),
        ("Station (ft),Elevation (ft)", Units.US_FOOT, Units.US_FOOT, (100, 2)),
        ("Station (ft),Elevation (ft)", Units.METRE, Units.FOOT, (100, 2)),
        ("station_ft,elev_m", None, Units.METRE, (30.48, 2)),
        ("Distance [mi],Elevation [ft]", None, Units.FOOT, (528_000, 2)),
        ("Units: US survey feet\nStation,Elevation", None, Units.US_FOOT, (100, 2)),
        ("Station,Elevation", Units.FOOT, Units.FOOT, (100, 2)),
    ],
)
def test_units(tmp_path, head, given, units, last):
    document = opened(tmp_path, f"{head}\n0,1\n100,2\n", units=given).document
    assert (document.units, points(document.ground)[-1]) == (units, pytest.approx(last))


def test_skipped_rows_are_reported_by_line_and_a_missing_elevation_is_a_gap(tmp_path):
    result = opened(
        tmp_path, "Station,Z\n0,1\nbridge here\n1O,2\n20,2\n30,\n40,3\n50,-9999\n60,4\nTotal,12\n"
    )
    assert (points(result.document.ground), result.document.ground.gaps) == (
        [(0, 1), (20, 2), (40, 3), (60, 4)],
        (1, 2),
    )
    assert all(warned(result, words) for words in ("Line 3 ", "Line 4 ", "Lines 6, 8:", "Line 10 "))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"PK\x03\x04 cut off", "workbook"),
        ("Station,Elevation\n", "No row holds"),
        (b"0,1\n" + b"1 " * 20_000, "Line 2 has over"),
        ("0,1\n", "two points"),
        ("0,1\n5,NaN\n9,2\n", "Line 2.*not a finite"),
        ("0,1\ninf,1\n9,2\n", "Line 2.*not a finite"),
        ("0,1\n5,1e999\n", "Line 2"),
        ("0,1\n20,1\n10,1\n30,1\n", "Line 3: station 10 comes after 20"),
        ("Station,Elevation\n0,1.5\n1,000.0,2.5\n", "Line 3 has 3 cells"),
        ('0,1,"a\n5,2\n9,3,b"\n12,4\n', "Line 1: a quote"),
        ("Sta,Elev,LVC\n0,1\n5O,2,9\n99,1\n", "Line 3: '5O' is not a station"),
        ("Sta,Elev,LVC\nn/a,1\n50,2,9\n99,1\n", "Line 2: 'n/a' is not a station"),
        ("Sta,Elev,LVC\n0,1\n50,,9\n99,1\n", "Line 3: the PVI has no elevation"),
        ("Sta,Elev,LVC\n0,1\n50,2,-9\n99,1\n", "Line 3.*-9"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_bad_tables_are_refused_with_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, text)


@pytest.mark.parametrize("count", [3, 3100])
@pytest.mark.parametrize("first", ["#REF!,5", ",5", "-9,", "at -9,5"])
@pytest.mark.parametrize("header", ["Station,Elevation", ""])
def test_a_bad_first_row_is_reported_too(tmp_path, header, first, count):
    result = opened(tmp_path, f"{header}\n{first}\n" + "".join(f"{i},1\n" for i in range(count)))
    assert warned(result, "Line 2")


def test_an_equation_in_words_turns_labels_into_distances(tmp_path):
    document = opened(tmp_path, "Sta,Elev\n10+00,1\n12+50 BK = 2+00 AH\n3+00,2\n").document
    assert points(document.ground) == [(1000, 1), (1350, 2)]
    assert document.stationing.label(1350) == "3+00.00"


@pytest.mark.parametrize("last", ["9000,7.5", "9000,7.5\nTotal,1", "8000,\n9000,7.5", "8000,-9999\n9000,7.5"])
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_a_long_table_reads_as_a_short_one_does(tmp_path, last, separator, mark):
    text = "Station,Elevation\n" + "".join(f"{i},{i % 9}.25\n" for i in range(3100)) + last
    ground = opened(tmp_path, text.replace(",", separator).replace(".", mark)).document.ground
    assert points(ground) == [*((i, i % 9 + 0.25) for i in range(3100)), (9000, 7.5)]
    assert ground.gaps == ((3099,) if "8000" in last else ())


def test_a_fault_deep_in_a_long_table_is_found_by_its_line(tmp_path):
    rows = "".join(f"{i},1\n" for i in range(3100))
    for last, message in [
        ("5,1", "Line 3101: station 5"),
        ("4000,nan", "Line 3101"),
        ("4,000,1", "Line 3101 has"),
    ]:
        with pytest.raises(InputError, match=message):
            opened(tmp_path, rows + last)


def test_a_workbook_with_several_sheets_needs_a_choice(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Synthetic")
        for name, length in (("A", 60.125), ("B", 80)):
            sheet = book.add_worksheet(name)
            for i, row in enumerate(
                [("Station", "Elevation", "LVC"), (0, "10,5"), (100.125, 12, length), (200, 11)]
            ):
                sheet.write_row(i + 2, 1, row)
    with pytest.raises(ChoiceNeeded) as error:
        read([tmp_path / "book.xlsx"])
    assert error.value.names == ("A", "B")
    profile = read([tmp_path / "book.xlsx"], ReadOptions(sheet="a")).document.profile
    assert (points(profile), profile.pvis[1].curve) == (
        [(0, 10.5), (100.125, 12), (200, 11)],
        Parabola(60.125),
    )


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 0)
        sheet.write("XFD4000", "x")
    with pytest.raises(InputError, match="XFD4000"):
        read([tmp_path / "book.xlsx"])
