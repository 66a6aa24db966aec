"""Lesson 6: the cost of a partition, look-ahead, the three costs and the search window."""

import numpy as np

from segbf_edu.capon import loaded_covariance
from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed, fixed_table
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson06.solutions import (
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
            "a cut at every snapshot": (fixed_table(6), [0, 1, 2, 3, 4, 5], 0.5),
            "C = 0": (fixed_table(6), [0, 3], 0),
        },
        mistakes=(
            Mistake(
                "a forgotten penalty",
                lambda table, starts, C: partition_cost(table, starts, 0),
                "Add C for each segment, or the partition with more cuts will always look better.",
            ),
            Mistake(
                "a penalty for each cut",
                lambda table, starts, C: partition_cost(table, starts, C) - C,
                "You are one C short. It is paid for each segment, the first included.",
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
                "No start follows the last segment, but it counts. It ends at `len(table) - 1`.",
            ),
        ),
        hints=(
            "List the ends first: each later start minus 1, and then the last snapshot.",
            "Add up `table[i, j] + C` over `zip(starts, ends)`.",
        ),
        success="Any two partitions can now be compared on one scale.",
    ),
    Number(
        name="shortest_wait",
        solution=6,
        tolerance=0.01,
        mistakes=(
            Mistake(
                "no wait",
                0,
                "At L = 0 the weights have learnt from snapshot 700, but the cut is not yet known. "
                "So they still learn from the old segment too.",
            ),
            Mistake(
                "τ for the delay",
                4,
                "τ is the least length of a segment. The wait must cover the detection delay.",
            ),
            Mistake(
                "one snapshot too few",
                5,
                "With L = 5 the output for snapshot 700 is due at 705, before the start is found.",
            ),
            Mistake(
                "one snapshot too many",
                7,
                "That works, but so does less. A start that is found at 706 can be used at 706.",
            ),
            Mistake("a time for a delay", 706, "L is counted from the snapshot that is filtered."),
        ),
        hints=("Snapshot 700 is filtered when snapshot 700 + L has arrived. What is known then?",),
        success="A look-ahead as long as the detection delay hides that delay from the output.",
    ),
    Code(
        name="three_costs",
        solution=three_costs,
        inputs=learning_inputs,
        edges={
            "a ν whose entries are not of size 1": (
                loaded_covariance(fixed(4, 6), 1),
                UNEVEN,
                fixed(4),
            ),
            "a newborn candidate, whose S is δI": (np.eye(4, dtype=complex), PHASORS, fixed(4)),
        },
        mistakes=(
            Mistake(
                "a peek at the current sample",
                lambda S, nu, x: three_costs(S, nu, x)[2:] * 3,
                "All three equal the posterior cost, so e came from weights that had seen x. "
                "Compute e before adding x xᴴ to S.",
            ),
            Mistake(
                "nothing learnt",
                lambda S, nu, x: three_costs(S, nu, x)[:1] * 3,
                "All three equal the prior cost. For y, use the weights of S + x xᴴ.",
            ),
            Mistake(
                "the order reversed",
                lambda S, nu, x: three_costs(S, nu, x)[::-1],
                "Prior means before learning, and is the largest. Return it first.",
            ),
            Mistake(
                "a missing conjugate",
                unconjugated,
                "An output is wᴴx, which is `np.vdot(w, x)`. `w @ x` conjugates nothing.",
            ),
        ),
        hints=(
            "Call `mvdr_weights` twice: with S, and with `S + np.outer(x, x.conj())`.",
            "e and y are `np.vdot(w, x)` for those two sets of weights.",
        ),
        success="Prior ≥ exact ≥ posterior, always: learning from x can only make x quieter.",
    ),
    Code(
        name="live_candidates",
        solution=live_candidates,
        inputs=window_inputs,
        edges={
            "the very first snapshot": (0, 0, 4),
            "cur = n": (7, 7, 4),
            "cur = 0, with fewer than K starts so far": (0, 2, 5),
            "cur = 0, long ago": (0, 70, 16),
            "a `cur` that is the oldest of the K newest": (7, 10, 4),
            "a `cur` just older than the K newest": (7, 11, 4),
            "a gap of one start after `cur`": (7, 12, 4),
            "K = 1": (7, 12, 1),
        },
        mistakes=(
            Mistake(
                "the active start dropped",
                lambda cur, n, K: list(range(max(cur, n - K + 1), n + 1)),
                "Keep `cur` however old it is. Without it a long calm stretch is cut for no "
                "reason, and the memory is limited to K again.",
            ),
            Mistake(
                "an off-by-one boundary",
                lambda cur, n, K: live_candidates(cur, n, K + 1),
                "The K newest starts are n − K + 1 to n. You kept n − K as well.",
            ),
            Mistake(
                "the newest candidate left out",
                lambda cur, n, K: live_candidates(cur, n, K)[:-1],
                "The candidate that starts at n races too.",
            ),
            Mistake(
                "starts before the active one",
                lambda cur, n, K: sorted({cur, *range(n - K + 1, n + 1)}),
                "Starts before `cur` are out for good, even if they are recent.",
            ),
            Mistake(
                "the active start twice",
                lambda cur, n, K: [cur, *range(max(cur, n - K + 1), n + 1)],
                "While `cur` is still among the K newest, you list it twice.",
            ),
        ),
        hints=(
            "Begin with all the starts from `cur` to `n`, and filter them.",
            "Keep i if `i == cur or n - i < K`.",
        ),
        success="Never more than K + 1 candidates, however long the recording.",
    ),
    Choice(
        name="zero_regret",
        solution="c",
        replies={
            "a": "Offline filters each snapshot with weights that have seen the segment's future.",
            "b": "Regret compares two searches under one cost. It knows nothing of the target.",
            "c": "Same cuts, same cost. But online still met each change with stale weights.",
            "d": "It may have declared them much later. Regret counts where, not when.",
        },
        hints=("Regret is worked out from the starts alone. What else shapes the output?",),
    ),
)
