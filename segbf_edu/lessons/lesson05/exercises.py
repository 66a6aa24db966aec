"""Lesson 5: the matrix inversion lemma, the candidates' totals and the switching rule."""

import numpy as np

from segbf_edu.capon import loaded_covariance, woodbury_step
from segbf_edu.exercises.inputs import UNEVEN, fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake
from segbf_edu.lessons.lesson05.solutions import (
    inverse_and_snapshot,
    latest_of_equals,
    least_total_as_index,
    multiplies_by_entry,
    quadratic_form,
    race_inputs,
    race_inputs_at,
    race_step,
    returns_a_total,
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
                "Your k is right. `np.outer` does not conjugate, so give it `x.conj() @ S_inv`.",
            ),
            Mistake(
                "a missing conjugate in k",
                lambda S_inv, x: S_inv - woodbury_change(S_inv, x) / (1 + x @ S_inv @ x),
                "The denominator, 1 + xᴴS⁻¹x, is real. Write `x.conj() @ S_inv @ x`.",
            ),
            Mistake(
                "a plus for a minus",
                lambda S_inv, x: 2 * S_inv - woodbury_step(S_inv, x),
                "S grows with each snapshot, so its inverse must shrink. Subtract U.",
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
        success="The new inverse takes only a few matrix-vector products.",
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
                "Add C. It does not change which total is least now. But it becomes part of E[n], "
                "and so makes every later candidate pay for its extra segment.",
            ),
            Mistake(
                "an off-by-one boundary",
                lambda E, J, C, cur, n: race_step(np.roll(E, -1), J, C, cur, n),
                "J[i] already includes snapshot i. The cost of the earlier ones is `E[i - 1]`.",
            ),
            Mistake(
                "the newest candidate left out",
                lambda E, J, C, cur, n: race_step(E, J, C, cur, n - 1),
                "The candidate that starts at n needs a total too: use `range(cur, n + 1)`.",
            ),
            Mistake(
                "dropped candidates kept",
                lambda E, J, C, cur, n: race_step(E, J, C, 0, n),
                "You included the starts before `cur`, as the offline search does. The online "
                "search has dropped them.",
            ),
            Mistake(
                "a slice from −1",
                lambda E, J, C, cur, n: E[cur - 1 : n] + C + J[cur : n + 1],
                "When `cur = 0`, your slice of E starts at −1, the last entry, so it is empty. "
                "Index E with an array instead: `E[np.arange(cur, n + 1) - 1]`.",
            ),
        ),
        hints=(
            "This is the list `totals` of exercise 4.3, with `J[i]` in place of `table[i, n]`.",
            "The range is different too: i runs from `cur` to `n` inclusive.",
        ),
        success="These are the same three terms as in the offline search, for fewer candidates.",
    ),
    Code(
        name="switch_rule",
        solution=switch_rule,
        inputs=switch_inputs,
        edges={
            "a single candidate": (np.array([7.0]), 12, 4),
            "an active candidate that still leads": (np.array([3.0, 9, 8, 7, 6, 5, 4]), 12, 2),
            "a leader exactly τ after `cur`": (np.array([9.0, 8, 7, 3, 6, 5]), 12, 3),
            "a leader τ + 1 after `cur`": (np.array([9.0, 8, 7, 6, 3, 5]), 12, 3),
            "a leader that has only just started": (np.array([9.0, 8, 7, 6, 5, 3]), 12, 2),
            "cur = 0": (np.array([9.0, 8, 7, 3, 6]), 0, 2),
            "cur = 0, when there should be no switch": (np.array([9.0, 3, 7, 8, 6]), 0, 2),
            "τ = 0": (np.array([9.0, 3, 7]), 12, 0),
            "τ = 0, when there should be no switch": (np.array([3.0, 9, 7]), 12, 0),
            "two equal leaders, both too close to `cur`": (np.array([9.0, 8, 3, 3, 7, 6]), 12, 3),
            "large totals that differ little": (1e5 + np.array([0.02, 0.04, 0.03, 0.01]), 12, 1),
            "two equal leaders": (np.array([9.0, 8, 7, 3, 6, 3]), 12, 2),
        },
        also_right=(latest_of_equals,),
        mistakes=(
            Mistake(
                "the least total in place of its index",
                least_total_as_index,
                "`np.min` gives the least total itself. You need its position in the array, which "
                "is `np.argmin(E_total)`.",
                recognise=returns_a_total,
            ),
            Mistake(
                "an off-by-one boundary",
                lambda E_total, cur, tau: switch_rule(E_total, cur, tau - 1),
                "The test is strict: `best - cur > tau`. With `>=` you accept a segment that is "
                "one snapshot too short.",
            ),
            Mistake(
                "an array index used as a start",
                lambda E_total, cur, tau: cur,
                "You never switch. Entry 0 of `E_total` belongs to the start `cur`, so the leader "
                "starts at `cur + np.argmin(E_total)`.",
            ),
            Mistake(
                "τ ignored",
                lambda E_total, cur, tau: switch_rule(E_total, cur, 0),
                "You always switch to the leader. Keep `cur` unless `best - cur` is more than τ.",
            ),
            Mistake(
                "τ taken as a waiting time",
                waiting_for_the_leader,
                "You wait until the leading candidate is more than τ snapshots old. Algorithm 1 "
                "ignores its age, and tests the length of the segment that ends, `best - cur`.",
            ),
        ),
        hints=(
            "`np.argmin(E_total)` is an index into the array. It is not yet a snapshot number.",
            "The leader starts at `best = cur + np.argmin(E_total)`. Compare `best - cur` with τ.",
        ),
        success="With this one comparison, the beamformer discards its outdated snapshots.",
    ),
    Choice(
        name="react_sooner",
        solution="b",
        replies={
            "a": "τ only forbids short segments. These are 100 snapshots long, so it has little "
            "effect.",
            "b": "A new segment then needs less evidence. But there will be more false alarms.",
            "c": "With a larger C, a new candidate starts further behind, so it leads later.",
        },
        hints=("How much must a new candidate save before it has the least total?",),
    ),
)
