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

_MAX_BYTES, _MAX_ROWS = 2**18, 2048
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
        rows = _from_json(bare) if re.match(r"\s*(\{|\[\s*[\[{\]])", bare) else rows_of(text)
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
        where, why = getattr(error, "lineno", 1), getattr(error, "msg", "too deep or too long")
        raise InputError(f"line {where}: it is not valid JSON ({why}).") from None
    rows = []
    if isinstance(content, dict):
        rows = [Row(1, [f"units: {content[k]}"], True) for k in ("unit", "units") if content.get(k)]
        lists = (value for key, value in content.items() if key.startswith("mic"))
        content = next((value for value in lists if isinstance(value, list)), None)
    if not (isinstance(content, list) and all(isinstance(row, list | dict) for row in content)):
        raise InputError('give them like {"mics": [[0, 0, 1], [0.1, 0, 1]]}.')
    if content and all(isinstance(row, dict) for row in content):
        rows.append(Row(1, names := list(content[0])))
        content = [[row.get(name, "") for name in names] for row in content]
    elif content and len(content[0]) in (2, 3):
        rows.append(Row(1, list("xyz"[: len(content[0])])))
    opened = [text.count("\n", 0, m.start()) + 1 for m in re.finditer(r"[\[{][^\[{]*?[\]}]", text)]
    lines = opened if len(opened) == len(content) else [1] * len(content)
    return rows + [Row(n, list(map(str, row))) for n, row in zip(lines, content, strict=True)]


def _geometry(rows: list[Row]) -> Geometry:
    above, data = _table(rows)
    heading, axes = _columns(above, data)
    data = _in_channel_order(data, heading.cells, axes)
    units = _units(rows, heading, [row for row in above if row.line >= heading.line], axes)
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
    if len(down := [row for row in rows if row.numbers and _axis(row.cells[0])]) > 1:
        raise _fault(down[0], "x, y and z run down the page: give a row for each microphone.")
    top = next((row.line for row in rows if not row.comment and _names_axes(row)), 0)
    body = [row for row in rows if row.line >= top and not (row.comment or _names_axes(row))]
    body = [row for row in body if not any(map(_SUMMARY.fullmatch, row.cells))]
    full = [row for row in body if row.numbers > 1 or length(row.cells[0])]
    if not full:
        raise InputError("no line has two numbers. Give a line of x y z for each microphone.")
    if len(full) > _MAX_ROWS:
        raise _fault(full[_MAX_ROWS], "there are too many rows.")

    def is_data(row: Row) -> bool:
        """A title or a footnote may hold numbers, but has more words, and another width."""
        extra = len(row.cells) - len(full[-1].cells)
        if extra == 0 or (extra < 0 and top and row.line <= full[0].line):
            return row.numbers > 0
        return row in full and (top > 0 or 2 * row.numbers > sum(map(bool, row.cells)))

    places = [k for k, row in enumerate(body) if is_data(row)]
    data = body[places[0] : max(places[-1], body.index(full[-1])) + 1]
    return rows[: rows.index(data[0])], data


def _axis(cell: str) -> str | None:
    """x, y or z for a heading like `X`, `pos_x` or `x (mm)`."""
    words = re.findall(r"[a-z]+", cell)
    found = [match[1] for match in map(_AXIS.fullmatch, words) if match]
    return found[0] if len(found) == 1 and len(words) < 6 else None


def _names_axes(row: Row) -> bool:
    return {"x", "y"} <= set(map(_axis, row.cells))


def _named(cells: list[str], names: str) -> list[int]:
    return [k for k, cell in enumerate(cells) if re.search(rf"(?<![a-z])({names})(?![a-z])", cell)]


def _columns(above: list[Row], data: list[Row]) -> tuple[Row, list[int]]:
    """The heading, with a cell for each column, and the columns of x, y and any z."""
    first, width = data[0], len(data[0].cells)
    for heading in filter(_names_axes, reversed(above)):
        cells = heading.cells
        if heading.comment and abs(len(cells) - width) > 1:
            continue  # a sentence
        if len(cells) == width - 1 and first.cells[-1]:
            if length(first.cells[0]) and not first.cells[0].isdigit():
                raise _fault(first, f"the heading has only {len(cells)} cells: name each column.")
            cells = ["", *cells]  # the rows' names have no heading
        elif heading.comment and len(cells) > width and not _axis(cells[0]):
            cells = cells[1:]  # as in "# columns: x y z"
        names = [_axis(cell) for cell in cells]
        if "z" not in names and (height := _named(cells, "height")):
            names[height[0]] = "z"
        if twice := [axis for axis in "xyz" if names.count(axis) > 1]:
            raise _fault(heading, f"two columns are called {twice[0]}: keep one.")
        return heading._replace(cells=cells), [names.index(a) for a in "xyz" if a in names]

    heading = above[-1] if above and len(above[-1].cells) == width else Row(0, [""] * width)
    if _named(heading.cells, _POLAR):
        raise _fault(heading, "these are angles: convert them to columns x, y and z.")
    axes = [k for k in range(width) if any(length("".join(r.cells[k : k + 1])) for r in data)]
    if not heading.comment:
        axes = [k for k in axes if k not in _named(heading.cells, _LABEL)] or axes
    leading = ["".join(row.cells[axes[0] : axes[0] + 1]) for row in data]
    if len(axes) > 2 and leading in ([str(k + n) for k in range(len(data))] for n in (0, 1)):
        if len(axes) == 4:
            axes = axes[1:]
        elif leading[-1] != "1" and len({tuple(r.cells[axes[1] : axes[2] + 1]) for r in data}) > 1:
            raise _fault(first, "the first column may be x, or a count: add a heading like x,y,z.")
    if len(axes) not in (2, 3):
        raise _fault(first, f"it has {len(axes)} number(s): give x y z, or add a heading.")
    return Row(heading.line, [""] * width), axes


def _units(rows: list[Row], heading: Row, below: list[Row], axes: list[int]) -> list[str | None]:
    """Each axis's unit, from a heading or a line like `units: mm`, and never from other words."""
    units: list[str | None] = [None] * len(axes)
    for row in (heading, *(row for row in below if len(row.cells) == len(heading.cells))):
        found = [_HEADING_UNIT.search(row.cells[k]) for k in axes]
        if row is heading or all(found):  # a title like "FT lab array" has no unit for each
            units = [u or (f and UNIT_NAMES[f[1]]) for u, f in zip(units, found, strict=True)]
    for place, k in enumerate(axes):
        if not units[place] and (word := re.search(r"[(\[] ?(\S{1,4}) ?[)\]]", heading.cells[k])):
            units[place] = _known(heading, word[1])
    common = next(filter(None, units), None)
    for row in rows:
        if line := _UNITS_LINE.search(" ".join(row.cells)):
            unit = _known(row, line[1] or line[2] or line[3].strip())
            if common not in (None, unit):
                raise _fault(row, f"it says {unit}, but another line says {common}: keep one.")
            common = unit
    return [unit or common for unit in units]


def _known(row: Row, word: str) -> str:
    if word not in UNIT_NAMES:
        raise _fault(row, f"the unit {word!r} is not known: use m, cm, mm, in or ft.")
    return UNIT_NAMES[word]


def _lengths(row: Row, heading: Row, axes: list[int], units: list[str | None]) -> list[Length]:
    width = len(heading.cells)
    if len(row.cells) <= max(axes) or any(map(length, row.cells[width:])):
        raise _fault(row, f"it has {len(row.cells)} cell(s), where {width} are expected.")
    word = "".join(row.cells[k] for k in _named(heading.cells[: len(row.cells)], "^units?$"))
    own = _known(row, word) if word.isalpha() else None
    found = []
    for axis, k in zip("xyz", axes, strict=False):
        if (each := length(row.cells[k])) is None:
            shown = repr(row.cells[k][:40]) if row.cells[k] else "empty"
            raise _fault(row, f"{axis} is {shown}: give a number like 0.25.")
        found.append(each)
    if {each.unit for each in found} in ({None, "in"}, {None, "ft"}):
        raise _fault(row, "'in' or 'ft' may be a unit or a label: put a unit in the heading.")
    return [n._replace(unit=n.unit or own or unit) for n, unit in zip(found, units, strict=True)]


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
    k = next((k for names in _NUMBERED for k in _named(heading, names) if k not in axes), None)
    labels = [] if k is None else ["".join(row.cells[k : k + 1]) for row in data]
    found = [m for cell in labels if (m := re.fullmatch(r"(\D*)(\d{1,9})(?:[.,]0+)?", cell))]
    if len(found) < len(data) or len({match[1] for match in found}) > 1:
        return data
    by_number: dict[int, Row] = {}
    for row, number in zip(data, (int(match[2]) for match in found), strict=True):
        if (other := by_number.setdefault(number, row)) is not row:
            raise _fault(row, f"microphone {number} is also on line {other.line}: keep one.")
    return [by_number[number] for number in sorted(by_number)]


def _check_size(found: Geometry, path: object, mentioned: list[str]) -> None:
    """Detect a wrong unit, from the array's size or from a unit that the file has `mentioned`."""
    if len(found.mics) < 2:
        return
    gaps = np.linalg.norm(found.mics[:, None] - found.mics, axis=-1)
    if not gaps.any():
        raise InputError(f"{path} puts every microphone in the same place: check its columns.")
    width, unit = gaps.max(), next(iter(found.units), None)
    sparse, wide = (not unit and each for each in (gaps[gaps > 0].min() >= 1.5, width > 10))
    written = width / UNITS[unit or "m"]
    likely = [u for u in ("m", "cm", "mm") if u != unit and 0.02 <= written * UNITS[u] <= 2]
    hinted = [UNIT_NAMES[word] for word in mentioned[:1] if not unit]
    likely = hinted or likely
    guess = " or ".join(f"{written * UNITS[u]:.3g} m if it is in {u}" for u in likely)
    message = (
        f"{path} describes an array {width:.4g} m wide{f', or {guess}' if guess else ''}: "
        f"state the {'right ' * bool(unit)}unit in a line like 'units: {(likely or ['m'])[-1]}'."
    )
    if not MIN_ARRAY_METRES <= width <= MAX_ARRAY_METRES or (sparse and wide):
        raise InputError(message)
    if sparse or wide or hinted:
        warn(f"{message} It is taken to be in metres.", stacklevel=4)
