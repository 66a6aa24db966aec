"""Lets a lesson call a student's function just as it would call the solution.

The check accepts a list for an array, 3.0 for 3, and changes to the arguments in place. So the
lesson must accept them too. A wrong function is used only while its results have the solution's
form: the same shape, whole numbers for indices, and no NaN or infinity.
"""

import copy
import functools
from collections.abc import Callable, Collection

import numpy as np

from segbf_edu.exercises.cases import ordinary_trials
from segbf_edu.exercises.comparing import is_numeric, misshapen
from segbf_edu.exercises.grading import Verdict, explain_crash
from segbf_edu.exercises.guarded_call import Crash, attempt, catching
from segbf_edu.exercises.kinds import Arguments, Code, Function


class StandIn:
    """Calls the student's function, and falls back on the solution once that function has failed.

    `is_theirs` says whether the student's is still in use. `gave_wrong_results` says whether the
    lesson has received results from a function that failed its check.
    """

    def __init__(
        self, exercise: Code, theirs: Function, verdict: Verdict, on_failure: Callable[[str], None]
    ) -> None:
        self.theirs = theirs
        self.verdict = verdict
        self.is_theirs = verdict.status in ("passed", "wrong")
        self.gave_wrong_results = False
        self._exercise = exercise
        self._passed = verdict.status == "passed"
        self._on_failure = on_failure
        self._model = ordinary_trials(exercise)[0]  # shows the form of the arguments and the result
        in_use = theirs if self.is_theirs else exercise.solution
        functools.update_wrapper(self, in_use, updated=())

    def __call__(self, *args: object, **kwargs: object) -> object:
        solution = functools.partial(self._exercise.solution, *args, **kwargs)
        if not self.is_theirs:
            return solution()

        result = self._call_theirs(args, kwargs)
        if isinstance(result, Crash):
            fault = explain_crash(result).message
        elif not _made_of_numbers(result, self._model.result):
            fault = misshapen(result, self._model.result) or ""
        else:
            result = _converted(result, self._model.result, self._exercise.tolerance)
            fault = self._fault_in(result, solution)
            if not fault:
                self.gave_wrong_results = not self._passed
                return result

        self.is_theirs = False
        if not self._passed:
            fault = f"{fault} {self.verdict.message}"
        self._on_failure(fault)
        return solution()

    def _call_theirs(self, args: Arguments, kwargs: dict[str, object]) -> object:
        """The result of the student's function on copies of the arguments, or a `Crash`."""
        models = self._model.inputs
        copies = [_copied(argument, model) for argument, model in zip(args, models, strict=False)]
        inputs = (*copies, *args[len(models) :])
        function = functools.partial(self.theirs, **copy.deepcopy(kwargs))
        if self._passed:
            return catching(function, inputs)
        # A function that failed its check might loop for ever on the figure's data.
        return attempt(function, inputs)

    def _fault_in(self, result: object, solution: Callable[[], object]) -> str:
        """Why the lesson cannot use a result, or "" if it can."""
        if not self._passed:
            right = catching(solution, ())  # earlier wrong results may be inputs that it refuses
            return "" if isinstance(right, Crash) else _unlike(result, right)
        if _has_nan(result) and not _has_nan(self._model.result) and not _has_nan(solution()):
            return "Your function gave NaN here. Look for 0 / 0, or the logarithm of a negative."
        return ""


def _unlike(result: object, right: object) -> str:
    """How a result differs in form from the right one, or "" if it does not."""
    if fault := misshapen(result, right):
        return fault
    if isinstance(right, tuple) and isinstance(result, Collection):
        for part, right_part in zip(result, right, strict=True):
            if fault := _unlike(part, right_part):
                return fault
        return ""
    got = np.asarray(result)
    expected = np.asarray(right)
    if np.isfinite(expected).all() and not np.isfinite(got).all():
        return "Your function gave NaN or infinity here."
    if expected.dtype.kind == "i" and got.dtype.kind in "fc" and got.size > 0:
        return "Your function must give whole numbers, because they are used as indices."
    if np.iscomplexobj(got) and not np.iscomplexobj(expected):
        return "Your function gave complex numbers where real ones are needed."
    return ""


def _copied(argument: object, model: object) -> object:
    """A copy of an argument. It is complex if the check's were, so that `R += ...` works."""
    if isinstance(model, np.ndarray) and isinstance(argument, np.ndarray | list | tuple):
        array = np.asarray(argument)
        if np.can_cast(model.dtype, array.dtype, "same_kind"):
            return array.astype(array.dtype)
        return array.astype(model.dtype)
    return copy.deepcopy(argument)


def _made_of_numbers(result: object, model: object) -> bool:
    """Whether a result is numeric, and has as many parts as `model` if that is a tuple."""
    if not isinstance(model, tuple):
        return is_numeric(result)
    several = isinstance(result, tuple | list) or np.asarray(result).ndim > 0
    if not several or not isinstance(result, Collection) or len(result) != len(model):
        return False
    return all(map(_made_of_numbers, result, model))


def _converted(result: object, model: object, tolerance: float) -> object:
    """Convert the result to the container of `model`, and to its dtype if that loses nothing."""
    if isinstance(model, tuple) and isinstance(result, Collection):
        pairs = zip(result, model, strict=True)
        return tuple(_converted(part, its_model, tolerance) for part, its_model in pairs)

    array = np.array(result)
    wanted = np.asarray(model)
    if wanted.ndim == 1 and array.ndim > 1 and array.size == max(array.shape):
        array = array.ravel()  # a row or a column, where a 1-D array is wanted

    rounding_error = tolerance * np.abs(array[np.isfinite(array)]).max(initial=0)
    if np.iscomplexobj(array) and not np.iscomplexobj(wanted):
        has_imaginary_part = (np.abs(array.imag) > rounding_error).any()
        if not has_imaginary_part:
            array = array.real
    if wanted.dtype.kind == "i" and array.dtype.kind == "f" and np.isfinite(array).all():
        whole = array.round()
        if np.allclose(array, whole, rtol=0, atol=rounding_error):
            array = whole.astype(int)

    if isinstance(model, list):
        return array.tolist()
    return array[()]  # an array without axes becomes a number


def _has_nan(result: object) -> bool:
    if isinstance(result, tuple):
        return any(_has_nan(part) for part in result)
    return bool(np.isnan(np.asarray(result)).any())
