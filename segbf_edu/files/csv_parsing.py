"""Rows, cells and lengths, as spreadsheets save them and as people type them."""

import csv
import re
import unicodedata
from typing import NamedTuple

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "dm": 0.1, "in": 0.0254, "ft": 0.3048}
_PREFIXES = {"m": "", "cm": "centi", "mm": "milli", "dm": "deci"}
UNIT_NAMES = {unit: unit for unit in UNITS}
UNIT_NAMES |= {
    f"{prefix}{word}": unit
    for unit, prefix in _PREFIXES.items()
    for word in ("meter", "meters", "metre", "metres")
}
UNIT_NAMES |= {"inch": "in", "inches": "in", "foot": "ft", "feet": "ft"}
UNIT = f"(?:{'|'.join(UNIT_NAMES)})(?![a-z])"
_TYPOGRAPHY = str.maketrans("−–‐’“”", '---\'""', "\u200b\u200e\u200f\ufeff")
_COMMENT = re.compile(r"\s*(#(?!n/a|\S+[!?][,;\t]|##+[,;\t])|%|//)")  # but not a cell like #REF!
_LENGTH = re.compile(
    r"[=']?\"?"  # how a spreadsheet marks a number that is stored as text
    r"(?P<sign>[-+]?)"
    r"(?P<whole>[1-9]\d{0,2}(?:(?P<group>[,.' ])\d{3})+(?=(?!(?P=group))[,.]\d)"  # as in 1,250.5
    r"|[1-9]\d{0,2}(?:[' ]\d{3})+"  # as in 1 250
    r"|\d*)"
    r"(?:(?P<mark>[,.])(?P<part>\d*))?"
    r"(?P<power>e[-+]?\d+)?"
    rf"\"? ?(?P<unit>{UNIT})?"
)
# If spaces separate the cells, a cell includes a unit that follows it, unless that starts a remark.
_WORD = re.compile(rf"\S+(?: +(?:[(\[/]\S+|(?:in +)?{UNIT}(?! +[a-w])))?")


class Row(NamedTuple):
    """A line's cells, in lower case. A comment's cells hold no data, but may be a heading."""

    line: int
    cells: list[str]
    comment: bool = False

    @property
    def numbers(self) -> int:
        """How many of the cells are lengths."""
        if self.comment:
            return 0
        return sum(length(cell) is not None for cell in self.cells)

    def cell(self, column: int) -> str:
        """The cell in this column, which is empty if the row is too short."""
        return self.cells[column] if column < len(self.cells) else ""


class Length(NamedTuple):
    """A number as it was written in a cell."""

    value: float
    unit: str | None
    mark: str | None  # its decimal point or comma
    doubtful: bool  # whether that mark could be a thousands separator, as in 1,250


def length(cell: str) -> Length | None:
    """The number in a cell, with any unit after it."""
    cell = re.sub(r"^\((\d.*)\)$|^(\d.*)-$", r"-\1\2", cell)  # (5) and 5- both mean −5
    found = _LENGTH.fullmatch(cell)
    if not found or not (found["whole"] or found["part"]):
        return None
    whole = re.sub(r"\D", "", found["whole"])
    value = float(f"{found['sign']}0{whole}.{found['part'] or 0}{found['power'] or ''}")
    doubtful = re.fullmatch(r"\D*[1-9]\d{0,2}[,.]\d{3}\D*", cell) is not None
    unit = UNIT_NAMES.get(found["unit"])
    return Length(value, unit, found["mark"], doubtful) if abs(value) < 1e12 else None


def rows_of(text: str) -> list[Row]:
    """The rows that are not blank, split in the way that gives the most numbers in whole rows."""
    lines = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).lower().split("\n")

    def merit(rows: list[Row]) -> tuple[int, int]:
        """The rows that could be positions and, to break a tie, the fewest other cells there."""
        counts = [row.numbers for row in rows]
        positions = sum(count > 1 for count in counts)
        others = sum(
            len(row.cells) - count for row, count in zip(rows, counts, strict=True) if count
        )
        return positions, -others

    # The comma is tried after the other marks, because it may be a decimal mark.
    marks = [mark for mark in ";\t|," if mark in text]
    return max((_split(lines, mark) for mark in (*marks, " ")), key=merit)


def _split(lines: list[str], mark: str) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, 1):
        comment = _COMMENT.match(line) is not None
        if comment:
            line = line.lstrip("#%/ ")
        elif re.search(r"\d", line.partition("#")[0]):  # otherwise it is a heading like "Mic #"
            line = re.sub(r"(?<=[\d\s])#.*", "", line)
        line = re.sub(r"^\s*[(\[]([^()\[\]]*)[)\]],?\s*$", r"\1", line)  # as in (0, 0, 1)
        if mark != " ":
            cells = next(csv.reader([line[:10_000]], delimiter=mark, skipinitialspace=True), [])
        elif re.fullmatch(rf"(?:\W*{UNIT})+\W*", line):  # a row of units
            cells = line.split()
        else:
            cells = [word.rstrip(",;") for word in _WORD.findall(line.replace('"', ""))]
        cells = [" ".join(cell.split()) for cell in cells]
        if any(cells) and not line.strip('"').startswith("sep="):
            rows.append(Row(number, cells, comment))
    return rows
