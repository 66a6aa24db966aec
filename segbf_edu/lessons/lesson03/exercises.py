"""Lesson 3: sliding windows and forgetting."""

import numpy as np

from segbf_edu.capon import loaded_covariance
from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson03.solutions import (
    fading_inputs,
    fading_sum,
    window_inputs,
    window_weights,
)

_FADE = np.log(1 - 1 / 20)  # of the sum, at each snapshot

EXERCISES = (
    Code(
        name="window_weights",
        solution=window_weights,
        inputs=window_inputs,
        edges={
            "n = 0, which has no past": (fixed(4, 12), PHASORS, 0, 5, 2.0),
            "n = 1": (fixed(4, 12), PHASORS, 1, 5, 2.0),
            "n = K − 1": (fixed(4, 12), PHASORS, 4, 5, 2.0),
            "n = K": (fixed(4, 12), PHASORS, 5, 5, 2.0),
            "n = K + 1": (fixed(4, 12), PHASORS, 6, 5, 2.0),
            "the last snapshot": (fixed(4, 12), PHASORS, 11, 5, 0.1),
            "a window of one snapshot": (fixed(4, 12), PHASORS, 7, 1, 2.0),
            "a window longer than the recording": (fixed(4, 12), PHASORS, 9, 40, 100),
            "a ν whose entries are not of size 1": (fixed(4, 12), UNEVEN, 8, 5, 2.0),
        },
        mistakes=(
            Mistake(
                "a peek at the current sample",
                lambda X, nu, n, K, delta: window_weights(X, nu, n + 1, K, delta),
                "Your window ends with snapshot n, which gives the a posteriori output. This "
                "exercise asks for the a priori one. Stop at n − 1: the slice ends with `:n`.",
            ),
            Mistake(
                "a peek, and one snapshot too many",
                lambda X, nu, n, K, delta: window_weights(X, nu, n + 1, K + 1, delta),
                "The window starts in the right place but takes in snapshot n as well. "
                "End the slice with `:n`.",
            ),
            Mistake(
                "an off-by-one start",
                lambda X, nu, n, K, delta: window_weights(X, nu, n, K - 1, delta),
                "Your window holds K − 1 snapshots. The oldest of K is number n − K.",
            ),
            Mistake(
                "an off-by-one end",
                lambda X, nu, n, K, delta: window_weights(X, nu, n - 1, K - 1, delta),
                "You left out snapshot n − 1. A Python slice already stops before its end.",
            ),
            Mistake(
                "a negative index",
                lambda X, nu, n, K, delta: window_weights(X[:, n - K : n], nu, K, K, delta),
                "Early on n − K is negative, and Python counts that from the far end. "
                "Start at `max(0, n - K)`.",
            ),
            Mistake(
                "nothing forgotten",
                lambda X, nu, n, K, delta: window_weights(X, nu, n, n, delta),
                "You use all of the past. Keep only the last K snapshots.",
            ),
        ),
        hints=(
            "The window is columns n − K to n − 1 of `X`, or fewer if n is less than K.",
            "`X[:, a:b]` takes columns a to b − 1, and `max(0, ...)` keeps a from going negative.",
        ),
        success="These weights use only earlier snapshots, so they give the a priori output.",
    ),
    Number(
        name="snapshots_needed",
        solution=280,
        tolerance=4,
        mistakes=(
            Mistake(
                "decibels for a ratio",
                112,
                "The formula takes the SINR as a ratio of powers. 16 dB is about 40.",
            ),
            Mistake(
                "p for p − 1", 320, "The constraint fixes one weight, so only p − 1 are learnt."
            ),
            Mistake(
                "the rule for MVDR",
                15,
                "About 2p is enough only when the target is absent from the snapshots.",
            ),
        ),
        hints=(
            "A loss of 3 dB is a factor of 2, so the second term must equal 1.",
            "That makes K = (p − 1) × SINR, with the SINR as a ratio, not in dB.",
        ),
        success="At the 31 snapshots a second of lesson 7, that is nine seconds of stillness.",
    ),
    Code(
        name="fading_sum",
        solution=fading_sum,
        inputs=fading_inputs,
        edges={
            "the first snapshot, when R is zero": (np.zeros((4, 4), complex), UNEVEN, 20),
            "a memory of 1": (loaded_covariance(fixed(4, 6), 0), UNEVEN, 1),
            "a long memory": (loaded_covariance(fixed(4, 6), 0), UNEVEN, 2000),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                lambda R, x, memory: (1 - 1 / memory) * R + np.outer(x, x),
                "`np.outer` does not conjugate. Write `np.outer(x, x.conj())`.",
            ),
            Mistake(
                "an inner product",
                lambda R, x, memory: (1 - 1 / memory) * R + np.vdot(x, x),
                "For a 1-D array `.T` does nothing, so `x @ x.conj().T` is one number. "
                "The matrix x xᴴ is `np.outer(x, x.conj())`.",
            ),
            Mistake(
                "fading the new snapshot",
                lambda R, x, memory: (1 - 1 / memory) * (R + np.outer(x, x.conj())),
                "Fade the old sum first. The new snapshot comes in at full weight.",
            ),
            Mistake(
                "a mean for a sum",
                lambda R, x, memory: (1 - 1 / memory) * R + np.outer(x, x.conj()) / memory,
                "That is a fading average. We keep a sum, so that δ means what it does for the "
                "window: do not scale the new snapshot.",
            ),
            Mistake(
                "1 − λ for λ",
                lambda R, x, memory: R / memory + np.outer(x, x.conj()),
                "A long memory must keep nearly everything: λ is `1 - 1 / memory`.",
            ),
        ),
        hints=("First work out λ from `memory`.", "x xᴴ is `np.outer(x, x.conj())`."),
        success="One matrix and no stored snapshots, which is why forgetting is so widely used.",
    ),
    Number(
        name="fading_time",
        optional=True,
        solution=float(np.log(0.01) / _FADE),
        tolerance=2.5,  # admits λ ≈ exp(−1 / memory)
        mistakes=(
            Mistake(
                "the memory itself",
                20,
                "After 20 snapshots 0.95²⁰, over a third, is still there. That is only 4 dB down.",
            ),
            Mistake(
                "an amplitude for a power",
                float(np.log(0.1) / _FADE),
                "The sum holds powers, so 20 dB is a factor of 100, not 10.",
            ),
            Mistake(
                "decibels for a ratio",
                float(np.log(1 / 20) / _FADE),
                "20 dB is a factor of 100 in power, not of 20.",
            ),
        ),
        hints=(
            "Nothing more is added for that interferer, so each step multiplies its part by λ.",
            "Solve λⁿ = 1/100 for n, with logarithms.",
        ),
        success="Over four memories. The louder the interferer, the longer its null outstays it.",
    ),
    Choice(
        name="ideal_memory",
        solution="d",
        replies={
            "a": "Those are all valid, but so are many more, and leaving them out costs variance.",
            "b": "The first 600 describe interferers that have gone, and would smear the sum.",
            "c": "That reaches back past the jump at 600, so half of it is stale.",
            "d": "All since the last change, and nothing before it. Now to find it.",
        },
        hints=("Which snapshots were made by the interferers that are there at snapshot 680?",),
    ),
)
