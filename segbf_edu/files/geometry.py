"""Microphone positions from a small text file."""

import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.files.sources import File

_MAX_BYTES = 2**20


def _from_json(text: str) -> Any:
    content = json.loads(text)
    if isinstance(content, dict):
        return next((value for key, value in content.items() if key.startswith("mic")), None)
    return content


def _from_table(text: str) -> list[list[str]]:
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    # Spreadsheets that write decimal commas separate their columns with semicolons.
    lines = [line.replace(",", ".") if ";" in line else line for line in lines if line]
    rows = [re.split(r"[,;\s]+", line) for line in lines]
    has_heading = rows and not re.search(r"\d", lines[0])
    return rows[1:] if has_heading else rows


def read_geometry(path: str | os.PathLike[str]) -> np.ndarray:
    """`(mics, 2)` or `(mics, 3)` positions in metres.

    The file has a row `x y` or `x y z` for each microphone, as text or CSV. Or it is JSON: a list
    of such rows, alone or under a key that starts with `mic`.
    """
    with File(str(path), Path(path)).open() as stream:
        content = stream.read(_MAX_BYTES)
    try:
        text = content.decode(json.detect_encoding(content)).strip()
        rows = _from_json(text) if text.startswith(("[", "{")) else _from_table(text)
        positions = np.array(rows, dtype=float)
        if positions.ndim == 2 and positions.shape[1] in (2, 3) and np.isfinite(positions).all():
            return positions
    except (ValueError, TypeError):
        pass
    raise InputError(
        f"{path} is not a list of positions: give one line of x y z in metres for each microphone."
    )
