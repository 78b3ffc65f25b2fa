import pytest

from roadeditor.formats import ChoiceNeeded, ReadOptions, inspect, loading, read, write
from roadeditor.formats.adding import add_part
from roadeditor.formats.loading import Job
from roadeditor.model import InputError, Units
from roadeditor.model.errors import Cancelled
from tests.formats.samples import DESIGN, alignment, landxml, opened, points, put, terrain, warned


def test_a_plain_table_is_ground_unless_it_is_named_as_the_design(tmp_path):
    ground, design = put(tmp_path, "0,1\n100,2\n", "g.csv"), put(tmp_path, "0,3\n100,4\n", "d.csv")
    with pytest.raises(InputError, match="--design"):
        read([ground, design])
    for paths in ([ground], [ground, design]):
        document = read(paths, ReadOptions(design=design)).document
        assert (points(document.ground), points(document.profile)) == ([(0, 1), (100, 2)], [(0, 3), (100, 4)])
    assert read([], ReadOptions(design=design)).document.ground is None


def test_a_table_takes_the_other_files_unit_unless_it_has_its_own(tmp_path):
    paths = [put(tmp_path, "0,1\n100,2\n"), put(tmp_path, landxml(alignment(), "foot"), "road.xml")]
    document = read(paths).document
    assert (document.units, document.ground.end) == (Units.FOOT, 100)
    assert read(paths, ReadOptions(units=Units.METRE)).document.ground.end == pytest.approx(100 / 0.3048)


def test_columns_apply_to_the_table_that_needs_them(tmp_path):
    paths = [
        put(tmp_path, "1,0,7\n2,100,8\n", "g.csv"),
        put(tmp_path, "station,elevation,lvc\n0,1,0\n100,2,0\n"),
    ]
    document = read(paths, ReadOptions(columns="2,3")).document
    assert (points(document.ground), points(document.profile)) == ([(0, 7), (100, 8)], [(0, 1), (100, 2)])


def test_a_design_from_elsewhere_is_saved_beside_the_files_own(tmp_path):
    other = put(tmp_path, landxml(alignment(DESIGN.replace("50 12", "50 13")), "foot"), "other.xml")
    first = read([put(tmp_path, landxml(alignment()), "road.xml")], ReadOptions(design=other))
    assert first.document.profile.elevations[1] == pytest.approx(13 * 0.3048)
    write(tmp_path / "saved.xml", first.document, source=first.source)
    assert read([tmp_path / "saved.xml"]).document == first.document
    assert read([tmp_path / "saved.xml"], ReadOptions(profile="D")).document.profile.elevations[1] == 12


def test_two_roads_in_two_files_are_a_choice(tmp_path):
    paths = [put(tmp_path, landxml(alignment(name=name)), f"{name}.xml") for name in "AB"]
    with pytest.raises(ChoiceNeeded):
        read(paths)
    assert read(paths, ReadOptions(alignment="B")).source.path == paths[1]


def test_terrain_added_later_is_sampled_along_the_open_road(tmp_path):
    document = opened(tmp_path, landxml(alignment())).document
    added = add_part(document, "ground", [put(tmp_path, landxml(terrain()))], ReadOptions(), Job())
    assert added.ground.elevation_at([0, 100]) == pytest.approx([5, 15])
    assert added.profile == document.profile


def test_listing_an_unclear_table_needs_no_choice(tmp_path):
    assert warned(inspect([put(tmp_path, "1,0,7\n2,9,8\n")]), "--columns")


def test_a_folder_and_a_missing_file_are_named(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "gone.csv", "gone.csv: There is no such file")]:
        with pytest.raises(InputError, match=message):
            read([path])


def test_input_past_the_limits_is_refused(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(loading.MAX_BYTES + 1)
    with pytest.raises(InputError, match="500 MB"):
        read([tmp_path / "huge.csv"])
    with pytest.raises(InputError, match="5,000,000"):
        opened(tmp_path, "0,1\n" * 5_001_000)
    with pytest.raises(InputError, match="100,000"):
        opened(tmp_path, "station,elevation,lvc\n" + "".join(f"{i},1,0\n" for i in range(101_000)))
    with pytest.raises(InputError, match="100,000"):
        opened(tmp_path, landxml(alignment(f"<ProfAlign>{'<PVI>0 1</PVI>' * 100_001}</ProfAlign>")))


def test_reading_reports_progress_and_can_be_cancelled(tmp_path):
    path, seen = put(tmp_path, landxml(alignment() + terrain())), []
    read([path], progress=lambda fraction, text: seen.append(fraction))
    assert (seen, seen[0], seen[-1]) == (sorted(seen), 0, 1)
    with pytest.raises(Cancelled):
        read([path], cancel=lambda: True)
