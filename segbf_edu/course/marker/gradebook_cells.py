"""The cells of a gradebook, in any language, and also after a spreadsheet has saved it again."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.files.python_files import contents
from segbf_edu.files.text import decoded

EXPECTED = (
    'Give the file from "Download grading worksheet" in a Moodle assignment, or from "Export" in '
    "Canvas's gradebook."
)
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_NUMBER = re.compile(r"(?P<whole>\d[\d.,'’\s]*?)(?:(?P<mark>[.,])(?P<fraction>\d+))?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,000 is either one or a thousand
_MOST_POINTS = 10_000  # so 100,000 is a hundred, shown with three decimals

_YES = (
    "yes ja oui sí sim tak ano da igen kyllä jah jā taip evet bai ya có po ie tá oo ndiyo bəli "
    "да так иә тийм ναι כן نعم بله ہاں हाँ হ্যাঁ ஆம் ใช่ はい 是 예 네 კი დიახ այո"
)
_NO = (
    "no non nein nee nej nei nie não ne nem nu ei ez hayır tidak không na níl hindi hapana xeyr "
    "yox yo'q нет не ні жоқ үгүй όχι לא لا خیر نه نہیں नहीं नाही होइन না இல்லை ไม่ ไม่ใช่ ទេ いいえ "
    "否 不 不是 아니오 아니요 არა ոչ"
)


@dataclass(frozen=True)
class Sheet:
    """A CSV file's rows, all of one length and none of them blank, and how they were saved."""

    rows: list[list[str]]
    delimiter: str
    has_byte_order_mark: bool
    in_code_page: bool  # it was not Unicode, and was read as Windows-1252


def read_sheet(path: Path) -> Sheet:
    """Read a CSV file, and undo what a spreadsheet may have done to its layout."""
    data = contents(path)
    if data.startswith(b"PK"):
        raise InputError(f"{path} is a workbook or a zip, not a CSV file. {EXPECTED}")
    in_code_page = False
    try:
        text = decoded(data, str(path))
    except InputError:
        in_code_page = True
        text = decoded(data, str(path), fallback="cp1252")
        # Words in another alphabet would come out as runs of accented letters.
        if data.startswith(codecs.BOM_UTF8) or re.search(r"\ufffd|[À-ÿ]{4}", text):
            raise

    stated = _SEPARATOR_LINE.match(text)
    if stated:
        delimiter = stated[1]
        text = text[stated.end() :]
    else:
        headings = text.lstrip(",; \t\n").partition("\n")[0]
        delimiter = max(",;\t", key=headings.count)
    rows = _rows(text, delimiter, path)
    return Sheet(rows, delimiter, data.startswith(codecs.BOM_UTF8), in_code_page)


def _rows(text: str, delimiter: str, path: Path) -> list[list[str]]:
    """The rows, each with as many cells as there are headings."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # Moodle includes online text
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path} is not a CSV file: {error}.") from None
    rows = [row for row in rows if _length(row)]
    if not rows:
        return []
    width = _length(rows[0])
    ends_inside_quotes = text.count('"') % 2 == 1
    for count, row in enumerate(rows, 1):
        is_cut_short = ends_inside_quotes and count == len(rows) and len(row) < width
        if _length(row) > width or is_cut_short:
            raise InputError(
                f"Row {count} of {path} has {len(row)} cells under {width} headings. {EXPECTED}"
            )
    return [row[:width] + [""] * (width - len(row)) for row in rows]


def _length(row: list[str]) -> int:
    """The number of cells up to the last one that is not blank."""
    return max((count for count, cell in enumerate(row, 1) if cell.strip()), default=0)


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The decimal mark of these cells. If none shows it, semicolons go with decimal commas."""
    for cell in cells:
        found = _NUMBER.fullmatch(cell.strip())
        if not found or not found["mark"]:
            continue
        if not _AMBIGUOUS.fullmatch(found[0]) or int(re.sub(r"\D", "", cell)) > _MOST_POINTS:
            return found["mark"]
    return "," if delimiter == ";" else "."


def is_number(cell: str) -> bool:
    """Whether the cell is like 7, 7,50 or 1,000.00."""
    return _NUMBER.fullmatch(cell.strip()) is not None


def ungrouped(cell: str, mark: str) -> str:
    """A number without its thousands separators. The decimal `mark` settles what 1,000 is."""
    found = _NUMBER.fullmatch(cell.strip())
    if not found:
        return cell
    whole = re.sub(r"\D", "", found["whole"])
    if not found["mark"]:
        return whole
    if found["mark"] != mark and _AMBIGUOUS.fullmatch(found[0]):
        return whole + found["fraction"]
    return whole + found["mark"] + found["fraction"]


def number(cell: str, mark: str) -> float | None:
    """The value of a cell, or None if it holds no number."""
    if not is_number(cell):
        return None
    return float(ungrouped(cell, mark).replace(",", "."))


def says_no(column: list[str]) -> list[bool] | None:
    """Which cells of a column of "Yes" and "No" say no. None if it is another kind of column.

    Moodle writes the two words in the teacher's language. It is enough to know one of them.
    """
    words = [unaccented(cell.strip()) for cell in column]
    yes = set(unaccented(_YES).split()).intersection(words)
    no = set(unaccented(_NO).split()).intersection(words)
    if no:
        return [word in no for word in words]
    if yes:
        return [bool(word) and word not in yes for word in words]
    return None


def unaccented(text: str) -> str:
    """The text in lower case, without the accents of Latin, Greek and Cyrillic letters."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return re.sub("[\u0300-\u036f]", "", letters).translate(str.maketrans("łđı", "ldi"))
