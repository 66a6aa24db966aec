"""Lesson 12: the evidence for a cut, the vote, and who is in charge at each frame."""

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
            Mistake("one side only", 0.0625, "A cut may be a quarter of a second early, or late."),
            Mistake("one hop only", 0.5 / 12, "That is the share near one hop. There are three."),
            Mistake("seconds", 1.5, "That many seconds are near a hop. What share of 12 is it?"),
        ),
        hints=("How many of the 12 seconds count as near a hop?",),
        success="A detector must be judged against this, and not against zero.",
    ),
    Code(
        name="cut_savings",
        solution=cut_savings,
        inputs=lambda rng: (segment_table(rng), 2),
        edges={
            "one frame on each side": (fixed_table(5), 1),
            "a table with room for just one cut": (fixed_table(6), 3),
            "cuts that cost more than they save": (fixed_table(12), 4),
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
                partial(cut_savings, slip="past"),
                "An index runs past the end of the table. Both ends of a segment are included, so "
                "the `h` frames from `c` on end at `c + h - 1`, and the last `c` is `T - h`.",
                recognise=reads_past_the_end,
            ),
            Mistake(
                "upside down",
                lambda table, h: -cut_savings(table, h),
                "The sign is reversed. Take the cost with the cut from the cost without it.",
            ),
            Mistake(
                "frame c counted twice",
                partial(cut_savings, slip="twice"),
                "Both ends of a segment are included. Frame `c` opens the second part, so the "
                "first ends at `c - 1`.",
            ),
            Mistake(
                "the second part is free",
                partial(cut_savings, slip="half"),
                "With the cut there are two segments to pay for. Subtract both.",
            ),
            Mistake(
                "one cut short",
                partial(cut_savings, slip="short"),
                "The last cut is missing. At `c = T - h` the second part just reaches the end.",
            ),
            Mistake(
                "rows for columns",
                lambda table, h: cut_savings(table.T, h),
                "You are reading the empty half of the table, or past a segment's start. The row "
                "is the first frame and the column is the last.",
            ),
        ),
        hints=(
            "Three entries of the table are involved: the whole stretch, and its two parts.",
            "The stretch runs from `c - h` to `c + h - 1`. The second part starts at `c`.",
        ),
        success="This is the evidence for a change. A search sets it against C.",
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
                "A bin with ten times the power has ten times the say. Use `power`.",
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
                "A sum would do, but C would have to grow with the number of bins. Take the mean.",
            ),
            Mistake(
                "more votes for the loud",
                lambda tables, power: pool_costs(tables, 1 / power),
                "Multiplying gives the loud bins even more say. Divide.",
            ),
            Mistake(
                "amplitude for power",
                lambda tables, power: pool_costs(tables, np.sqrt(power)),
                "A cost is an energy, so it grows as the power does. Take no root.",
            ),
        ),
        hints=(
            "Make one bin ten times more powerful. What must you do to leave the result as it was?",
            "`power[:, None, None]` lines the powers up with the first axis of `tables`.",
        ),
        success="One bin, one vote. The search will not know that it has more than one.",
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
                "Line 13 filters a frame before the race is run on it. A start that is found at "
                "frame n is first used at n + 1.",
            ),
            Mistake(
                "no delay",
                lambda starts, found_at, T: start_in_force(starts, starts, T, late=0),
                "That switches where the boundary is, before anyone could know. Switch after it "
                "was found.",
            ),
            Mistake(
                "starting cold",
                lambda starts, found_at, T: start_in_force(found_at, found_at, T),
                "The moments are right, but the winner has been learning since its start, and "
                "not since it was found.",
            ),
            Mistake(
                "the segment's number",
                lambda starts, found_at, T: start_in_force(np.arange(len(starts)), found_at, T),
                "You have numbered the segments. Give the frame at which each one starts.",
            ),
        ),
        hints=(
            "A boundary has two times. One says when to switch, and the other what to switch to.",
            "Take the boundaries in order, and let each overwrite all frames after it was found.",
        ),
        success="That one array is all that the search tells the filters.",
    ),
    Choice(
        name="better_detector",
        solution="c",
        replies={
            "a": "The oracle has no delay at all, and it did best by putting one back.",
            "b": "The vote made no false cut here, so there is nothing of that kind to gain.",
            "c": "The oracle already has that detector. What is scarce is data after a hop, so a "
            "real gain must come from keeping something: a blend of old and new, or a seat "
            "remembered.",
            "d": "A perfect detector can always wait, and then it does no worse than the vote.",
        },
        hints=("What did the oracle know, and how far above the vote was it at δ = 0.01?",),
    ),
)
