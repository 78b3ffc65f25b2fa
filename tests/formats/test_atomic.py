"""Replacing files that others have open or share."""

import os
import sys

import pytest

from roadeditor.formats import atomic
from roadeditor.formats.atomic import atomic_write, write_together
from roadeditor.model import InputError


@pytest.fixture
def sheets(tmp_path):
    paths = [tmp_path / f"{name}.svg" for name in "abc"]
    for path in paths:
        path.write_bytes(b"old")
    return paths


def contents(folder):
    return [path.read_bytes() for path in sorted(folder.iterdir()) if path.is_file()]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no groups on files")
def test_saving_keeps_the_group(sheets):
    groups = {4321} if os.geteuid() == 0 else set(os.getgroups()) - {sheets[0].stat().st_gid}
    if not groups:
        pytest.skip("This user is in only one group")
    os.chown(sheets[0], -1, min(groups))
    with atomic_write(sheets[0]) as file:
        file.write(b"new")
    assert sheets[0].stat().st_gid == min(groups)


def test_no_file_is_written_unless_all_can_be(sheets, tmp_path):
    (tmp_path / "d.svg").mkdir()
    with pytest.raises(InputError, match="a folder"):
        write_together(dict.fromkeys([*sheets, tmp_path / "d.svg"], b"new"))
    assert contents(tmp_path) == [b"old"] * 3


def test_a_late_failure_says_which_files_were_written(sheets, tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if target.name == "c.svg":
            raise PermissionError(13, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(atomic, "_LOCKS", True)
    with pytest.raises(InputError, match=r"open in another program.*written: a\.svg, b\.svg\. Close it"):
        write_together(dict.fromkeys(sheets, b"new"))
    assert contents(tmp_path) == [b"new", b"new", b"old"]


@pytest.mark.skipif(sys.platform != "win32", reason="Only Windows locks an open file")
@pytest.mark.parametrize("count", [1, 3])
def test_a_file_that_is_open_as_in_excel_stops_them_all(sheets, tmp_path, count):
    import _winapi

    share_reading = 1
    handle = _winapi.CreateFile(
        str(sheets[2]), _winapi.GENERIC_READ, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    try:
        with pytest.raises(InputError, match=r"Nothing was changed\. Close it"):
            write_together(dict.fromkeys(sheets[-count:], b"new"))
    finally:
        _winapi.CloseHandle(handle)
    assert contents(tmp_path) == [b"old"] * 3
