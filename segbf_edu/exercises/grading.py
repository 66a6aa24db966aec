"""Decides whether an answer is right, and what to tell the student if it is not."""

import itertools
import numbers
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from segbf_edu.exercises.comparing import difference, misshapen, same
from segbf_edu.exercises.kinds import Choice, Code, Exercise, Number
from segbf_edu.exercises.running import Crash, Endless, attempt, unfinished

MIN_TRIALS, MAX_TRIALS = 6, 200

# "wrong" gives results of the right kind, which can be drawn; "broken" does not.
Status = Literal["passed", "blank", "wrong", "broken"]


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str
    mistake: str | None = None


def grade(exercise: Exercise, answer: Any, *, seed: int | None = None) -> Verdict:
    """Judge an answer. Without a seed, code meets new inputs every time."""
    if answer is ...:
        return Verdict("blank", "Put your answer in place of `...`, then run the cell again.")
    if isinstance(exercise, Choice):
        return _grade_choice(exercise, answer)
    if isinstance(exercise, Number):
        return _grade_number(exercise, answer)
    return _grade_code(exercise, answer, np.random.default_rng(seed))


def _grade_choice(exercise: Choice, answer: Any) -> Verdict:
    letter = answer.strip(" ().").lower() if isinstance(answer, str) else ""
    if letter not in exercise.replies:
        letters = ", ".join(f'`"{option}"`' for option in exercise.replies)
        return Verdict("broken", f"Answer with one letter, in quotes: {letters}.")
    return Verdict("passed" if letter == exercise.solution else "wrong", exercise.replies[letter])


def _grade_number(exercise: Number, answer: Any) -> Verdict:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Number):
        return Verdict("broken", "Answer with a single number, without quotes or units.")
    if abs(answer - exercise.solution) <= exercise.tolerance:  # type: ignore[operator]
        return Verdict("passed", exercise.success)
    for mistake in exercise.mistakes:
        if abs(answer - mistake.wrong) <= exercise.tolerance:
            return Verdict("wrong", mistake.message, mistake.name)
    return Verdict("wrong", f"It is not {answer}. Work it through again, or open a hint.")


def _grade_code(exercise: Code, answer: Any, rng: np.random.Generator) -> Verdict:
    if not callable(answer):
        call = f'check("{exercise.name}", {exercise.name})'
        return Verdict("broken", f"Pass the function itself, without calling it: `{call}`.")
    if name := unfinished(answer):
        return Verdict("blank", f"Fill in each `...` in `{name}`, then run its cell again.")

    trials, (right, *wrongs) = _telling_trials(exercise, rng)
    results = []
    for inputs in trials:
        results.append(_outcome(exercise, answer, inputs))
        if isinstance(results[-1], Crash):
            break

    def behaves_like(others: list[Any]) -> bool:
        return all(same(a, b, exercise.tolerance) for a, b in zip(results, others, strict=False))

    if behaves_like(right):
        return Verdict("passed", exercise.success)
    crash = results[-1] if isinstance(results[-1], Crash) else None
    form = None if crash else next(filter(None, map(misshapen, results, right)), None)
    # Many faults raise the same exception, so a crash names a mistake only if it is a runaway.
    if not crash or _is_endless(crash):
        for mistake, wrong in zip(exercise.mistakes, wrongs, strict=True):
            if behaves_like(wrong):
                status: Status = "broken" if crash or form else "wrong"
                return Verdict(status, mistake.message, mistake.name)
    if crash:
        return explain_crash(crash)
    if form:
        return Verdict("broken", form)
    pairs = zip(results, right, strict=True)
    got, expected = next(pair for pair in pairs if not same(*pair, exercise.tolerance))
    if exercise.essence:
        return Verdict("wrong", "Your function runs, but its result does not do what was asked.")
    return Verdict("wrong", difference(got, expected, exercise.tolerance))


def _telling_trials(
    exercise: Code, rng: np.random.Generator
) -> tuple[list[tuple[Any, ...]], list[list[Any]]]:
    """Random inputs, with the results of the solution and of each mistake on them.

    Inputs are drawn until they tell all of these apart, so no mistake can pass by luck.
    """
    versions = [exercise.solution, *(mistake.wrong for mistake in exercise.mistakes)]
    alike = set(itertools.combinations(range(len(versions)), 2))
    trials: list[tuple[Any, ...]] = []
    results: list[list[Any]] = [[] for _ in versions]
    while len(trials) < MIN_TRIALS or (alike and len(trials) < MAX_TRIALS):
        trials.append(exercise.inputs(rng))
        for version, column in zip(versions, results, strict=True):
            stuck = column and _is_endless(column[-1])  # too slow to try again
            column.append(column[-1] if stuck else _outcome(exercise, version, trials[-1]))
        alike = {
            (i, j) for i, j in alike if same(results[j][-1], results[i][-1], exercise.tolerance)
        }
    return trials, results


def _is_endless(result: Any) -> bool:
    return isinstance(result, Crash) and isinstance(result.error, Endless)


def _outcome(exercise: Code, function: Any, inputs: tuple[Any, ...]) -> Any:
    result = attempt(function, inputs)
    if exercise.essence is None or isinstance(result, Crash) or result is None:
        return result
    return attempt(exercise.essence, (result, *inputs))


def explain_crash(crash: Crash) -> Verdict:
    """What to tell a student whose function gave no result."""
    if isinstance(crash.error, NotImplementedError):
        return Verdict("blank", "Write the function's body, then run its cell again.")
    if isinstance(crash.error, Endless):
        return Verdict(
            "broken", "Your function had to be stopped: look for a loop that never ends."
        )
    where = f" in the line `{crash.line}`" if crash.line else ""
    cause = f"{type(crash.error).__name__}: {crash.error}"
    return Verdict("broken", f"Your function stopped{where} with `{cause}`.")
