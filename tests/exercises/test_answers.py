"""Answers as students write them: the wrong never pass, and the right pass and can be used."""

import ast

import numpy as np
import pytest

from segbf_edu.exercises import yours
from segbf_edu.exercises.cases import edge_trials, ordinary_trials
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.grading import grade
from segbf_edu.exercises.notebook import is_yours
from tests.exercises.right_answers import RIGHT
from tests.exercises.sources import defined, shown_solution
from tests.exercises.wrong_answers import WRONG

each_right = pytest.mark.parametrize(
    ("name", "answer"), RIGHT, ids=[f"{name}-{answer.__name__}" for name, answer in RIGHT]
)


def solution_with(name, piece, slip):
    """The lesson's solution, with one piece of its code replaced."""
    node, namespace = shown_solution(name)
    head, body = ast.unparse(node).rsplit('"""', 1)
    assert piece in body
    return defined(ast.parse(f'{head}"""{body.replace(piece, slip)}').body[0], namespace)


@pytest.mark.parametrize(
    ("name", "piece", "slip"), [(name, *pair) for name, pairs in WRONG.items() for pair in pairs]
)
def test_a_wrong_answer_is_rejected_without_luck(name, piece, slip, monkeypatch):
    monkeypatch.setattr("segbf_edu.exercises.grading.fresh_trials", lambda *_: ())
    verdict = grade(find(name), solution_with(name, piece, slip))
    assert verdict.status in ("wrong", "broken")
    assert "NameError" not in verdict.message


OUTER, TO_COME = "np.outer(k, x.conj() @ S_inv)", "np.cumsum(h[::-1] ** 2)[::-1]"
LEAST = "the least total in place of its index"
DECAY, SAVING = "to_come / to_come[0]", "whole - table[c - h, c - 1] - table[c, c + h - 1]"


@pytest.mark.parametrize(
    ("name", "piece", "slip", "mistake"),
    [
        ("woodbury_update", OUTER, "k * (x.conj() @ S_inv)", "an element-wise product"),
        ("woodbury_update", OUTER, "k * x.conj() @ S_inv", "an element-wise product"),
        ("woodbury_update", OUTER, "k * x.conj() * S_inv", "an element-wise product"),
        ("switch_rule", "np.argmin", "np.min", LEAST),
        ("switch_rule", "cur + np.argmin(E_total)", "min(E_total)", LEAST),
        ("switch_rule", "np.argmin(E_total)", "int(E_total.min())", LEAST),
        ("decay_curve", "np.log10", "np.log", "the natural logarithm"),
        ("decay_curve", TO_COME, "np.sum(h**2) - np.cumsum(h**2)", "off by one"),
        ("decay_curve", DECAY, "1 - np.cumsum(h**2) / np.sum(h**2)", "off by one"),
        ("decay_curve", DECAY, "to_come[1:] / to_come[0]", "off by one"),
        ("decay_curve", DECAY, "[sum(h[t + 1:] ** 2) for t in range(len(h))]", "off by one"),
        ("decay_curve", DECAY, "to_come / to_come[1]", None),
        ("divide_out", "np.abs(X) ** 2", "X**2", "a complex square"),
        ("divide_out", ".conj() / (np.abs(X)", " / (X", "complex numbers treated as real"),
        (
            "cut_savings",
            SAVING,
            "table[c-h:c+h].sum() - table[c-h:c].sum() - table[c:c+h].sum()",
            "summed slices",
        ),
        (
            "cut_savings",
            SAVING,
            "table[c-h:c+h,c-h:c+h].sum() - table[c-h:c,c-h:c].sum() - table[c:c+h,c:c+h].sum()",
            "summed slices",
        ),
        ("cut_savings", "table[c, c + h - 1]", "sum(table[c, c:c + h])", "summed slices"),
        ("cut_savings", "c + h - 1", "c + h", "an index past the end"),
        ("cut_savings", "table[c, c + h - 1]", "table[c][c + h]", "an index past the end"),
        ("cut_savings", "len(table) - h + 1", "len(table)", "an index past the end"),
        ("cut_savings", "table[c - h, c - 1]", "table[c - h, c - 1, 0]", None),
        ("cut_savings", "table[c, c + h - 1]", "table[c, c + 1]", None),
    ],
)
def test_a_common_slip_is_named_in_each_of_its_forms(name, piece, slip, mistake):
    verdict = grade(find(name), solution_with(name, piece, slip))
    assert verdict.status != "passed" and verdict.mistake == mistake


@each_right
def test_a_right_answer_passes(name, answer):
    for seed in range(3):
        verdict = grade(find(name), answer, seed=seed)
        assert verdict.status == "passed", verdict.message


def form(result):
    if isinstance(result, tuple):
        return tuple(map(form, result))
    return isinstance(result, list), np.shape(result), np.asarray(result).dtype.kind


@each_right
def test_a_right_answer_is_handed_to_the_lesson_in_the_solutions_form(name, answer):
    exercise, function = find(name), yours(name, answer)
    for trial in (ordinary_trials(exercise)[1], *edge_trials(exercise)[:1]):
        before = repr(trial.inputs)
        assert form(function(*trial.inputs)) == form(trial.result)
        assert repr(trial.inputs) == before
    assert is_yours(name)
