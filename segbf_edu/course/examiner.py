"""The marker's part inside a student's kernel: it checks what the notebook has defined."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.grading import grade

SEED = 0  # every student meets the same inputs, so marking twice gives the same marks


def prepare() -> None:
    """Discard all that is printed or displayed: a runaway loop could fill the marker's memory."""
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    shell: Any = get_ipython()
    shell.display_pub.publish = lambda *args, **kwargs: None
    shell.display_formatter.format = lambda *args, **kwargs: ({}, {})


def examine(name: str, path: str) -> None:
    """Write to `path`, as JSON, why the exercise is not passed, or null if it is."""
    Path(path).write_text(json.dumps(_fault(name)), encoding="utf-8")


def _fault(name: str) -> str | None:
    shell: Any = get_ipython()
    defined = shell.user_ns
    if name not in defined:
        return "not defined"
    if (getattr(defined[name], "__module__", None) or "").startswith("segbf_edu"):
        return "is the library's own function"
    verdict = grade(find(name), defined[name], seed=SEED)
    if verdict.status == "passed":
        return None
    return verdict.mistake or (verdict.message if verdict.status == "broken" else verdict.status)
