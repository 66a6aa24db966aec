"""Validates an exercise before any student sees it."""

import numbers
from collections.abc import Mapping

from segbf_edu.errors import InputError
from segbf_edu.exercises.grading import grade
from segbf_edu.exercises.kinds import Choice, Code, Exercise, Mistake, Number


def vet(exercise: Exercise) -> None:
    """Raise `InputError` unless it is well formed, its solution passes and its mistakes fail."""
    fault = _malformed(exercise)
    if fault is None:
        fault = _misjudging(exercise)
    if fault is not None:
        raise InputError(f"The exercise {exercise.name!r} is faulty: {fault}")


def _malformed(exercise: Exercise) -> str | None:
    if not isinstance(exercise.name, str) or not exercise.name.isidentifier():
        return "its name must be one that a Python function or variable could have."
    if not _list_of(str, exercise.hints):
        return '`hints` must be a list of texts, such as ["Start from the mean."].'
    if isinstance(exercise, Choice):
        return _malformed_choice(exercise)
    if not _list_of(Mistake, exercise.mistakes):
        return "`mistakes` must be a list of Mistake(name, wrong, message)."
    names = [mistake.name for mistake in exercise.mistakes]
    messages = [mistake.message for mistake in exercise.mistakes]
    if not _list_of(str, [exercise.success, *names, *messages]):
        return "`success`, and the name and message of each mistake, must be texts."
    if not isinstance(exercise.tolerance, numbers.Real) or not 0 <= exercise.tolerance < 1e300:
        return "`tolerance` must be a finite number, 0 or more."
    if isinstance(exercise, Code):
        return _malformed_code(exercise)
    return _malformed_number(exercise)


def _malformed_choice(exercise: Choice) -> str | None:
    replies = exercise.replies
    if not isinstance(replies, Mapping) or not _list_of(str, [*replies, *replies.values()]):
        return '`replies` must give a text for each letter, such as {"a": "No: ...", ...}.'
    letters = list(replies)
    if not all(letter.islower() for letter in letters) or exercise.solution not in letters:
        return "the letters of `replies` must be lower case, and `solution` one of them."
    return None


def _malformed_number(exercise: Number) -> str | None:
    wrong_answers = [mistake.wrong for mistake in exercise.mistakes]
    if not _list_of(numbers.Complex, [exercise.solution, *wrong_answers]):
        return "`solution`, and each mistake's `wrong`, must be numbers."
    return None


def _malformed_code(exercise: Code) -> str | None:
    wrong_answers = [mistake.wrong for mistake in exercise.mistakes]
    if not _list_of_functions([exercise.inputs, exercise.solution, *wrong_answers]):
        return "`inputs`, `solution` and each mistake's `wrong` must be functions."
    if not _list_of_functions(exercise.also_right):
        return "`also_right` must be a list of functions."
    recognisers = [mistake.recognise for mistake in exercise.mistakes]
    optional = [exercise.essence, exercise.readout, *recognisers]
    if not all(part is None or callable(part) for part in optional):
        return "`essence`, `readout` and a mistake's `recognise` must be functions."
    if not isinstance(exercise.edges, Mapping) or not _list_of(tuple, [*exercise.edges.values()]):
        return '`edges` must give a tuple of arguments for each case, such as {"zero": (0.0,)}.'
    return None


def _misjudging(exercise: Exercise) -> str | None:
    verdict = grade(exercise, exercise.solution, seed=0)
    if verdict.status != "passed":
        return f"its own solution does not pass, and is told: {verdict.message}"
    if isinstance(exercise, Choice):
        return None
    for mistake in exercise.mistakes:
        if grade(exercise, mistake.wrong, seed=0).status == "passed":
            cure = "add an edge case that shows it" if isinstance(exercise, Code) else "change it"
            return f"the mistake {mistake.name!r} passes. Lower the tolerance, or {cure}."
    return None


def _list_of(kind: type, things: object) -> bool:
    return isinstance(things, list | tuple) and all(isinstance(thing, kind) for thing in things)


def _list_of_functions(things: object) -> bool:
    return isinstance(things, list | tuple) and all(callable(thing) for thing in things)
