"""The three kinds of exercise, as a lesson's author describes them.

An exercise's `name` is the function or variable that the student defines in the notebook.
Messages are plain text in which `backticks` mark code.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Mistake:
    """A usual error. An answer that behaves like `wrong` is told `message`."""

    name: str
    wrong: Any  # a function for a `Code` exercise, a value for a `Number`
    message: str


@dataclass(frozen=True, kw_only=True)
class Code:
    """Write a function. It must return what `solution` does on fresh `inputs(rng)`."""

    name: str
    solution: Callable[..., Any]
    inputs: Callable[[np.random.Generator], tuple[Any, ...]]
    mistakes: tuple[Mistake, ...]
    hints: tuple[str, ...]
    success: str
    tolerance: float = 1e-6
    # Where many answers are right: `essence(result, *inputs)` is compared instead of the result.
    essence: Callable[..., Any] | None = None


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Pick a letter. The notebook lists the options; `replies` explains each, right or wrong."""

    name: str
    solution: str
    replies: Mapping[str, str]
    hints: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Number:
    """Give a number, within `tolerance` (absolute) of `solution`."""

    name: str
    solution: float
    tolerance: float
    mistakes: tuple[Mistake, ...]
    hints: tuple[str, ...]
    success: str


Exercise = Code | Choice | Number
