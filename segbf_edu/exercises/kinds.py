"""The three kinds of exercise, as a lesson's author or a teacher describes them.

Messages are plain text in which `backticks` mark code.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Mistake:
    """A usual error. An answer that behaves like `wrong` is told `message`."""

    name: str
    wrong: Any  # a function for a `Code` exercise, a value for a `Number`
    message: str
    # For a slip that is written in many ways, whose results differ: `recognise(run)` says whether
    # a failed answer has it. `run(*inputs)` gives that answer's result, or the error it raised.
    recognise: Callable[[Callable[..., Any]], bool] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class _Named:
    name: str  # of the function or variable that the student defines in the notebook
    hints: Sequence[str] = ()
    # Some copies of the lesson lack it, so it is marked only in a notebook that names it.
    optional: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Code(_Named):
    """Write a function. It must return what `solution` does, on `inputs(rng)` and on `edges`."""

    solution: Callable[..., Any]
    inputs: Callable[[np.random.Generator], tuple[Any, ...]]
    # Arguments that random ones would miss, each under words that follow "it fails on".
    edges: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    # Other fair readings of the question, such as another way to break a tie.
    also_right: Sequence[Callable[..., Any]] = ()
    mistakes: Sequence[Mistake] = ()
    success: str = ""
    tolerance: float = 1e-6  # relative to the largest magnitude in the right result
    # Where many answers are right: `essence(result, *inputs)` is compared instead of the result,
    # and `readout(essence)` is a sentence that shows a wrong one to the student.
    essence: Callable[..., Any] | None = None
    readout: Callable[[Any], str] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(_Named):
    """Pick a letter. The notebook lists the options; `replies` explains each, right or wrong."""

    solution: str
    replies: Mapping[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(_Named):
    """Give a number, within `tolerance` (absolute) of `solution`."""

    solution: float
    tolerance: float
    either_sign: bool = False
    per_cent_too: bool = False  # for a share: 12.5 is as right as 0.125
    mistakes: Sequence[Mistake] = ()
    success: str = ""


Exercise = Code | Choice | Number
