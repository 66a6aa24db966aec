"""Lets a lesson call a student's function just as it would call the solution.

The check accepts a list for an array, 3.0 for 3, and changes to the arguments in place. So the
lesson must accept them too. A wrong function is used only while its results have the solution's
form: the same shape, whole numbers for indices, and no NaN or infinity.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from segbf_edu.exercises.cases import ordinary_trials
from segbf_edu.exercises.comparing import misshapen
from segbf_edu.exercises.grading import Verdict, explain_crash
from segbf_edu.exercises.guarded_call import Crash, attempt, catching
from segbf_edu.exercises.kinds import Code


class StandIn:
    """Calls the student's function, and falls back on the solution once that function has failed.

    `is_theirs` says whether the student's is still in use. `gave_wrong_results` says whether the
    lesson has received results from a function that failed its check.
    """

    def __init__(
        self, exercise: Code, theirs: Any, verdict: Verdict, on_failure: Callable[[str], None]
    ) -> None:
        self.theirs = theirs
        self.verdict = verdict
        self.is_theirs = verdict.status in ("passed", "wrong")
        self.gave_wrong_results = False
        self._exercise = exercise
        self._passed = verdict.status == "passed"
        self._on_failure = on_failure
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
            fault = self._fault_in(result, solution)
            if not fault:
                self.gave_wrong_results = not self._passed
                return result
        self.is_theirs = False
        self._on_failure(fault if self._passed else f"{fault} {self.verdict.message}")
        return solution()

    def _fault_in(self, result: Any, solution: Callable[[], Any]) -> str:
        """Why the lesson cannot use a result, or "" if it can."""
        if not self._passed:
            right = catching(solution, ())  # earlier wrong results may be inputs that it refuses
            return "" if isinstance(right, Crash) else _unlike(result, right)
        if _has_nan(result) and not _has_nan(self._model.result) and not _has_nan(solution()):
            return "Your function gave NaN here. Look for 0 / 0, or the logarithm of a negative."
        return ""


def _unlike(result: Any, right: Any) -> str:
    """How a result differs in form from the right one, or "" if it does not."""
    if fault := misshapen(result, right):
        return fault
    if isinstance(right, tuple):
        return next(filter(None, map(_unlike, result, right)), "")
    result = np.asarray(result)
    right = np.asarray(right)
    if np.isfinite(right).all() and not np.isfinite(result).all():
        return "Your function gave NaN or infinity here."
    if right.dtype.kind == "i" and result.dtype.kind in "fc" and result.size:
        return "Your function must give whole numbers, because they are used as indices."
    if np.iscomplexobj(result) and not np.iscomplexobj(right):
        return "Your function gave complex numbers where real ones are needed."
    return ""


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
