"""What a student calls: `check`, `hint` and `yours`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from segbf_edu.errors import InputError
from segbf_edu.exercises.cards import BLUE, GREEN, ORANGE, show_card, show_changeable_card
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.cell_errors import explain_cell_errors
from segbf_edu.exercises.kinds import Code, Function
from segbf_edu.exercises.record import BORROWED, RECORD
from segbf_edu.exercises.solution_fallback import StandIn

_AIM = "The course's version is used, to show what to aim for. Run this cell again later."
_handed_over: dict[str, StandIn] = {}
explain_cell_errors(_handed_over)  # on import, since the very first answer may have a syntax error


def check(name: str, answer: object) -> None:
    """Show whether an answer is right, and if it is not, what seems to be wrong.

    A function is run on ordinary inputs, on edge cases, and on a few that are new each time. A
    wrong or blank answer raises no error.

    Parameters
    ----------
    name
        The exercise's name.
    answer
        Your function (without calling it), number or letter.
    """
    exercise = find(name)
    verdict = RECORD.submit(exercise, answer)
    if verdict.status == "passed":
        show_card(GREEN, "✓ Correct.", verdict.message)
    elif verdict.status == "blank":
        show_card(BLUE, "Your turn.", verdict.message, exercise.hints)
    else:
        title = f"✗ Not yet: {verdict.mistake}." if verdict.mistake else "✗ Not yet."
        show_card(ORANGE, title, verdict.message, exercise.hints)


def hint(name: str) -> None:
    """Show the hints for an exercise, folded so that they open one at a time.

    Parameters
    ----------
    name
        The exercise's name.
    """
    hints = find(name).hints
    advice = "Open one, and try again before you open the next."
    show_card(BLUE, "Hints.", advice if hints else "This exercise has none.", hints)


def yours(name: str, function: Function) -> Callable[..., Any]:
    """Choose the function for a figure: yours if it runs, and otherwise the course's solution.

    A card says which. A wrong function that runs is used, because its figure is worth seeing. If
    a cell then stops with an error, another card names that function as a possible cause.

    Parameters
    ----------
    name
        The exercise's name.
    function
        Your answer to it.

    Returns
    -------
    function
        Call it as you would call yours. It works on copies of its arguments, and converts its
        result to the form that the solution returns.
    """
    exercise = find(name)
    if not isinstance(exercise, Code):
        raise InputError(f"{name!r} is a question, not a function: use check for it.")
    if isinstance(function, StandIn):
        function = function.theirs
    verdict = RECORD.judge(exercise, function)
    claim = f"What follows is computed by your `{name}`"
    if verdict.status == "passed":
        replace_card = show_changeable_card(GREEN, "Your code.", f"{claim}.")
    elif verdict.status == "wrong":
        message = f"{claim}, which does not pass its check yet."
        replace_card = show_changeable_card(ORANGE, "Your code.", message)
    else:
        unwritten = verdict.status == "blank" or verdict is BORROWED
        state = "is not written" if unwritten else "does not work"
        replace_card = show_changeable_card(BLUE, "Preview.", f"Your `{name}` {state} yet. {_AIM}")

    def withdraw(fault: str) -> None:
        replace_card(ORANGE, "Preview.", f"`{name}` failed on the lesson's data. {fault} {_AIM}")

    _handed_over[name] = StandIn(exercise, function, verdict, withdraw)
    return _handed_over[name]


def is_yours(*names: str) -> bool:
    """Whether a figure may say "yours": for each name, `yours` is running the student's code."""
    return all(name in _handed_over and _handed_over[name].is_theirs for name in names)
