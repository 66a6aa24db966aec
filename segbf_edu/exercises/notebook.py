"""What a student calls: `check`, `hint` and `yours`."""

import functools
from collections.abc import Callable
from typing import Any

from segbf_edu.errors import InputError
from segbf_edu.exercises.cards import BLUE, GREEN, ORANGE, show_card
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.grading import explain_crash, grade
from segbf_edu.exercises.kinds import Code
from segbf_edu.exercises.running import Crash, attempt, catching


def check(name: str, answer: Any) -> None:
    """Say whether `answer` solves the exercise `name`, and if not, what seems to be wrong.

    A function is run on new random inputs each time. A wrong or blank answer raises nothing.
    """
    exercise = find(name)
    verdict = grade(exercise, answer)
    if verdict.status == "passed":
        show_card(GREEN, "✓ Correct.", verdict.message)
    elif verdict.status == "blank":
        show_card(BLUE, "Your turn.", verdict.message, exercise.hints)
    else:
        title = f"✗ Not yet: {verdict.mistake}." if verdict.mistake else "✗ Not yet."
        show_card(ORANGE, title, verdict.message, exercise.hints)


def hint(name: str) -> None:
    """Show the hints for an exercise, folded so that they open one step at a time."""
    show_card(BLUE, "Hints.", "Open one, and try again before you open the next.", find(name).hints)


def yours(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The function that a figure should use: the student's if it runs, else the course's own.

    A card says which. A wrong function that runs is used, as its picture is worth seeing.
    """
    exercise = find(name)
    if not isinstance(exercise, Code):
        raise InputError(f"{name!r} is a question, not a function: use check for it.")
    status = grade(exercise, function).status
    aim = "The course's version stands in, to show what to aim for. Run this cell again later."
    if status in ("blank", "broken"):
        state = "is not written" if status == "blank" else "does not work"
        show_card(BLUE, "Preview.", f"Your `{name}` {state} yet. {aim}")
        return exercise.solution
    if status == "passed":
        show_card(GREEN, "Your code.", f"What follows is computed by your `{name}`.")
    else:
        warning = f"What follows is computed by your `{name}`, which does not pass its check yet."
        show_card(ORANGE, "Your code.", warning)
    # A function that failed its check might loop for ever on the figure's data.
    call = catching if status == "passed" else attempt
    failed = False

    @functools.wraps(function)
    def guarded(*args: Any, **kwargs: Any) -> Any:
        nonlocal failed
        if not failed:
            result = call(functools.partial(function, **kwargs), args)
            if not isinstance(result, Crash):
                return result
            failed = True
            show_card(ORANGE, "Preview.", f"{explain_crash(result).message} {aim}")
        return exercise.solution(*args, **kwargs)

    return guarded
