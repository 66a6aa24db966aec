"""A class's marks as the rows of one spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from segbf_edu.course.marker.hand_ins import HandIn
from segbf_edu.course.marker.marking import Marks
from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from segbf_edu.files.python_files import contents
from segbf_edu.files.text import decoded

# These come after the exercises, so that a formula that counts columns is not disturbed.
LAST = ("name", "id", "flags", "other_files")
COLUMNS = (*Marks().row(""), *LAST)


def rows(marked: Mapping[HandIn, Marks]) -> list[dict[str, object]]:
    """One row for each hand-in. Optional exercises and a teacher's come after the others."""
    course = [exercise for lesson in all_lessons() for exercise in exercises_of(lesson)]
    usual = {exercise.name for exercise in course if not exercise.optional}
    names = dict.fromkeys(name for marks in marked.values() for name in marks.passed)
    usual_first = sorted(names, key=lambda name: name not in usual)
    empty: dict[str, object] = dict.fromkeys([*Marks().row(""), *usual_first])
    by_student = defaultdict(list)
    by_code = defaultdict(list)
    for work in marked:
        by_student[work.student].append(work)
        if work.notebook:
            by_code[work.notebook.cells].append(work)

    found = []
    for work, marks in marked.items():
        twins = by_code[work.notebook.cells] if work.notebook and marks.score else []
        flags = " | ".join(_flags(work, marked, by_student[work.student], twins))
        last = (work.student.name, work.student.number, flags, _listed(work.others, 10))
        found.append(empty | marks.row(work.name) | dict(zip(LAST, last, strict=True)))
    return found


def is_marks_table(path: Path) -> bool:
    """Whether the file starts with the headings of `rows`, whichever program saved it last."""
    text = decoded(contents(path), str(path), fallback="cp1252")
    words = re.findall(r"\w+", text[:200].removeprefix("sep="))
    return tuple(words[:3]) == COLUMNS[:3]


def _flags(
    work: HandIn, marked: Mapping[HandIn, Marks], theirs: Sequence[HandIn], twins: Sequence[HandIn]
) -> Iterator[str]:
    marks = marked[work]
    if work.student.late:
        yield "late"
    for other in theirs:
        if other is work or not (marks.passed and marked[other].passed):
            continue
        alike = marks.lesson is not None or marks.passed.keys() & marked[other].passed.keys()
        if alike and marked[other].lesson == marks.lesson:
            yield f"duplicate: the student also handed in {other.name}"
        else:
            yield f"second lesson: the student also handed in {other.name}"
    if copies := [other.name for other in twins if not other.student.works_with(work.student)]:
        yield f"duplicate: the same code as {_listed(copies, 2)}"
    yield from marks.flags


def _listed(names: Sequence[str], most: int) -> str:
    listed = ", ".join(names[:most])
    if len(names) > most:
        listed += f" and {len(names) - most} more"
    return listed
