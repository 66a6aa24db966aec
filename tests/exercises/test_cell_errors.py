"""A cell that stops because of an earlier answer says so, in a real kernel."""

import pytest

from segbf_edu.course.kernel import errors_in, open_kernel

IMPORT = "from segbf_edu.exercises import check, yours"


@pytest.fixture(scope="module")
def kernel():
    with open_kernel() as kernel:
        kernel.run(IMPORT, 600)
        yield kernel


def explanations(kernel, cell):
    outputs = kernel.run(cell, 600)
    assert errors_in(outputs)
    cards = [output.data["text/plain"] for output in outputs if "data" in output]
    return [card for card in cards if card.startswith("This cell stopped.")]


def test_a_syntax_error_in_an_answer_is_named_where_the_answer_is_needed(kernel):
    assert not explanations(kernel, "def race_step(E, J, C, cur, n)\n    return E")
    (card,) = explanations(kernel, 'totals = yours("race_step", race_step)')
    assert "`race_step`, which is not defined" in card
    assert not explanations(kernel, "no_such_name")


def test_a_wrong_function_is_a_suspect_from_its_first_use_until_it_is_corrected(kernel):
    kernel.run('switch = yours("switch_rule", lambda E_total, cur, tau: cur + 99)', 600)
    assert not explanations(kernel, "1 / 0")
    kernel.run("cur = switch([2.0, 1.0], 0, 0)", 600)
    (card,) = explanations(kernel, "[0, 1][cur]")
    assert "may be your `switch_rule`" in card and "you gave" in card
    assert not explanations(kernel, "raise KeyboardInterrupt")

    right = "lambda E, cur, tau: cur + E.argmin() if E.argmin() > tau else cur"
    kernel.run(f'cur = yours("switch_rule", {right})([2.0, 1.0], 0, 0)', 600)
    assert not explanations(kernel, "1 / 0")
