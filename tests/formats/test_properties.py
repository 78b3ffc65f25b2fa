from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roadeditor.formats import ReadOptions, inspect, read, write
from roadeditor.model import (
    Circle,
    Criteria,
    Document,
    Ground,
    InputError,
    Parabola,
    Profile,
    Pvi,
    Units,
    UnsymParabola,
)
from tests.formats.samples import SAVED_V1, alignment, landxml, put, terrain

sizes = st.floats(0.01, 5000)
levels = st.floats(-400, 9000)
names = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
parabolas = st.none() | st.builds(Parabola, sizes)
curves = parabolas | st.builds(UnsymParabola, sizes, sizes) | st.builds(Circle, sizes)


@st.composite
def profiles(draw, curves=curves, flags=st.booleans()):  # noqa: B008
    stations = np.cumsum(
        [draw(st.floats(-1e5, 1e6)), *draw(st.lists(sizes, min_size=1, max_size=5))]
    ).tolist()
    return Profile(
        tuple(Pvi(s, draw(levels), draw(curves), draw(flags), draw(flags)) for s in stations), draw(names)
    )


@st.composite
def grounds(draw):
    line = draw(profiles(st.none(), st.just(False)))
    return Ground(
        line.stations, line.elevations, tuple(draw(st.sets(st.integers(0, len(line.pvis) - 2)))), line.name
    )


documents = st.builds(
    Document,
    name=names,
    units=st.sampled_from(Units),
    ground=st.none() | grounds(),
    profile=profiles(),
    criteria=st.builds(Criteria, st.none() | st.floats(20, 130), st.none() | st.floats(0.01, 0.2)),
    alternatives=st.lists(profiles(), max_size=2).map(tuple),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@settings(max_examples=25)
@given(documents, documents, profiles())
def test_landxml_reads_back_identical_whether_new_or_saved_over(folder, first, second, solved):
    write(folder / "a.xml", first, solved=solved)
    result = read([folder / "a.xml"])
    assert result.document == first
    second = replace(second, units=first.units, ground=second.ground or first.ground)
    write(folder / "a.xml", second, source=result.source, solved=solved)
    assert read([folder / "a.xml"]).document == second


@given(profiles(parabolas, st.just(False)), grounds())
def test_tables_read_back_identical(folder, profile, ground):
    write(folder / "a.csv", Document(profile=profile))
    assert read([folder / "a.csv"]).document.profile.pvis == profile.pvis
    write(folder / "a.txt", Document(profile=profile))
    assert read([], ReadOptions(design=folder / "a.txt")).document.profile.pvis == profile.pvis
    write(folder / "a.csv", Document(ground=ground))
    assert read([folder / "a.csv"]).document.ground == replace(ground, name="a")


CURVED = (
    '<CoordGeom><Curve rot="ccw" radius="40"><Start>0 0</Start><Center>40 0</Center><End>40 40</End></Curve>'
    '<Spiral length="9" radiusStart="40" radiusEnd="INF" rot="ccw"><Start>40 40</Start>'
    "<End>49 39.3</End></Spiral>"
    '</CoordGeom><StaEquation staInternal="20" staAhead="50"/>'
)
ORIGINALS = [
    SAVED_V1.read_bytes(),
    landxml(alignment(geometry=CURVED) + terrain()).encode(),
    b'Road 9\nNo;Station (m);Elevation;LVC\n1;0+000;10,5;\n2;0+100;"12,25";60\nEQ;0+150;0+200\n3;0+300;11;\n',
    b"0 10\n100 12 60\n200 11 40\n300 9\n",
    b"sta,z\n0,1.5\n10,2.5\n20,\n30,4\nTotal,8\n",
]
JUNK = [
    b"",
    b"-",
    b"0",
    b"9" * 400,
    b"nan",
    b"1e308",
    b"1e-320",
    b'"',
    b"\n",
    b",",
    b" ",
    b"+",
    b"\xff",
    b"\0",
    b"<",
]


@settings(max_examples=200)
@given(st.sampled_from(ORIGINALS), st.randoms(use_true_random=True))
@pytest.mark.filterwarnings("error")
def test_a_mangled_file_is_refused_or_gives_a_road_that_saves_and_reopens(folder, original, random):
    data = bytearray(original)
    for _ in range(random.randint(1, 3)):
        digits = [i for i, byte in enumerate(data) if chr(byte).isdigit()]
        at = random.choice(digits) if digits and random.random() < 0.7 else random.randrange(len(data) + 1)
        data[at : at + random.choice([0, 1, 1, 2, 3, 30])] = random.choice(JUNK)
    path = put(folder, bytes(data))
    with suppress(InputError):
        inspect([path])
    try:
        result = read([path])
    except InputError:
        return
    write(folder / "again.xml", result.document, source=result.source)
    assert read([folder / "again.xml"]).document == result.document
