"""Marks a handed-in notebook by running it, then running the checks on what it defined.

Saved outputs and the notebook's own `check` cells count for nothing.
"""

import json
import re
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError

from segbf_edu.course.kernel import Kernel, errors_in, open_kernel
from segbf_edu.errors import InputError
from segbf_edu.exercises.catalogue import exercises_of, lesson_numbers

GRACE = 30  # seconds for each check, past the notebook's own time limit
_STARTUP = 300
_EXAMINER = "from segbf_edu.course import examiner as _examiner; _examiner."
_ERRORS_NOTED, _NOTE_LENGTH = 3, 160


@dataclass
class Marks:
    """`passed` is None for an exercise that could not be checked, which is not the same as 0."""

    status: str = "ok"
    lesson: int | None = None
    passed: dict[str, bool | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        text = " ".join(text.encode(errors="replace").decode().split())
        self.notes.append(text if len(text) <= _NOTE_LENGTH else text[: _NOTE_LENGTH - 1] + "…")

    def row(self, name: str) -> dict[str, Any]:
        """A line of the spreadsheet."""
        checked = [mark for mark in self.passed.values() if mark is not None]
        return {
            "file": name,
            "lesson": self.lesson,
            "status": self.status,
            "passed": sum(checked) if checked else None,
            "out_of": len(self.passed) or None,
            "notes": " | ".join(self.notes),
            **{key: None if mark is None else int(mark) for key, mark in self.passed.items()},
        }


def handed_in(folder: Path) -> list[Path]:
    """The files in a folder and those inside it, without checkpoints and other hidden ones."""
    return sorted(
        path
        for path in folder.rglob("*")
        if not path.is_dir()
        and not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts)
    )


def mark(path: Path, *, seconds: float, lesson: int | None = None) -> Marks:
    """Run the notebook for at most `seconds`, and mark it. A faulty one raises nothing."""
    try:
        cells, stated = _read(path)
    except InputError as error:
        return Marks("unreadable", notes=[str(error)])
    lesson = _lesson_of(cells, stated) if lesson is None else lesson
    if lesson is None:
        return Marks("no exercises", notes=["It has none of the course's exercises."])
    marks = Marks(lesson=lesson, passed={e.name: None for e in exercises_of(lesson)})
    with open_kernel() as kernel:
        kernel.run(_EXAMINER + "prepare()", _STARTUP)
        if _run_cells(kernel, cells, seconds, marks):
            _examine(kernel, marks)
    return marks


def _read(path: Path) -> tuple[list[str], object]:
    """The code cells, and the lesson that the metadata states. Nothing else need be valid."""
    if not path.is_file():
        raise InputError("It is a broken link, or not an ordinary file.")
    try:
        notebook = json.loads(path.read_bytes())
        cells = ["".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "code"]
        "".join(cells).encode()
        return cells, notebook.get("metadata", {}).get("segbf_edu", {}).get("lesson")
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError("It is not a notebook: empty, cut short, or another format.") from None


def _lesson_of(cells: list[str], stated: object) -> int | None:
    """The lesson with most exercises named in the code. Metadata, often lost, settles ties."""
    words = set(re.findall(r"\w+", "\n".join(cells)))
    evidence = {
        lesson: sum(e.name in words for e in exercises_of(lesson)) + 0.5 * (lesson == stated)
        for lesson in lesson_numbers()
    }
    likeliest = max(evidence, key=evidence.__getitem__)
    return likeliest if evidence[likeliest] else None


def _run_cells(kernel: Kernel, cells: list[str], seconds: float, marks: Marks) -> bool:
    """Whether the kernel is still alive afterwards."""
    deadline = time.monotonic() + seconds
    for number, cell in enumerate(cells, 1):
        try:
            errors = errors_in(kernel.run(cell, deadline - time.monotonic()))
        except CellTimeoutError:
            errors = None
        except DeadKernelError:
            marks.status = "crashed"
            marks.note(f"The kernel died in code cell {number}: it exited or ran out of memory.")
            return False
        if errors is None or (time.monotonic() > deadline and number < len(cells)):
            marks.status = "timed out"
            marks.note(f"Stopped after {seconds:g} s in code cell {number}; later ones never ran.")
            break
        if errors:
            marks.status = "errors"
            if len(marks.notes) < _ERRORS_NOTED:
                marks.note(f"Code cell {number}: {errors[0]}")
    return True


def _examine(kernel: Kernel, marks: Marks) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in marks.passed:
            report = Path(folder, name)
            try:
                errors = errors_in(
                    kernel.run(f"{_EXAMINER}examine({name!r}, {str(report)!r})", GRACE)
                )
            except (CellTimeoutError, DeadKernelError) as error:
                if marks.status != "timed out":
                    marks.status = "crashed" if isinstance(error, DeadKernelError) else "timed out"
                marks.note(f"{name}: the kernel stopped answering, so checking ended here.")
                return
            if not report.is_file():
                marks.status = "errors" if marks.status == "ok" else marks.status
                marks.note(f"{name}: the check could not run. {' '.join(errors)}")
                continue
            fault = json.loads(report.read_text(encoding="utf-8"))
            if fault:
                marks.note(f"{name}: {fault}")
            never_reached = fault == "not defined" and marks.status == "timed out"
            marks.passed[name] = None if never_reached else fault is None
