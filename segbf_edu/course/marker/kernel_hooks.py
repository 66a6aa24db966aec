"""The marking code that runs inside a student's kernel. It writes each verdict to a file."""

import dataclasses
import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from segbf_edu.exercises.catalogue import pin
from segbf_edu.exercises.record import RECORD
from segbf_edu.files.python_files import limit_memory

SEED = 0  # every student gets the same inputs, so marking twice gives the same marks
_END = "post_execute"


def prepare(folder: str, exercise_files: list[str], reports: dict[str, str]) -> None:
    """Prepare the kernel for marking. `reports` has the verdict's file for each exercise.

    The toolkit is imported before the student's folder is entered, so that no file there can
    replace a module.
    """
    pin(*map(Path, exercise_files))
    RECORD.seed = SEED

    def note(name: str) -> None:
        if name in reports:
            _report(name, {}, reports[name])

    RECORD.listeners.append(note)
    os.chdir(folder)
    # A runaway loop must not fill the memory, with what it shows or with what it keeps.
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    shell = _shell()
    shell.display_pub.publish = lambda *args, **kwargs: None
    shell.display_formatter.format = lambda *args, **kwargs: ({}, {})
    limit_memory()
    shell.ask_exit = lambda: None  # exit() would end the kernel a moment later, among the checks
    # A cell comes one statement at a time, and its figures must stay open until `end_cell`.
    shell.events.trigger = _trigger_unless_end


def end_cell() -> None:
    """Do what IPython does after a cell, such as closing its figures."""
    _trigger(_END)


def _shell() -> Any:
    """IPython's shell. Some of its methods are replaced here, which no stricter type allows."""
    return get_ipython()


def _trigger_unless_end(event: str, *args: object) -> None:
    if event != _END:
        _trigger(event, *args)


def _trigger(event: str, *args: object) -> None:
    """Call IPython's own `trigger`, which the class still has."""
    events = _shell().events
    type(events).trigger(events, event, *args)


def examine(name: str, path: str) -> None:
    """Report what `check` was given, or failing that, what has the exercise's name."""
    _report(name, _shell().user_ns, path)


def _report(name: str, defined: Mapping[str, object], path: str) -> None:
    verdict = RECORD.standing(name, defined)
    partial = Path(f"{path}.partial")
    fields = None if verdict is None else dataclasses.asdict(verdict)
    partial.write_text(json.dumps(fields), encoding="utf-8")
    partial.replace(path)
