"""Lesson 3: sliding windows and exponential forgetting."""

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

_LOG_LAMBDA = np.log(1 - 1 / 20)  # for a memory of 20

EXERCISES = (
    Code(
        name="window_weights",
        solution=window_weights,
        inputs=window_inputs,
        edges={
            "n = 0, which has no earlier snapshots": (fixed(4, 12), PHASORS, 0, 5, 2.0),
            "n = 1": (fixed(4, 12), PHASORS, 1, 5, 2.0),
            "n = K − 1": (fixed(4, 12), PHASORS, 4, 5, 2.0),
            "n = K": (fixed(4, 12), PHASORS, 5, 5, 2.0),
            "n = K + 1": (fixed(4, 12), PHASORS, 6, 5, 2.0),
            "the last snapshot": (fixed(4, 12), PHASORS, 11, 5, 0.1),
            "a window of one snapshot": (fixed(4, 12), PHASORS, 7, 1, 2.0),
            "a window longer than the recording": (fixed(4, 12), PHASORS, 9, 40, 100),
            "a ν whose entries do not have magnitude 1": (fixed(4, 12), UNEVEN, 8, 5, 2.0),
        },
        mistakes=(
            Mistake(
                "the current snapshot included",
                lambda X, nu, n, K, delta: window_weights(X, nu, n + 1, K, delta),
                "Your window ends with snapshot n, which gives the a posteriori output. This "
                "exercise asks for the a priori one. Stop at n − 1: the slice ends with `:n`.",
            ),
            Mistake(
                "the current snapshot included, which makes K + 1",
                lambda X, nu, n, K, delta: window_weights(X, nu, n + 1, K + 1, delta),
                "Your window starts in the right place, but it also includes snapshot n. End the "
                "slice with `:n`.",
            ),
            Mistake(
                "an off-by-one start",
                lambda X, nu, n, K, delta: window_weights(X, nu, n, K - 1, delta),
                "Your window holds K − 1 snapshots. It should start at snapshot n − K.",
            ),
            Mistake(
                "an off-by-one end",
                lambda X, nu, n, K, delta: window_weights(X, nu, n - 1, K - 1, delta),
                "You left out snapshot n − 1. A Python slice already excludes its end index.",
            ),
            Mistake(
                "a negative index",
                lambda X, nu, n, K, delta: window_weights(X[:, n - K : n], nu, K, K, delta),
                "Near the start, n − K is negative. Python counts a negative index from the end "
                "of the array, so start at `max(0, n - K)`.",
            ),
            Mistake(
                "nothing forgotten",
                lambda X, nu, n, K, delta: window_weights(X, nu, n, n, delta),
                "You use all the earlier snapshots. Keep only the last K.",
            ),
        ),
        hints=(
            "The window is columns n − K to n − 1 of `X`, or fewer if n is less than K.",
            "`X[:, a:b]` takes columns a to b − 1. Use `max(0, ...)` so that a is never negative.",
        ),
        success="These weights use only earlier snapshots, so they give the a priori output.",
    ),
    Number(
        name="snapshots_needed",
        solution=280,
        tolerance=4,
        mistakes=(
            Mistake(
                "decibels instead of a ratio",
                112,
                "The formula takes the SINR as a ratio of powers. 16 dB is about 40.",
            ),
            Mistake(
                "p instead of p − 1",
                320,
                "The constraint fixes one weight, so only p − 1 are learnt.",
            ),
            Mistake(
                "the rule for MVDR",
                15,
                "About 2p snapshots are enough only if they do not contain the target.",
            ),
        ),
        hints=(
            "A loss of 3 dB is a factor of 2, so the fraction on the right must equal 1.",
            "That makes K = (p − 1) × SINR, with the SINR as a ratio, not in dB.",
        ),
        success="Lesson 7 has 31 snapshots a second, so the scene must be stationary for nine "
        "seconds.",
    ),
    Code(
        name="fading_sum",
        solution=fading_sum,
        inputs=fading_inputs,
        edges={
            "the first snapshot, when the sum is zero": (np.zeros((4, 4), complex), UNEVEN, 20),
            "a memory of 1": (loaded_covariance(fixed(4, 6), 0), UNEVEN, 1),
            "a long memory": (loaded_covariance(fixed(4, 6), 0), UNEVEN, 2000),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                lambda F, x, memory: (1 - 1 / memory) * F + np.outer(x, x),
                "`np.outer` does not conjugate. Write `np.outer(x, x.conj())`.",
            ),
            Mistake(
                "an inner product",
                lambda F, x, memory: (1 - 1 / memory) * F + np.vdot(x, x),
                "For a 1-D array `.T` does nothing, so `x @ x.conj().T` is one number. "
                "The matrix x xᴴ is `np.outer(x, x.conj())`.",
            ),
            Mistake(
                "λ applied to the new snapshot",
                lambda F, x, memory: (1 - 1 / memory) * (F + np.outer(x, x.conj())),
                "Multiply only the old sum by λ. Then add the new snapshot with a weight of 1.",
            ),
            Mistake(
                "a mean instead of a sum",
                lambda F, x, memory: (1 - 1 / memory) * F + np.outer(x, x.conj()) / memory,
                "That is a weighted average. We keep a sum, so that δ has the same meaning as "
                "for the sliding window. Do not scale the new snapshot.",
            ),
            Mistake(
                "1 − λ instead of λ",
                lambda F, x, memory: F / memory + np.outer(x, x.conj()),
                "For a long memory, λ must be close to 1. It is `1 - 1 / memory`.",
            ),
        ),
        hints=("First work out λ from `memory`.", "x xᴴ is `np.outer(x, x.conj())`."),
        success="This stores one matrix and no snapshots, which is why exponential forgetting is "
        "so widely used.",
    ),
    Number(
        name="fading_time",
        optional=True,
        solution=float(np.log(0.01) / _LOG_LAMBDA),
        tolerance=2.5,  # accepts the approximation λ ≈ exp(−1 / memory)
        mistakes=(
            Mistake(
                "the memory itself",
                20,
                "After 20 snapshots the factor is 0.95²⁰, which is over a third. That is a fall "
                "of only 4 dB.",
            ),
            Mistake(
                "an amplitude instead of a power",
                float(np.log(0.1) / _LOG_LAMBDA),
                "The sum holds powers, so 20 dB is a factor of 100, not 10.",
            ),
            Mistake(
                "decibels instead of a ratio",
                float(np.log(1 / 20) / _LOG_LAMBDA),
                "20 dB is a factor of 100 in power, not of 20.",
            ),
        ),
        hints=(
            "The interferer adds nothing new, so each step multiplies its part of the sum by λ.",
            "Solve λⁿ = 1/100 for n, with logarithms.",
        ),
        success="That is over four times the memory. The louder an interferer was, the longer "
        "its stale null lasts.",
    ),
    Choice(
        name="ideal_memory",
        solution="d",
        replies={
            "a": "Those 14 describe the present scene, but so do many more. Using fewer than you "
            "could increases the variance.",
            "b": "The first 600 describe bearings that the interferers have left. They would "
            "smear the covariance.",
            "c": "That window starts before the change point at 600, so half of it is out of date.",
            "d": "Use every snapshot since the last change point, and none before it. Lesson 4 "
            "shows how to find the change points.",
        },
        hints=("In which snapshots do the interferers have the same bearings as at snapshot 680?",),
    ),
)
