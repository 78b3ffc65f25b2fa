import json
from types import SimpleNamespace

import pytest

from roadeditor.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. With --json, all of standard output must be one object."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in words and status != 2 else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return run
