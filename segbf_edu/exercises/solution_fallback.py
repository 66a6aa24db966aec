"""Lets a lesson call a student's function just as it would call the solution.

The check accepts a list for an array, 3.0 for 3, and changes to the arguments in place. So the
lesson must accept them too.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from segbf_edu.exercises.cases import ordinary_trials
from segbf_edu.exercises.comparing import misshapen
from segbf_edu.exercises.grading import Status, explain_crash
from segbf_edu.exercises.guarded_call import Crash, attempt, catching
from segbf_edu.exercises.kinds import Code


class StandIn:
    """Calls the student's function, and falls back on the solution once that function has failed.

    `is_theirs` says whether the student's is still in use.
    """

    def __init__(
        self, exercise: Code, theirs: Any, status: Status, on_failure: Callable[[str], None]
    ) -> None:
        self.theirs, self.is_theirs = theirs, status in ("passed", "wrong")
        self._exercise, self._passed, self._on_failure = exercise, status == "passed", on_failure
        self._model = ordinary_trials(exercise)[0]
        functools.update_wrapper(self, theirs if self.is_theirs else exercise.solution, updated=())

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        solution = functools.partial(self._exercise.solution, *args, **kwargs)
        if not self.is_theirs:
            return solution()
        given = (*map(_as_checked, args, self._model.inputs), *args[len(self._model.inputs) :])
        # A function that failed its check might loop for ever on the figure's data.
        call = catching if self._passed else attempt
        result = call(functools.partial(self.theirs, **copy.deepcopy(kwargs)), given)
        if isinstance(result, Crash):
            fault = explain_crash(result).message
        elif not _made_of_numbers(result, self._model.result):
            fault = misshapen(result, self._model.result) or ""
        else:
            result = _like(result, self._model.result, self._exercise.tolerance)
            suspect = self._passed and _has_nan(result) and not _has_nan(self._model.result)
            if not suspect or _has_nan(solution()):
                return result
            fault = "Your function gave NaN here. Look for 0 / 0, or the logarithm of a negative."
        self.is_theirs = False
        self._on_failure(fault)
        return solution()


def _as_checked(argument: Any, model: Any) -> Any:
    """A copy of an argument. It is complex if the check's were, so that `R += ...` works."""
    if isinstance(model, np.ndarray) and isinstance(argument, np.ndarray | list | tuple):
        array = np.asarray(argument)
        return array.astype(
            array.dtype if np.can_cast(model, array.dtype, "same_kind") else model.dtype
        )
    return copy.deepcopy(argument)


def _made_of_numbers(result: Any, model: Any) -> bool:
    if not isinstance(model, tuple):
        return not misshapen(result, result)
    several = isinstance(result, tuple | list) or np.ndim(result) > 0
    return several and len(result) == len(model) and all(map(_made_of_numbers, result, model))


def _like(result: Any, model: Any, tolerance: float) -> Any:
    """Convert the result to the container of `model`, and to its dtype if that loses nothing."""
    if isinstance(model, tuple):
        return tuple(_like(*pair, tolerance) for pair in zip(result, model, strict=True))
    array, kind = np.array(result), np.asarray(model).dtype.kind
    if array.ndim > np.ndim(model) == 1 and array.size == max(array.shape):
        array = array.ravel()
    slack = tolerance * np.abs(array[np.isfinite(array)]).max(initial=0)
    if kind != "c" and np.iscomplexobj(array) and not (np.abs(array.imag) > slack).any():
        array = array.real
    if kind == "i" and array.dtype.kind == "f" and np.isfinite(array).all():
        array = array.round().astype(int) if np.allclose(array, array.round(), 0, slack) else array
    return array.tolist() if isinstance(model, list) else array[()]


def _has_nan(result: Any) -> bool:
    return any(map(_has_nan, result)) if isinstance(result, tuple) else np.isnan(result).any()
