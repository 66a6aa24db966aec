"""Lesson 5: the Woodbury step, the race and the switching rule."""

import numpy as np

from segbf_edu.capon import loaded_covariance, woodbury_step
from segbf_edu.exercises.inputs import UNEVEN, fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake
from segbf_edu.lessons.lesson05.solutions import (
    inverse_and_snapshot,
    latest_of_equals,
    multiplies_by_entry,
    quadratic_form,
    race_inputs,
    race_inputs_at,
    race_step,
    switch_inputs,
    switch_rule,
    waiting_for_the_leader,
    woodbury_change,
)

EXERCISES = (
    Code(
        name="woodbury_update",
        solution=woodbury_step,
        inputs=inverse_and_snapshot,
        edges={
            "the first step, from I/δ": (np.eye(4, dtype=complex) / 100, UNEVEN),
            "a silent snapshot": (np.linalg.inv(loaded_covariance(fixed(4, 3), 1)), 0 * UNEVEN),
            "a loud snapshot": (np.linalg.inv(loaded_covariance(fixed(4, 3), 1)), 30 * UNEVEN),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                lambda S_inv, x: S_inv - np.outer(S_inv @ x, x @ S_inv) / (1 + x @ S_inv @ x),
                "The paper writes xᵀ because its data are real. Ours are complex: both places "
                "need `x.conj()`.",
            ),
            Mistake(
                "a missing conjugate in U",
                lambda S_inv, x: (
                    S_inv - np.outer(S_inv @ x, x @ S_inv) / (1 + quadratic_form(S_inv, x))
                ),
                "Your k is right. `np.outer` conjugates nothing, so give it `x.conj() @ S_inv`.",
            ),
            Mistake(
                "a missing conjugate in k",
                lambda S_inv, x: S_inv - woodbury_change(S_inv, x) / (1 + x @ S_inv @ x),
                "The denominator, 1 + xᴴS⁻¹x, is real. Write `x.conj() @ S_inv @ x`.",
            ),
            Mistake(
                "a plus for a minus",
                lambda S_inv, x: 2 * S_inv - woodbury_step(S_inv, x),
                "S grows with each snapshot, so its inverse shrinks. Subtract U.",
            ),
            Mistake(
                "the 1 left out",
                lambda S_inv, x: S_inv - woodbury_change(S_inv, x) / quadratic_form(S_inv, x),
                "The denominator is 1 + xᴴS⁻¹x. Without the 1, your matrix becomes singular.",
            ),
            Mistake(
                "an inner product",
                lambda S_inv, x: (
                    S_inv - (S_inv @ x) @ (x.conj() @ S_inv) / (1 + quadratic_form(S_inv, x))
                ),
                "Between two 1-D arrays `@` gives one number. U is a matrix: use `np.outer`.",
            ),
            Mistake(
                "an element-wise product",
                lambda S_inv, x: (
                    S_inv - (S_inv @ x) * (x.conj() @ S_inv) / (1 + quadratic_form(S_inv, x))
                ),
                "`*` multiplies entry by entry, so between two 1-D arrays it gives a 1-D array. "
                "U is a column times a row: use `np.outer`.",
                recognise=multiplies_by_entry,
            ),
        ),
        hints=(
            "k is a vector, `S_inv @ x`, divided by a number.",
            "xᴴS⁻¹ is the vector `x.conj() @ S_inv`, and U is the outer product of k with it.",
        ),
        success="A new inverse for the price of a few products of a matrix and a vector.",
    ),
    Code(
        name="race_step",
        solution=race_step,
        inputs=race_inputs,
        edges={
            f"cur = {cur} and n = {n}": race_inputs_at(cur, n, np.random.default_rng(n))
            for cur, n in [(0, 5), (0, 0), (0, 1), (4, 4), (7, 11), (0, 11)]
        },
        mistakes=(
            Mistake(
                "a forgotten penalty",
                lambda E, J, C, cur, n: race_step(E, J, 0, cur, n),
                "Add C. It is the same for all at this step, but it goes into E[n], and so "
                "becomes the handicap of every later starter.",
            ),
            Mistake(
                "an off-by-one boundary",
                lambda E, J, C, cur, n: race_step(np.roll(E, -1), J, C, cur, n),
                "J[i] already pays for snapshot i. What comes before it is `E[i - 1]`.",
            ),
            Mistake(
                "the newest candidate left out",
                lambda E, J, C, cur, n: race_step(E, J, C, cur, n - 1),
                "The candidate that starts at n races too: use `range(cur, n + 1)`.",
            ),
            Mistake(
                "dropped candidates kept",
                lambda E, J, C, cur, n: race_step(E, J, C, 0, n),
                "That is the offline race. Online, the starts before `cur` are out for good.",
            ),
            Mistake(
                "a slice from −1",
                lambda E, J, C, cur, n: E[cur - 1 : n] + C + J[cur : n + 1],
                "At `cur = 0` your slice of E starts at −1, the far end, and so is empty. "
                "Index with the starts themselves: `E[np.arange(cur, n + 1) - 1]`.",
            ),
        ),
        hints=(
            "It is the `totals` of lesson 4, with `J[i]` for the table's entry.",
            "Only the range differs: i runs from `cur` to `n` inclusive.",
        ),
        success="The same three terms as offline, over fewer candidates.",
    ),
    Code(
        name="switch_rule",
        solution=switch_rule,
        inputs=switch_inputs,
        edges={
            "a race of one": (np.array([7.0]), 12, 4),
            "an active candidate that still leads": (np.array([3.0, 9, 8, 7, 6, 5, 4]), 12, 2),
            "a leader exactly τ after `cur`": (np.array([9.0, 8, 7, 3, 6, 5]), 12, 3),
            "a leader τ + 1 after `cur`": (np.array([9.0, 8, 7, 6, 3, 5]), 12, 3),
            "a leader that has only just started": (np.array([9.0, 8, 7, 6, 5, 3]), 12, 2),
            "cur = 0": (np.array([9.0, 8, 7, 3, 6]), 0, 2),
            "cur = 0, with no switch due": (np.array([9.0, 3, 7, 8, 6]), 0, 2),
            "τ = 0": (np.array([9.0, 3, 7]), 12, 0),
            "τ = 0, with no switch due": (np.array([3.0, 9, 7]), 12, 0),
            "two equal leaders, both too early": (np.array([9.0, 8, 3, 3, 7, 6]), 12, 3),
            "large totals that differ little": (1e5 + np.array([0.02, 0.04, 0.03, 0.01]), 12, 1),
            "two equal leaders": (np.array([9.0, 8, 7, 3, 6, 3]), 12, 2),
        },
        also_right=(latest_of_equals,),
        mistakes=(
            Mistake(
                "an off-by-one boundary",
                lambda E_total, cur, tau: switch_rule(E_total, cur, tau - 1),
                "The test is strict: `best - cur > tau`. With `>=` you accept a segment that is "
                "one snapshot too short.",
            ),
            Mistake(
                "a place taken for a start",
                lambda E_total, cur, tau: cur,
                "You never switch. Entry 0 of `E_total` belongs to the start `cur`, so the leader "
                "starts at `cur + np.argmin(E_total)`.",
            ),
            Mistake(
                "τ ignored",
                lambda E_total, cur, tau: switch_rule(E_total, cur, 0),
                "You follow every leader. Stay put unless it starts more than τ after `cur`.",
            ),
            Mistake(
                "τ taken as a waiting time",
                waiting_for_the_leader,
                "You wait for the leader to be τ old. Algorithm 1 tests the segment that would be "
                "closed, `best - cur`, however young the leader is.",
            ),
        ),
        hints=(
            "`np.argmin(E_total)` is a place in the array, not yet a snapshot number.",
            "The leader starts at `best = cur + np.argmin(E_total)`. Compare `best - cur` with τ.",
        ),
        success="One comparison, and the stale past is gone.",
    ),
    Choice(
        name="react_sooner",
        solution="b",
        replies={
            "a": "τ limits how short a segment may be. These are 100 long, so it hardly binds.",
            "b": "Less evidence is then enough. The price is more false alarms.",
            "c": "A larger C is a larger handicap, which takes the challenger longer to make up.",
        },
        hints=("What must a challenger make up before it can lead?",),
    ),
)
