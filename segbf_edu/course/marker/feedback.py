"""A short page for each student. It names no other student, and gives no solution."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath

from segbf_edu.course.marker.hand_ins import HandIn
from segbf_edu.course.marker.marking import Marks
from segbf_edu.course.marker.platform_names import Student
from segbf_edu.course.pages import check_free, write_page
from segbf_edu.exercises.cards import with_code
from segbf_edu.exercises.catalogue import title_of
from segbf_edu.files.paths import system_path

_LONGEST = 1000  # characters of a message


def page_paths(students: Iterable[Student], folder: Path) -> dict[Student, Path]:
    """A separate file for each student, even on a file system that ignores case."""
    paths: dict[Student, Path] = {}
    taken = set()
    for student in dict.fromkeys(students):
        stem = _stem(student).encode()[-200:].decode(errors="ignore")  # a name's limit is 255 bytes
        name = stem
        count = 1
        while name.casefold() in taken:
            count += 1
            name = f"{stem} ({count})"
        taken.add(name.casefold())
        paths[student] = folder / system_path(f"{name}.html")
    check_free(folder, paths.values())
    return paths


def _stem(student: Student) -> str:
    """Moodle's upload splits a name at its underscores, and skips one that starts with . or ~."""
    if student.platform == "Moodle" and student.id:
        name = " ".join(re.findall(r"(?:[^\W_]|-)+", student.name)) or "student"
        return f"{name}_{student.id}_assignsubmission_file_feedback"
    return re.sub(r"[^\w -]+", "_", student.key).strip(" _") or "student"


def write_feedback(path: Path, theirs: Mapping[HandIn, Marks]) -> None:
    """The page of one student, with all that they handed in."""
    name = next(iter(theirs)).student.name
    title = f"Feedback for {name}" if name else "Feedback"
    parts = [part for work, marks in theirs.items() for part in _section(work, marks)]
    write_page(path, title, "\n".join([f"<h1>{html.escape(title)}</h1>", *parts]))


def _section(work: HandIn, marks: Marks) -> Iterator[str]:
    lesson = "" if marks.lesson is None else f"{title_of(marks.lesson)}: "
    score = "no mark" if marks.score is None else f"{marks.score} of {len(marks.passed)}"
    yield f"<h2>{(lesson + score).capitalize()}</h2>"
    yield f"<p>For <code>{html.escape(PurePosixPath(work.name).name)}</code>.</p>"
    for name, passed in marks.passed.items():
        verdict = marks.verdicts.get(name)
        if passed:
            kind = "passed"
            text = "✓ Correct."
        elif passed is None:
            kind = "blank"
            text = "It could not be checked."
        elif verdict is None or verdict.status == "blank":
            kind = "blank"
            text = "It is not answered, or not finished."
        else:
            named = f": {verdict.mistake}" if verdict.mistake else ""
            kind = "wrong"
            text = f"✗ Not yet{named}. {verdict.message}"
        heading = f"<b>{html.escape(name)}</b>"
        if number := marks.numbers.get(name):
            heading = f"<b>Exercise {number}</b> <code>{name}</code>"
        yield f'<p class="verdict {kind}">{heading}<br>{_markup(text)}</p>'
    if marks.status == "no exercises":
        yield "<p>It has none of the exercises that were set.</p>"
    elif marks.troubles:
        if marks.passed:
            yield "<p>When it was run from top to bottom:</p>"
        items = "".join(f"<li>{_markup(trouble)}</li>" for trouble in marks.troubles)
        yield f"<ul>{items}</ul>"


def _markup(text: str) -> str:
    return with_code(text[:_LONGEST])
