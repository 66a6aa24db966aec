"""Moodle's grading worksheet and Canvas's gradebook export: who is in them, and where a grade goes.

Both platforms import the file that they exported, so every other cell is kept as it is.
"""

import codecs
import csv
import html
import io
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from segbf_edu.course.marker.platform_names import Student
from segbf_edu.errors import InputError
from segbf_edu.files.text import decoded

_NUMBER = re.compile(r"(\d[\d.,'\s]*?)(?:([.,])(\d+))?")
_NO = {"no", "non", "nein", "nee", "nej", "nie", "não"}
_STATUS = {"status", "statut", "estado", "stato"}
_EXPECTED = (
    'Give the file from "Download grading worksheet" in a Moodle assignment, or from "Export" in '
    "Canvas's gradebook."
)


@dataclass(frozen=True, eq=False)
class Entry:
    """A person's row. `groups` are the cells that may name their group."""

    cells: list[str]
    id: str
    name: str
    groups: tuple[str, ...] = ()
    locked: bool = False

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.cells[0]


@dataclass(frozen=True)
class Gradebook:
    """A platform's file. `column` gets the grades, and `maximum` is the full grade as written."""

    platform: str
    rows: list[list[str]]
    entries: list[Entry]
    column: int
    maximum: str
    delimiter: str = ","
    encoding: str = "utf-8"

    def entries_of(self, student: Student) -> list[Entry]:
        """The person who handed in, or all the members of a Moodle group."""
        if student.platform != self.platform:
            return []
        numbered = [entry for entry in self.entries if entry.id == student.id]
        name = _plain(student.name)
        if self.platform == "Canvas" or any(name == _plain(entry.name) for entry in numbered):
            return numbered
        if members := [entry for entry in self.entries if name in map(_plain, entry.groups)]:
            return members
        # A group's number may be some participant's too, so the name must agree as well.
        return [entry for entry in numbered if _could_be(name, entry)]

    def with_group(self, student: Student) -> Student:
        """The student with the group that a worksheet gives, in place of a guess."""
        if self.platform != "Moodle" or not (entries := self.entries_of(student)):
            return student
        name = _plain(student.name)
        groups = list(map(_plain, entries[0].groups))
        if name in groups:
            return replace(student, group=student.name)
        return replace(student, group=next((g for g in groups if name.startswith(f"{g}-")), ""))

    def written(self, share: float) -> str:
        """The grade for a `share` of the maximum, as text with the file's decimal mark."""
        mark = "," if re.search(r",\d+$", self.maximum) else "."
        full = number(self.maximum) or 0
        grade = min(round(share * full, 2), full)
        return f"{grade:.2f}".replace(".", mark)

    def content(self) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(self.rows)
        return text.getvalue().encode(self.encoding)


def read_gradebook(path: Path, assignment: str | None = None) -> Gradebook:
    """Read Moodle's or Canvas's file. `assignment` chooses a column in Canvas's."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if data.startswith(b"PK"):
        raise InputError(f"{path} is a workbook or a zip, not a CSV file. {_EXPECTED}")
    text = decoded(data, str(path))
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # Moodle includes online text
    try:
        rows = [row for row in csv.reader(io.StringIO(text), delimiter=delimiter) if any(row)]
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file: {error}.") from None
    for count, row in enumerate(rows, 1):
        if not row[0].strip() or "Points Possible" in row[0]:  # Canvas's may be short
            row += [""] * (len(rows[0]) - len(row))
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {count} of {path} has {len(row)} cells under {len(rows[0])} headings. "
                + _EXPECTED
            )
    if rows and (
        rows[0][:2] == ["Student", "ID"] or rows[0][:3] == ["LastName", "FirstName", "ID"]
    ):
        book = replace(_canvas(path, rows, assignment), delimiter=delimiter.replace("\t", ","))
    elif rows[1:] and all(re.fullmatch(r"\D+\d+", row[0]) for row in rows[1:]):
        book = _moodle(path, rows)
    else:
        raise InputError(f"{path} is not a gradebook with students in it. {_EXPECTED}")
    return replace(book, encoding="utf-8-sig") if data.startswith(codecs.BOM_UTF8) else book


def _moodle(path: Path, rows: list[list[str]]) -> Gradebook:
    """The headings are in the teacher's language, so the columns are found by what they hold.

    Their order is: "Participant 7", name, ..., status, ..., group, marker, grade, maximum,
    workflow state, whether the grade can be changed. Some are absent, such as an anonymous name.
    """

    def is_grade(at: int) -> bool:
        maxima = {number(row[at + 1]) for row in rows[1:]}
        grades = all(not row[at] or number(row[at]) is not None for row in rows[1:])
        return grades and len(maxima) == 1 and all(maxima)

    at = max(filter(is_grade, range(1, len(rows[0]) - 1)), default=None)
    if at is None:
        raise InputError(
            f"{path} has no grade and maximum grade in points. In Moodle, set the assignment's "
            'grade type to "Point", and download the worksheet again.'
        )
    anonymous = at < 3 or rows[0][1].lower() in _STATUS
    entries = [
        Entry(
            row,
            re.sub(r"\D", "", row[0]),
            "" if anonymous else row[1],
            tuple(filter(_plain, row[max(2, at - 2) : at])),
            any(cell.lower() in _NO for cell in row[at + 2 : at + 4]),
        )
        for row in rows[1:]
    ]
    return Gradebook("Moodle", rows, entries, at, rows[1][at + 1])


def _canvas(path: Path, rows: list[list[str]], assignment: str | None) -> Gradebook:
    """An assignment's heading is like "Lesson 1 (345)", and a row below gives its points."""
    points = next((row for row in rows if "Points Possible" in row[0]), None)
    if points is None:
        raise InputError(f'{path} has no row "Points Possible". {_EXPECTED}')
    titles = {
        at: heading
        for at, heading in enumerate(rows[0])
        if re.fullmatch(r".* \(\d+\)", heading, re.S) and number(points[at])
    }
    wanted = (assignment or "").strip().casefold()
    named = {at: title.casefold() for at, title in titles.items()}
    exact = [at for at, title in named.items() if wanted in (title, *title[:-1].rsplit(" (", 1))]
    chosen = exact or [at for at, title in named.items() if wanted in title]
    if not titles:
        raise InputError(f"{path} has no assignment that is worth points. Publish one in Canvas.")
    if len(chosen) != 1:
        listed = ", ".join(f'"{title}"' for title in titles.values())
        raise InputError(f"Say which column of {path} to fill, with --assignment: {listed}.")
    at, ids = chosen[0], rows[0].index("ID")
    entries = [
        Entry(row, row[ids], ", ".join(row[:ids]), locked=row[at].upper() in ("EX", "N/A"))
        for row in rows[1:]
        if row[ids]
    ]
    return Gradebook("Canvas", rows, entries, at, points[at])


def number(cell: str) -> float | None:
    """The value of a cell like 7,50 or 1,000.00. Its last point or comma is the decimal mark."""
    found = _NUMBER.fullmatch(cell.strip())
    return float(re.sub(r"\D", "", found[1]) + f".{found[3] or 0}") if found else None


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
    return any(part and part <= whole for part, whole in pairs)
