"""Lesson 6: the cost of a partition, look-ahead, the three costs and the search window."""

import numpy as np

from segbf_edu.capon import loaded_covariance
from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed, fixed_table
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson06.solutions import (
    all_a_posteriori,
    all_a_priori,
    learning_inputs,
    live_candidates,
    overlapping,
    partition_cost,
    partition_inputs,
    three_costs,
    unconjugated,
    window_inputs,
)

EXERCISES = (
    Code(
        name="partition_cost",
        solution=partition_cost,
        inputs=partition_inputs,
        edges={
            "a single segment": (fixed_table(6), [0], 2.0),
            "a single snapshot": (fixed_table(1), [0], 2.0),
            "a first and a last segment of one snapshot": (fixed_table(6), [0, 1, 5], 30),
            "a boundary at every snapshot": (fixed_table(6), [0, 1, 2, 3, 4, 5], 0.5),
            "C = 0": (fixed_table(6), [0, 3], 0),
        },
        mistakes=(
            Mistake(
                "a forgotten penalty",
                lambda table, starts, C: partition_cost(table, starts, 0),
                "Add C for each segment. Without it, more segments always give a lower total.",
            ),
            Mistake(
                "a penalty for each boundary",
                lambda table, starts, C: partition_cost(table, starts, C) - C,
                "Your total is too low by C. Add C for each segment, including the first.",
            ),
            Mistake(
                "an off-by-one boundary",
                overlapping,
                "Your segments overlap. Each ends one snapshot before the next one starts.",
            ),
            Mistake(
                "the last segment left out",
                lambda table, starts, C: (
                    partition_cost(table, starts, C) - table[starts[-1], -1] - C
                ),
                "Include the last segment too. It runs from the last start to `len(table) - 1`.",
            ),
        ),
        hints=(
            "First list where the segments end. Each ends one snapshot before the next start, "
            "and the last one ends at the last snapshot.",
            "Add up `table[i, j] + C` over `zip(starts, ends)`.",
        ),
        success="You can now compare any two partitions by their totals.",
    ),
    Number(
        name="shortest_wait",
        optional=True,  # earlier copies of the lesson lack it
        solution=6,
        tolerance=0.01,
        mistakes=(
            Mistake(
                "no wait",
                0,
                "At L = 0 the weights have learnt from snapshot 700, but the boundary is not yet "
                "detected. So they still use the old segment's snapshots too.",
            ),
            Mistake(
                "τ for the delay",
                4,
                "τ only limits how short a segment may be. L must cover the detection delay.",
            ),
            Mistake(
                "one snapshot too few",
                5,
                "With L = 5, snapshot 700 is filtered at 705, before the boundary is detected.",
            ),
            Mistake(
                "one snapshot too many",
                7,
                "That is more than you need. A boundary detected at 706 can be used at 706.",
            ),
            Mistake("a time for a delay", 706, "L is a delay: count it from snapshot 700."),
        ),
        hints=("Snapshot 700 is filtered when snapshot 700 + L has arrived. What is known then?",),
        success="If L covers the detection delay, no snapshot gets the old segment's weights.",
    ),
    Code(
        name="three_costs",
        solution=three_costs,
        inputs=learning_inputs,
        edges={
            "a ν whose entries do not have magnitude 1": (
                loaded_covariance(fixed(4, 6), 1),
                UNEVEN,
                fixed(4),
            ),
            "a new candidate, whose S is δI": (np.eye(4, dtype=complex), PHASORS, fixed(4)),
        },
        mistakes=(
            Mistake(
                "e computed after learning",
                all_a_posteriori,
                "All three equal the a posteriori cost, so your e uses weights that have learnt "
                "from x. Compute e before adding x xᴴ to S.",
            ),
            Mistake(
                "nothing learnt",
                all_a_priori,
                "All three equal the a priori cost. For y, use the weights of S + x xᴴ.",
            ),
            Mistake(
                "the order reversed",
                lambda S, nu, x: three_costs(S, nu, x)[::-1],
                "The a priori cost is the one before learning, and the largest. Return it first.",
            ),
            Mistake(
                "a missing conjugate",
                unconjugated,
                "An output is wᴴx, which is `np.vdot(w, x)`. `w @ x` does not conjugate w.",
            ),
        ),
        hints=(
            "Call `mvdr_weights` twice: with S, and with `S + np.outer(x, x.conj())`.",
            "e and y are `np.vdot(w, x)` for those two sets of weights.",
        ),
        success="Since γ ≤ 1, the order is always a priori ≥ exact ≥ a posteriori.",
    ),
    Code(
        name="live_candidates",
        solution=live_candidates,
        inputs=window_inputs,
        edges={
            "the very first snapshot": (0, 0, 4),
            "cur = n": (7, 7, 4),
            "cur = 0, with fewer than W starts so far": (0, 2, 5),
            "cur = 0, long ago": (0, 70, 16),
            "a `cur` that is the oldest of the W newest": (7, 10, 4),
            "a `cur` just older than the W newest": (7, 11, 4),
            "a gap of one start after `cur`": (7, 12, 4),
            "W = 1": (7, 12, 1),
        },
        mistakes=(
            Mistake(
                "the active start dropped",
                lambda cur, n, W: list(range(max(cur, n - W + 1), n + 1)),
                "Keep `cur`, however old it is. Otherwise a long stationary segment is split for "
                "no reason, and the beamformer remembers no more than a sliding window does.",
            ),
            Mistake(
                "an off-by-one boundary",
                lambda cur, n, W: live_candidates(cur, n, W + 1),
                "A search window of W keeps the starts n − W + 1 to n. You kept n − W as well.",
            ),
            Mistake(
                "the newest candidate left out",
                lambda cur, n, W: live_candidates(cur, n, W)[:-1],
                "Keep the candidate that starts at n too.",
            ),
            Mistake(
                "starts before the active one",
                lambda cur, n, W: sorted({cur, *range(n - W + 1, n + 1)}),
                "The search has dropped all starts before `cur`, even recent ones.",
            ),
            Mistake(
                "the active start twice",
                lambda cur, n, W: [cur, *range(max(cur, n - W + 1), n + 1)],
                "You list `cur` twice when it is still inside the search window.",
            ),
        ),
        hints=(
            "Begin with all the starts from `cur` to `n`, and filter them.",
            "With a search window of W, keep i if `i == cur or n - i < W`.",
        ),
        success="There are never more than W + 1 candidates, however long the recording is.",
    ),
    Choice(
        name="zero_regret",
        solution="c",
        replies={
            "a": "The offline weights also learn from later snapshots, so the outputs differ.",
            "b": "Regret only compares the totals of two partitions. It does not use the target.",
            "c": "The totals are equal, but the online weights were outdated after each change.",
            "d": "It may have detected them much later. Regret depends only on where the "
            "boundaries are.",
        },
        hints=("Regret is computed from the starts alone. What else affects the output?",),
    ),
)
