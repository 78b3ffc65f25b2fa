"""A column that could change the meaning of the rows leads to the right reading, or to a question."""

from itertools import permutations

import pytest

from roadeditor.formats import ChoiceNeeded, ColumnsNeeded, ReadOptions, read
from roadeditor.model import InputError, Units, UnsymParabola
from tests.formats.samples import opened, points, put, warned


def every_order(head, rows):
    """The table with its columns in each order."""
    lines = [line.split(",") for line in (head, *rows.split())]
    for order in permutations(range(len(lines[0]))):
        yield "\n".join(";".join(cells[i] for i in order) for cells in lines)


def road(folder, text, **options):
    return opened(folder, text, **options).document.profile.road.elevation_at([300, 700]).tolist()


# Grades of 2, -1 and 1 %. The curves are 180 and 150 long, and each passes L·A/8 from its PVI.
ROAD = pytest.approx([106 - 180 * 0.03 / 8, 102 + 150 * 0.02 / 8], abs=0.001)
RADII, KS, LENGTHS = (6000, 7500), (60, 75), (180, 150)


def one_column(sizes):
    return "0,100, 300,106,{} 700,102,{} 1000,105,".format(*sizes)


def two_columns(sizes):
    return "0,100,, 300,106,{}, 700,102,,{} 1000,105,,".format(*sizes)


@pytest.mark.parametrize(
    ("head", "sizes"),
    [
        ("PVI Station,PVI Elevation,Crest Radius,Sag Radius", RADII),
        ("Station,Elevation,K crest,K sag", KS),
        ("Sta,Elev,Crest K,Sag K", KS),
        ("Station,Elevation,Crest length,Sag length", LENGTHS),
        ("Station,Elevation,Crest,Sag", RADII),
        ("桩号,高程,凸,凹", RADII),
        ("变坡点桩号,高程,R凸,R凹", RADII),
        ("桩号,高程,凸曲线半径(m),凹曲线半径(m)", RADII),
        ("Station,Höhe,Kuppenhalbmesser,Wannenhalbmesser", RADII),
        ("PK,Cota,Kv convexo,Kv cóncavo", RADII),
        ("Abscisse,Altitude,Rayon saillant,Rayon rentrant", RADII),
        ("Расстояние,Отметка,R выпуклой,R вогнутой", RADII),
        ("Station,Elevation,Curve length,Radius", (180, 7500)),
        ("Station,Elevation,Radius,K", (6000, 75)),
    ],
)
def test_curves_in_two_columns_are_all_read_in_any_order(tmp_path, head, sizes):
    for text in every_order(head, two_columns(sizes)):
        assert road(tmp_path, text) == ROAD, text


def test_a_heading_merged_over_crest_and_sag(tmp_path):
    text = "桩号,高程,竖曲线半径,\n,,凸,凹\n" + two_columns(RADII).replace(" ", "\n")
    assert road(tmp_path, text) == ROAD


@pytest.mark.parametrize("head", ["PK,Cota,Kv", "P.K.,Cota (m),KV (m)", "Estación,Z,Parámetro Kv"])
@pytest.mark.parametrize("sizes", [RADII, (-6000, 7500)])
def test_kv_is_a_radius(tmp_path, head, sizes):
    for text in every_order(head, one_column(sizes)):
        assert road(tmp_path, text) == ROAD


@pytest.mark.parametrize(
    ("head", "rows", "columns"),
    [
        ("a,b,c", one_column(RADII), "1,2,radius=3"),
        ("a,b,c", one_column(RADII), "1,2,3"),
        ("a,b,c", one_column(KS), "k=c, station=a, elevation=b"),
        ("Sta,Elev,Radius", one_column(LENGTHS), "1,2,length=3"),
        ("PK,Cota,Kv", one_column(RADII), "PK,Cota,Kv"),
        ("Sta,Elev,Crest radius,Sag radius", two_columns(RADII), "1,2,3"),
        ("a,b,c,d", two_columns((180, 75)), "1,2,length=3,k=4"),
    ],
)
def test_the_user_says_what_a_column_holds(tmp_path, head, rows, columns):
    assert road(tmp_path, "\n".join([head, *rows.split()]), columns=columns) == ROAD


EITHER = "0,100,0 1000,150,800 2000,110,900 3000,150,0"


@pytest.mark.parametrize(
    ("head", "rows", "advice"),
    [
        ("", EITHER, "1,2,radius=3"),
        ("Station,Elevation,Curve", EITHER, "1,2,radius=3"),
        ("Station,Elevation,K", one_column(RADII), "1,2,radius=3"),
        ("PK,Cota,Kv", one_column(KS), "1,2,k=3"),
        ("Station,Elevation,Görbe", one_column(RADII), "'Görbe' may hold"),
        ("Station,Elevation,Domború,Homorú", two_columns(RADII), "'Domború' may hold"),
        ("PVI Station,Elevation,Radius,Homorú", two_columns(RADII), "'Homorú' may hold"),
        ("Sta,Elev,K crest,K sag", "0,100,, 300,106,52,45 700,102,52,45 1000,105,,", "Several columns"),
        ("Sta,Elev,Kind", "0,100, 100,102, 300,106,PVI 500,104, 1000,105,", "--design"),
        ("Station,Plus,Level", "0,0,1 0,45,2 1,0,3", "--plus 100"),
        ("Estaca,Fração,Cota", "0,0,1 0,15,2 1,0,3", "--stakes"),
        ("ПК,Отметка", "0,1 1,2 2,1", "--plus 100"),
        ("測点,地盤高", "No.0,1 No.1,2 No.2,1", "--stakes"),
        ("Station,Eltérés,Level", "0,0,100 25,-18,97 50,0,101 75,22,106 100,0,102", "1,3,offset=2"),
        ("Station,Offset,Level", "0,5,100 25,18,97 50,9,101", "offset=none"),
        ("Station,Höhe,H", one_column(RADII), "'H' may hold"),
        ("Sta,Elev,Curve,Type", "0,100 300,106,60,K 700,102,75,K 1000,105", "1,2,k=3"),
        ("Km,Hm,Level", "12,0,100 12,5,101 13,0,102", "does not count in metres"),
        ("Sta,Elev,LVC,Line", "0,100,,a 300,106,180,b 700,102,150,a 1000,105,,b", "layer=none"),
        ("Lat,Lng,Elevation", "1.1,5.1,9 1.2,5.2,9 1.3,5.3,8", "--columns"),
        ("Punto,Este,Y,Cota", "1,500,100,9 2,510,120,9 3,505,130,8", "--columns"),
        ("", "1,5000,1000,91,GND 2,5010,1020,92,GND 3,5020,1030,90,GND", "--columns"),
    ],
)
def test_a_column_in_doubt_is_a_question(tmp_path, head, rows, advice):
    with pytest.raises(ColumnsNeeded, match=advice):
        opened(tmp_path, "\n".join([head, *rows.split()]))


def test_civil_3ds_text_holds_lengths_even_where_radii_would_fit(tmp_path):
    profile = opened(tmp_path, "0 100\n1000 150 800\n2000 110 900\n3000 150\n").document.profile
    assert profile.road.lengths.tolist() == [0, 800, 900, 0]


def test_a_second_size_that_contradicts_the_first_is_reported(tmp_path):
    result = opened(tmp_path, "Sta,Elev,LVC,R\n0,100\n300,106,180,450\n700,102,,300\n1000,105\n")
    assert result.document.profile.road.lengths.tolist() == [0, 180, 0, 0]
    assert warned(result, "The radii in 'R' do not give")


@pytest.mark.parametrize("head", ["Length in,Length out", "L1,L2", "L1,L2,Curve length"])
def test_two_lengths_of_one_curve_make_it_unsymmetrical(tmp_path, head):
    text = f"Station,Elevation,{head}\n0,100\n300,106,60,120{',180' * ('Curve' in head)}\n700,102\n"
    assert opened(tmp_path, text).document.profile.pvis[1].curve == UnsymParabola(60, 120)


@pytest.mark.parametrize(
    ("head", "between"),
    [
        ("Grade", "2"),
        ("Grade", "-1.5%"),
        ("坡度,坡长", "2,300"),
        ("i,Δs", "2,300"),
        ("Grade,Note", "2,checked"),
    ],
)
def test_grades_may_stand_between_the_rows(tmp_path, head, between):
    rows = one_column(RADII).replace(" ", f"\n,,,{between}\n")
    result = opened(tmp_path, f"PVI Station,Elevation,Radius,{head}\n,,,{between}\n{rows}\n,,,{between}")
    assert result.document.profile.road.elevation_at([300, 700]).tolist() == ROAD
    assert not warned(result, "skipped")


def test_a_curve_between_the_rows_is_not_dropped(tmp_path):
    with pytest.raises(InputError, match="Line 4: the curve has no PVI"):
        opened(tmp_path, "Sta,Elev,LVC\n0,100\n300,106\n,,180\n700,102\n")


@pytest.mark.parametrize("mark", ["pvi", "PVI-1", "V.P.I.", "PIV", "变坡点", "VIP 2"])
def test_rows_marked_as_pvis_are_a_design(tmp_path, mark):
    for text in every_order("station,elevation,kind", "0,100,start 200,110,@ 400,100,@ 600,103,end"):
        document = opened(tmp_path, text.replace("@", mark)).document
        assert (points(document.profile)[1], document.ground) == ((200, 110), None)


def test_a_level_that_is_headed_as_ground_stays_ground_at_pvis(tmp_path):
    assert opened(tmp_path, "Sta,Existing,Point\n0,1,BP\n50,2,PVI\n90,1,EP\n").document.profile is None


@pytest.mark.parametrize(
    ("head", "rows", "options", "unit"),
    [
        ("ПК,Плюс,Отметка", "0,0,1 0,15,2 1,0,3 2,5.5,4", {}, 100),
        ("Пикет,+,Отметка", "0,,1 ,+15,2 1,,3 2,+5.5,4", {}, 100),
        ("ПК,+,Отметка", "ПК0,0,1 ПК0,15,2 ПК1,0,3 ПК2,5.5,4", {}, 100),
        ("km,m,cota", "0,0,1 0,15,2 1,0,3 2,5.5,4", {}, 1000),
        ("Station (km),Station (m),Level", "0,0,1 0,15,2 1,0,3 2,5.5,4", {}, 1000),
        ("Estaca,Fração,Cota", "0,0,1 0,15,2 1,0,3 2,5.5,4", {"stakes": True}, 20),
        ("測点,プラス,地盤高", "No.0,0,1 No.0,15,2 No.1,0,3 No.2,5.5,4", {"stakes": True}, 20),
        ("Station,Plus,Level", "0,0,1 0,15,2 1,0,3 2,5.5,4", {"plus": 100}, 100),
    ],
)
def test_a_station_in_two_columns(tmp_path, head, rows, options, unit):
    texts = list(every_order(head, rows))
    # A heading that does not name the plus leaves it to be found beside the station.
    for text in texts[:1] if "Station (m)" in head else texts:
        ground = opened(tmp_path, text, **options).document.ground
        assert points(ground) == [(0, 1), (15, 2), (unit, 3), (2 * unit + 5.5, 4)], text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Chainage,,Level\n0,0,1\n0,450,2\n1,0,3\n", {}),
        ("Chainage,,,Level\n0,+,000,1\n0,+,450,2\n1,+,000,3\n", {}),
        ("km  m    Level\n0   0    1\n0   450  2\n1   0    3\n", {}),
        ("0,0,1\n0,450,2\n1,0,3\n", {"columns": "1,3"}),
        ("km,m,Level\n0e0,0,1\n0.0e+00,4.5e+02,2\n1e+00,0,3\n", {}),
        ("1,0,0\n2,450,0\n3,0,1\n", {"columns": "3,1,plus=2"}),
    ],
)
def test_the_plus_needs_no_heading(tmp_path, text, options):
    assert points(opened(tmp_path, text, **options).document.ground) == [(0, 1), (450, 2), (1000, 3)]


@pytest.mark.parametrize("prefix", ["No.", "NO ", "Ｎｏ．", "E", "Estaca ", "Est. ", "№"])
@pytest.mark.parametrize("head", ["測点,地盤高", "Estaca,Cota", ""])
def test_whole_stakes(tmp_path, prefix, head):
    text = "\n".join([head, *(f"{prefix}{i},{i + 5}" for i in range(3))])
    assert points(opened(tmp_path, text, stakes=True).document.ground) == [(0, 5), (20, 6), (40, 7)]


def test_stake_names_give_way_to_distances(tmp_path):
    text = "測点,単距離,追加距離,地盤高\nNo.0,0,0,5\nNo.1,25,25,6\nNo.2,25,50,7\n"
    assert points(opened(tmp_path, text).document.ground) == [(0, 5), (25, 6), (50, 7)]


@pytest.mark.parametrize(
    "head",
    [
        "Station,Offset,Elevation",
        "Chainage,Distance from CL,Level",
        "PK,Desplazamiento,Cota",
        "Station,Achsabstand,Höhe",
        "桩号,偏距,高程",
        "Abscisse,Déport,Z",
    ],
)
@pytest.mark.parametrize(
    ("left", "right", "on"), [("-18", "22", "0"), ("18L", "R22", "CL"), ("-18", "22", "")]
)
def test_points_off_the_line_are_not_its_ground(tmp_path, head, left, right, on):
    for text in every_order(head, f"0,{on},100 25,{left},97 50,{on},101 75,{right},106 100,{on},102"):
        result = opened(tmp_path, text)
        assert points(result.document.ground) == [(0, 100), (50, 101), (100, 102)]
        assert warned(result, "Lines 3, 5: left out")


@pytest.mark.parametrize(
    "text",
    [
        "Station,Offset,Elevation\n0,-5,9\n0,15,13\n20,-5,10\n20,0,12\n20,15,14\n",
        "Station,Offset,Elevation\n20,15,14\n0,15,13\n20,0,12\n20,-5,10\n0,-5,9\n",
        "Station,Offset,Elevation\n0,-5,9\n,15,13\n20,-5,10\n,0,12\n,15,14\n",
        "Station,Side,Offset,Elevation\n0,L,5,9\n0,R,15,13\n20,L,5,10\n20,C,0,12\n20,R,15,14\n",
        "Station,Offset,Z,Code\n0,5 LT,9,TOE\n0,15 RT,13,TOP\n20,5 LT,10,TOE\n20,0,12,CL\n20,15 RT,14,TOP\n",
    ],
)
def test_cross_sections_give_the_centreline_and_the_ground_across_it(tmp_path, text):
    ground = opened(tmp_path, text).document.ground
    assert points(ground) == [(0, 10), (20, 12)]
    assert ground.sections.offsets.tolist() == [-5, 0, 15] * 2
    assert ground.sections.elevations.tolist() == [9, 10, 13, 10, 12, 14]


def test_cross_sections_in_feet_are_converted_for_a_road_in_metres(tmp_path):
    ground = put(tmp_path, "sta_ft,offset_ft,elev_ft\n0,-10,10\n0,10,10\n100,-10,20\n100,10,20\n", "g.csv")
    design = put(tmp_path, "Sta (m),Elev (m),LVC\n0,3\n10,4,5\n30,5\n", "d.csv")
    sections = read([design, ground]).document.ground.sections
    assert sections.offsets.tolist() == pytest.approx([-3.048, 0, 3.048] * 2)


def test_a_line_parallel_to_the_centreline_is_read_with_a_warning(tmp_path):
    result = opened(tmp_path, "Station,Offset,Level\n0,3.5,1\n20,3.5,2\n")
    assert points(result.document.ground) == [(0, 1), (20, 2)] and warned(result, "3.5 off the centreline")


LAYERED = "{0},0,100 {1},20,96 {0},50,101 {1},70,96.5 {0},100,102 {1},120,97 {0},150,103"


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("layer,distance,elevation", ("terrain", "pipe")),
        ("Capa,PK,Cota", ("TN", "tubería")),
        ("图层,里程,高程", ("地面", "管道")),
        ("Type,Station,Level", ("EG", "rock")),
        ("Réteg,Station,Level", ("terep", "cső")),
        ("Layer,Station,Level", ("1", "2")),
    ],
)
def test_layers_are_a_question_that_surface_settles(tmp_path, head, names):
    rows = LAYERED.format(*names)
    in_blocks = " ".join(sorted(rows.split(), key=lambda row: row.startswith(names[1])))
    for text in (*every_order(head, rows), *every_order(head, in_blocks)):
        with pytest.raises(ChoiceNeeded, match="--surface") as question:
            opened(tmp_path, text)
        assert question.value.names == (*names, "all")
        ground = opened(tmp_path, text, surfaces=(names[0],)).document.ground
        assert (ground.name, points(ground)) == (names[0], [(0, 100), (50, 101), (100, 102), (150, 103)])


@pytest.mark.parametrize(
    "text",
    [
        "Description,Sta,Level\nterrain,0,100\npipe,20,96\nterrain,50,104\nterrain,100,98\n",
        "Sta,Side,Level\n0,C,100\n25,L,97\n50,C,101\n",
    ],
)
def test_one_point_of_another_line_is_a_question_too(tmp_path, text):
    with pytest.raises(ChoiceNeeded, match="--surface"):
        opened(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "PK;Cota;Kv\n0+000;100,0;\n0+300;106,0;6.000\n0+700;102,0;7.500\n1+000;105,0;\n",
        "Station Level Radius Grade\n      0   100\n                         2\n    300   106   6000\n"
        "                        -1\n    700   102   7500\n   1000   105\n",
    ],
)
def test_grouped_radii_and_padded_grades(tmp_path, text):
    assert road(tmp_path, text) == ROAD


def test_headings_that_do_not_pair_up_with_the_columns_still_raise_a_doubt(tmp_path):
    with pytest.raises(ColumnsNeeded, match="1,2,k=3"):
        opened(tmp_path, "Station Level K Grade\n0 100\n300 106 60\n700 102 75\n1000 105\n")


def test_the_decimal_mark_settles_radii_with_grouped_thousands(tmp_path):
    text = "PK;Cota;Kv\n0;100;\n300;106;6.000\n700;102;7.500\n1.000;105;\n"
    with pytest.raises(ColumnsNeeded, match="--decimal"):
        opened(tmp_path, text)
    assert road(tmp_path, text, decimal="comma") == ROAD


def test_a_row_that_has_slipped_sideways_is_reported(tmp_path):
    assert warned(opened(tmp_path, "Sta;Level\n0;1\n;;20;2\n40;3\n"), "Line 3 was skipped")


def test_a_column_may_give_the_unit(tmp_path):
    assert opened(tmp_path, "Horizontal distance,Level,Unit\n0,1,ft\n90,2,ft\n").document.units is Units.FOOT


def test_all_layers_may_be_one_line_and_an_unknown_one_is_refused(tmp_path):
    text = "layer,distance,elevation\n" + LAYERED.format("a", "b").replace(" ", "\n")
    assert opened(tmp_path, text, surfaces=("all",)).document.ground.stations.size == 7
    with pytest.raises(ChoiceNeeded, match="None is called 'c'"):
        opened(tmp_path, text, surfaces=("c",))


@pytest.mark.parametrize(
    "text",
    [
        "Surface,Sta,Level\ngrass,0,1\ngrass,10,2\nasphalt,20,3\nasphalt,30,5\n",
        "Code,Sta,Level\nGND,0,1\nPEG,10,2.1\nGND,20,3\nPEG,30,3.9\nGND,40,5\n",
        "Remark,Sta,Level\n,0,5\nditch,10,2\n,20,5\nditch,30,2\n,40,5\n",
    ],
)
def test_words_along_one_line_make_no_layers(tmp_path, text):
    assert opened(tmp_path, text).document.ground.stations.size == text.count("\n") - 1


def test_a_column_of_road_names_gives_alignments(tmp_path):
    text = "Alignment,Sta,Elev,LVC\nA,0,1,\nA,50,2,20\nA,90,1,\nB,0,5,\nB,70,6,\n"
    assert points(opened(tmp_path, text, alignment="B").document.profile) == [(0, 5), (70, 6)]


@pytest.mark.parametrize("head", ["Chainage", "Chainage (km)", "Chainage (m)", "station"])
def test_plus_always_wins(tmp_path, head):
    ground = opened(tmp_path, f"{head},OGL\n12,100\n12.5,100.1\n", plus=1000).document.ground
    assert ground.stations.tolist() == [12000, 12500]


def test_plus_is_for_the_table_that_is_not_in_plain_distances(tmp_path):
    ground = put(tmp_path, "Chainage,OGL\n0,100\n0.1,100\n0.2,100\n", "ground.csv")
    design = put(tmp_path, "0 10\n100 12 60\n200 11\n", "design.txt")
    result = read([ground, design], ReadOptions(plus=1000))
    assert (result.document.ground.end, result.document.profile.end) == (200, 200)
    assert warned(result, "design.txt: Its stations look like plain distances")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheet": "A"}, "--sheet"),
        ({"decimal": "comma"}, "--decimal"),
        ({"units": Units.FOOT}, "--units"),
        ({"stakes": True, "plus": 100}, "only one"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, "Station (m),Level (m)\n0,1.5\n20,2.5\n", **options)
