"""Lesson 12: a boundary's saving, pooled costs, and the active candidate at each frame."""

from functools import partial

import numpy as np

from segbf_edu.exercises.inputs import fixed_table, segment_table
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson12.solutions import (
    boundaries,
    cut_savings,
    fixed_tables,
    pool_costs,
    reads_many_entries,
    reads_past_the_end,
    savings_past_the_end,
    savings_with_overlap,
    savings_without_second_segment,
    start_in_force,
    summed_slices,
    table_inputs,
)

EXERCISES = (
    Number(
        name="share_by_chance",
        solution=0.125,
        tolerance=0.006,
        per_cent_too=True,
        mistakes=(
            Mistake("one side only", 0.0625, "A boundary may be 0.25 s early, or 0.25 s late."),
            Mistake(
                "one change point only",
                0.5 / 12,
                "That is the fraction near one change point. There are three.",
            ),
            Mistake(
                "seconds",
                1.5,
                "That many seconds are near a change point. What fraction of the 12 seconds is "
                "that?",
            ),
        ),
        hints=("How many of the 12 seconds are near a change point?",),
        success="Compare a detector's score with this value, and not with zero.",
    ),
    Code(
        name="cut_savings",
        solution=cut_savings,
        inputs=lambda rng: (segment_table(rng), 2),
        edges={
            "one frame on each side": (fixed_table(5), 1),
            "a table that allows only one boundary": (fixed_table(6), 3),
            "boundaries that raise the cost": (fixed_table(12), 4),
        },
        mistakes=(
            Mistake(
                "summed slices",
                summed_slices,
                "`table[i, j]` is already the cost of the whole segment from i to j. Read one "
                "entry for each segment, and do not add up a slice.",
                recognise=reads_many_entries,
            ),
            Mistake(
                "an index past the end",
                savings_past_the_end,
                "An index runs past the end of the table. Both ends of a segment are included, so "
                "the `h` frames from `c` on end at `c + h - 1`, and the last `c` is `T - h`.",
                recognise=reads_past_the_end,
            ),
            Mistake(
                "wrong sign",
                lambda table, h: -cut_savings(table, h),
                "The sign is reversed. Subtract the cost of the two segments from the cost of the "
                "single one.",
            ),
            Mistake(
                "frame c counted twice",
                savings_with_overlap,
                "Both ends of a segment are included. The second segment starts at frame `c`, so "
                "the first ends at `c - 1`.",
            ),
            Mistake(
                "the second segment forgotten",
                savings_without_second_segment,
                "With the boundary there are two segments. Subtract the costs of both.",
            ),
            Mistake(
                "the last boundary missing",
                lambda table, h: cut_savings(table, h)[:-1],
                "The last value is missing. At `c = T - h`, the second segment ends exactly at "
                "the last frame.",
            ),
            Mistake(
                "rows and columns exchanged",
                lambda table, h: cut_savings(table.T, h),
                "You are reading entries whose segment would end before it starts. The row is the "
                "first frame, and the column is the last.",
            ),
        ),
        hints=(
            "You need three entries of the table: the single segment, and its two halves.",
            "The single segment runs from `c - h` to `c + h - 1`. Its second half starts at `c`.",
        ),
        success="The saving is the evidence for a change. A search compares it with the penalty C.",
    ),
    Code(
        name="pool_costs",
        solution=pool_costs,
        inputs=table_inputs,
        edges={
            "a single bin": (fixed_tables(1, 4), np.array([0.25])),
            "as many bins as frames": (fixed_tables(4, 4), np.array([3, 0.5, 1, 8])),
            "bins of very different power": (fixed_tables(3, 5), np.array([1e-4, 1e-3, 1e3])),
        },
        # No segment ends before it starts, so those entries may be left at zero.
        also_right=(lambda tables, power: np.triu(pool_costs(tables, power)),),
        mistakes=(
            Mistake(
                "the loud bins decide",
                lambda tables, power: tables.mean(axis=0),
                "A bin with ten times the power has ten times the influence. Divide by `power`.",
            ),
            Mistake(
                "divided too late",
                lambda tables, power: tables.mean(axis=0) / power.mean(),
                "The units are right, but the loud bins still decide. Divide each table by its "
                "own power first.",
            ),
            Mistake(
                "a sum for a mean",
                lambda tables, power: len(tables) * pool_costs(tables, power),
                "A sum would work, but C would have to grow with the number of bins. Use the mean.",
            ),
            Mistake(
                "multiplied by the power",
                lambda tables, power: pool_costs(tables, 1 / power),
                "Multiplying gives the loud bins even more influence. Divide.",
            ),
            Mistake(
                "amplitude for power",
                lambda tables, power: pool_costs(tables, np.sqrt(power)),
                "A cost is an energy, so it is proportional to the power. Do not use a square "
                "root.",
            ),
        ),
        hints=(
            "Suppose that one bin becomes ten times more powerful. What must you do to keep the "
            "result the same?",
            "`power[:, None, None]` aligns the powers with the first axis of `tables`.",
        ),
        success="Every bin has an equal vote. The search can use this table like that of a single "
        "bin.",
    ),
    Code(
        name="start_in_force",
        solution=start_in_force,
        inputs=boundaries,
        edges={
            "no boundary at all": (np.array([0]), np.array([0]), 4),
            "a boundary found at the last frame": (np.array([0, 3]), np.array([0, 6]), 7),
            "a boundary found in its own frame": (np.array([0, 2]), np.array([0, 2]), 5),
            "a boundary that is known in advance": (np.array([0, 3]), np.array([0, 2]), 6),
            "a start that lies before the last switch": (
                np.array([0, 2, 4]),
                np.array([0, 5, 6]),
                9,
            ),
        },
        mistakes=(
            Mistake(
                "a frame too soon",
                partial(start_in_force, late=0),
                "Line 13 of Algorithm 1 filters a frame before the search uses it. A start that "
                "is detected at frame n is first used at n + 1.",
            ),
            Mistake(
                "no delay",
                lambda starts, found_at, T: start_in_force(starts, starts, T, late=0),
                "That switches at the boundary itself, before it has been detected. Switch after "
                "the detection.",
            ),
            Mistake(
                "the detection time used as the start",
                lambda starts, found_at, T: start_in_force(found_at, found_at, T),
                "You switch at the right frames. But the new active candidate has learnt since "
                "its start, and not only since it was detected.",
            ),
            Mistake(
                "the segment's number",
                lambda starts, found_at, T: start_in_force(np.arange(len(starts)), found_at, T),
                "You have numbered the segments. Give the frame at which each one starts.",
            ),
        ),
        hints=(
            "A boundary has two times. `found_at` says when to switch, and `starts` says which "
            "candidate to switch to.",
            "Go through the boundaries in order. Write each start into all the frames after its "
            "detection.",
        ),
        success="This array is all that the beamformers need from the search.",
    ),
    Choice(
        name="better_detector",
        solution="c",
        replies={
            "a": "The oracle has no detection delay, and it did best when it waited before "
            "switching.",
            "b": "The vote had no false alarms here, so there are none to remove.",
            "c": "The oracle already is such a detector. The real problem is the lack of data "
            "after a change point. To do better, a method must keep some old data: it could "
            "blend old and new beamformers, or remember a seat.",
            "d": "A method with a perfect detector can wait before it switches. Then it is no "
            "worse than the vote.",
        },
        hints=("What did the oracle know, and how much better than the vote was it at δ = 0.01?",),
    ),
)
