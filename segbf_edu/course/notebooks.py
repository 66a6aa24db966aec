"""Finds the notebooks of the lessons and of the tutorial."""

from collections.abc import Sequence
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.exercises.catalogue import TUTORIAL, Lesson
from segbf_edu.files.bundled import notebooks_dir


def lesson_named(text: str) -> Lesson:
    """Read a lesson from the command line: its number, or the word "tutorial"."""
    if text.isdecimal():
        return int(text)
    if text.lower() == TUTORIAL:
        return TUTORIAL
    raise InputError(f"There is no lesson {text!r}: give a number, or {TUTORIAL!r}.")


def lesson_of(path: Path) -> Lesson:
    """Tell which lesson a notebook or a source of the course is."""
    return lesson_named(path.stem.partition("_")[0])


def files_of(folder: Path, suffix: str, lessons: Sequence[Lesson] | None = None) -> list[Path]:
    """List the files of these lessons in a folder, or of all. The tutorial comes last."""
    paths = [*sorted(folder.glob(f"[0-9][0-9]_*{suffix}")), *folder.glob(f"{TUTORIAL}{suffix}")]
    known = {lesson_of(path): path for path in paths}
    for lesson in lessons or ():
        if lesson not in known:
            choices = ", ".join(map(str, known))
            raise InputError(f"There is no lesson {lesson}: choose from {choices}.")
    return [path for lesson, path in known.items() if not lessons or lesson in lessons]


def lesson_files(numbers: Sequence[Lesson] | None = None, *, solutions: bool = False) -> list[Path]:
    """List the notebooks of the lessons with these numbers, or of all lessons, in order."""
    folder = notebooks_dir() / "solutions" if solutions else notebooks_dir()
    return files_of(folder, ".ipynb", numbers)
