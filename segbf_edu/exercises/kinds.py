"""The three kinds of exercise, as a lesson's author or a teacher describes them.

Messages are plain text in which `backticks` mark code.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

# An answer or a solution. Its arguments and its result differ from one exercise to the next.
Function = Callable[..., object]
Arguments = tuple[object, ...]
_Answer = TypeVar("_Answer", covariant=True)


@dataclass(frozen=True)
class Mistake(Generic[_Answer]):
    """A common error, with the message for a student who makes it.

    Parameters
    ----------
    name
        A few words, shown on the student's card and in the marks.
    wrong
        The mistaken answer: a function for a `Code` exercise, or a value for a `Number`. An answer
        that behaves like it has this mistake.
    message
        What the student is told. `Backticks` mark code.
    recognise
        For a mistake that can be written in many ways with different results: `recognise(run)` says
        whether a failed answer has it. `run(*inputs)` gives that answer's result, or the error that
        it raised.
    """

    name: str
    wrong: _Answer
    message: str
    recognise: Callable[[Callable[..., Any]], bool] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Named:
    """The fields that every kind of exercise has."""

    name: str
    hints: Sequence[str] = ()
    optional: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Code(_Named):
    """An exercise in which the student writes a function.

    Parameters
    ----------
    name
        The function's name in the notebook.
    hints
        Shown one at a time.
    optional
        Mark it only in notebooks that name it, because some copies of the lesson lack it.
    solution
        A correct function. The student's must return the same results.
    inputs
        `inputs(rng)` returns a tuple of random arguments.
    edges
        Edge cases that random arguments would miss. Each key completes the sentence "it fails on
        ...", and its value is a tuple of arguments.
    also_right
        Other correct functions, such as one that breaks ties differently.
    mistakes
        Common errors, each with its own message.
    success
        The message for a right answer.
    tolerance
        The error allowed, relative to the largest magnitude in the right result.
    essence
        For a question with many right results: `essence(result, *inputs)` is compared instead of
        the result.
    readout
        `readout(essence)` is a sentence that shows a wrong essence to the student.
    """

    solution: Function
    inputs: Callable[[np.random.Generator], Arguments]
    edges: Mapping[str, Arguments] = field(default_factory=dict)
    also_right: Sequence[Function] = ()
    mistakes: Sequence[Mistake[Function]] = ()
    success: str = ""
    tolerance: float = 1e-6
    essence: Function | None = None
    readout: Callable[[Any], str] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(_Named):
    """A multiple-choice exercise. The notebook lists the options.

    Parameters
    ----------
    name
        The name of the variable that holds the student's answer.
    hints
        Shown one at a time.
    optional
        Mark it only in notebooks that name it, because some copies of the lesson lack it.
    solution
        The right letter, in lower case.
    replies
        For each letter, why it is right or wrong.
    """

    solution: str
    replies: Mapping[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(_Named):
    """An exercise whose answer is one number.

    Parameters
    ----------
    name
        The name of the variable that holds the student's answer.
    hints
        Shown one at a time.
    optional
        Mark it only in notebooks that name it, because some copies of the lesson lack it.
    solution
        The right value.
    tolerance
        The absolute error allowed.
    either_sign
        Accept the negative of the solution too.
    per_cent_too
        Accept a fraction written as a percentage too: 12.5 for 0.125.
    mistakes
        Common wrong values, each with its own message.
    success
        The message for a right answer.
    """

    solution: float
    tolerance: float
    either_sign: bool = False
    per_cent_too: bool = False
    mistakes: Sequence[Mistake[complex]] = ()
    success: str = ""


Exercise = Code | Choice | Number
