"""Decides whether an answer is right, and what to tell the student if it is not."""

import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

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
from segbf_edu.exercises.kinds import Choice, Code, Exercise, Mistake, Number

# A "wrong" answer gives results of the right type and shape, which can be drawn. A "broken" one
# does not.
Status = Literal["passed", "blank", "wrong", "broken"]


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str
    mistake: str | None = None


def grade(exercise: Exercise, answer: Any, *, seed: int | None = None) -> Verdict:
    """Grade an answer. Code is run on fixed inputs, then on a few random ones from `seed`."""
    if answer is ...:
        return Verdict("blank", "Put your answer in place of `...`, then run the cell again.")
    if isinstance(exercise, Choice):
        return _grade_choice(exercise, answer)
    if isinstance(exercise, Number):
        return _grade_number(exercise, answer)
    return _grade_code(exercise, answer, seed)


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
    given = catching(complex, (answer,))
    if isinstance(given, Crash):
        return Verdict("wrong", "That number is far too large. Work it through again.")

    def near(value: Any) -> bool:
        values = (value, -value) if exercise.either_sign else (value,)
        readings = (given, given / 100) if exercise.per_cent_too else (given,)
        return any(abs(one - each) <= exercise.tolerance for one in readings for each in values)

    if near(exercise.solution):
        return Verdict("passed", exercise.success)
    for mistake in exercise.mistakes:
        if near(mistake.wrong):
            return Verdict("wrong", mistake.message, mistake.name)
    advice = ", or open a hint" if exercise.hints else ""
    return Verdict("wrong", f"It is not {answer}. Work it through again{advice}.")


def _grade_code(exercise: Code, answer: Any, seed: int | None) -> Verdict:
    if not callable(answer):
        call = f'check("{exercise.name}", {exercise.name})'
        return Verdict("broken", f"Pass the function itself, without calling it: `{call}`.")
    tried: list[tuple[Trial, Any]] = []
    for trials in (ordinary_trials(exercise), edge_trials(exercise), fresh_trials(exercise, seed)):
        latest = list(_outcomes(exercise, answer, trials))
        tried += latest
        failed = [(trial, got) for trial, got in latest if not trial.accepts(got)]
        if failed and (name := unfinished(answer)):  # a right answer may contain `...`
            return Verdict("blank", f"Fill in each `...` in `{name}`, then run its cell again.")
        if failed:
            return _diagnose(exercise, answer, tried, failed)
    return Verdict("passed", exercise.success)


def _outcomes(
    exercise: Code, function: Any, trials: Sequence[Trial]
) -> Iterator[tuple[Trial, Any]]:
    """Each test case with the function's result on it, up to the first crash."""
    for trial in trials:
        outcome = essence_of(exercise, attempt(function, trial.inputs), trial.inputs)
        yield trial, outcome
        if isinstance(outcome, Crash):
            return


def _diagnose(
    exercise: Code, answer: Any, tried: list[tuple[Trial, Any]], failed: list[tuple[Trial, Any]]
) -> Verdict:
    unusable = [(t, got) for t, got in failed if misshapen(got, t.expected)]
    trial, got = (unusable or failed)[0]
    status: Status = "broken" if unusable else "wrong"
    readout = f" {exercise.readout(got)}" if exercise.readout and not unusable else ""
    # Many faults raise the same exception, so a crash on ordinary inputs identifies no mistake.
    comparable = not isinstance(got, Crash) or isinstance(got.error, Endless) or trial.edge
    for mistake in exercise.mistakes:
        if _shows(answer, mistake) or (comparable and _behaves_like(exercise, mistake, tried)):
            return Verdict(status, mistake.message + readout, mistake.name)

    if isinstance(got, Crash) and exercise.essence:
        result = attempt(answer, trial.inputs)
        form = misshapen(result, trial.result) or "Your result is not of the kind asked for."
        verdict = explain_crash(result) if isinstance(result, Crash) else Verdict(status, form)
    elif isinstance(got, Crash):
        verdict = explain_crash(got)
    elif fault := misshapen(got, trial.expected):
        verdict = Verdict(status, fault)
    elif exercise.essence:
        verdict = Verdict(status, f"Your function runs, but does not do what was asked.{readout}")
    else:
        verdict = Verdict(status, difference(got, trial.expected, exercise.tolerance))
    if not trial.edge:
        return verdict
    opening = f"It is right on ordinary inputs, but it fails on {trial.edge}."
    return Verdict(verdict.status, f"{opening} {verdict.message}")


def _shows(answer: Any, mistake: Mistake) -> bool:
    """Whether the mistake's `recognise` finds it in the answer. If that crashes, it does not."""

    def run(*inputs: Any) -> Any:
        result = attempt(answer, inputs)
        return result.error if isinstance(result, Crash) else result

    if mistake.recognise is None:
        return False
    found = attempt(mistake.recognise, (run,), limited=False)
    return not isinstance(found, Crash) and bool(found)


def _behaves_like(exercise: Code, mistake: Mistake, tried: list[tuple[Trial, Any]]) -> bool:
    theirs = _outcomes(exercise, mistake.wrong, [trial for trial, _ in tried])
    pairs = zip(tried, theirs, strict=False)
    return all(same(got, wrong, exercise.tolerance) for (_, got), (_, wrong) in pairs)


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
