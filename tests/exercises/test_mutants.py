"""Small faults in each solution, as its lesson shows it, must be caught by the fixed inputs alone.

Those inputs are the same on every seed, so what they catch is caught always.
"""

import ast
from dataclasses import replace

import pytest

from segbf_edu.exercises.cases import edge_trials, essence_of, fresh_trials, ordinary_trials
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.grading import grade
from segbf_edu.exercises.guarded_call import attempt
from tests.exercises.equivalents import EQUIVALENT
from tests.exercises.mutating import mutants
from tests.exercises.signs import COMPLEX, POSITIVE, REAL, kinds_in
from tests.exercises.sources import LESSON_OF, defined, shown_solution

pytestmark = pytest.mark.filterwarnings("ignore::SyntaxWarning")


def passes(exercise, function, trials):
    outcomes = (essence_of(exercise, attempt(function, t.inputs), t.inputs) for t in trials)
    return all(trial.accepts(outcome) for trial, outcome in zip(trials, outcomes, strict=True))


def survivors(exercise):
    node, namespace = shown_solution(exercise.name)
    trials = ordinary_trials(exercise) + edge_trials(exercise)
    made = [(code, change, defined(new, namespace)) for code, change, new in mutants(node)]
    assert len(made) > 10
    return [mutant for mutant in made if passes(exercise, mutant[2], trials)]


def excused(name):
    return {
        (code, change)
        for _, changes, *codes in EQUIVALENT.get(name, ())
        for code in codes
        for change in changes
    }


@pytest.mark.parametrize("name", LESSON_OF)
def test_every_mutant_is_rejected_or_is_still_right(name):
    exercise = find(name)
    assert exercise.edges, "give it edge cases"
    assert grade(exercise, defined(*shown_solution(name)), seed=0).status == "passed"
    alive = survivors(exercise)
    unexplained = {(code, change) for code, change, _ in alive} - excused(name)
    assert not unexplained, "add an edge case, or say in equivalents.py why these are right"
    assert {code for code, _ in excused(name)} == {code for code, _, _ in alive}, "a stale excuse"
    further = [trial for seed in range(10) for trial in fresh_trials(exercise, seed)]
    assert not [mutant[:2] for mutant in alive if not passes(exercise, mutant[2], further)]


@pytest.mark.parametrize(
    ("name", "hole"),
    [
        ("plane_wave", ("bearing", "abs")),
        ("segment_cost", ("np.vdot(nu, nu)", "len(nu)")),
        ("in_decibels", ("np.log10(ratio)", "abs")),
    ],
)
def test_the_mutants_find_the_hole_that_missing_edge_cases_leave(name, hole):
    alive = survivors(replace(find(name), edges={}))
    assert hole in {mutant[:2] for mutant in alive} - excused(name)


def test_a_sign_or_a_phase_is_traced_through_variables_and_loops():
    code = """
def f(n, bearing, X):
    late = early = n
    for _ in range(n):
        late = early
        early = n - 1
    return n * 2, late, bearing**2, X.real, abs(X), X**2, np.exp(1j * n), np.log(n)
"""
    (function,) = ast.parse(code).body
    kinds = list(map(kinds_in(function), function.body[-1].value.elts))
    assert kinds == [POSITIVE, REAL, POSITIVE, REAL, POSITIVE, COMPLEX, COMPLEX, REAL]
