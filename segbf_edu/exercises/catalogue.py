"""Finds exercises by lesson and by name: the course's, and those in a teacher's own files."""

import difflib
import pkgutil
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.exercises.kinds import Exercise
from segbf_edu.exercises.own_files import beside_notebook, read

TUTORIAL = "tutorial"
Lesson = int | str  # a lesson's number, or TUTORIAL

_LESSONS = "segbf_edu.lessons"
_pinned: dict[str, Exercise] | None = None


def lesson_numbers() -> list[int]:
    """The numbered lessons that have exercises, in order."""
    return [lesson for lesson in all_lessons() if isinstance(lesson, int)]


def all_lessons() -> list[Lesson]:
    """The lessons that have exercises, in order, and then the tutorial."""
    names = sorted(module.name for module in pkgutil.iter_modules(import_module(_LESSONS).__path__))
    return [name if name == TUTORIAL else int(name.removeprefix("lesson")) for name in names]


def title_of(lesson: Lesson) -> str:
    """What a sentence calls a lesson: "lesson 5" or "the tutorial"."""
    return "the tutorial" if lesson == TUTORIAL else f"lesson {lesson}"


def exercises_of(lesson: Lesson) -> tuple[Exercise, ...]:
    """A lesson's exercises, in the order of its notebook."""
    folder = TUTORIAL if lesson == TUTORIAL else f"lesson{lesson:02d}"
    return tuple(import_module(f"{_LESSONS}.{folder}.exercises").EXERCISES)


def load(*files: Path) -> tuple[Exercise, ...]:
    """The exercises in a teacher's files, in order. A faulty file raises `InputError`."""
    owners = dict.fromkeys(_course(), "the course")
    exercises = []
    for file in files:
        for exercise in read(Path(file)):
            if exercise.name in owners:
                raise InputError(
                    f"{file}: {owners[exercise.name]} already has an exercise called "
                    f"{exercise.name!r}. Give this one another name."
                )
            owners[exercise.name] = str(file)
            exercises.append(exercise)
    return tuple(exercises)


def pin(*files: Path) -> None:
    """From now on, use only the course's exercises and those in `files`. Search no folder."""
    global _pinned
    _pinned = _course() | {exercise.name: exercise for exercise in load(*files)}


def find(name: str) -> Exercise:
    """The exercise of that name, in the course or in a file beside the notebook."""
    if not isinstance(name, str):
        raise InputError('Give the name of the exercise first, in quotes: check("name", name).')
    known = _pinned or _with_files_beside(name)
    if name not in known:
        raise InputError(_unknown(name, known))
    return known[name]


def _course() -> dict[str, Exercise]:
    return {e.name: e for lesson in all_lessons() for e in exercises_of(lesson)}


def _with_files_beside(name: str) -> dict[str, Exercise]:
    """Load files that mention the name first, so that a fault in another file does no harm."""
    known = _course()
    known |= {e.name: e for e in load(*beside_notebook(mentioning=name))}
    return known if name in known else known | {e.name: e for e in load(*beside_notebook())}


def _unknown(name: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
    if _pinned:
        where = "A teacher's own exercises are known here only if their file is given."
    else:
        where = f"A teacher's own belong in a list, EXERCISES, in {Path.cwd() / 'exercises.py'}."
    return f"There is no exercise called {name!r}; the nearest is {nearest!r}. {where}"
