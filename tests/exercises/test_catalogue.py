"""What must hold for every exercise of every lesson."""

from decimal import Decimal

import pytest

from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from segbf_edu.exercises.grading import grade
from segbf_edu.exercises.kinds import Choice, Code
from segbf_edu.exercises.validation import vet

NUMBERED = [(n, exercise) for n in all_lessons() for exercise in exercises_of(n)]
EVERY = [pytest.param(e, id=f"lesson{n:0>2}-{e.name}") for n, e in NUMBERED]
MISTAKES = [
    pytest.param(e, mistake, id=f"lesson{n:0>2}-{e.name}-{mistake.name}")
    for n, e in NUMBERED
    for mistake in getattr(e, "mistakes", ())
]


def test_names_are_unique_across_the_course():
    names = [exercise.name for _, exercise in NUMBERED]
    assert sorted(names) == sorted(set(names))


@pytest.mark.parametrize("lesson", [n for n in all_lessons() if n], ids="lesson{:0>2}".format)
def test_a_lesson_has_three_exercises_and_two_in_code(lesson):
    exercises = exercises_of(lesson)
    assert len(exercises) >= 3
    assert sum(isinstance(exercise, Code) for exercise in exercises) >= 2


@pytest.mark.parametrize("exercise", EVERY)
def test_the_solution_passes(exercise):
    vet(exercise)
    for seed in range(3):
        assert grade(exercise, exercise.solution, seed=seed).status == "passed"


@pytest.mark.parametrize("exercise", EVERY)
def test_a_blank_is_met_kindly_and_hints_come_in_steps(exercise):
    def blank(*inputs):
        return ...

    verdict = grade(exercise, blank if isinstance(exercise, Code) else ...)
    assert verdict.status == "blank"
    assert "`...`" in verdict.message
    assert len(exercise.hints) >= (2 if isinstance(exercise, Code) else 1)


@pytest.mark.parametrize("exercise", EVERY)
def test_nonsense_never_passes_or_raises(exercise):
    answers = [None, "?", [1, [2]], lambda *_: None, lambda *_: "text", lambda *_: -7.5, lambda: 1]
    for answer in [*answers, 10**400, Decimal("-7.5"), float("nan")]:
        assert grade(exercise, answer, seed=0).status in ("wrong", "broken")


@pytest.mark.parametrize(("exercise", "mistake"), MISTAKES)
def test_a_named_mistake_gets_its_own_message(exercise, mistake):
    assert sum(other.message == mistake.message for other in exercise.mistakes) == 1
    verdict = grade(exercise, mistake.wrong, seed=0)
    assert verdict.status != "passed"
    assert verdict.mistake == mistake.name and verdict.message.startswith(mistake.message)


@pytest.mark.parametrize("exercise", [p for p in EVERY if isinstance(p.values[0], Choice)])
def test_each_option_gets_its_own_reply(exercise):
    verdicts = [grade(exercise, letter.upper()) for letter in exercise.replies]
    assert sum(verdict.status == "passed" for verdict in verdicts) == 1
    assert len({verdict.message for verdict in verdicts}) == len(verdicts) > 1
