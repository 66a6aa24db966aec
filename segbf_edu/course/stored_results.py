"""Keeps the results that are stored in a notebook, and tells whether they are up to date.

`refresh.py` makes them. The notebook's metadata records which code they came from.
"""

import base64
import hashlib
import io
import math
import re
from collections.abc import Sequence

import numpy as np
from nbformat import NotebookNode
from PIL import Image

FINGERPRINT = "results_of"  # the key in the notebook's `segbf_edu` metadata
_NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")
# Rounding errors move a picture's colours by a few of their 255 levels, and may flip a few pixels.
_FAINT = 48
_MEAN_CHANGE = 1.0
_STRAY_PIXELS = 3


def fingerprint(notebook: NotebookNode) -> str:
    """A hash of all the code. A cell's results may depend on any cell before it."""
    code = "\0".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    return hashlib.sha256(code.encode()).hexdigest()[:16]


def are_current(notebook: NotebookNode) -> bool:
    """Tell whether the stored results came from the code that the notebook has now."""
    return bool(notebook.metadata.get("segbf_edu", {}).get(FINGERPRINT) == fingerprint(notebook))


def carry_over(earlier: NotebookNode, notebook: NotebookNode) -> None:
    """Give a newly built notebook the stored results of its cells that have not changed.

    Outputs that someone saved from Jupyter are dropped, because they hold audio and widgets. They
    can be told by their cell's execution count.
    """
    recorded = earlier.metadata.get("segbf_edu", {}).get(FINGERPRINT)
    code = [cell for cell in earlier.cells if cell.cell_type == "code"]
    if not recorded or any(cell.get("execution_count") for cell in code):
        return
    outputs = {(cell.get("id"), cell.source): cell.outputs for cell in code}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = outputs.get((cell.id, cell.source), [])
            if (cell.id, cell.source) not in outputs:
                recorded = "earlier code"  # undoing the edit would not bring its results back
    notebook.metadata["segbf_edu"][FINGERPRINT] = recorded


def same_outputs(old: Sequence[NotebookNode], new: Sequence[NotebookNode]) -> bool:
    """Tell whether two runs of a cell show the same, apart from rounding errors."""
    return len(old) == len(new) and all(map(_same_output, old, new))


def _same_output(old: NotebookNode, new: NotebookNode) -> bool:
    if old.output_type != new.output_type:
        return False
    if old.output_type == "stream":
        return _same_text(old.text, new.text)
    if old.data.keys() != new.data.keys() or old.metadata != new.metadata:
        return False
    for kind, content in new.data.items():
        same = _same_picture if kind.startswith("image/") else _same_text
        if not same(str(old.data[kind]), str(content)):
            return False
    return True


def _same_text(old: str, new: str) -> bool:
    """The words must be equal. The numbers may differ as 2.2e-16 does from 4.4e-16."""
    before = _NUMBER.split(old)
    after = _NUMBER.split(new)
    return before[::2] == after[::2] and all(
        math.isclose(float(one), float(other), rel_tol=1e-9, abs_tol=1e-10)
        for one, other in zip(before[1::2], after[1::2], strict=True)
    )


def _same_picture(old: str, new: str) -> bool:
    before = _pixels(old)
    after = _pixels(new)
    if before.shape != after.shape:
        return False
    change = np.abs(before - after)
    strays = np.count_nonzero(change.max(axis=-1) > _FAINT)
    return bool(strays <= _STRAY_PIXELS and change.mean() <= _MEAN_CHANGE)


def _pixels(data: str) -> np.ndarray:
    picture = Image.open(io.BytesIO(base64.b64decode(data)))
    return np.asarray(picture.convert("RGB"), dtype=int)
