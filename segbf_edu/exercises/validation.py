"""Validates an exercise before any student sees it."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any

from segbf_edu.errors import InputError
from segbf_edu.exercises.grading import grade
from segbf_edu.exercises.kinds import Choice, Code, Exercise, Mistake


def vet(exercise: Exercise) -> None:
    """Raise `InputError` unless it is well formed, its solution passes and its mistakes fail."""
    if fault := _malformed(exercise) or _misjudging(exercise):
        raise InputError(f"The exercise {exercise.name!r} is faulty: {fault}")


def _malformed(exercise: Exercise) -> str | None:
    if not isinstance(exercise.name, str) or not exercise.name.isidentifier():
        return "its name must be one that a Python function or variable could have."
    if not _list_of(str, exercise.hints):
        return '`hints` must be a list of texts, such as ["Start from the mean."].'
    if isinstance(exercise, Choice):
        replies = exercise.replies
        if not isinstance(replies, Mapping) or not _list_of(str, [*replies, *replies.values()]):
            return '`replies` must give a text for each letter, such as {"a": "No: ...", ...}.'
        if not all(map(str.islower, replies)) or exercise.solution not in list(replies):
            return "the letters of `replies` must be lower case, and `solution` one of them."
        return None
    if not _list_of(Mistake, exercise.mistakes):
        return "`mistakes` must be a list of Mistake(name, wrong, message)."
    texts = [text for mistake in exercise.mistakes for text in (mistake.name, mistake.message)]
    if not _list_of(str, [exercise.success, *texts]):
        return "`success`, and the name and message of each mistake, must be texts."
    if not isinstance(exercise.tolerance, numbers.Real) or not 0 <= exercise.tolerance < 1e300:
        return "`tolerance` must be a finite number, 0 or more."
    answers = [exercise.solution, *(mistake.wrong for mistake in exercise.mistakes)]
    if not isinstance(exercise, Code):
        numeric = _list_of(numbers.Complex, answers)
        return None if numeric else "`solution`, and each mistake's `wrong`, must be numbers."
    if not all(map(callable, [exercise.inputs, *answers])):
        return "`inputs`, `solution` and each mistake's `wrong` must be functions."
    if not _list_of(Callable, exercise.also_right):
        return "`also_right` must be a list of functions."
    parts = [exercise.essence, exercise.readout, *(each.recognise for each in exercise.mistakes)]
    if not all(part is None or callable(part) for part in parts):
        return "`essence`, `readout` and a mistake's `recognise` must be functions."
    if not isinstance(exercise.edges, Mapping) or not _list_of(tuple, [*exercise.edges.values()]):
        return '`edges` must give a tuple of arguments for each case, such as {"zero": (0.0,)}.'
    return None


def _misjudging(exercise: Exercise) -> str | None:
    verdict = grade(exercise, exercise.solution, seed=0)
    if verdict.status != "passed":
        return f"its own solution does not pass, and is told: {verdict.message}"
    for mistake in getattr(exercise, "mistakes", ()):
        if grade(exercise, mistake.wrong, seed=0).status == "passed":
            cure = "add an edge case that shows it" if isinstance(exercise, Code) else "change it"
            return f"the mistake {mistake.name!r} passes. Lower the tolerance, or {cure}."
    return None


def _list_of(kind: Any, things: Any) -> bool:
    return isinstance(things, list | tuple) and all(isinstance(thing, kind) for thing in things)
