"""Every notebook, run from top to bottom in a real kernel with real widgets."""

from pathlib import Path

import pytest

from segbf_edu.course.kernel import errors_in, open_kernel
from segbf_edu.course.notebooks import lesson_files, lesson_of
from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from tests.lessons.running import SECONDS, WIDGET, cards, run, start_afresh

MOVING = Path(__file__).with_name("moving.py").read_text(encoding="utf-8")


def move_controls(kernel, shown):
    views = [data[WIDGET]["model_id"] for data in shown if WIDGET in data]
    return kernel.run(f"{MOVING}\nmove_all({views})", SECONDS)


def steps_when_exported(kernel, shown):
    """For each view, the label of each setting that its page steps through."""
    for model in (data[WIDGET]["model_id"] for data in shown if WIDGET in data):
        cell = (
            f"from segbf_edu.course.exporter.widget_sweep import Tour; Tour({model!r}).describe()"
        )
        outputs = kernel.run(cell, SECONDS)
        assert not errors_in(outputs)
        yield outputs[-1].data["application/json"]["steps"]


def exercise_count(path):
    lesson = lesson_of(path)
    return len(exercises_of(lesson)) if lesson in all_lessons() else 0


@pytest.fixture(scope="module")
def shared_kernel():
    with open_kernel() as kernel:
        yield kernel


@pytest.mark.parametrize("student", lesson_files(), ids=lambda path: path.stem)
def test_a_lesson_runs_untouched(shared_kernel, student, tmp_path):
    start_afresh(shared_kernel, tmp_path)
    shown = run(shared_kernel, student)
    assert cards(shown, "Your turn.") == exercise_count(student)
    assert cards(shown, "✓") == cards(shown, "Your code.") == 0


@pytest.mark.slow
@pytest.mark.parametrize("student", lesson_files(), ids=lambda path: path.stem)
def test_a_lesson_runs_solved_and_every_control_works(shared_kernel, student, tmp_path):
    start_afresh(shared_kernel, tmp_path)
    shown = run(shared_kernel, student.parent / "solutions" / student.name)
    assert cards(shown, "✓") == exercise_count(student)
    assert cards(shown, "Preview.") == 0
    bare = [data["text/plain"] for data in shown if set(data) == {"text/plain"}]
    assert not [text for text in bare if text.startswith("<")], "a figure shows as its repr"

    for steps in steps_when_exported(shared_kernel, shown):
        assert 2 <= len(set(steps)) == len(steps) <= 12, steps

    outputs = move_controls(shared_kernel, shown)
    assert not errors_in(outputs)
    assert int(outputs[-1].data["text/plain"]) > 0 or student.name.startswith("00")


@pytest.mark.slow
def test_an_exception_in_a_callback_fails_the_run():
    cell = """
from segbf_edu.widgets import controls
from segbf_edu.widgets.live import LiveView

def draw(figure, size):
    return str(1 / size)

LiveView(draw, {"size": controls.slider("Size", 9, 0, 10, help="")}, alt="")
"""
    with open_kernel() as kernel:
        outputs = kernel.run(cell, SECONDS)
        assert not errors_in(outputs)
        (error,) = errors_in(move_controls(kernel, [output.data for output in outputs]))
    assert error.startswith("ZeroDivisionError")
