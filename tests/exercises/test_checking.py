"""The checker, as a student meets it."""

import contextlib
import getpass
import sys

import numpy as np
import pytest

from segbf_edu import capon
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.exercises import check, hint, show_source
from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.grading import grade


def verdict(name, answer):
    return grade(find(name), answer)


def test_inputs_are_fresh_so_a_memorised_answer_fails():
    memory = []

    def memorising(w, X):
        memory.append(w.conj() @ X)
        return memory[-1]

    assert verdict("beamformer_output", memorising).status == "passed"
    replay = iter(memory)
    assert verdict("beamformer_output", lambda w, X: next(replay)).status != "passed"


def test_other_right_answers_pass():
    def by_least_squares(nu, a):
        spare = np.roll(a, 1) * np.arange(len(a))
        return np.linalg.lstsq(np.array([nu, a, spare]).conj(), [1, 0, 0.3])[0]

    def with_numpys_ellipsis(R, nu):
        u = np.linalg.solve(R, nu[..., None])[..., 0]
        return list(u / np.vdot(nu, u))

    def in_place(S_inv, x):
        S_inv = S_inv.astype(complex, copy=False)
        S_inv -= np.outer(S_inv @ x, x.conj() @ S_inv) / (1 + x.conj() @ S_inv @ x)
        return S_inv

    assert verdict("null_weights", by_least_squares).status == "passed"
    assert verdict("capon_weights", with_numpys_ellipsis).status == "passed"
    assert verdict("woodbury_update", in_place).status == "passed"
    assert verdict("why_it_cancels", " (C) ").status == "passed"
    assert verdict("first_null", np.array([11.5])).status == "passed"


def endless(back):
    starts, n = [], len(back) - 1
    while n >= 0:
        starts.append(back[n])
        n = back[n]
    return starts[::-1]


def own_start(table, C):
    E, back = np.zeros(len(table) + 1), np.zeros(len(table), dtype=int)
    for n in range(len(table)):
        totals = [E[i] + C + table[i, n] for i in range(n + 1)]
        back[n], E[n] = np.argmin(totals), min(totals)
    return E[:-1], back


def peeking(X, nu, n, K, delta):
    return capon.mvdr_weights(capon.loaded_covariance(X[:, max(0, n - K) : n + 1], delta), nu)


@pytest.mark.parametrize(
    ("name", "answer", "mistake"),
    [
        (
            "plane_wave",
            lambda p, d, b: np.exp(2j * np.pi * np.arange(p) * d * np.sin(b)),
            "degrees",
        ),
        ("sample_covariance", lambda X: X.dot(X.T) / len(X.T), "a missing conjugate"),
        ("window_weights", peeking, "the current snapshot included"),
        ("best_costs", own_start, "an off-by-one"),
        ("trace_back", endless, "an off-by-one"),
        ("race_step", lambda E, J, C, c, n: [E[i - 1] + J[i] for i in range(c, n + 1)], "a forgot"),
        ("switch_rule", lambda E, c, t: c + np.argmin(E) * (np.argmin(E) >= t), "an off-by-one"),
        (
            "switch_rule",
            lambda E, c, t: np.argmin(E) if np.argmin(E) - c > t else c,
            "an array index",
        ),
    ],
)
def test_mistakes_are_named_however_they_are_written(name, answer, mistake):
    assert verdict(name, answer).mistake.startswith(mistake)


def crashing(w, X):
    return X @ undefined  # noqa: F821


def half_done(w, X):
    weights = ...
    return weights @ X


def leaning_on_a_blank(w, X):
    return half_done(w, X)


@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        (crashing, "broken", "in the line `return X @ undefined"),
        (lambda w, X: print(w), "broken", "end with `return`"),
        (lambda w, X: w, "broken", "an array of shape"),
        (lambda w, X: sys.exit(), "broken", "stopped"),
        (lambda w, X: (w.conj() @ X).real, "wrong", "the right one is complex"),
        (lambda w, X: w @ X / 0, "wrong", "NaN or infinity"),
        (np.ones(3), "broken", "without calling it"),
        (leaning_on_a_blank, "blank", "in `half_done`"),
    ],
)
def test_other_faults_are_explained(answer, status, words, capsys):
    found = verdict("beamformer_output", answer)
    assert found.status == status and words in found.message
    assert capsys.readouterr().out == ""


def test_an_ellipsis_is_a_blank_only_where_it_is_in_the_way():
    def with_an_index(w, X):
        column = (..., None)
        return (w.conj()[column] * X).sum(axis=0)

    def with_the_blank_left_in(w, X):
        ...  # your answer
        return w.conj() @ X

    def wrong_with_an_index(w, X):
        column = (..., np.newaxis)
        return (w[column] * X).sum(axis=0)

    def with_two_blanks(w, X):
        return ..., ...

    answers = [with_an_index, with_the_blank_left_in, wrong_with_an_index, with_two_blanks]
    statuses = [verdict("beamformer_output", answer).status for answer in answers]
    assert statuses == ["passed", "passed", "wrong", "blank"]


@pytest.mark.parametrize("prompt", ["input('w?')", "breakpoint()", "getpass.getpass()"])
def test_an_answer_that_prompts_is_told_so_and_asks_nothing(prompt, monkeypatch):
    asked = []
    for place in ("builtins.input", "builtins.breakpoint", "getpass.getpass"):
        monkeypatch.setattr(place, lambda *_: asked.append(1))

    def prompting(w, X):
        with contextlib.suppress(Exception):
            eval(prompt, {"getpass": getpass})
        return w.conj() @ X

    found = verdict("beamformer_output", prompting)
    assert found.status == "broken" and "Remove `input()`" in found.message and not asked
    prompting(np.ones(1), np.ones(1))
    assert asked == [1], "outside a check, prompts work again"


def test_a_share_may_be_given_in_per_cent():
    assert [verdict("share_by_chance", n).status for n in (0.125, 12.5, 13)] == ["passed"] * 3
    assert verdict("share_by_chance", 6.25).mistake == "one side only"
    assert verdict("share_by_chance", 1.25).status == verdict("wiener_gain", 20).status == "wrong"


def test_the_first_null_may_be_the_one_on_the_left():
    assert verdict("first_null", -11.5).status == "passed"
    assert verdict("first_null", -0.2).mistake == "a sine for an angle"
    assert verdict("wiener_gain", -0.2).status == "wrong"


def test_wrong_weights_are_shown_their_two_responses():
    assert "wᴴν is `0` and wᴴa is `0`" in verdict("null_weights", lambda nu, a: 0 * nu).message
    assert "wᴴν is `1` and" in verdict("null_weights", lambda nu, a: nu / len(nu)).message
    assert "of shape `(2,)`" in verdict("null_weights", lambda nu, a: nu[:2]).message


def test_a_failed_edge_case_is_described():
    found = verdict(
        "race_step", lambda E, J, C, c, n: E[np.r_[c - 1 : n].clip(0)] + C + J[c : n + 1]
    )
    assert "right on ordinary inputs, but it fails on cur = 0" in found.message


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(InputError, match="nearest is 'plane_wave'"):
        check("planewave", None)
    with pytest.raises(InputError, match="in quotes"):
        check(crashing, "plane_wave")


def test_each_hint_is_folded_inside_the_one_before(shown):
    hint("plane_wave")
    page = shown[0]["text/html"]
    assert page.count("<details") == 3 and page.endswith("</details>" * 3 + "</div>")
    assert " open" not in page.partition("<details")[2].partition(">")[0]


def test_a_students_text_stays_text(shown):
    def shouting(w, X):
        raise ValueError("<h1>oops")

    check("beamformer_output", shouting)
    assert "&lt;h1&gt;oops" in shown[0]["text/html"] and "<h1>" not in shown[0]["text/html"]


def test_show_source_shows_the_installed_code(shown):
    show_source(capon.woodbury_step, highlight=["U = np"], docstring=False)
    assert "return S_inv - U" in shown[0]["text/plain"] and '"""' not in shown[0]["text/plain"]
    assert shown[0]["text/html"].count("background-color: #ffffcc") == 1
    with pytest.warns(InputWarning, match="No line of woodbury_step"):
        show_source(capon.woodbury_step, highlight=["long gone"])
    with pytest.raises(InputError, match="written in Python"):
        show_source(len)
