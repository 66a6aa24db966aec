"""Lesson 14: the saving of a needless boundary, the BIC penalty, CUSUM and the detection delay."""

import numpy as np

from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed
from segbf_edu.exercises.kinds import Code, Mistake, Number
from segbf_edu.lessons.lesson14.solutions import (
    boundary_saving,
    cusum,
    least_energy,
    long_parts,
    mean_saving,
    penalty_inputs,
    saving_inputs,
    saving_of_parts,
    schwarz_penalty,
)

EXERCISES = (
    Code(
        name="mean_saving",
        solution=mean_saving,
        inputs=long_parts,
        edges={
            "three parts": (2.0, 4, [30, 50, 20]),
            "a single part, which saves nothing": (2.0, 4, [30]),
            "a part with fewer than p − 1 snapshots": (1.5, 8, [2, 100]),
            "a whole segment with fewer than p − 1 snapshots": (1.5, 8, [2, 3]),
            "parts that are too short, in a segment that is not": (0.5, 8, [4, 5, 3]),
            "one microphone, which leaves no weight free": (3.0, 1, [10, 10]),
        },
        mistakes=(
            Mistake(
                "p free weights",
                lambda power, p, lengths: mean_saving(power, p + 1, lengths),
                "The constraint wᴴν = 1 fixes one of the p weights, so only p − 1 are fitted.",
            ),
            Mistake(
                "the sign reversed",
                lambda power, p, lengths: -mean_saving(power, p, lengths),
                "The saving is the cost of the whole segment minus the costs of its parts.",
            ),
            Mistake(
                "σ² left out",
                lambda power, p, lengths: mean_saving(1, p, lengths),
                "You have counted the dimensions. Each holds a mean energy of σ², which is "
                "`power`.",
            ),
            Mistake(
                "σ² squared again",
                lambda power, p, lengths: mean_saving(power**2, p, lengths),
                "`power` is already σ². Do not square it.",
            ),
            Mistake(
                "only one boundary",
                lambda power, p, lengths: power * (p - 1),
                "That is right for two long parts. But `lengths` may list any number of parts, "
                "and some may have fewer than p − 1 snapshots.",
            ),
            Mistake(
                "a negative cost",
                lambda power, p, lengths: power * (p - 1) * (len(lengths) - 1),
                "That is right for long parts. But a part with fewer than p − 1 snapshots has "
                "fewer than p − 1 dimensions to remove. Its cost is 0, and never negative.",
            ),
        ),
        hints=(
            "A segment has N dimensions, and the fit removes p − 1 of them. How many are left?",
            "The mean cost of N snapshots is σ² times `max(N - (p - 1), 0)`.",
            "Subtract the mean costs of the parts from that of `sum(lengths)` snapshots.",
        ),
        success="Between long parts, each boundary saves σ²(p − 1) on average, although nothing "
        "has changed.",
    ),
    Code(
        name="boundary_saving",
        solution=boundary_saving,
        inputs=saving_inputs,
        edges={
            "a ν whose entries do not have magnitude 1": (fixed(4, 24), UNEVEN, 9),
            "a boundary near the end": (fixed(4, 24), PHASORS, 18),
            "real snapshots": (fixed(4, 24).real, np.ones(4), 12),
        },
        mistakes=(
            Mistake(
                "the sign reversed",
                lambda X, nu, start: -boundary_saving(X, nu, start),
                "The two parts never cost more than the whole. Subtract their costs from its cost.",
            ),
            Mistake(
                "an off-by-one boundary",
                lambda X, nu, start: boundary_saving(X, nu, start + 1),
                "Snapshot `start` is the first of the second part: `X[:, start:]`.",
            ),
            Mistake(
                "a snapshot left out",
                lambda X, nu, start: saving_of_parts(X, nu, start - 1, start),
                "`X[:, :start]` already stops before `start`. Do not subtract 1.",
            ),
            Mistake(
                "a snapshot counted twice",
                lambda X, nu, start: saving_of_parts(X, nu, start + 1, start),
                "Snapshot `start` belongs only to the second part. The first is `X[:, :start]`.",
            ),
            Mistake(
                "the cost instead of the saving",
                lambda X, nu, start: least_energy(X, nu) - boundary_saving(X, nu, start),
                "That is the cost of the two parts. Subtract it from the cost of all of X.",
            ),
        ),
        hints=(
            "The two parts are `X[:, :start]` and `X[:, start:]`.",
            "Call `least_energy` three times: for all of X, and for each part.",
        ),
        success="The search compares this saving with C.",
    ),
    Code(
        name="schwarz_penalty",
        solution=schwarz_penalty,
        inputs=penalty_inputs,
        edges={
            "one microphone, with complex snapshots": (2.0, 1, 100, False),
            "one microphone, with real snapshots": (2.0, 1, 100, True),
            "a very quiet recording": (1e-8, 4, 1200, False),
        },
        mistakes=(
            Mistake(
                "the start not counted",
                lambda power, p, T, real: power * (p - 1) * np.log(T),
                "A segment's start is fitted too. It is one more real parameter.",
            ),
            Mistake(
                "p free weights",
                lambda power, p, T, real: schwarz_penalty(power, p + 1, T, real),
                "The constraint wᴴν = 1 fixes one of the p weights, so only p − 1 are fitted.",
            ),
            Mistake(
                "a complex weight counted once",
                lambda power, p, T, real: power * (p if real else p / 2) * np.log(T),
                "A complex weight has a real and an imaginary part, so it is two parameters.",
            ),
            Mistake(
                "the 2 of the real density left out",
                lambda power, p, T, real: power * (p / 2 if real else p - 0.5) * np.log(T),
                "Your complex case is right. For real snapshots, −ln L is the cost divided by "
                "2σ², so multiply the criterion by 2σ².",
            ),
            Mistake(
                "the complex case doubled",
                lambda power, p, T, real: power * (p if real else 2 * p - 1) * np.log(T),
                "Your real case is right. For complex snapshots, multiply (k/2) ln T by σ², not "
                "by 2σ².",
            ),
            Mistake(
                "the same rule for real and complex snapshots",
                lambda power, p, T, real: schwarz_penalty(power, p, T, False),
                "Your complex case is right. Real snapshots have another number of parameters, "
                "and another density.",
            ),
            Mistake(
                "the start counted as complex",
                lambda power, p, T, real: schwarz_penalty(power, p, T, True),
                "Your real case is right. For complex snapshots, each free weight is two real "
                "parameters, but the start is only one.",
            ),
            Mistake(
                "σ² left out",
                lambda power, p, T, real: schwarz_penalty(1, p, T, real),
                "C is added to costs, so it has the units of power. Multiply by σ².",
            ),
            Mistake(
                "the logarithm to base 10",
                lambda power, p, T, real: schwarz_penalty(power, p, T, real) / np.log(10),
                "ln is the natural logarithm, `np.log`.",
            ),
        ),
        hints=(
            "A segment has p − 1 free weights and one start. A complex weight is two real numbers.",
            "For complex snapshots, the criterion is cost/σ² + (k/2) ln T. Multiply it by σ².",
            "For real snapshots, it is cost/(2σ²) + (k/2) ln T, with a smaller k.",
        ),
        success="C grows in proportion to the output power, almost in proportion to the number of "
        "microphones, and only slowly with the length of the recording.",
    ),
    Code(
        name="cusum",
        solution=cusum,
        inputs=lambda rng: (rng.normal(0, 2, rng.integers(12, 30)),),
        edges={
            "a single snapshot": (np.array([1.5]),),
            "savings that are all negative": (-np.arange(1.0, 6),),
            "savings that are all positive": (np.arange(1.0, 6),),
            "a large loss between two gains": (np.array([3.0, -1, -50, 0.25, 0.5]),),
        },
        mistakes=(
            Mistake(
                "no restart",
                np.cumsum,
                "That is the sum from i = 0 only. When the sum falls below 0, it is better to "
                "drop it, and to start again later.",
            ),
            Mistake(
                "negative savings ignored",
                lambda s: np.cumsum(np.maximum(s, 0)),
                "A negative s[n] must lower g. Add it first, and then compare the result with 0.",
            ),
            Mistake(
                "the earlier snapshots left out",
                lambda s: np.maximum(s, 0),
                "That is only the start i = n. The best earlier start has already saved "
                "`g[n - 1]`.",
            ),
            Mistake(
                "the 0 left out",
                lambda s: np.append(0, cusum(s)[:-1]) + s,
                "You have found the best start. But no boundary at all saves 0, so g[n] is never "
                "negative.",
            ),
        ),
        hints=(
            "Every sum that ends at n is s[n], plus either nothing or a sum that ends at n − 1.",
            "The largest of those earlier parts is `g[n - 1]`. Add `s[n]`, and compare with 0.",
        ),
        success="This is dynamic programming again, with one number in place of all the "
        "candidates.",
    ),
    Number(
        name="predicted_delay",
        solution=24,
        tolerance=1,
        mistakes=(
            Mistake(
                "the length ignored",
                12,
                "The gain has no effect, as you say. But the rule's C also depends on T.",
            ),
            Mistake(
                "only C scaled with the gain",
                2400,
                "The gain multiplies C by 100. It multiplies Δ by 100 too, as Δ is also a power.",
            ),
            Mistake(
                "only Δ scaled with the gain",
                0.24,
                "The gain multiplies Δ by 100. It multiplies σ², and so C, by 100 too.",
            ),
            Mistake("T instead of ln T", 12_000, "C is proportional to ln T, not to T."),
        ),
        hints=(
            "The delay is about C/Δ. How does the gain change C, and how does it change Δ?",
            "1,000,000 is 1000², so what happens to ln T?",
        ),
        success="The gain multiplies C and Δ alike, and ln T doubles. A recording that is 1000 "
        "times longer needs only twice the delay.",
    ),
)
