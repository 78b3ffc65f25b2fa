"""The command as a process: its streams, its working folder, its wildcards and its shortcut."""

import os
import subprocess
import sys
import sysconfig

import pytest
from PySide6.QtCore import QFileInfo, QStandardPaths

from roadeditor.cli import main, options

WINDOWS = sys.platform == "win32"
STEEP = "station,elevation,curve_length\n0,0,0\n100,50,0\n"


def start(folder, *words, **environment):
    command = [sys.executable, "-m", "roadeditor", *words]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, env=os.environ | environment, **pipes)


def test_redirected_output_is_utf_8_and_a_users_modules_are_not_imported(tmp_path):
    for name in ("solver.py", "click.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    (tmp_path / "路.csv").write_text("0,1\n50,2\n")
    out, err = start(tmp_path, "info", "路.csv", PYTHONIOENCODING="cp1252").communicate()
    assert "Ground: 路" in out.decode("utf-8"), err


@pytest.mark.parametrize(("words", "status"), [(("table", "--every", "0.1"), 0), (("info", "none.csv"), 2)])
def test_a_closed_pipe_leaves_the_commands_own_status(tmp_path, words, status):
    with start(tmp_path, *words) as process:
        process.stdout.close()
        process.stderr.close()
    assert process.returncode == status


@pytest.mark.parametrize(("text", "status"), [(STEEP, 1), (STEEP.replace("50", "1"), 0), ("", 2)])
def test_a_command_needs_no_standard_streams(tmp_path, monkeypatch, text, status):
    (tmp_path / "a.csv").write_text(text)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    assert main(["check", str(tmp_path / "a.csv")]) == status


def test_an_output_name_is_literal(tmp_path):
    (tmp_path / "road1.xml").write_text("mine")
    start(tmp_path, "convert", "-o", "road[1].xml").communicate()
    assert (tmp_path / "road1.xml").read_text() == "mine" and (tmp_path / "road[1].xml").exists()


def test_wildcards_in_files_to_read_are_expanded_where_the_shell_does_not(run, tmp_path, monkeypatch):
    monkeypatch.setattr(options, "_SHELL_EXPANDS", False)
    for name in ("a[1].csv", "a1.csv"):
        (tmp_path / name).write_text("0,1\n50,2\n")
    for word, names in (("*.csv", ["a1", "a[1]"]), ("a[1].csv", ["a[1]"]), ("a[1].*", ["a[1]"])):
        assert [found["name"] for found in run("info", word, "--json").json["alignments"]] == names
    assert run("info", "*.xml").status == 2


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no shortcuts")
@pytest.mark.parametrize("flags", [(), ("--desktop",)])
def test_the_shortcut_leads_to_the_launcher(run, tmp_path, monkeypatch, flags):
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda place: str(tmp_path / place.name))
    monkeypatch.setattr(sysconfig, "get_path", lambda *_: str(tmp_path))
    assert "not installed" in run("shortcut", *flags).err
    launcher = tmp_path / ("roadeditor-gui" + ".exe" * WINDOWS)
    launcher.touch()
    assert run("shortcut", *flags).status == run("shortcut", *flags).status == 0
    (made,) = (tmp_path / ("DesktopLocation" if flags else "ApplicationsLocation")).iterdir()
    if WINDOWS:
        assert launcher.samefile(QFileInfo(str(made)).symLinkTarget())
    else:
        assert f'Exec="{launcher}" %F' in made.read_text()


def test_an_option_with_nothing_to_act_on_is_not_passed_over_in_silence(run):
    assert run("table", "--plus", 1000).status == 2
    assert "are for sheets" in run("convert", "-o", "a.csv", "--paper", "A1").err
