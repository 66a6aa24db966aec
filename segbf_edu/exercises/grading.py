"""Decides whether an answer is right, and what to tell the student if it is not."""

import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from segbf_edu.exercises.cases import (
    Trial,
    edge_trials,
    essence_of,
    fresh_trials,
    ordinary_trials,
)
from segbf_edu.exercises.comparing import difference, misshapen, same
from segbf_edu.exercises.guarded_call import (
    Crash,
    Endless,
    Prompting,
    attempt,
    catching,
    unfinished,
)
from segbf_edu.exercises.kinds import Choice, Code, Exercise, Function, Mistake, Number

# A "wrong" answer gives results of the right type and shape, which can be drawn. A "broken" one
# does not.
Status = Literal["passed", "blank", "wrong", "broken"]


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str
    mistake: str | None = None


class _Outcome(NamedTuple):
    """A test case, and what a function gave on it: a result, its essence, or a `Crash`."""

    trial: Trial
    got: object


def grade(exercise: Exercise, answer: object, *, seed: int | None = None) -> Verdict:
    """Grade an answer. Code is run on fixed inputs, then on a few random ones from `seed`."""
    if answer is ...:
        return Verdict("blank", "Put your answer in place of `...`, then run the cell again.")
    if isinstance(exercise, Choice):
        return _grade_choice(exercise, answer)
    if isinstance(exercise, Number):
        return _grade_number(exercise, answer)
    return _grade_code(exercise, answer, seed)


def _grade_choice(exercise: Choice, answer: object) -> Verdict:
    letter = answer.strip(" ().").lower() if isinstance(answer, str) else ""
    if letter not in exercise.replies:
        letters = ", ".join(f'`"{option}"`' for option in exercise.replies)
        return Verdict("broken", f"Answer with one letter, in quotes: {letters}.")
    status: Status = "passed" if letter == exercise.solution else "wrong"
    return Verdict(status, exercise.replies[letter])


def _grade_number(exercise: Number, answer: object) -> Verdict:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Number):
        return Verdict("broken", "Answer with a single number, without quotes or units.")
    given = catching(complex, (answer,))
    if not isinstance(given, complex):
        return Verdict("wrong", "That number is far too large. Work it through again.")

    readings = [given]
    if exercise.per_cent_too:
        readings.append(given / 100)
    if exercise.either_sign:
        readings += [-reading for reading in readings]

    def near(value: complex) -> bool:
        return any(abs(reading - value) <= exercise.tolerance for reading in readings)

    if near(exercise.solution):
        return Verdict("passed", exercise.success)
    for mistake in exercise.mistakes:
        if near(mistake.wrong):
            return Verdict("wrong", mistake.message, mistake.name)
    advice = ", or open a hint" if exercise.hints else ""
    return Verdict("wrong", f"It is not {answer}. Work it through again{advice}.")


def _grade_code(exercise: Code, answer: object, seed: int | None) -> Verdict:
    if not callable(answer):
        call = f'check("{exercise.name}", {exercise.name})'
        return Verdict("broken", f"Pass the function itself, without calling it: `{call}`.")
    tried: list[_Outcome] = []
    for trials in (ordinary_trials(exercise), edge_trials(exercise), fresh_trials(exercise, seed)):
        outcomes = list(_outcomes(exercise, answer, trials))
        tried += outcomes
        failed = [outcome for outcome in outcomes if not outcome.trial.accepts(outcome.got)]
        if not failed:
            continue
        if name := unfinished(answer):  # asked only now, since a right answer may contain `...`
            return Verdict("blank", f"Fill in each `...` in `{name}`, then run its cell again.")
        return _diagnose(exercise, answer, tried, failed)
    return Verdict("passed", exercise.success)


def _outcomes(exercise: Code, function: Function, trials: Sequence[Trial]) -> Iterator[_Outcome]:
    """Each test case with the function's result on it, up to the first crash."""
    for trial in trials:
        result = attempt(function, trial.inputs)
        got = essence_of(exercise, result, trial.inputs)
        yield _Outcome(trial, got)
        if isinstance(got, Crash):
            return


def _diagnose(
    exercise: Code, answer: Function, tried: list[_Outcome], failed: list[_Outcome]
) -> Verdict:
    """Name the answer's mistake if it is a known one. Otherwise describe one failed test case."""
    unusable = [outcome for outcome in failed if misshapen(outcome.got, outcome.trial.expected)]
    status: Status = "broken" if unusable else "wrong"
    failure = unusable[0] if unusable else failed[0]
    readout = ""
    if exercise.readout and not unusable:
        readout = f" {exercise.readout(failure.got)}"

    if mistake := _known_mistake(exercise, answer, tried, failure):
        return Verdict(status, mistake.message + readout, mistake.name)

    verdict = _describe(exercise, answer, failure, readout)
    if not failure.trial.edge:
        return verdict
    opening = f"It is right on ordinary inputs, but it fails on {failure.trial.edge}."
    return Verdict(verdict.status, f"{opening} {verdict.message}")


def _describe(exercise: Code, answer: Function, failure: _Outcome, readout: str) -> Verdict:
    """Say what went wrong in one test case."""
    trial, got = failure
    if isinstance(got, Crash) and exercise.essence:
        # Either the answer crashed, or its result made `essence` crash.
        result = attempt(answer, trial.inputs)
        if isinstance(result, Crash):
            return explain_crash(result)
        if fault := misshapen(result, trial.result):
            return Verdict("broken", fault)
        return Verdict("broken", "Your result is not of the kind asked for.")
    if isinstance(got, Crash):
        return explain_crash(got)
    if fault := misshapen(got, trial.expected):
        return Verdict("broken", fault)
    if exercise.essence:
        return Verdict("wrong", f"Your function runs, but does not do what was asked.{readout}")
    return Verdict("wrong", difference(got, trial.expected, exercise.tolerance))


def _known_mistake(
    exercise: Code, answer: Function, tried: list[_Outcome], failure: _Outcome
) -> Mistake[Function] | None:
    """The first of the exercise's common mistakes that the answer has."""
    # Many faults raise the same exception, so a crash on ordinary inputs identifies no mistake.
    # An endless loop does.
    raised = isinstance(failure.got, Crash) and not isinstance(failure.got.error, Endless)
    comparable = not raised or bool(failure.trial.edge)
    for mistake in exercise.mistakes:
        if _is_recognised(mistake, answer):
            return mistake
        if comparable and _behaves_like(exercise, mistake, tried):
            return mistake
    return None


def _is_recognised(mistake: Mistake[Function], answer: Function) -> bool:
    """Whether the mistake's `recognise` finds it in the answer. If that crashes, it does not."""

    def run(*inputs: object) -> object:
        result = attempt(answer, inputs)
        return result.error if isinstance(result, Crash) else result

    if mistake.recognise is None:
        return False
    found = attempt(mistake.recognise, (run,), limited=False)
    return not isinstance(found, Crash) and bool(found)


def _behaves_like(exercise: Code, mistake: Mistake[Function], tried: list[_Outcome]) -> bool:
    """Whether the mistaken function gives what the answer gave, on every test case so far."""
    trials = [outcome.trial for outcome in tried]
    mistaken = _outcomes(exercise, mistake.wrong, trials)
    pairs = zip(tried, mistaken, strict=False)
    return all(same(theirs.got, wrong.got, exercise.tolerance) for theirs, wrong in pairs)


def explain_crash(crash: Crash) -> Verdict:
    """What to tell a student whose function gave no result."""
    if isinstance(crash.error, NotImplementedError):
        return Verdict("blank", "Write the function's body, then run its cell again.")
    if isinstance(crash.error, Endless):
        return Verdict(
            "broken", "Your function had to be stopped: look for a loop that never ends."
        )
    if isinstance(crash.error, Prompting):
        return Verdict(
            "broken",
            "Your function waits for someone to type, which a check cannot do. Remove `input()` "
            "or `breakpoint()`: all that it needs is in its arguments.",
        )
    return Verdict("broken", f"Your function stopped{crash}.")
