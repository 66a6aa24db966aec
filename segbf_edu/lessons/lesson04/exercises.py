"""Lesson 4: a segment's cost, the dynamic programme, and backtracking."""

from functools import partial

import numpy as np

from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed, fixed_table, segment_table
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson04.solutions import (
    best_costs,
    first_segment_free,
    no_single_snapshots,
    pointers,
    programme,
    rho_of,
    segment_cost,
    segment_inputs,
    stuck_on_the_start,
    without_conjugate,
)
from segbf_edu.segmentation import backtrack

EXERCISES = (
    Code(
        name="segment_cost",
        solution=segment_cost,
        inputs=segment_inputs,
        edges={
            "a ν whose entries do not have magnitude 1": (fixed(4, 12), UNEVEN, 2, 8, 3.0),
            "the whole recording": (fixed(4, 12), PHASORS, 0, 11, 0.1),
            "the first snapshot alone": (fixed(4, 12), PHASORS, 0, 0, 2.0),
            "the last snapshot alone": (fixed(4, 12), PHASORS, 11, 11, 2.0),
            "a quiet segment, heavily loaded": (fixed(4, 12) / 10, PHASORS, 5, 7, 100),
        },
        mistakes=(
            Mistake(
                "an off-by-one boundary",
                lambda X, nu, i, j, delta: segment_cost(X, nu, i, j - 1, delta),
                "The segment includes snapshot j, and `i:j` stops before it. Use `i : j + 1`.",
            ),
            Mistake(
                "the loading term not subtracted",
                lambda X, nu, i, j, delta: 1 / rho_of(X[:, i : j + 1], nu, delta),
                "Subtract δ/‖ν‖². Otherwise even an empty segment has a cost, so δ acts as a "
                "second penalty.",
            ),
            Mistake(
                "ρ instead of 1/ρ",
                lambda X, nu, i, j, delta: rho_of(X[:, i : j + 1], nu, delta) - delta / len(nu),
                "The minimum of wᴴSw is 1/ρ. A loud segment has a large S, and so a small ρ.",
            ),
            Mistake(
                "a norm that is not squared",
                lambda X, nu, i, j, delta: (
                    1 / rho_of(X[:, i : j + 1], nu, delta) - delta / np.linalg.norm(nu)
                ),
                "Divide δ by ‖ν‖², which is `np.vdot(nu, nu).real`.",
            ),
            Mistake(
                "a missing conjugate",
                without_conjugate,
                "ρ is νᴴS⁻¹ν, but `nu @ u` does not conjugate ν. Use `np.vdot(nu, u)`.",
            ),
            Mistake(
                "p instead of ‖ν‖²",
                lambda X, nu, i, j, delta: 1 / rho_of(X[:, i : j + 1], nu, delta) - delta / len(nu),
                "‖ν‖² equals p only if every entry has magnitude 1, which is not true in a room. "
                "Divide δ by `np.vdot(nu, nu).real`.",
            ),
        ),
        hints=(
            "The segment's snapshots are `X[:, i : j + 1]`.",
            "ρ is `np.vdot(nu, np.linalg.solve(S, nu)).real`. Its imaginary part is only "
            "rounding error.",
        ),
        success="You can now compute the cost of any segment, without the clean target.",
    ),
    Number(
        name="cost_by_hand",
        solution=10,
        tolerance=0.01,
        mistakes=(
            Mistake("a forgotten penalty", 8, "Add the penalty C for the last segment too."),
            Mistake("no penalties at all", 4, "Add C for every segment, including the first."),
            Mistake(
                "a single segment", 14, "That is the total for i = 0. Try the other three starts."
            ),
            Mistake(
                "a greedy choice",
                11,
                "That starts the last segment at i = 3. An earlier start gives a lower total.",
            ),
        ),
        hints=(
            "There are four places where the last segment can start: i = 0, 1, 2 or 3.",
            "For each, add E[i − 1], C and the entry of row i in the last column. E[−1] is 0.",
        ),
        success="The four totals are 14, 13, 10 and 11, so the last segment starts at 2.",
    ),
    Code(
        name="best_costs",
        solution=best_costs,
        inputs=lambda rng: (segment_table(rng), rng.uniform(0.3, 3)),
        edges={
            "a single snapshot": (fixed_table(1), 2.0),
            "C = 0": (fixed_table(7), 0),
            "a table in which the best start moves back as well as forward": (fixed_table(12), 0.1),
            "a penalty so large that one segment is best": (fixed_table(40), 1000),
            "large costs": (1e6 * fixed_table(6), 3e5),
            "two starts with equal totals": (np.array([[1.0, 4], [np.nan, 1]]), 2),
        },
        # If two totals are equal, the partition with more segments is accepted too.
        also_right=(lambda table, C: best_costs(table, C - 1e-9),),
        mistakes=(
            Mistake(
                "a forgotten penalty",
                lambda table, C: best_costs(table, 0),
                "Your result does not depend on C, so extra segments cost nothing. Add C to "
                "every total.",
            ),
            Mistake(
                "an off-by-one boundary",
                partial(programme, lambda E, table, C, i, n: E[i] + C + table[i, n]),
                "The last segment starts at i, so the earlier snapshots end at i − 1. Use `E[i - "
                "1]`.",
            ),
            Mistake(
                "a start left out",
                partial(programme, no_single_snapshots),
                "The last segment may be snapshot n alone. Let i run over `range(n + 1)`.",
            ),
            Mistake(
                "the earlier snapshots left out",
                partial(programme, lambda E, table, C, i, n: C + table[i, n]),
                "Your total covers only the last segment. Add the lowest total for the earlier "
                "snapshots, `E[i - 1]`.",
            ),
            Mistake(
                "row and column swapped",
                partial(programme, lambda E, table, C, i, n: E[i - 1] + C + table[n, i]),
                "The row is the segment's start, and the column is its end: `table[i, n]`.",
            ),
            Mistake(
                "no penalty for the first segment",
                first_segment_free,
                "Your boundaries are right. But add C for the first segment too, as the paper "
                "does.",
            ),
        ),
        hints=(
            "`totals` needs one entry for each start i, from 0 to n inclusive.",
            "Each entry is `E[i - 1] + C + table[i, n]`. At i = 0, `E[-1]` is the extra zero.",
            "`back[n]` is the index of the lowest total, `np.argmin(totals)`. `E[n]` is that "
            "total.",
        ),
        success="That is the whole dynamic programme. It finds the best of all partitions in "
        "about T²/2 steps.",
    ),
    Code(
        name="trace_back",
        solution=backtrack,
        inputs=pointers,
        edges={
            "a single snapshot": (np.array([0]),),
            "a single segment": (np.zeros(6, int),),
            "a first segment of one snapshot": (np.array([0, 1, 1, 1, 4, 4]),),
            "a last segment of one snapshot": (np.array([0, 0, 0, 2, 2, 5]),),
            "a boundary at every snapshot": (np.arange(30),),
        },
        mistakes=(
            Mistake(
                "an off-by-one boundary",
                stuck_on_the_start,
                "Your loop never ends. `back[n]` is where a segment starts, so the previous "
                "segment ends at `back[n] - 1`.",
            ),
            Mistake(
                "the order reversed",
                lambda back: backtrack(back)[::-1],
                "You found the starts from last to first. Reverse the list.",
            ),
            Mistake(
                "the first start left out",
                lambda back: backtrack(back)[1:],
                "The first segment, which starts at 0, belongs in the list too.",
            ),
            Mistake(
                "every pointer kept",
                lambda back: sorted(set(back.tolist())),
                "Most back-pointers are not part of the best partition. Keep only those that you "
                "reach by backtracking from the last snapshot.",
            ),
        ),
        hints=(
            "The segment that ends at snapshot n starts at `back[n]`. Append that start to "
            "the list.",
            "Then move to the last snapshot of the previous segment: `n = back[n] - 1`.",
        ),
        success="The forward pass finds the lowest totals, and the backward pass finds the "
        "boundaries.",
    ),
    Choice(
        name="unseen_change",
        optional=True,
        solution="d",
        replies={
            "a": "The jump changes the covariance a lot: the old null misses the new bearing. The "
            "lesson's scene contains this same jump.",
            "b": "The dynamic programme is exact. If it finds no boundary, then no partition with "
            "a boundary has a lower total.",
            "c": "That is also true in the lesson's scene, where the jumps were found. The cost "
            "depends on the output power, not on the input power.",
            "d": "There are three bearings and three nulls, so a boundary would save almost "
            "nothing. The cost detects only changes that raise the output power.",
        },
        hints=(
            "A boundary is used only if it saves more than C. What would one long segment cost?",
            "Count the interferers' bearings over the whole scene. Then count the available nulls.",
        ),
    ),
)
