"""Marks a handed-in notebook by running it. Its saved outputs count for nothing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from segbf_edu.course.marker.hand_ins import HandIn, hand_ins
from segbf_edu.course.marker.lesson_detection import syllabus
from segbf_edu.course.marker.notebook_runner import NotebookRunner
from segbf_edu.course.marker.unpacking import File
from segbf_edu.exercises.catalogue import Lesson
from segbf_edu.exercises.grading import Verdict

_ERRORS_NOTED = 3
_NOTE_LENGTH = 160
_UNKNOWN = "It has none of the course's exercises. If they are your own, give --exercises."


@dataclass
class Marks:
    """The marks of one hand-in.

    `passed` is None for an exercise that could not be checked, which is not the same as failing it.
    `troubles` is what went wrong in running the notebook. `numbers` has each exercise's number in
    its heading, such as "5.1".
    """

    status: str = "ok"
    lesson: Lesson | None = None
    passed: dict[str, bool | None] = field(default_factory=dict)
    verdicts: dict[str, Verdict | None] = field(default_factory=dict)
    troubles: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    numbers: dict[str, str] = field(default_factory=dict)

    @property
    def score(self) -> int | None:
        checked = [mark for mark in self.passed.values() if mark is not None]
        return sum(checked) if checked else None

    @property
    def notes(self) -> list[str]:
        """The troubles, and each mistake by name."""
        missed = [name for name, mark in self.passed.items() if mark is False]
        faults = [f"{name}: {_fault(self.verdicts[name])}" for name in missed]
        return [_brief(note) for note in self.troubles + faults]

    def row(self, name: str) -> dict[str, object]:
        """A line of the spreadsheet."""
        return {
            "file": name,
            "lesson": self.lesson,
            "status": self.status,
            "passed": self.score,
            "out_of": len(self.passed) or None,
            "notes": " | ".join(self.notes),
            **{key: None if mark is None else int(mark) for key, mark in self.passed.items()},
        }


def mark(
    work: HandIn | Path,
    *,
    seconds: float,
    lesson: Lesson | None = None,
    exercise_files: Sequence[Path] = (),
) -> Marks:
    """Run a notebook and mark it. A faulty notebook raises no error.

    It may run for `seconds`, and a little longer if it has to be stopped.
    """
    if isinstance(work, Path):
        (work,) = hand_ins([File(PurePosixPath(work.name), work)])
    if work.notebook is None:
        return Marks(work.status, troubles=[work.problem])
    assigned = syllabus(work.notebook, lesson, exercise_files)
    if not assigned.exercises:
        return Marks("no exercises", troubles=[_UNKNOWN])

    names = [exercise.name for exercise in assigned.exercises]
    runner = NotebookRunner(work.notebook.cells, names, seconds)
    try:
        runner.run(work.lay_out, exercise_files)
    except (RuntimeError, TimeoutError) as error:
        troubles = [f"No kernel could be started for it, so mark it again: {error}"]
        return Marks("not marked", assigned.lesson, dict.fromkeys(names), troubles=troubles)

    # A name that is undefined only because its statement was stopped counts as not checked.
    unrun = set(re.findall(r"\w+", runner.unrun))
    verdicts: dict[str, Verdict | None] = {}
    passed: dict[str, bool | None] = dict.fromkeys(names)
    for name, verdict in runner.verdicts.items():
        if verdict or name not in unrun:
            verdicts[name] = verdict
            passed[name] = verdict is not None and verdict.status == "passed"
    troubles = [*dict.fromkeys(runner.mishaps), *list(runner.errors.values())[:_ERRORS_NOTED]]
    return Marks(
        runner.status, assigned.lesson, passed, verdicts, troubles, assigned.flags, assigned.numbers
    )


def _fault(verdict: Verdict | None) -> str:
    if verdict is None:
        return "not defined"
    if verdict.mistake:
        return verdict.mistake
    return verdict.message if verdict.status == "broken" else verdict.status


def _brief(text: str) -> str:
    text = " ".join(text.encode(errors="replace").decode().split())
    return text if len(text) <= _NOTE_LENGTH else text[: _NOTE_LENGTH - 1] + "…"
