"""Detects which lesson a notebook is, and so which exercises it is marked on."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from segbf_edu.course.marker.hand_ins import Notebook
from segbf_edu.exercises.catalogue import (
    TUTORIAL,
    Lesson,
    all_lessons,
    exercises_of,
    load,
    title_of,
)
from segbf_edu.exercises.kinds import Exercise


@dataclass(frozen=True)
class Syllabus:
    """The exercises on which a notebook is marked.

    `lesson` is None for a teacher's own notebook. `flags` are remarks for the teacher to check.
    """

    lesson: Lesson | None
    exercises: list[Exercise]
    flags: list[str]

    @property
    def numbers(self) -> dict[str, str]:
        """Each exercise's number, such as "5.1". Lesson 0 and a teacher's notebook have none."""
        if not self.lesson:
            return {}
        names = [each.name for each in self.exercises if each in exercises_of(self.lesson)]
        prefix = "" if self.lesson == TUTORIAL else f"{self.lesson}."
        return {name: f"{prefix}{count}" for count, name in enumerate(names, 1)}


def checked_in(code: str) -> list[str]:
    """The exercises that some code passes to `check`, in order."""
    return list(dict.fromkeys(re.findall(r"""\bcheck\(\s*(?:name\s*=\s*)?["'](\w+)["']""", code)))


def syllabus(notebook: Notebook, lesson: Lesson | None, files: Sequence[Path]) -> Syllabus:
    """Find a notebook's exercises. A given `lesson` is used as it is. `files` are a teacher's."""
    code = "\n".join(notebook.cells)
    words = set(re.findall(r"\w+", code))
    checked = set(checked_in(code))
    stated = notebook.stated.get("lesson")
    listed = notebook.stated.get("exercises")
    # The metadata's list keeps an exercise in the total when a student has deleted its cells.
    present = checked.union(map(str, listed) if isinstance(listed, list) else ())

    def required(exercises: Iterable[Exercise]) -> list[Exercise]:
        return [each for each in exercises if not each.optional or each.name in present]

    lessons = {number: required(exercises_of(number)) for number in all_lessons()}
    own = {file: required(load(file)) for file in files}
    used = [file for file in files if any(each.name in words for each in own[file])]

    def count(number: Lesson, among: set[str]) -> int:
        return sum(each.name in among for each in lessons[number])

    def evidence(number: Lesson) -> float:
        """How well a lesson fits. The metadata is often lost, so it only breaks ties."""
        tie_break = 0.5 if number == stated else 0.0
        return count(number, checked) + count(number, words) + tie_break

    if lesson is None:
        likeliest = max(lessons, key=evidence)
        # A teacher's notebook may borrow an exercise or two from the course without being a lesson.
        mostly = 2 * count(likeliest, checked) > len(lessons[likeliest])
        began_as_it = likeliest == stated and count(likeliest, checked) > 0
        if evidence(likeliest) and (not used or mostly or began_as_it):
            lesson = likeliest

    flags = []
    if lesson is None:
        exercises = [each for each in chain(*lessons.values()) if each.name in checked]
        if not used:
            used = list(files)
    else:
        exercises = lessons[lesson]
        others = [number for number in lessons if number != lesson and count(number, checked)]
        flags += [f"second lesson: it also has exercises of {title_of(each)}" for each in others]
    flags += [f"has none of the exercises in {file.name}" for file in files if file not in used]
    teachers = [each for file in used for each in own[file]]
    return Syllabus(lesson, exercises + teachers, flags)
