"""One grade for each person in a gradebook, and a list of those whom the teacher should look at."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from segbf_edu.course.marker.gradebook_cells import number
from segbf_edu.course.marker.gradebooks import Entry, Gradebook
from segbf_edu.course.marker.hand_ins import HandIn
from segbf_edu.course.marker.marking import Marks
from segbf_edu.course.marker.platform_names import Student
from segbf_edu.exercises.catalogue import title_of

UNMATCHED = "Handed in, but not found in the gradebook"
ABSENT = "In the gradebook, but no hand-in was found"
UNGRADED = "Left for you to grade"
DOUBTFUL = "Graded, but worth a look"


def fill_in(book: Gradebook, marked: Mapping[HandIn, Marks]) -> tuple[str, dict[str, list[str]]]:
    """Write the grades into `book`. Returns a summary, and people listed under headings."""
    theirs: dict[Student, list[Marks]] = defaultdict(list)
    for work, marks in marked.items():
        theirs[work.student].append(marks)
    assigned = _assigned(theirs)
    remarks: dict[str, list[str]] = {each: [] for each in (UNMATCHED, ABSENT, UNGRADED, DOUBTFUL)}
    owners: dict[Entry, list[Student]] = {entry: [] for entry in book.entries}
    for student in theirs:
        entries = book.entries_of(student)
        for entry in entries:
            owners[entry].append(student)
        if not entries:
            remarks[UNMATCHED] += [work.name for work in marked if work.student == student]

    filled = 0
    for entry, students in owners.items():
        if not students:
            remarks[ABSENT].append(str(entry))
            continue
        share, reasons = _share(theirs[students[0]], assigned)
        if len(students) > 1:
            share = None
            reasons = [f"it fits {' and '.join(each.key for each in students)}"]
        elif entry.locked:
            share = None
            reasons = ["the gradebook says that the grade is locked, excused or hidden"]
        if share is not None:
            before = entry.cells[book.column]
            grade = book.written(share)
            if before and number(before, book.decimal) != number(grade, book.decimal):
                reasons.append(f"{grade} replaces {before}")
            entry.cells[book.column] = grade
            filled += 1
        if reasons:
            heading = UNGRADED if share is None else DOUBTFUL
            remarks[heading].append(f"{entry}: {'; '.join(reasons)}")
    column = book.sheet.rows[0][book.column]
    lessons = ", ".join(assigned) or "whatever each student handed in"
    summary = (
        f'It has {filled} of {len(owners)} grades in "{column}", out of {book.maximum}, '
        f"for {lessons}."
    )
    return summary, {heading: people for heading, people in remarks.items() if people}


def _title(marks: Marks) -> str:
    if marks.lesson is None:
        return f"the notebook with {next(iter(marks.passed))}"
    return title_of(marks.lesson)


def _assigned(theirs: Mapping[Student, list[Marks]]) -> dict[str, int]:
    """The lessons that most students handed in, each with its number of exercises."""
    sizes = []  # for each student with a mark: the number of exercises in each of their lessons
    for own in theirs.values():
        lessons = {_title(marks): len(marks.passed) for marks in own if marks.passed}
        if lessons:
            sizes.append(lessons)
    counts = Counter(title for lessons in sizes for title in lessons)
    common = [title for title, count in counts.items() if 2 * count > len(sizes)]
    return {title: max(lessons.get(title, 0) for lessons in sizes) for title in common}


def _fraction_passed(marks: Marks) -> float:
    return (marks.score or 0) / len(marks.passed)


def _share(theirs: list[Marks], assigned: Mapping[str, int]) -> tuple[float | None, list[str]]:
    """The share of the exercises that were passed, or None if that is not known, and remarks."""
    copies: dict[str, list[Marks]] = defaultdict(list)
    for marks in theirs:
        if marks.passed:
            copies[_title(marks)].append(marks)
    unmarked = list(dict.fromkeys(marks.status for marks in theirs if not marks.passed))
    counted = [title for title in copies if title in assigned or not assigned]
    missing = [title for title in assigned if title not in copies]
    if not counted or (missing and "unreadable" in unmarked):
        return None, [*unmarked, *(f"handed in {title}" for title in copies)]
    best = [max(copies[title], key=_fraction_passed) for title in counted]
    unchecked = [name for marks in best for name, mark in marks.passed.items() if mark is None]
    if unchecked:
        return None, [f"{', '.join(unchecked)} could not be checked"]
    remarks = [f"{title} is missing, and counts as 0" for title in missing]
    remarks += [f"{title} is not counted" for title in copies if title not in counted]
    remarks += [f"the best copy of {title} counts" for title in counted if len(copies[title]) > 1]
    remarks += [f"another file was not marked ({status})" for status in unmarked]
    out_of = sum(len(marks.passed) for marks in best) + sum(assigned[title] for title in missing)
    return sum(marks.score or 0 for marks in best) / out_of, remarks
