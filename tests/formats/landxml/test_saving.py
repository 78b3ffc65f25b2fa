import re
from dataclasses import fields, replace

import pytest

from roadeditor.formats import ChoiceNeeded, ReadOptions, inspect, read, write
from roadeditor.model import Constraints, Criteria, Document, InputError, Section
from roadeditor.model.edits import change_pvi
from tests.formats.samples import (
    DESIGN,
    SAVED_V1,
    SAVED_V2,
    alignment,
    everything,
    everything_in_format_1,
    everything_in_format_2,
    landxml,
    opened,
    terrain,
    warned,
)

V1 = SAVED_V1.read_text(encoding="utf-8")


def resave(folder, first, document=None, solved=None):
    write(folder / "saved.xml", document or first.document, source=first.source, solved=solved)
    return read([folder / "saved.xml"])


def names(folder):
    return re.findall(r'<ProfAlign name="([^"]*)"', (folder / "saved.xml").read_text(encoding="utf-8"))


def test_the_sample_sets_every_field_so_that_none_can_be_forgotten():
    sample = everything()
    parts = (sample, Document()), (sample.criteria, Criteria()), (sample.section, Section())
    for part, default in (*parts, (sample.constraints, Constraints())):
        assert [
            f.name
            for f in fields(part)
            if f.compare and f.name != "others" and getattr(part, f.name) == getattr(default, f.name)
        ] == []


def test_a_file_of_format_1_restores_every_field():
    result = read([SAVED_V1])
    assert result.document == everything_in_format_1()
    assert result.document.profile.produced_by == "CycP+ 12 iterations"
    assert result.document.plan is None


def test_a_file_of_format_2_restores_every_field():
    result = read([SAVED_V2])
    assert result.document == everything_in_format_2()
    assert result.document.profile.holds == (4, 3)
    assert [warning for warning in result.warnings if "no ground from" not in warning] == []


def test_a_file_of_format_1_is_saved_as_format_2(tmp_path):
    first = read([SAVED_V1])
    assert resave(tmp_path, first).document == first.document
    saved = (tmp_path / "saved.xml").read_text(encoding="utf-8")
    assert set(re.findall(r'label="version" value="(\d+)"', saved)) == {"2"}


@pytest.mark.parametrize("left_out", [{}, {"ground": None}, {"profile": None}, {"criteria": Criteria()}])
def test_saving_and_reopening_restores_the_document(tmp_path, left_out):
    document = replace(everything(), **left_out)
    write(tmp_path / "new.xml", document)
    assert read([tmp_path / "new.xml"]).document == document
    assert resave(tmp_path, read([SAVED_V1]), document).document.criteria == document.criteria


def test_saving_again_gives_the_same_bytes(tmp_path):
    second = resave(tmp_path, read([SAVED_V1]))
    before = (tmp_path / "saved.xml").read_bytes()
    resave(tmp_path, second)
    assert (tmp_path / "saved.xml").read_bytes() == before


def test_the_solved_copy_is_not_offered_and_the_next_save_replaces_it(tmp_path):
    assert [p.name for p in inspect([SAVED_V1]).alignments[0].profiles] == ["Main", "Low road"]
    first = read([SAVED_V1])
    resave(tmp_path, first, solved=change_pvi(first.document.profile, 2, elevation=90.0))
    assert names(tmp_path) == ["Main", "Main solved", "Low road"]
    copy = read([tmp_path / "saved.xml"], ReadOptions(profile="Main solved")).document.profile
    assert copy.elevations[2] == 90
    resave(tmp_path, first, solved=first.document.profile)
    assert names(tmp_path) == ["Main", "Low road"]


def test_the_users_own_profile_called_solved_is_offered_and_kept(tmp_path):
    text = landxml(alignment(DESIGN + DESIGN.replace('"D"', '"D solved"').replace("50 12", "50 13")))
    with pytest.raises(ChoiceNeeded, match="D solved"):
        opened(tmp_path, text)
    first = opened(tmp_path, text, profile="D")
    resave(tmp_path, first, solved=change_pvi(first.document.profile, 1, elevation=11.0))
    assert sorted(names(tmp_path)) == ["D", "D solved", "D solved (2)"]
    assert (
        read([tmp_path / "saved.xml"], ReadOptions(profile="D solved")).document.profile.elevations[1] == 13
    )


def test_a_solved_copy_edited_elsewhere_becomes_a_design_and_survives(tmp_path):
    first = opened(tmp_path, V1.replace(">700 104<", ">700 105<"))
    assert "Main solved" in [p.name for p in first.contents.alignments[0].profiles]
    resave(tmp_path, first)
    assert "Main solved" in names(tmp_path)


def test_pins_follow_their_stations_when_another_program_edits_the_pvis(tmp_path):
    result = opened(tmp_path, V1.replace("<PVI>0 100.1</PVI>", "<PVI>0 100.1</PVI><PVI>100 102</PVI>", 1))
    assert [pvi.pinned for pvi in result.document.profile.pvis[1:3]] == [False, True]
    assert result.document.profile.produced_by == ""
    moved = opened(tmp_path, V1.replace(">300.3333333333333 110<", ">320 110<", 1))
    assert not moved.document.profile.pvis[1].pinned
    assert warned(moved, "pin at 300.3333333 was dropped")
    assert warned(
        opened(tmp_path, V1.replace(">300.3333333333333 110<", ">300.333 111<", 1)), "moved from 110 to 111"
    )


def test_with_every_feature_dropped_the_user_chooses_among_the_designs(tmp_path):
    bare = re.sub(r"</?Feature[^>]*>|<Property [^>]*>", "", V1)
    with pytest.raises(ChoiceNeeded) as error:
        opened(tmp_path, bare)
    assert error.value.names == ("Main", "Main solved", "Low road")
    assert opened(tmp_path, bare, profile="Main").document.criteria == Criteria()


def test_criteria_saved_in_other_units_are_not_used(tmp_path):
    result = opened(tmp_path, V1.replace('linearUnit="USSurveyFoot"', 'linearUnit="meter"'))
    assert result.document.criteria == Criteria()
    assert warned(result, "not used")


def test_a_newer_format_keeps_what_is_not_understood(tmp_path):
    new = ['label="night" value="yes"', 'code="bridge"', 'value="tangent to"', 'label="version" value="3"']
    text = V1.replace('label="version" value="1"', new[3]).replace('value="through"', new[2])
    text = text.replace(
        '<Feature code="criteria">', f'<Feature {new[1]}/><Feature code="criteria"><Property {new[0]}/>'
    )
    first = opened(tmp_path, text)
    assert warned(first, "newer roadeditor")
    edited = replace(first.document, criteria=Criteria(speed=30))
    assert "newer format" in write(tmp_path / "saved.xml", edited, source=first.source)[-1]
    assert [part for part in new if part not in (tmp_path / "saved.xml").read_text(encoding="utf-8")] == []
    assert read([tmp_path / "saved.xml"]).document == edited


def test_damaged_criteria_are_refused_rather_than_replaced_by_defaults(tmp_path):
    with pytest.raises(InputError, match=r"Line \d+.*criteria"):
        opened(tmp_path, V1.replace('label="speed" value="45"', 'label="speed" value="fast"'))


def test_alternatives_can_be_swapped_renamed_removed_and_share_a_name(tmp_path):
    first = read([SAVED_V1])
    main, (low,) = first.document.profile, first.document.alternatives
    for profile, others in [
        (low, (main,)),
        (replace(main, name="New"), ()),
        (main, (replace(low, name="Main"),)),
    ]:
        document = replace(first.document, profile=profile, alternatives=others)
        assert resave(tmp_path, first, document).document == document
        assert len(names(tmp_path)) == 1 + len(others)


def test_choosing_an_alternative_keeps_the_former_design_as_one():
    document = read([SAVED_V1], ReadOptions(profile="low road")).document
    assert (document.profile.name, [p.name for p in document.alternatives]) == ("Low road", ["Main"])


def test_comments_unknown_elements_and_surfaces_survive_an_edit(tmp_path):
    extras = ["<!-- checked -->", '<x:Own xmlns:x="urn:x">1.50</x:Own>', "<F>1 3 4</F>", 'desc="gate"']
    design = DESIGN.replace('length="20"', f'length="20" {extras[3]}') + extras[0]
    first = opened(tmp_path, landxml(alignment(design) + extras[1] + terrain()))
    edited = replace(first.document, profile=change_pvi(first.document.profile, 1, station=55.0))
    assert resave(tmp_path, first, edited).document == edited
    assert [part for part in extras if part not in (tmp_path / "saved.xml").read_text()] == []


def test_a_file_in_millimetres_is_saved_in_millimetres(tmp_path):
    first = opened(tmp_path, landxml(alignment(), "millimeter"))
    assert first.document.profile.end == pytest.approx(0.1)
    resave(
        tmp_path, first, replace(first.document, profile=change_pvi(first.document.profile, 1, elevation=0.5))
    )
    assert '<ParaCurve length="20">50 500</ParaCurve>' in (tmp_path / "saved.xml").read_text()


def test_a_name_that_xml_cannot_hold_still_saves(tmp_path):
    write(tmp_path / "new.xml", replace(everything(), name="bell\x07 \udcff"))
    assert read([tmp_path / "new.xml"]).document.name == "bell\ufffd \ufffd"
