"""Moodle's grading worksheet and Canvas's gradebook export: who is in them, and where a grade goes.

Both platforms import the file that they exported, so every other cell is kept as it is.
"""

import csv
import html
import io
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from segbf_edu.course.marker.gradebook_cells import (
    EXPECTED,
    Sheet,
    decimal_mark,
    is_number,
    number,
    read_sheet,
    says_no,
    unaccented,
    ungrouped,
)
from segbf_edu.course.marker.platform_names import Student
from segbf_edu.errors import InputError
from segbf_edu.files.text import readable

_STATUS = {"status", "statut", "estado", "stato"}


@dataclass(frozen=True, eq=False)
class Entry:
    """A person's row. `groups` are the cells that may name their group."""

    cells: list[str]
    id: str
    name: str
    groups: tuple[str, ...] = ()
    locked: bool = False

    def is_in(self, group: str) -> bool:
        """Whether this is a member of the group, whose name is given as `_plain` returns it."""
        return any(group == _plain(cell) for cell in self.groups)

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.cells[0]


@dataclass(frozen=True)
class Gradebook:
    """A platform's file.

    `column` gets the grades. `maximum` is the full grade as written, without thousands separators.
    `delimiter` is the one that the platform imports, and `decimal` is the file's decimal mark.
    """

    platform: str
    sheet: Sheet
    entries: list[Entry]
    column: int
    maximum: str
    decimal: str
    delimiter: str = ","

    def entries_of(self, student: Student) -> list[Entry]:
        """The person who handed in, or all the members of a Moodle group."""
        if student.platform != self.platform:
            return []
        numbered = [entry for entry in self.entries if entry.id == student.id]
        name = _plain(student.name)
        if self.platform == "Canvas" or any(name == _plain(entry.name) for entry in numbered):
            return numbered
        members = [entry for entry in self.entries if entry.is_in(name)]
        if members:
            return members
        # A group's number may be some participant's too, so the name must agree as well.
        return [entry for entry in numbered if _could_be(name, entry)]

    def with_group(self, student: Student) -> Student:
        """The student with the group that a worksheet gives, in place of a guess."""
        entries = self.entries_of(student)
        if self.platform != "Moodle" or not entries:
            return student
        name = _plain(student.name)
        groups = list(map(_plain, entries[0].groups))
        if name in groups:
            return replace(student, group=student.name)
        prefixes = [group for group in groups if name.startswith(f"{group}-")]
        return replace(student, group=prefixes[0] if prefixes else "")

    def written(self, share: float) -> str:
        """The grade for a `share` of the maximum, as text with the file's decimal mark."""
        full = number(self.maximum, self.decimal) or 0
        grade = f"{min(round(share * full, 2), full):.2f}"
        return grade.replace(".", ",") if "," in self.maximum else grade

    def content(self) -> bytes:
        """The file to import. Both platforms expect UTF-8, and the headings in the first line."""
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(self.sheet.rows)
        return text.getvalue().encode("utf-8-sig" if self.sheet.has_byte_order_mark else "utf-8")


def read_gradebook(path: Path, assignment: str | None = None) -> Gradebook:
    """Read Moodle's or Canvas's file. `assignment` chooses a column in Canvas's."""
    sheet = read_sheet(path)
    if _is_from_canvas(sheet):
        return _canvas(path, sheet, assignment)
    if _is_from_moodle(sheet):
        return _moodle(path, sheet)
    raise InputError(f"{path} is not a gradebook with students in it. {EXPECTED}")


def is_gradebook(path: Path) -> bool:
    """Whether the file has the layout of either platform."""
    try:
        sheet = read_sheet(path)
    except InputError:
        return False
    return _is_from_canvas(sheet) or _is_from_moodle(sheet)


def _is_from_canvas(sheet: Sheet) -> bool:
    headings = sheet.rows[0] if sheet.rows else []
    return headings[:2] == ["Student", "ID"] or headings[:3] == ["LastName", "FirstName", "ID"]


def _is_from_moodle(sheet: Sheet) -> bool:
    """Each row starts like "Participant 7"."""
    people = sheet.rows[1:]
    return bool(people) and all(re.fullmatch(r"\D+\d+", row[0]) for row in people)


def _moodle(path: Path, sheet: Sheet) -> Gradebook:
    """The headings are in the teacher's language, so the columns are found by what they hold.

    Their order is: "Participant 7", name, ..., status, ..., group, marker or "Marker 1" and so on,
    grade, maximum, workflow state, whether the grade can be changed. Some are absent, such as an
    anonymous name.
    """
    headings, *people = sheet.rows
    columns = [list(cells) for cells in zip(*people, strict=True)]
    is_numbered = [re.search(r"\d", heading) is not None for heading in headings]  # a marker's

    def is_grade(at: int) -> bool:
        has_grades = all(is_number(cell) for cell in columns[at] if cell)
        maxima = {number(cell, ".") for cell in columns[at + 1]}
        return has_grades and len(maxima) == 1 and all(maxima) and not is_numbered[at + 1]

    grade = max(filter(is_grade, range(1, len(headings) - 1)), default=None)
    if grade is None:
        raise InputError(
            f"{path} has no grade and maximum grade in points. In Moodle, set the assignment's "
            'grade type to "Point", and download the worksheet again.'
        )
    after_group = grade
    while after_group > 2 and is_numbered[after_group - 1]:
        after_group -= 1
    is_anonymous = after_group < 3 or headings[1].lower() in _STATUS
    answers = filter(None, map(says_no, columns[grade + 2 : grade + 4]))
    locks = next(answers, [False] * len(people))

    decimal = decimal_mark(columns[grade + 1] + columns[grade], sheet.delimiter)

    def for_moodle(cell: str) -> str:
        """Moodle knows no thousands separator, and in English it knows no decimal comma."""
        cell = ungrouped(cell, decimal)
        return cell.replace(",", ".") if headings[grade] == "Grade" else cell

    entries = []
    for row, locked in zip(people, locks, strict=True):
        row[grade] = for_moodle(row[grade])
        participant = re.sub(r"\D", "", row[0])
        name = "" if is_anonymous else row[1]
        groups = tuple(filter(_plain, row[max(2, after_group - 2) : after_group]))
        entries.append(Entry(row, participant, name, groups, locked))
    maximum = for_moodle(people[0][grade + 1])
    written_decimal = "." if headings[grade] == "Grade" else decimal
    return Gradebook("Moodle", sheet, entries, grade, maximum, written_decimal)


def _canvas(path: Path, sheet: Sheet, assignment: str | None) -> Gradebook:
    """An assignment's heading is like "Lesson 1 (345)", and a row below gives its points."""
    headings, *rows = sheet.rows
    points = next((row for row in rows if "Points Possible" in row[0]), None)
    if points is None:
        raise InputError(f'{path} has no row "Points Possible". {EXPECTED}')
    titles = {
        at: heading
        for at, heading in enumerate(headings)
        if re.fullmatch(r".* \(\d+\)", heading, re.S)
    }
    decimal = decimal_mark((row[at] for row in rows for at in titles), sheet.delimiter)
    for row in rows:
        for at in titles:
            # Canvas takes a number's last point or comma for its decimal mark, even in 1,000.
            if ungrouped(row[at], decimal).isdecimal():
                row[at] = ungrouped(row[at], decimal)
    with_points = {at: title for at, title in titles.items() if number(points[at], decimal)}
    column = _chosen_column(path, with_points, assignment)

    id_column = headings.index("ID")
    entries = []
    for row in rows:
        if row[id_column]:
            name = ", ".join(row[:id_column])
            locked = row[column].upper() in ("EX", "N/A")
            entries.append(Entry(row, row[id_column], name, locked=locked))
    maximum = ungrouped(points[column], decimal)
    delimiter = ";" if sheet.delimiter == ";" else ","
    return Gradebook("Canvas", sheet, entries, column, maximum, decimal, delimiter)


def _chosen_column(path: Path, titles: dict[int, str], assignment: str | None) -> int:
    """The column with this heading, title or number, or else the one whose heading contains it."""
    if not titles:
        raise InputError(f"{path} has no assignment that is worth points. Publish one in Canvas.")
    wanted = readable(assignment or "").strip().casefold()
    exact = []
    partial = []
    for at, title in titles.items():
        heading = title.casefold()
        name, digits = heading.removesuffix(")").rsplit(" (", 1)
        if wanted in (heading, name, digits):
            exact.append(at)
        if wanted in heading:
            partial.append(at)
    chosen = exact or partial
    if len(chosen) != 1:
        listed = ", ".join(f'"{title}"' for title in titles.values())
        raise InputError(f"Say which column of {path} to fill, with --assignment: {listed}.")
    return chosen[0]


def _plain(name: str) -> str:
    """A name in lower case, without the characters that Moodle removes from file names."""
    name = unicodedata.normalize("NFC", html.unescape(name)).replace("_", " ")
    return " ".join(re.sub(r"""amp;|[&<>"`|':\\/]""", "", name).casefold().split())


def _could_be(name: str, entry: Entry) -> bool:
    """Whether a folder's name has the person's, or "Participant" if marking is anonymous."""
    words = set(re.findall(r"[^\W\d]+", name))
    anonymous = set(re.findall(r"[^\W\d]+", _plain(entry.cells[0])))
    theirs = set(re.findall(r"[^\W\d]+", _plain(entry.name)))
    pairs = [(anonymous, words), (theirs, words), (words, theirs)]
    if any(part and part <= whole for part, whole in pairs):
        return True
    return _is_saved_as(name, _plain(entry.name))


def _is_saved_as(name: str, saved: str) -> bool:
    """For a letter that its code page lacks, Excel saves a question mark or drops the accent."""
    if len(name) != len(saved):
        return False
    return all(
        unaccented(letter) == unaccented(kept) or (kept == "?" and not letter.isascii())
        for letter, kept in zip(name, saved, strict=True)
    )
