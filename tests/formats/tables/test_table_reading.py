import pytest
import xlsxwriter

from roadeditor.formats import ChoiceNeeded, ColumnsNeeded, ReadOptions, read
from roadeditor.model import Circle, InputError, Parabola, Units, UnsymParabola
from tests.formats.samples import opened, points, put, warned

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
    "slashes": "Chainage,RL\n0/000,101.5\n0/950,102.25\n1/250.5,99\n",
    "a whole kilometre": "K0,101.5\nK0+950,102.25\nK1+250.5,99\n",
    "zeros at the foot": ROWS + "0,0\n" * 9,
    "two rows of headings": ",Proposed,Existing\nStation,Level,Level\n0,1,101.5\n950,2,102.25\n1250.5,3,99\n",
    "a merged heading": "Chainage,Levels (m),\n,Proposed,Existing\n0,1,101.5\n950,2,102.25\n1250.5,3,99\n",
    "merged headings": (
        "Chainage,Proposed,,Existing,\n,Grade,Level,Slope,Level\n"
        "0,1,2,3,101.5\n950,1,2,3,102.25\n1250.5,1,2,3,99\n"
    ),
    "headings on each page": "Station Level\n0 101.5\n\fPage 2\nSTATION LEVEL\n950 102.25\n1250.5 99\n",
    "padded with empty cells": (
        "Station  Offset  Elevation\n    0.0     1.0     101.50\n  950.0             102.25\n"
        " 1250.5     2.0      99.00\n"
    ),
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
        "0.0,10.0,0.0,\n100.0,12.0,60.0,crest\n200.0,11.0,0.0,\n0,0,0\n",
        "Station,Elevation,K\n0,10\n100,12,20\n200,11\n",
        "Station,Elevation,Tangent length,Length\n0,10\n100,12,30,60\n200,11\n",
        "Type,Sta,Elev,Curve length\nPOB,0,10\nPVC,70,11.4\nPVI,100,12,60\nPVT,130,11.7\nPOE,200,11\n",
        "Sta,Elev,LVC,Note\n0,10\n70,11.4,60,BVC\n100,12\n110,11.8,,High point\n130,11.7,,EVC\n200,11\n",
        "Sta,Elev,LVC,Note\n0,10\n100,12,60,High point\n200,11\n",
        "Station,Elevation,VC\n0,10,0\n100,12,60\n200,11,0\n",
        "PVI Sta,PVI Elev,K\n0,10\n100,12,20\n200,11\n",
        "Chainage,Existing level,Design level,LVC\n0,1,10,-\n100,2,12,60\n200,3,11,-\n",
    ],
)
def test_a_table_with_curve_lengths_is_a_design(tmp_path, text):
    document = opened(tmp_path, text).document
    assert (points(document.profile), document.ground) == ([(0, 10), (100, 12), (200, 11)], None)
    assert document.profile.pvis[1].curve.length == pytest.approx(60)


@pytest.mark.parametrize(
    "head", ["变坡点桩号,高程,竖曲线半径,切线长", "Station,Höhe,Halbmesser,Tangentenlänge"]
)
def test_a_radius_column_gives_circles_and_a_tangent_is_no_curve_length(tmp_path, head):
    text = f"{head}\nK0+000,10\nK0+100,12,2000,30\nK0+200,11\n"
    assert opened(tmp_path, text).document.profile.pvis[1].curve == Circle(2000)


def test_an_empty_cell_in_a_padded_table_does_not_take_the_next_columns_value(tmp_path):
    rows = ["Station  Existing  Proposed", "      0     100.0     101.0", "     20               101.5"]
    ground = opened(tmp_path, "\n".join([*rows, "     40     102.0     103.0"])).document.ground
    assert (points(ground), ground.gaps) == ([(0, 100), (40, 102)], (0,))


@pytest.mark.parametrize("head", ["Station,Elevation", "Station,Elevation,LVC"])
@pytest.mark.parametrize(("line", "value"), [(None, 0), (2, 0), (5, 70.3), (9, 5628)])
def test_an_elevation_far_from_its_neighbours_is_reported(tmp_path, head, line, value):
    rows = [f"{100 * i},{value if i + 2 == line else 700 + i}" for i in range(8)]
    warnings = opened(tmp_path, "\n".join([head, *rows])).warnings
    assert [w.split(":")[1] for w in warnings] == ([f" Line {line}"] if line else [])


def test_the_ends_of_a_curve_give_its_lengths(tmp_path):
    text = "POB 0 10\nPVC 80 11.6\nPVI 100 12\nPVT 130 11.7\nPOE 200 11\n"
    profile = opened(tmp_path, text).document.profile
    assert [pvi.curve for pvi in profile.pvis] == [None, UnsymParabola(20, 30), None]


def test_design_levels_read_as_ground_are_reported(tmp_path):
    assert warned(opened(tmp_path, "PVI Station,PVI Elevation\n0,1\n90,2\n"), "--design")


def test_stakes_are_not_applied_to_a_second_table_in_metres(tmp_path):
    ground = put(tmp_path, "Estaca;Cota\n0;10\n1;11\n10;12\n", "ground.csv")
    design = put(tmp_path, "0 10\n100 12 60\n200 11\n", "design.txt")
    document = read([ground, design], ReadOptions(stakes=True)).document
    assert (document.ground.end, document.profile.end) == (200, 200)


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
        ("Station,Design speed\n0,80\n10,80\n", "--columns"),
        ("Station,Offset\n0,1\n9,2\n", "--columns"),
        ("Station,Elevation,Length\n0,1,0\n20,2,20\n50,3,30\n60,1,10\n", "--columns"),
        ("Station Offset Elevation\n0 1 10\n5 11\n9 1 12\n12 1 13\n", "each empty cell"),
        ("Station Existing Proposed\n0 100 101\n20 101.5\n40 102 102\n", "each empty cell"),
        ("Station,Elevation,Tangent length\n0,10,0\n100,12,30\n200,11,0\n", "half of each curve"),
        ("Chainage,Ground,,\n,Left,Centre,Right\n0,1,2,3\n9,1,2,3\n", "Ground Centre"),
        ("Station,Superelevation\n0,2\n9,4\n", "--columns"),
        ("Station,Elevation,Radius\n0,10,0\n20,11,500\n40,12,500\n60,13,0\n", "--columns"),
        ("No.0,10\nNo.1,11\nNo.1+25,12\nNo.2,11\n", "--plus"),
        ("Distance,Elevation\n0,101.5\n0.95,104\n1.25,99\n", "--plus 1000"),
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
        ("No.0,10\nNo.1,11\nNo.1+5,12\nNo.2,9\n", {"stakes": True}, [(0, 10), (20, 11), (25, 12), (40, 9)]),
        ("PK;Z\n0;101,5\n0,5;104\n1,25;99\n", {"plus": 1000}, [(0, 101.5), (500, 104), (1250, 99)]),
        ("ПК0;1\nПК0+50;2\nПК1;3\nПК2;4\n", {}, [(0, 1), (50, 2), (100, 3), (200, 4)]),
        ("20,2\n10,1\n0,0\n", {}, [(0, 0), (10, 1), (20, 2)]),
        ("-20,2\n-10,1\n0,0\n", {}, [(-20, 2), (-10, 1), (0, 0)]),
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
        ("station_ft,elev_m", None, Units.METRE, (30.48, 2)),
        ("Distance [mi],Elevation [ft]", None, Units.FOOT, (528_000, 2)),
        ("Units: US survey feet\nStation,Elevation", None, Units.US_FOOT, (100, 2)),
        ("Station,Existing\nSta (ft),Level (ft)", None, Units.FOOT, (100, 2)),
        ("Station (US ft),Elevation (ft)", None, Units.US_FOOT, (100, 2)),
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
        (bytes(5000), "zero bytes"),
        ("Station,Level\n0,1\n9,2\nLevel,Station\n10,20\n", "Line 4: the heading 'Level' differs"),
        ("Sta (m) Level (m)\n0 1\n9 2\nSta (ft) Level (ft)\n90 7\n", "Line 4: the heading"),
        ("0,1\n5,NaN\n9,2\n", "Line 2.*not a finite"),
        ("0,1\ninf,1\n9,2\n", "Line 2.*not a finite"),
        ("0,1\n5,1e999\n", "Line 2"),
        ("km,z\n0,1\n1e308,1\n", "Line 3"),
        ("0,1\n20,1\n10,1\n30,1\n", "Line 3: station 10 comes after 20"),
        ("Station,Elevation\n0,1.5\n1,000.0,2.5\n", "Line 3 has 3 cells"),
        ('0,1,"a\n5,2\n9,3,b"\n12,4\n', "Line 1: a quote"),
        ("Sta,Elev,LVC\n0,1\n5O,2,9\n99,1\n", "Line 3: '5O' is not a station"),
        ("Sta,Elev,LVC\nn/a,1\n50,2,9\n99,1\n", "Line 2: 'n/a' is not a station"),
        ("Sta,Elev,LVC,Note\n0,10\n70,11.4,60,PVC\n130,11.7,,PVT\n200,11\n", "Line 3 is marked"),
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
