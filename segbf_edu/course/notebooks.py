"""Finds the lessons' notebooks."""

from collections.abc import Sequence
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.files.bundled import notebooks_dir


def lesson_files(numbers: Sequence[int] | None = None, *, solutions: bool = False) -> list[Path]:
    """List the notebooks of the lessons with these numbers, or of all lessons, in order."""
    folder = notebooks_dir() / "solutions" if solutions else notebooks_dir()
    known = {int(path.name[:2]): path for path in sorted(folder.glob("[0-9][0-9]_*.ipynb"))}
    if missing := set(numbers or ()) - set(known):
        raise InputError(f"There is no lesson {min(missing)}: choose from 0 to {max(known)}.")
    return [path for number, path in known.items() if not numbers or number in numbers]
