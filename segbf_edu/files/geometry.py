"""Microphone positions from a small text file."""

import json
import os
import re
from typing import NamedTuple

import numpy as np

from segbf_edu.errors import InputError, warn
from segbf_edu.files.csv_parsing import UNIT, UNIT_NAMES, UNITS, Length, Row, length, rows_of
from segbf_edu.files.file_lists import File
from segbf_edu.files.paths import user_path
from segbf_edu.files.text import decoded
from segbf_edu.limits import MAX_ARRAY_METRES, MIN_ARRAY_METRES

_MAX_BYTES = 2**18
_MAX_ROWS = 2048
_AXIS = re.compile(r"(?:mic|pos|position|coord)?([xyz])(?:pos|position|coord|[mc]?m)?")
_NUMBERED = ("ch|chan|channels?|track|input", "mics?|microphones?|sensor|element")
_LABEL = "|".join([*_NUMBERED, "index|id|no|nr|number|name|label"])
_POLAR = "r|radius|az|azimuth|elevation|angle|theta|phi|deg|degrees|lat|latitude"
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average")
# As in "x (mm)", "x/mm", "x_mm", "x in mm" or "mm". But "in" after other words is only a word.
_HEADING_UNIT = re.compile(rf"(?:[(\[/_] ?(?:in )?|^[xyz]? ?| (?!in\b))({UNIT})(?:\.?[)\]]|$)")
_UNITS_LINE = re.compile(
    rf"^\W*(?:all |length )?units?\W+(?:(?:are|is|in) )*({UNIT})\W*$"
    rf"|\bunits? ?[:=]\W*(?:in )?+({UNIT})|^\W*units? ?[:=]\W*(\w+.*)"
)
# A unit anywhere else gives a warning, unless it is also a word, or is used as in "4 cm apart".
_MENTION = re.compile(rf"(?<![\d\s])\s*\b(?!(?:in|ft|m|met\w+|foot|feet)(?![a-z]))({UNIT})")


class Geometry(NamedTuple):
    mics: np.ndarray  # (mics, 2) or (mics, 3), in metres
    units: list[str]  # those that the file states


def read_geometry(path: str | os.PathLike[str]) -> np.ndarray:
    """`(mics, 2)` or `(mics, 3)` positions in metres.

    The file has a row `x y` or `x y z` for each microphone, as text or CSV. A heading like
    `x (mm)` or a line like `units: mm` gives the unit, and the default is metres. Or it is JSON: a
    list of such rows, alone or under a key that starts with `mic`, beside any `units`.
    """
    return geometry_in(path).mics


def geometry_in(path: str | os.PathLike[str]) -> Geometry:
    """`read_geometry`, with the file's units."""
    with File(str(path), user_path(path)).open() as stream:
        content = stream.read(_MAX_BYTES + 1)
    text = decoded(content, str(path), fallback="cp1252")  # digits are the same in any code page
    if len(content) > _MAX_BYTES or "\0" in text:
        raise InputError(f"{path} is not a list of positions in text: save it as CSV.")
    try:
        bare = re.sub(r"(?m)^ *(```|//|#).*", "", text)
        is_json = re.match(r"\s*(\{|\[\s*[\[{\]])", bare)
        rows = _from_json(bare) if is_json else rows_of(text)
        found = _geometry(rows)
    except InputError as error:
        raise InputError(f"{path} is not a list of positions: {error}") from None
    _check_size(found, path, _MENTION.findall(text.lower()))
    return found


def _fault(row: Row, cause: str) -> InputError:
    return InputError(f"line {row.line}: {cause}")


def _from_json(text: str) -> list[Row]:
    """As the rows of a table, each with the line on which it is likely to be."""
    try:
        content = json.loads(re.sub(r"\bnan\b", "NaN", text.lower()))
    except (ValueError, RecursionError) as error:
        where = getattr(error, "lineno", 1)
        why = getattr(error, "msg", "too deep or too long")
        raise InputError(f"line {where}: it is not valid JSON ({why}).") from None
    rows = []
    if isinstance(content, dict):
        for key in ("unit", "units"):
            if content.get(key):
                rows.append(Row(1, [f"units: {content[key]}"], comment=True))
        lists = (value for key, value in content.items() if key.startswith("mic"))
        content = next((value for value in lists if isinstance(value, list)), None)
    if not (isinstance(content, list) and all(isinstance(row, list | dict) for row in content)):
        raise InputError('give them like {"mics": [[0, 0, 1], [0.1, 0, 1]]}.')
    if content and all(isinstance(row, dict) for row in content):
        names = list(content[0])
        rows.append(Row(1, names))
        content = [[row.get(name, "") for name in names] for row in content]
    elif content and len(content[0]) in (2, 3):
        rows.append(Row(1, list("xyz"[: len(content[0])])))
    innermost = re.finditer(r"[\[{][^\[{]*?[\]}]", text)
    lines = [text.count("\n", 0, brackets.start()) + 1 for brackets in innermost]
    if len(lines) != len(content):
        lines = [1] * len(content)
    for line, values in zip(lines, content, strict=True):
        rows.append(Row(line, [str(value) for value in values]))
    return rows


def _geometry(rows: list[Row]) -> Geometry:
    above, data = _table(rows)
    heading, axes = _columns(above, data)
    data = _in_channel_order(data, heading.cells, axes)
    below_heading = [row for row in above if row.line >= heading.line]
    units = _units(rows, heading, below_heading, axes)
    cells = [_lengths(row, heading, axes, units) for row in data]
    _settle_marks(data, cells, axes)
    stated = list(dict.fromkeys(each.unit for row in cells for each in row if each.unit))
    default = stated[0] if stated else "m"
    mics = [[each.value * UNITS[each.unit or default] for each in row] for row in cells]
    return Geometry(np.array(mics), stated)


def _table(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split into the rows above the positions and the rows of positions.

    A faulty row is kept among the positions, so that an error message can name it.
    """
    transposed = [row for row in rows if row.numbers and _axis(row.cells[0])]
    if len(transposed) > 1:
        raise _fault(transposed[0], "x, y and z run down the page: give a row for each microphone.")
    heading_line = next((row.line for row in rows if not row.comment and _names_axes(row)), 0)
    body = [row for row in rows if row.line >= heading_line and _may_be_position(row)]
    numeric = [row for row in body if row.numbers > 1 or length(row.cells[0])]
    if not numeric:
        raise InputError("no line has two numbers. Give a line of x y z for each microphone.")
    if len(numeric) > _MAX_ROWS:
        raise _fault(numeric[_MAX_ROWS], "there are too many rows.")

    def is_data(row: Row) -> bool:
        """A title or a footnote may hold numbers, but has more words, and another width."""
        extra = len(row.cells) - len(numeric[-1].cells)
        is_short_first_row = extra < 0 and heading_line > 0 and row.line <= numeric[0].line
        if extra == 0 or is_short_first_row:
            return row.numbers > 0
        is_mostly_numbers = 2 * row.numbers > sum(map(bool, row.cells))
        return row in numeric and (heading_line > 0 or is_mostly_numbers)

    places = [place for place, row in enumerate(body) if is_data(row)]
    last = max(places[-1], body.index(numeric[-1]))
    data = body[places[0] : last + 1]
    above = rows[: rows.index(data[0])]
    return above, data


def _may_be_position(row: Row) -> bool:
    """Whether the row is neither a comment, nor a heading, nor a total."""
    return not (row.comment or _names_axes(row) or any(map(_SUMMARY.fullmatch, row.cells)))


def _axis(cell: str) -> str | None:
    """x, y or z for a heading like `X`, `pos_x` or `x (mm)`."""
    words = re.findall(r"[a-z]+", cell)
    found = [match[1] for match in map(_AXIS.fullmatch, words) if match]
    return found[0] if len(found) == 1 and len(words) < 6 else None


def _names_axes(row: Row) -> bool:
    return {"x", "y"} <= set(map(_axis, row.cells))


def _named(cells: list[str], names: str) -> list[int]:
    """The columns whose heading has one of the words in the pattern `names`."""
    word = re.compile(rf"(?<![a-z])({names})(?![a-z])")
    return [column for column, cell in enumerate(cells) if word.search(cell)]


def _columns(above: list[Row], data: list[Row]) -> tuple[Row, list[int]]:
    """The heading, with a cell for each column, and the columns of x, y and any z."""
    width = len(data[0].cells)
    for heading in filter(_names_axes, reversed(above)):
        is_sentence = heading.comment and abs(len(heading.cells) - width) > 1
        if not is_sentence:
            heading = _aligned(heading, data[0])
            return heading, _named_axes(heading)

    blank = [""] * width
    has_heading = above and len(above[-1].cells) == width
    heading = above[-1] if has_heading else Row(0, blank)
    return Row(heading.line, blank), _unnamed_axes(heading, data)


def _aligned(heading: Row, first: Row) -> Row:
    """The heading, shifted so that its cells stand over those of the `first` position."""
    cells = heading.cells
    width = len(first.cells)
    if len(cells) == width - 1 and first.cells[-1]:
        if length(first.cells[0]) and not first.cells[0].isdigit():
            raise _fault(first, f"the heading has only {len(cells)} cells: name each column.")
        cells = ["", *cells]  # the rows' names have no heading
    elif heading.comment and len(cells) > width and not _axis(cells[0]):
        cells = cells[1:]  # as in "# columns: x y z"
    return heading._replace(cells=cells)


def _named_axes(heading: Row) -> list[int]:
    """The columns that a heading calls x, y, and z or height."""
    names = [_axis(cell) for cell in heading.cells]
    heights = _named(heading.cells, "height")
    if heights and "z" not in names:
        names[heights[0]] = "z"
    for axis in "xyz":
        if names.count(axis) > 1:
            raise _fault(heading, f"two columns are called {axis}: keep one.")
    return [names.index(axis) for axis in "xyz" if axis in names]


def _unnamed_axes(heading: Row, data: list[Row]) -> list[int]:
    """The columns that hold numbers, except one that counts the microphones."""
    if _named(heading.cells, _POLAR):
        raise _fault(heading, "these are angles: convert them to columns x, y and z.")
    columns = range(len(heading.cells))
    axes = [column for column in columns if any(length(row.cell(column)) for row in data)]
    if not heading.comment:
        labels = _named(heading.cells, _LABEL)
        axes = [column for column in axes if column not in labels] or axes

    leading = [row.cell(axes[0]) for row in data]
    counting = [str(number) for number in range(len(data) + 1)]
    if len(axes) > 2 and leading in (counting[:-1], counting[1:]):
        others = {tuple(row.cells[axes[1] : axes[2] + 1]) for row in data}
        if len(axes) == 4:
            axes = axes[1:]
        elif leading[-1] != "1" and len(others) > 1:
            raise _fault(
                data[0], "the first column may be x, or a count: add a heading like x,y,z."
            )
    if len(axes) not in (2, 3):
        raise _fault(data[0], f"it has {len(axes)} number(s): give x y z, or add a heading.")
    return axes


def _units(rows: list[Row], heading: Row, below: list[Row], axes: list[int]) -> list[str | None]:
    """Each axis's unit, from a heading or a line like `units: mm`, and never from other words."""
    units = _heading_units(heading, below, axes)
    common = next(filter(None, units), None)
    for row in rows:
        if line := _UNITS_LINE.search(" ".join(row.cells)):
            unit = _known(row, line[1] or line[2] or line[3].strip())
            if common not in (None, unit):
                raise _fault(row, f"it says {unit}, but another line says {common}: keep one.")
            common = unit
    return [unit or common for unit in units]


def _heading_units(heading: Row, below: list[Row], axes: list[int]) -> list[str | None]:
    """Each axis's unit, if the heading or a row of units `below` it gives one."""
    units: list[str | None] = [None] * len(axes)
    as_wide = [row for row in below if len(row.cells) == len(heading.cells)]
    for row in (heading, *as_wide):
        matches = [_HEADING_UNIT.search(row.cells[column]) for column in axes]
        if row is not heading and not all(matches):
            continue  # a title like "FT lab array" has no unit for each axis
        for axis, match in enumerate(matches):
            if match and not units[axis]:
                units[axis] = UNIT_NAMES[match[1]]
    for axis, column in enumerate(axes):
        in_brackets = re.search(r"[(\[] ?(\S{1,4}) ?[)\]]", heading.cells[column])
        if in_brackets and not units[axis]:
            units[axis] = _known(heading, in_brackets[1])
    return units


def _known(row: Row, word: str) -> str:
    if word not in UNIT_NAMES:
        raise _fault(row, f"the unit {word!r} is not known: use m, cm, mm, in or ft.")
    return UNIT_NAMES[word]


def _lengths(row: Row, heading: Row, axes: list[int], units: list[str | None]) -> list[Length]:
    """A row's coordinates, each with the unit of its cell, or else of its row or its column."""
    width = len(heading.cells)
    if len(row.cells) <= max(axes) or any(map(length, row.cells[width:])):
        raise _fault(row, f"it has {len(row.cells)} cell(s), where {width} are expected.")
    word = "".join(row.cell(column) for column in _named(heading.cells, "^units?$"))
    row_unit = _known(row, word) if word.isalpha() else None
    found = []
    for axis, column in zip("xyz", axes, strict=False):
        cell = row.cells[column]
        coordinate = length(cell)
        if coordinate is None:
            shown = repr(cell[:40]) if cell else "empty"
            raise _fault(row, f"{axis} is {shown}: give a number like 0.25.")
        found.append(coordinate)
    if {coordinate.unit for coordinate in found} in ({None, "in"}, {None, "ft"}):
        raise _fault(row, "'in' or 'ft' may be a unit or a label: put a unit in the heading.")
    return [
        coordinate._replace(unit=coordinate.unit or row_unit or column_unit)
        for coordinate, column_unit in zip(found, units, strict=True)
    ]


def _settle_marks(data: list[Row], cells: list[list[Length]], axes: list[int]) -> None:
    """Decide whether 1,250 mm means 1.25 or 1250, from the decimal marks in the other cells."""
    marks = {each.mark for row in cells for each in row if not each.doubtful}
    for row, found in zip(data, cells, strict=True):
        for axis, each in enumerate(found):
            if not each.doubtful or each.unit not in ("mm", "cm") or each.mark in marks:
                continue
            text = re.sub(r"[^-\d,.]", "", row.cells[axes[axis]])
            if marks - {None}:
                found[axis] = each._replace(value=round(1000 * each.value))
            elif each.mark == "," or (marks and text.endswith("0")):  # no other cell is padded
                plain = re.sub("[,.]", "", text)
                raise _fault(row, f"{text} is ambiguous: write {plain} or {text}0.")


def _in_channel_order(data: list[Row], heading: list[str], axes: list[int]) -> list[Row]:
    """Sort the rows by their numbers, if they have labels like 3 or M3."""
    columns = [column for names in _NUMBERED for column in _named(heading, names)]
    columns = [column for column in columns if column not in axes]
    if not columns:
        return data
    label = re.compile(r"(?P<prefix>\D*)(?P<number>\d{1,9})(?:[.,]0+)?")
    matches = [label.fullmatch(row.cell(columns[0])) for row in data]
    labels = [match for match in matches if match]
    if len(labels) < len(data) or len({match["prefix"] for match in labels}) > 1:
        return data
    by_number: dict[int, Row] = {}
    for row, match in zip(data, labels, strict=True):
        number = int(match["number"])
        if number in by_number:
            other = by_number[number]
            raise _fault(row, f"microphone {number} is also on line {other.line}: keep one.")
        by_number[number] = row
    return [by_number[number] for number in sorted(by_number)]


def _check_size(found: Geometry, path: str | os.PathLike[str], mentioned: list[str]) -> None:
    """Detect a wrong unit, from the array's size or from a unit that the file has `mentioned`."""
    if len(found.mics) < 2:
        return
    gaps = np.linalg.norm(found.mics[:, None] - found.mics, axis=-1)
    if not gaps.any():
        raise InputError(f"{path} puts every microphone in the same place: check its columns.")
    width = gaps.max()
    unit = found.units[0] if found.units else None
    # If the file states no unit, each of these casts doubt on metres.
    is_sparse = not unit and gaps[gaps > 0].min() >= 1.5
    is_wide = not unit and width > 10
    hint = UNIT_NAMES[mentioned[0]] if mentioned and not unit else None

    message = f"{path} describes {_size_advice(width, unit, hint)}"
    if not MIN_ARRAY_METRES <= width <= MAX_ARRAY_METRES or (is_sparse and is_wide):
        raise InputError(message)
    if is_sparse or is_wide or hint:
        warn(f"{message} It is taken to be in metres.", stacklevel=4)


def _size_advice(width: float, unit: str | None, hint: str | None) -> str:
    """Say how wide the array is, and how wide it would be in the units that are more likely."""
    written = width / UNITS[unit or "m"]
    if hint:
        likely = [hint]
    else:
        others = [other for other in ("m", "cm", "mm") if other != unit]
        likely = [other for other in others if 0.02 <= written * UNITS[other] <= 2]
    sizes = f"an array {width:.4g} m wide"
    if likely:
        guesses = [f"{written * UNITS[other]:.3g} m if it is in {other}" for other in likely]
        sizes += f", or {' or '.join(guesses)}"
    what = "the right unit" if unit else "the unit"
    example = likely[-1] if likely else "m"
    return f"{sizes}: state {what} in a line like 'units: {example}'."
