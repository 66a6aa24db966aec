"""Says which exercise may be the cause when a later cell of a notebook stops with an error.

A wrong function that runs is used for the lesson's figures. Its results can be anything, so no
check beforehand can promise that the lesson's own code will cope with them.
"""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING

from segbf_edu.errors import InputError
from segbf_edu.exercises.cards import ORANGE, show_card
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.solution_fallback import StandIn

if TYPE_CHECKING:
    from IPython.core.interactiveshell import ExecutionResult

_TITLE = "This cell stopped."


def explain_cell_errors(in_use: Mapping[str, StandIn]) -> None:
    """From now on, follow a cell's error with a card. `in_use` has what `yours` handed over."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if shell is None:
        return

    def explain(result: "ExecutionResult | None") -> None:
        error = result.error_in_exec if result else None
        if not isinstance(error, Exception):  # an interrupt needs no explanation
            return
        if isinstance(error, NameError) and _is_exercise(error.name):
            show_card(ORANGE, _TITLE, _undefined(str(error.name)))
            return
        for name, function in in_use.items():
            if function.gave_wrong_results:
                show_card(ORANGE, _TITLE, _suspect(name, function.verdict.message))

    shell.events.register("post_run_cell", explain)


def _is_exercise(name: str | None) -> bool:
    try:
        find(name or "")
    except InputError:
        return False
    return True


def _undefined(name: str) -> str:
    return (
        f"It needs your answer `{name}`, which is not defined. Go back to that exercise, and run "
        "its cell. If Python reports an error there, correct it, or write `...` as the answer."
    )


def _suspect(name: str, diagnosis: str) -> str:
    return (
        f"The cause may be your `{name}`, whose results this notebook uses. It does not pass its "
        f"check yet. {diagnosis} Correct it, and run the cells again from that exercise on."
    )
