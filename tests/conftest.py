import os
from pathlib import Path

import numpy as np
import pytest

from segbf_edu.scenes import load_scene

ROOT = Path(__file__).resolve().parent.parent
# `make test` leaves out these folders and files, and any other test that is marked `slow`.
SLOW = [
    "browser",
    "commands/test_servers.py",
    "course/test_export.py",
    "course/test_kernel.py",
    "course/test_mark.py",
    "course/test_own_material.py",
    "dashboards/room/test_view.py",
    "dashboards/test_views.py",
    "exercises/test_mutants.py",
    "project/test_released_notebooks.py",
]
LONG_FILES = {"browser", "course", "experiments", "lessons", "project"}


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    slow = [ROOT / "tests" / name for name in SLOW]
    for item in items:
        if any(map(item.path.is_relative_to, slow)) and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)
    # Folders with long files go first, so that parallel workers finish together.
    items.sort(key=lambda item: item.path.parent.name not in LONG_FILES)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference answers and real recordings, which is not in the repository."""
    folder = Path(os.environ.get("SEGBF_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference" / "narrowband.json").is_file():
        reason = f"no reference data in {folder}: set SEGBF_SHARED to the folder that holds it"
        if os.environ.get("SEGBF_NO_SKIPS"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def classroom():
    return load_scene("classroom")


@pytest.fixture
def rng():
    return np.random.default_rng(99)


@pytest.fixture
def strict(monkeypatch):
    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "1")


@pytest.fixture
def threaded(strict, monkeypatch):
    """Updates as users get them: on a thread, with every error shown in the page."""
    monkeypatch.delenv("SEGBF_STRICT_WIDGETS")
