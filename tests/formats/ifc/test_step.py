"""The STEP text: how it may be spelled, its limits, and what damage does."""

import io
import random
import re
import zipfile

import numpy as np
import pytest

from roadeditor.formats import inspect, read
from roadeditor.model import InputError
from roadeditor.model.errors import Cancelled
from tests.formats.ifc import synthetic as made
from tests.formats.ifc.synthetic import opened, road

TEXT = road(
    made.referent(50, 0.0, Station=100.0),
    made.referent(70, 300.0, Station=900.0, IncomingStation=400.0),
    made.tin(kind=".TERRAIN."),
    made.placed(90, 0.0, 0.0, 0.0),
    "#60=IFCMAPCONVERSION(#5,#61,5.E5,6.E6,0.,1.,0.,1.);#61=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#2);",
    placement="#90",
)


def zipped(*names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, TEXT)
    return buffer.getvalue()


def shuffled(text):
    head, body, tail = re.split(r"(?<=DATA;\n)|(?=ENDSEC;\nEND)", text)
    return head + "".join(random.Random(1).sample(lines := body.splitlines(keepends=True), len(lines))) + tail


SPELLINGS = {
    "one line": TEXT.replace("\n", ""),
    "Windows": "\ufeff" + TEXT.replace("\n", "\r\n") + "\x1a",
    "UTF-16": TEXT.encode("utf-16"),
    "spaces": TEXT.replace("=", " = ").replace(",", " ,\n\t").replace("(", " ( "),
    "comments": "/* a */" + TEXT.replace(",", ",/* it's; #1=(\n*/").replace(";\n#", ";/**/#"),
    "lower case": re.sub(r"IFC\w+(?=\()|\.[A-Z]+\.", lambda word: word[0].lower(), TEXT),
    "whole numbers": re.sub(r"\.0?(?=[,)])(?<![A-Z]\.)", "", TEXT),
    "any order": shuffled(TEXT),
    "a decoy in a string": TEXT.replace("'Synthetic'", "'; #10=IFCALIGNMENT($);'"),
    "a complex entity": TEXT.replace("DATA;", "DATA;#99999=(A(1)B('x'));"),
    "zipped": zipped("folder/road.IFC", "__MACOSX/._road.IFC"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling_does_not_matter(tmp_path, name):
    assert opened(tmp_path, SPELLINGS[name]).document == opened(tmp_path, TEXT).document


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT[: TEXT.index("#50=")], "cut off at line"),
        (TEXT.replace("'Road'", "'O'Brien'"), "Line 11: the text is damaged at .#10=IFCALIGNMENT"),
        (TEXT.replace("$,$);\n#11=", "$,$)\n#11="), "Line 11: the text is damaged"),
        (
            TEXT.replace("400.0,200.0", "400.0 200.0"),
            "#2014 IFCALIGNMENTVERTICALSEGMENT: the text is damaged",
        ),
        (TEXT.replace("400.0,200.0", "400.0,,200.0"), "the text is damaged"),
        (TEXT.replace("400.0,200.0", "400,0,200,0"), "#2014 .* 11 attributes"),
        (TEXT.replace("400.0,200.0", "400.0,1.E999"), "HorizontalLength must be a number"),
        (TEXT.replace("#2013=", "#9999="), "does not hold #2013"),
        (TEXT.replace("#2017=", "#2014="), "more than one #2014"),
        (TEXT.replace("IFCLOCALPLACEMENT($", "IFCLOCALPLACEMENT(#90"), "form a loop"),
        (TEXT.replace("'Road'", "(" * 10_000 + ")" * 10_000), "deeper than the limit of 32"),
        (zipped("a.ifc", "b.ifc"), "holds 2 IFC files"),
        ("ISO-10303-21;DATA;#1=PRODUCT('bolt');ENDSEC;END-ISO-10303-21;", "no IFC entities"),
        ("ISO-10303-21;DATA;#1=A(" + "/*" * 200_000, "cut off"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_damage_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, text)


@pytest.mark.parametrize(
    "limit", ["scanning.MAX_ENTITIES", "scanning.MAX_KINDS", "step.MAX_VALUES", "format.MAX_BYTES"]
)
def test_each_limit_is_named(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(f"roadeditor.formats.ifc.{limit}", 5)
    with pytest.raises(InputError, match="the limit of"):
        opened(tmp_path, zipped("road.ifc"))


def test_an_entity_may_straddle_the_scanners_chunks(tmp_path, monkeypatch):
    whole = opened(tmp_path, TEXT).document
    monkeypatch.setattr("roadeditor.formats.ifc.scanning._CHUNK", 100)
    assert opened(tmp_path, SPELLINGS["comments"]).document == whole


def test_a_long_file_reports_progress_and_can_be_cancelled(tmp_path):
    (path := tmp_path / "long.ifc").write_text(road(*(f"#{i}=IFCFACE(#1);" for i in range(10_000, 60_000))))
    shares = []
    with pytest.raises(Cancelled):
        read(
            path,
            progress=lambda share, _: shares.append(share),
            cancel=lambda: bool(shares) and shares[-1] > 0.2,
        )
    assert shares == sorted(shares) and 0 < shares[-1] < 0.7


_PIECES = re.compile(r"#\d+|-?\d+\.?\d*(?:E-?\d+)?|\.\w+\.|'[^']*'|\w+|.", re.DOTALL)
_VALUES = [
    "$",
    "*",
    "()",
    "(())",
    "''",
    "0.",
    "-1.",
    "1.E-300",
    "1.E14",
    "1.E999",
    ".T.",
    "#0",
    "X(1)",
    "(#10)",
]


def mangled(text, seed):
    """Mostly a value or a kind swapped, which gets past the scanner; sometimes a cut or a stray byte."""
    chance, pieces = random.Random(seed), _PIECES.findall(text)
    values = [i for i, piece in enumerate(pieces) if pieces[i - 1] in "(,=" and piece != "("]
    for _ in range(chance.randint(1, 3)):
        i, roll = chance.choice(values), chance.random()
        alike = [piece for piece in pieces if len(piece) > 1 and piece[0] == pieces[i][:1]] or ["$"]
        if roll < 0.45:
            pieces[i] = chance.choice(alike)
        elif roll < 0.9:
            pieces[i] = chance.choice(_VALUES)
        else:
            pieces[chance.randrange(len(pieces))] = chance.choice(["", chr(chance.randrange(256))])
    return "".join(pieces).encode("latin-1")


def survives(path):
    """Whether the file opens. Any failure but an InputError, or a warning from numpy, fails the test."""
    try:
        inspect(path)
        profile = read(path).document.profile
    except InputError as error:
        assert path.name in str(error) or "--" in str(error) or "no design" in str(error)
        return False
    assert profile is None or np.isfinite(profile.road.outline()[1]).all()
    return True


@pytest.mark.filterwarnings("error")
def test_mangled_text_opens_or_is_refused(tmp_path):
    path, outcomes = tmp_path / "mangled.ifc", []
    # A small surface keeps the cutting of sections short.
    texts = (
        TEXT.replace("(1000.,", "(9.,").replace("(500.,", "(5.,"),
        road(length=made.converted(2, "LENGTHUNIT", "foot", 0.3048, "METRE")),
    )
    for seed in range(300):
        path.write_bytes(mangled(texts[seed % 2], seed))
        outcomes.append(survives(path))
    assert 50 < sum(outcomes) < 250


@pytest.mark.filterwarnings("error")
def test_mangled_real_files_open_or_are_refused(corpus, tmp_path):
    path, outcomes = tmp_path / "mangled.ifc", []
    for seed, name in enumerate(["12d-circles", "aplitop", "indot-survey-feet", "pgsuper-end-at-zero"] * 25):
        path.write_bytes(mangled((corpus / f"ifc/{name}.ifc").read_text("latin-1"), seed))
        outcomes.append(survives(path))
    assert 20 < sum(outcomes) < 95


def test_no_cut_gives_a_shorter_road(tmp_path):
    for end in range(20, TEXT.rindex("ENDSEC"), 37):
        with pytest.raises(InputError, match="cut off"):
            opened(tmp_path, TEXT[:end])
