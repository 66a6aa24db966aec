"""A teacher's own exercises and notebook: the worked example of docs/teaching.md, as printed."""

import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from segbf_edu.cli import main
from segbf_edu.course.marker.hand_ins import Notebook
from segbf_edu.course.marker.lesson_detection import syllabus
from segbf_edu.exercises.catalogue import exercises_of
from tests.course.handing_in import lay_out, notebook, read_marks

PAGE = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
SECTION = PAGE.partition("## Your own exercises")[2].partition("\n## ")[0]
EXERCISES, CELL = re.findall(r"```python\n(.*?)```", SECTION, re.S)
EXPORT, MARK = (line.split() for line in re.findall(r"^    segbf-edu (.*)", SECTION, re.M))
NAMES = ["noise_out", "gain_of_ten", "quietest"]


@pytest.fixture(autouse=True)
def teachers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(lay_out(tmp_path, {"exercises.py": EXERCISES, "noise.ipynb": notebook(CELL)}))


def answered(*answers):
    return CELL.replace("...", "{}").format(*answers)


def test_the_example_is_exported_with_its_checks():
    assert main(EXPORT) == 0
    page = BeautifulSoup(Path("site/noise.html").read_text("utf-8"), "html.parser")
    assert page.main.get_text().count("Your turn.") == 3 and "the powers add" in page.main.text
    assert 'href="noise.html"' in Path("site/index.html").read_text("utf-8")


def test_the_example_is_marked_by_the_teachers_copy(tmp_path):
    files = {
        "handed-in/al.ipynb": notebook(
            "ten = int(open('ten.txt').read())", answered("np.vdot(w, w).real", "ten", '"b"')
        ),
        "handed-in/bo/noise.ipynb": notebook(answered("np.sum(w**2)", 20, '"b"')),
        "handed-in/bo/exercises.py": EXERCISES.replace("solution=10", "solution=20"),
        "ten.txt": "10",
    }
    lay_out(tmp_path, files)
    assert main(MARK) == 0
    al, bo = read_marks(Path("marks.csv")).values()
    columns = ["status", "lesson", "passed", "out_of", *NAMES]
    assert [al[column] for column in columns] == ["ok", "", *"33111"]
    assert [bo[column] for column in columns] == ["ok", "", *"13001"]
    assert "noise_out: no modulus" in bo["notes"]


def test_without_the_file_the_row_says_what_is_missing():
    assert main(["mark", "noise.ipynb", "-o", "marks.csv"]) == 0
    row = read_marks(Path("marks.csv"))["noise.ipynb"]
    assert row["status"] == "no exercises" and "--exercises" in row["notes"]


def test_own_exercises_go_with_a_lesson_or_borrow_from_one():
    def marked_on(*cells):
        found = syllabus(Notebook(cells, {}), None, [Path("exercises.py")])
        return found.lesson, [exercise.name for exercise in found.exercises], found.flags

    first = [exercise.name for exercise in exercises_of(1)]
    lesson = [f'check("{name}", {name})' for name in first]
    assert marked_on(*lesson, CELL) == (1, first + NAMES, [])
    assert marked_on(lesson[0], CELL) == (None, first[:1] + NAMES, [])
    assert marked_on(*lesson) == (1, first, ["has none of the exercises in exercises.py"])
    assert marked_on("pass") == (None, NAMES, [])
