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
    package = import_module(_LESSONS)
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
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
    _pinned = _course() | _by_name(load(*files))


def find(name: str) -> Exercise:
    """The exercise of that name, in the course or in a file beside the notebook."""
    if not isinstance(name, str):
        raise InputError('Give the name of the exercise first, in quotes: check("name", name).')
    known = _with_files_beside(name) if _pinned is None else _pinned
    if name not in known:
        raise InputError(_unknown(name, known))
    return known[name]


def _by_name(exercises: Iterable[Exercise]) -> dict[str, Exercise]:
    return {exercise.name: exercise for exercise in exercises}


def _course() -> dict[str, Exercise]:
    known: dict[str, Exercise] = {}
    for lesson in all_lessons():
        known |= _by_name(exercises_of(lesson))
    return known


def _with_files_beside(name: str) -> dict[str, Exercise]:
    """Load files that mention the name first, so that a fault in another file does no harm."""
    known = _course()
    likely_files = beside_notebook(mentioning=name)
    known |= _by_name(load(*likely_files))
    if name not in known:
        all_files = beside_notebook()
        known |= _by_name(load(*all_files))
    return known


def _unknown(name: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
    if _pinned:
        where = "A teacher's own exercises are known here only if their file is given."
    else:
        where = f"A teacher's own belong in a list, EXERCISES, in {Path.cwd() / 'exercises.py'}."
    return f"There is no exercise called {name!r}; the nearest is {nearest!r}. {where}"
