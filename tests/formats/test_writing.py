import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

from roadeditor.formats import write
from roadeditor.model import Document, InputError, Parabola, Profile, Pvi
from tests.formats.samples import everything, put

ROAD = Document(profile=Profile((Pvi(0, 10), Pvi(100.5, 12, Parabola(60)), Pvi(200, 1e-5))))
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, limits and signals")


def save_in_another_process(path, preparation):
    script = (
        "import os, resource, signal, sys\n"
        "from roadeditor.formats import read, write\n"
        f"document = read([sys.argv[1]]).document\n{preparation}\nwrite(sys.argv[1], document)"
    )
    return subprocess.run([sys.executable, "-B", "-c", script, path], capture_output=True, text=True)


def test_csv_and_civil_3d_text(tmp_path):
    assert write(tmp_path / "a.csv", ROAD) == write(tmp_path / "a.TXT", ROAD) == ()
    assert (
        tmp_path / "a.csv"
    ).read_text() == "station,elevation,curve_length\n0,10,0\n100.5,12,60\n200,0.00001,0\n"
    assert (tmp_path / "a.TXT").read_text() == "0 10\n100.5 12 60\n200 0.00001\n"


def test_a_table_says_what_it_cannot_hold(tmp_path):
    warnings = " ".join(write(tmp_path / "a.csv", everything()))
    assert all(words in warnings for words in ("parabolas", "pins", "equations", "--units usft"))
    straight = Document(profile=Profile((Pvi(0, 10), Pvi(90, 11))))
    assert "--design" in write(tmp_path / "a.txt", straight)[0]
    assert "gaps" in write(tmp_path / "a.txt", replace(everything(), profile=None))[1]


def test_an_unknown_extension_and_a_missing_folder_are_refused(tmp_path):
    for path, message in [(tmp_path / "a.dwg", r"\.xml"), (tmp_path / "gone/a.xml", "folder does not exist")]:
        with pytest.raises(InputError, match=message):
            write(path, ROAD)
    assert list(tmp_path.iterdir()) == []


@posix
def test_a_kill_during_a_save_leaves_the_old_file(tmp_path):
    path = put(tmp_path, "0,1\n9,2\n")
    result = save_in_another_process(path, "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)")
    assert (result.returncode, path.read_text()) == (-9, "0,1\n9,2\n")


@posix
def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path):
    path = put(tmp_path, "0,1\n9,2\n")
    # The system refuses the write part of the way through, as it does when the disk fills.
    result = save_in_another_process(path, "resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))")
    assert "InputError: Cannot write" in result.stderr
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "0,1\n9,2\n")


@posix
@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o555, 0o666), (0o777, 0o444)])
def test_a_read_only_folder_or_file_leaves_the_old_file(folder_mode, file_mode):
    # Permissions do not bind root, so the save runs as another user, who cannot reach pytest's folders.
    with tempfile.TemporaryDirectory() as name:
        path = put(Path(name), "0,1\n9,2\n")
        path.chmod(file_mode)
        path.parent.chmod(folder_mode)
        result = save_in_another_process(path, "os.geteuid() or os.setuid(65534)")
        path.parent.chmod(0o700)
        assert "InputError: Cannot write" in result.stderr
        assert (list(path.parent.iterdir()), path.read_text()) == ([path], "0,1\n9,2\n")


@posix
def test_saving_keeps_permissions_and_writes_through_a_link(tmp_path):
    path = put(tmp_path, "old")
    path.chmod(0o640)
    (tmp_path / "link.csv").symlink_to(path)
    write(tmp_path / "link.csv", ROAD)
    assert (path.stat().st_mode & 0o777, path.read_text()[:7]) == (0o640, "station")
