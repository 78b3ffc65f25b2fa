"""The docs' examples run, their links lead somewhere, and they list the whole public surface."""

import re
import shlex
import tomllib
from importlib import import_module
from pathlib import Path

import click
import pytest

from roadeditor.cli import main
from roadeditor.cli.app import commands
from roadeditor.model.standard import parse_standard

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INTERFACE = (ROOT / "docs/interface.md").read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def command_lines(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [
        line for line in lines if line.startswith("roadeditor ") and not line.startswith("roadeditor study")
    ]


def scripts(page):
    """The Python blocks that stand alone. The others are fragments of the package's own source."""
    return [
        block
        for block in blocks(page, "python")
        if re.search("^from (roadeditor|solver)", block, re.MULTILINE)
    ]


@pytest.mark.parametrize("page", list(filter(command_lines, PAGES)), ids=lambda page: page.name)
def test_the_commands_run_in_order(page, qapp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in command_lines(page):
        assert main(shlex.split(line, comments=True)[1:]) == ("# exits 1" in line), line


@pytest.mark.parametrize("page", list(filter(scripts, PAGES)), ids=lambda page: page.name)
def test_the_python_examples_run_and_give_something(page, qapp, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for script in scripts(page):
        exec(script, {})
        assert capsys.readouterr().out or any(tmp_path.iterdir())


def test_the_sample_standard_reads():
    (toml,) = blocks(ROOT / "docs/standards.md", "toml")
    assert parse_standard(toml).metric.k_values(60) == (30, 17)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_listed():
    rows = re.findall(r"^\| `(solver|roadeditor[\w.]*)` \| (.*) \|$", INTERFACE, re.MULTILINE)
    assert len(rows) == 8
    for module, names in rows:
        assert sorted(re.findall(r"`(\w+)`", names)) == sorted(import_module(module).__all__), module


def test_every_option_is_listed():
    params = (p for command in commands.commands.values() for p in command.get_params(click.Context(command)))
    options = (p for p in params if isinstance(p, click.Option) and "--help" not in p.opts)
    assert {flag for option in options for flag in option.opts} <= set(
        re.findall(r"--?[a-z][a-z-]*", INTERFACE)
    )


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = (
        path.parent.relative_to(ROOT)
        for top in ("roadeditor", "solver")
        for path in (ROOT / top).rglob("__init__.py")
    )
    assert set(listed) == {".".join(folder.parts) for folder in folders} | {"roadeditor.resources"}
