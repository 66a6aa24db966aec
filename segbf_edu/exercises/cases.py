"""The test cases of a code exercise: inputs, each with its right result."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.exercises.comparing import misshapen, same
from segbf_edu.exercises.guarded_call import Crash, attempt, catching
from segbf_edu.exercises.kinds import Code

# The ordinary inputs and the edge cases are the same for everyone, so that a mark does not depend
# on luck. The fresh inputs only catch an answer that has the others' results hard-coded.
ORDINARY, FRESH = 20, 3
_ORDINARY_SEED = 2605


@dataclass(frozen=True)
class Trial:
    """One test case. `edge` describes an edge case, and is empty for a random input."""

    inputs: tuple[Any, ...]
    result: Any  # the solution's
    accepted: list[Any]  # each right result or its essence, the solution's first
    tolerance: float
    edge: str

    @property
    def expected(self) -> Any:
        return self.accepted[0]

    def accepts(self, outcome: Any) -> bool:
        return any(same(outcome, right, self.tolerance) for right in self.accepted)


@functools.cache
def ordinary_trials(exercise: Code) -> tuple[Trial, ...]:
    return _drawn(exercise, ORDINARY, _ORDINARY_SEED)


@functools.cache
def edge_trials(exercise: Code) -> tuple[Trial, ...]:
    return tuple(_solved(exercise, inputs, edge) for edge, inputs in exercise.edges.items())


def fresh_trials(exercise: Code, seed: int | None) -> tuple[Trial, ...]:
    return _drawn(exercise, FRESH, seed)


def essence_of(exercise: Code, result: Any, inputs: tuple[Any, ...]) -> Any:
    """The part of a result that is compared. A `Crash` if the result has none."""
    if exercise.essence is None or isinstance(result, Crash) or result is None:
        return result
    return attempt(exercise.essence, (result, *inputs))


def _drawn(exercise: Code, count: int, seed: int | None) -> tuple[Trial, ...]:
    rng = np.random.default_rng(seed)
    return tuple(_solved(exercise, catching(exercise.inputs, (rng,))) for _ in range(count))


def _solved(exercise: Code, inputs: Any, edge: str = "") -> Trial:
    faulty = f"The exercise {exercise.name!r} is faulty:"
    if isinstance(inputs, Crash):
        raise InputError(f"{faulty} `inputs(rng)` stopped{inputs}.")
    if not isinstance(inputs, tuple):
        raise InputError(f"{faulty} `inputs(rng)` must return a tuple of arguments, such as (x,).")
    results, accepted = [], []
    for solution in (exercise.solution, *exercise.also_right):
        results.append(attempt(solution, inputs, limited=False))
        accepted.append(essence_of(exercise, results[-1], inputs))
        part = "solution" if accepted[-1] is results[-1] else "essence"
        culprit = f"{faulty} on {edge or 'a random input'}, its {part}"
        if isinstance(accepted[-1], Crash):
            raise InputError(f"{culprit} stopped{accepted[-1]}.")
        if misshapen(accepted[-1], accepted[-1]):
            raise InputError(f"{culprit} gives no number, array or tuple of these.")
    return Trial(inputs, results[0], accepted, exercise.tolerance, edge)
