"""The test cases of a code exercise: inputs, each with its right result."""

import functools
from dataclasses import dataclass

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.exercises.comparing import is_numeric, same
from segbf_edu.exercises.guarded_call import Crash, attempt, catching
from segbf_edu.exercises.kinds import Arguments, Code

# The ordinary inputs and the edge cases are the same for everyone, so that a mark does not depend
# on luck. The fresh inputs only catch an answer that has the others' results hard-coded.
ORDINARY = 20
FRESH = 3
_ORDINARY_SEED = 2605


@dataclass(frozen=True)
class Trial:
    """One test case. `edge` describes an edge case, and is empty for a random input."""

    inputs: Arguments
    result: object  # the solution's
    accepted: list[object]  # each right result or its essence, the solution's first
    tolerance: float
    edge: str

    @property
    def expected(self) -> object:
        return self.accepted[0]

    def accepts(self, outcome: object) -> bool:
        return any(same(outcome, right, self.tolerance) for right in self.accepted)


@functools.cache
def ordinary_trials(exercise: Code) -> tuple[Trial, ...]:
    return _drawn(exercise, ORDINARY, _ORDINARY_SEED)


@functools.cache
def edge_trials(exercise: Code) -> tuple[Trial, ...]:
    return tuple(_solved(exercise, inputs, edge) for edge, inputs in exercise.edges.items())


def fresh_trials(exercise: Code, seed: int | None) -> tuple[Trial, ...]:
    return _drawn(exercise, FRESH, seed)


def essence_of(exercise: Code, result: object, inputs: Arguments) -> object:
    """The part of a result that is compared. A `Crash` if the result has none."""
    if exercise.essence is None or isinstance(result, Crash) or result is None:
        return result
    return attempt(exercise.essence, (result, *inputs))


def _drawn(exercise: Code, count: int, seed: int | None) -> tuple[Trial, ...]:
    rng = np.random.default_rng(seed)
    trials = []
    for _ in range(count):
        inputs = catching(exercise.inputs, (rng,))
        trials.append(_solved(exercise, inputs))
    return tuple(trials)


def _solved(exercise: Code, inputs: object, edge: str = "") -> Trial:
    """Run every right solution on the inputs. A faulty exercise raises `InputError`."""
    faulty = f"The exercise {exercise.name!r} is faulty:"
    if isinstance(inputs, Crash):
        raise InputError(f"{faulty} `inputs(rng)` stopped{inputs}.")
    if not isinstance(inputs, tuple):
        raise InputError(f"{faulty} `inputs(rng)` must return a tuple of arguments, such as (x,).")

    case = edge if edge else "a random input"
    results = []
    accepted = []
    for solution in (exercise.solution, *exercise.also_right):
        result = attempt(solution, inputs, limited=False)
        compared = essence_of(exercise, result, inputs)
        culprit = "solution" if compared is result else "essence"
        if isinstance(compared, Crash):
            raise InputError(f"{faulty} on {case}, its {culprit} stopped{compared}.")
        if not is_numeric(compared):
            raise InputError(
                f"{faulty} on {case}, its {culprit} gives no number, array or tuple of these."
            )
        results.append(result)
        accepted.append(compared)
    return Trial(inputs, results[0], accepted, exercise.tolerance, edge)
