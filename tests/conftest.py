import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    """The folder of real files. They belong to others, so they are read in place."""
    folder = os.environ.get("ROADEDITOR_CORPUS")
    if not folder:
        pytest.skip("ROADEDITOR_CORPUS is not set")
    path = Path(folder).resolve()
    assert path.is_dir(), f"ROADEDITOR_CORPUS names {path}, which is no folder"
    return path
