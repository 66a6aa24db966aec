"""The notebooks of every release, byte for byte, as users still have them.

The archive has a folder for each release, named after its commit, with the files that
`git archive COMMIT 'notebooks/*.ipynb'` gives.
"""

import re
import zipfile
from contextlib import nullcontext
from pathlib import Path

import pytest

from segbf_edu.course.kernel import open_kernel
from segbf_edu.course.marker.marking import mark
from tests.lessons.running import EXERCISE_CELLS, SECONDS, WIDGET, cards, run, start_afresh

ARCHIVE = zipfile.ZipFile(Path(__file__).with_name("released-notebooks.zip"))
LESSONS = sorted({Path(name).name for name in ARCHIVE.namelist() if re.match(r"\w+/\d", name)})


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    ARCHIVE.extractall(folder)
    return folder


def exercises_in(path):
    return re.findall(r'"check\(\\"(\w+)', path.read_text(encoding="utf-8"))


def test_the_archive_has_every_lesson_of_every_release(released):
    counts = {folder.name: len(list(folder.glob("*.ipynb"))) for folder in released.iterdir()}
    assert counts == {"eb2c73a": 12, "e4bede6": 13, "c0f117a": 14} and len(LESSONS) == 14


def test_the_dashboards_run(released):
    with open_kernel() as kernel:
        for release in released.iterdir():
            assert WIDGET in run(kernel, release / "dashboards" / "app.ipynb")[-1]


@pytest.mark.parametrize(
    ("release", "cells"),
    [("eb2c73a", ""), ("e4bede6", EXERCISE_CELLS), ("c0f117a", EXERCISE_CELLS)],
    ids=["eb2c73a", "e4bede6", "c0f117a"],
)
def test_the_untouched_lessons_run(released, release, cells):
    """To save time, later releases run only their exercise cells. Solutions run whole below."""
    with open_kernel() as kernel:
        for path in sorted(released.glob(f"{release}/[0-9]*.ipynb")):
            start_afresh(kernel, released)
            shown = run(kernel, path, only=cells)
            assert cards(shown, "Your turn.") == len(exercises_in(path)), path


@pytest.fixture(scope="module")
def kernel():
    """One for all the marking, so that modules are imported only once."""
    with open_kernel() as kernel:
        yield kernel


@pytest.mark.parametrize("name", LESSONS)
def test_a_solved_lesson_runs_and_gets_full_marks(released, kernel, name, monkeypatch):
    versions = sorted(released.glob(f"*/{name}"))
    monkeypatch.setattr(
        "segbf_edu.course.marker.notebook_runner.open_kernel", lambda: nullcontext(kernel)
    )
    for path in (version.parent / "solutions" / name for version in versions):
        start_afresh(kernel, released)
        marks = mark(path, seconds=SECONDS)
        assert marks.status == "ok", (path, marks.notes)
        assert marks.passed == dict.fromkeys(exercises_in(path), True), path
        headings = re.findall(r"### Exercise (\d+\.\d+)", path.read_text(encoding="utf-8"))
        assert [marks.numbers[n] for n in exercises_in(path) if marks.numbers] == headings, path
