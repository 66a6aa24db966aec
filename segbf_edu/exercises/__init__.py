"""Exercises that check themselves, and the library's source for reading in a notebook."""

from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.exercises.notebook import check, hint, yours
from segbf_edu.exercises.side_by_side import show_side_by_side
from segbf_edu.exercises.source import show_source

__all__ = [
    "Choice",
    "Code",
    "Mistake",
    "Number",
    "check",
    "hint",
    "show_side_by_side",
    "show_source",
    "yours",
]
