import gc
import os
from pathlib import Path

import numpy as np
import pytest

from segbf_edu.scenes import load_scene

ROOT = Path(__file__).resolve().parent.parent
# `make test` leaves out these folders and files, and any other test that is marked `slow`.
SLOW = [
    "browser",
    "commands",
    "course/test_export.py",
    "course/test_kernel.py",
    "course/test_mark.py",
    "course/test_own_material.py",
    "dashboards",
    "exercises/test_answers.py",
    "exercises/test_catalogue.py",
    "exercises/test_mutants.py",
    "experiments/test_lookahead_experiment.py",
    "experiments/test_reproduce.py",
    # Each of these runs its lesson again.
    *(f"lessons/{path.name}" for path in ROOT.glob("tests/lessons/test_lesson*.py")),
    "lessons/test_tutorial.py",
    "plots",
    "project/test_hidden_libraries.py",
    "project/test_released_notebooks.py",
    "project/test_running.py",
    "widgets",
]
# These start first, in this order, so that parallel workers finish together.
LONGEST = [
    "experiments/test_reproduce.py",
    "project/test_released_notebooks.py",
    "lessons/test_notebooks.py",
    "lessons/test_lesson13.py",
    "browser",
    "experiments",
    "dashboards",
    "lessons",
    "course",
]


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        if any(_within(item, SLOW)) and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: [not inside for inside in _within(item, LONGEST)])


def pytest_collection_finish():
    gc.freeze()  # garbage collection then skips everything that has been imported


def _within(item, paths):
    name = item.path.relative_to(ROOT).as_posix()
    return (f"{name}/".startswith(f"tests/{path}/") for path in paths)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference answers and real recordings, which is not in the repository."""
    folder = Path(os.environ.get("SEGBF_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference" / "narrowband.json").is_file():
        reason = f"no reference data in {folder}: set SEGBF_SHARED to the folder that holds it"
        if os.environ.get("SEGBF_NO_SKIPS") and "SEGBF_SHARED" in os.environ:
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
def no_garbage():
    """For tests that see every warning: an earlier test's garbage could give a ResourceWarning."""
    gc.collect()


@pytest.fixture
def strict(monkeypatch):
    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "1")


@pytest.fixture
def threaded(strict, monkeypatch):
    """Updates as users get them: on a thread, with every error shown in the page."""
    monkeypatch.delenv("SEGBF_STRICT_WIDGETS")
