"""Running a notebook in a kernel, and reading what it displayed."""

import re

import nbformat

from segbf_edu.course.kernel import errors_in

SECONDS = 600  # for one cell; only a hang gets near it
# The imports, the listings, and the only cells in which a solution differs from a blank notebook.
EXERCISE_CELLS = r"^(from segbf_edu|show_source\(|check\()"
WIDGET = "application/vnd.jupyter.widget-view+json"


def run(kernel, path, only=""):
    """What the notebook displays. Any exception, or anything on stderr, fails the test.

    Cells that do not match the pattern `only` are left out.
    """
    shown = []
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code" and re.search(only, cell.source, re.MULTILINE):
            outputs = kernel.run(cell.source, SECONDS)
            assert not errors_in(outputs), cell.source
            assert not [o.text for o in outputs if "Warning" in o.get("text", "")], cell.source
            shown += [output.data for output in outputs if "data" in output]
    return shown


def start_afresh(kernel, folder):
    """Forget the last notebook, and leave the folder in which it ran."""
    cell = f"""import os
os.chdir({str(folder)!r})
from segbf_edu.exercises.record import RECORD
RECORD.verdicts.clear(), RECORD.listeners.clear()
%reset -f
import gc; gc.freeze()  # later collections skip what has been imported"""
    assert not errors_in(kernel.run(cell, SECONDS))


def cards(shown, title):
    return sum(data.get("text/plain", "").startswith(title) for data in shown)
