"""Reads a teacher's file of exercises, and says what is wrong with a faulty one."""

import functools
import re
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.exercises.kinds import Exercise
from segbf_edu.exercises.validation import vet
from segbf_edu.files.python_files import contents, definitions


def beside_notebook(folder: Path = Path(), *, mentioning: str = "") -> list[Path]:
    """Each `exercises.py` or `*_exercises.py` in `folder` that has EXERCISES in it.

    The default is the kernel's folder. `mentioning` keeps only files that have that word in quotes.
    """
    paths = [folder / "exercises.py", *sorted(folder.glob("[!.]*_exercises.py"))]
    quoted_word = re.compile(f"[\"']{re.escape(mentioning)}[\"']")
    found = []
    for path in paths:
        if not path.is_file():
            continue
        text = contents(path).decode(errors="replace")
        if "EXERCISES" not in text:
            continue
        if not mentioning or quoted_word.search(text):
            found.append(path)
    return found


def read(path: Path) -> tuple[Exercise, ...]:
    """The file's `EXERCISES`, each validated. The file is run again only when it has changed."""
    return _exercises_in(path.absolute(), contents(path))


@functools.cache
def _exercises_in(path: Path, source: bytes) -> tuple[Exercise, ...]:
    listed = definitions(path, source).get("EXERCISES")
    if not isinstance(listed, list | tuple) or not listed:
        raise InputError(f"{path} must list its exercises: EXERCISES = [Code(...), Number(...)].")
    for place, exercise in enumerate(listed, 1):
        if not isinstance(exercise, Exercise):
            raise InputError(f"{path}: entry {place} of EXERCISES is no Code, Number or Choice.")
        try:
            vet(exercise)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return tuple(listed)
