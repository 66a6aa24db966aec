"""Tables as text: CSV that is safe to open in a spreadsheet, and label tracks for Audacity."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from segbf_edu.files.atomic import atomic_path
from segbf_edu.files.text import readable

_Column = TypeVar("_Column", bound=Hashable)
_FORMULA_SIGNS = ("=", "+", "-", "@")


def _cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_SIGNS):
        return "'" + value
    if isinstance(value, float) and math.isnan(value):
        return None
    return value


def csv_text(rows: Iterable[Mapping[_Column, object]]) -> str:
    """Format rows as CSV text that is safe to open in a spreadsheet.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.

    Parameters
    ----------
    rows
        One dictionary for each row. Each key is a column. None and NaN become empty cells.

    Returns
    -------
    text
        A line of column names, and then a line for each row.

    Examples
    --------
    >>> csv_text([{"method": "paper", "C": 5}, {"method": "blend"}]).splitlines()
    ['method,C', 'paper,5', 'blend,']
    """
    rows = list(rows)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.writer(text)
    if columns:
        writer.writerow(map(_cell, columns))
        for row in rows:
            writer.writerow(_cell(row.get(column)) for column in columns)
    return readable(text.getvalue())


def write_csv(path: str | os.PathLike[str], rows: Iterable[Mapping[_Column, object]]) -> None:
    """Write rows to a CSV file in UTF-8. The file is written completely or not at all.

    Parameters
    ----------
    path
        The file to write.
    rows
        One dictionary for each row, as for `csv_text`.
    """
    with atomic_path(path) as temporary:
        temporary.write_bytes(csv_text(rows).encode())


def is_label_track(path: Path) -> bool:
    """Whether the file has only lines such as `label_text` writes."""
    with path.open("rb") as lines:
        return all(re.fullmatch(rb"[\d.]+\t[\d.]+\tsegment \d+\s*", line) for line in lines)


def label_text(starts: Iterable[float], duration: float) -> str:
    """A label track for Audacity's File > Import > Labels: start, end and name of each segment."""
    edges = [*(start for start in starts if start < duration), duration]
    return "".join(
        f"{start:.6f}\t{end:.6f}\tsegment {number}\n"
        for number, (start, end) in enumerate(pairwise(edges), 1)
    )
