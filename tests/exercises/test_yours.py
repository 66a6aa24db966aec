"""A student's function in the cells after its check."""

import numpy as np
import pytest

from segbf_edu.capon import loaded_covariance, woodbury_step
from segbf_edu.course.kernel import errors_in, open_kernel
from segbf_edu.exercises import yours
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.inputs import fixed
from segbf_edu.exercises.notebook import is_yours
from tests.exercises import right_answers


def titles(shown):
    return [card["text/plain"].split(".")[0] for card in shown]


def fragile(w, X):
    assert len(w) < 9
    return w.conj() @ X


def test_a_figure_gets_the_students_function_whenever_it_runs(shown):
    w, X = np.array([1j, 1]), np.eye(2)
    assert not is_yours("beamformer_output")
    assert list(yours("beamformer_output", lambda w, X: ...)(w, X)) == [-1j, 1]
    assert not is_yours("beamformer_output")
    assert list(yours("beamformer_output", lambda w, X: w @ X)(w, X=X)) == [1j, 1]
    assert is_yours("beamformer_output") and not is_yours("beamformer_output", "plane_wave")
    assert titles(shown) == ["Preview", "Your code"]
    assert "does not pass" in shown[1]["text/plain"]


def test_a_function_that_fails_only_on_the_figures_data_is_replaced_once(shown):
    function = yours("beamformer_output", fragile)
    assert [list(function(np.ones(9), np.eye(9, 2))) for _ in range(2)] == [[1, 1]] * 2
    assert titles(shown) == ["Your code", "Preview"]
    assert not is_yours("beamformer_output")


@pytest.mark.filterwarnings("ignore:invalid value")
def test_so_is_one_that_passed_but_underflows(shown):
    trust = yours("blend_trust", right_answers.as_printed)(np.full((2, 500), 2.0), 1.0)
    assert (trust == 0.5).all()
    assert titles(shown) == ["Your code", "Preview"] and "NaN" in shown[1]["text/plain"]


def test_in_a_notebook_the_card_that_claimed_the_figure_is_taken_back():
    cell = """
import numpy as np
from segbf_edu.exercises import yours

decibels = yours("in_decibels", lambda ratio: 10 * np.log10(ratio) if ratio < 1e12 else None)
float(decibels(1e15))
"""
    with open_kernel() as kernel:
        outputs = kernel.run(cell, 600)
    assert not errors_in(outputs)
    assert titles(output.data for output in outputs) == ["Preview", "150"]


def test_a_list_can_be_divided():
    wave = yours("plane_wave", right_answers.as_a_list)
    assert np.allclose(wave(3, 0.5, 30) / 2, [0.5, 0.5j, -0.5])


def test_a_step_in_place_can_start_from_a_real_matrix_that_is_shared():
    update, start, x = yours("woodbury_update", right_answers.updated_in_place), np.eye(3), fixed(3)
    assert np.allclose(update(start, x), woodbury_step(np.eye(3), x))
    assert (start == np.eye(3)).all() and is_yours("woodbury_update")


def test_a_step_in_place_can_be_given_one_vector_under_two_names():
    step, B, g = yours("swap_snapshots", right_answers.swapped_in_place), fixed(3, 8), {}
    for n, b in enumerate(B.T):
        f = g[n] = b / 2
        for i in reversed(range(n)):
            f, g[i] = step(f, g[i], b, B[:, i])
    assert np.allclose(loaded_covariance(B[:, :-1], 2) @ f, B[:, -1])


@pytest.mark.parametrize(
    ("name", "wrong", "inputs", "fault"),
    [
        ("switch_rule", lambda E, cur, tau: cur + E.min(), ([9.5, 7.5], 3, 0), "`np.argmin"),
        ("switch_rule", lambda E, cur, tau: cur + 0.5, ([9.5, 7.5], 3, 0), "whole numbers"),
        ("in_decibels", lambda r: np.log10(r) if r < 1e12 else np.inf, (1e15,), "infinity"),
        ("in_decibels", lambda r: 10j * np.log10(r), (100.0,), "real ones are needed"),
        ("beamformer_output", lambda w, X: (w @ X)[:99], (fixed(1), fixed(1, 100)), "(99,)"),
    ],
)
def test_a_wrong_result_of_another_form_is_not_given_to_the_lesson(
    shown, name, wrong, inputs, fault
):
    assert yours(name, wrong)(*inputs) == pytest.approx(find(name).solution(*map(np.array, inputs)))
    assert titles(shown) == ["Your code", "Preview"] and fault in shown[1]["text/plain"]


def test_a_wrong_function_may_give_an_empty_list_of_indices(shown):
    assert yours("live_candidates", lambda cur, n, W: list(range(cur, n)))(0, 0, 3) == []
    assert titles(shown) == ["Your code"]
