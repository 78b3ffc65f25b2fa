import pytest

from tests.formats.ifc.synthetic import road, tin


def test_a_solved_road_is_handed_over_and_still_complies(run):
    solved = run("solve", "--speed", 90, "--max-grade", 4.5, "-o", "road.ifc")
    assert solved.status == 0 and "Wrote road.ifc" in solved.err
    checked = run("check", "road.ifc")
    assert checked.status == 0 and "90 km/h" in checked.out
    run("solve", "--speed", 90, "--max-grade", 4.5, "-o", "road.xml")
    ours, twin = (
        run("table", name, "--every", 25, "--json").json["rows"] for name in ("road.ifc", "road.xml")
    )
    assert [row["road"] for row in ours] == pytest.approx([row["road"] for row in twin], abs=1e-6)


@pytest.mark.parametrize(
    "words",
    [
        ("convert", "in.ifc", "-o", "./in.ifc"),
        ("solve", "--design", "in.ifc", "-o", "in.ifc"),
        ("convert", "misnamed.xml", "-o", "misnamed.xml"),
    ],
)
def test_the_ifc_file_that_is_read_is_never_overwritten(run, tmp_path, words):
    (path := tmp_path / words[-1]).write_text(text := road(tin()))
    result = run(*words)
    assert result.status == 2 and "never overwritten" in result.err
    assert path.read_text() == text
    assert (
        run("convert", path, "-o", "other.ifc").status == run("convert", path, "-o", "other.ifc").status == 0
    )
