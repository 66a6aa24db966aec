"""The tutorial: the objective, the displayed recursion, the two outputs, and Table 1."""

import numpy as np

from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed, fixed_table
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.tutorial import solutions

_E = np.array([3.0, 5, 6, 9, 11, 14, 0])  # for a table of six snapshots, with E[-1] = 0

EXERCISES = (
    Code(
        name="split_saving",
        solution=solutions.split_saving,
        inputs=solutions.saving_inputs,
        edges={
            "a first segment of one snapshot": (fixed_table(6), 1),
            "a last segment of one snapshot": (fixed_table(6), 5),
            "a boundary that raises the cost": (np.array([[2.0, 3], [np.nan, 4]]), 1),
        },
        mistakes=(
            Mistake(
                "the wrong sign",
                lambda table, i: -solutions.split_saving(table, i),
                "A saving is the cost without the boundary, minus the cost with it.",
            ),
            Mistake(
                "overlapping segments",
                lambda table, i: table[0, -1] - table[0, i] - table[i, -1],
                "Snapshot i is in both of your segments. The first one ends at i − 1.",
            ),
            Mistake(
                "a boundary one snapshot late",
                lambda table, i: table[0, -1] - table[0, i] - table[i + 1, -1],
                "The second segment starts at i, so the first one ends at i − 1.",
            ),
        ),
        hints=(
            "Without the boundary there is one segment, and its cost is `table[0, -1]`.",
            "With it there are two: from 0 to i − 1, and from i to the last snapshot.",
        ),
        success="The boundary lowers the objective if this saving is greater than C.",
    ),
    Code(
        name="displayed_totals",
        solution=solutions.displayed_totals,
        inputs=solutions.totals_inputs,
        edges={
            "the first segment, where t_p = 0": (fixed_table(6), _E, 0, 4, 2.0),
            "a single candidate, where t_p = t": (fixed_table(6), _E, 3, 3, 0.5),
        },
        mistakes=(
            Mistake(
                "Algorithm 1's totals",
                lambda table, E, t_p, t, C: [E[i - 1] + C + table[i, t] for i in range(t_p, t + 1)],
                "These are Algorithm 1's totals. Replace `E[i - 1]` with two terms.",
            ),
            Mistake(
                "a second penalty",
                solutions.with_two_penalties,
                "You add C twice when i > t_p. That is sensible, but the displayed recursion adds "
                "it only once. Write it as it is printed, and see what happens.",
            ),
            Mistake(
                "the earlier segments left out",
                lambda table, E, t_p, t, C: solutions.displayed_totals(table, 0 * E, t_p, t, C),
                "Add `E[t_p - 1]`, the total of everything before the last boundary.",
            ),
            Mistake(
                "overlapping segments",
                solutions.with_overlap,
                "Snapshot i is in both of your segments. The one from t_p ends at i − 1.",
            ),
        ),
        hints=(
            "𝓔(i, t) is `table[i, t]`, and E(t_p − 1) is `E[t_p - 1]`.",
            "The variable `before` already holds 𝓔(t_p, i − 1). Add the other three terms to it.",
        ),
        success="Look at your formula: does C depend on i?",
    ),
    Code(
        name="filter_each_segment",
        solution=solutions.filter_each_segment,
        inputs=solutions.partition_inputs,
        edges={
            "a single segment": (fixed(4, 9), PHASORS, [0], 1.0),
            "segments of one snapshot": (fixed(4, 6), PHASORS, [0, 1, 5], 0.5),
            "a ν whose entries do not have magnitude 1": (fixed(4, 12), UNEVEN, [0, 7], 2.0),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                solutions.unconjugated,
                "The output is wᴴx, so it needs `w.conj()`.",
            ),
            Mistake(
                "an averaged covariance",
                solutions.averaged,
                "Add δI to the sum of x xᴴ, and not to its average. Section 9 shows how much "
                "this matters.",
            ),
            Mistake(
                "one beamformer for all segments",
                lambda X, nu, starts, delta: solutions.filter_each_segment(X, nu, [0], delta),
                "Compute S from `segment`, and not from all of `X`.",
            ),
        ),
        hints=(
            "S is `delta * np.eye(len(nu)) + segment @ segment.conj().T`.",
            "With `u = np.linalg.solve(S, nu)`, the weights are `u / np.vdot(nu, u)`.",
        ),
        success="This is the offline beamformer's output, for any boundaries that you give it.",
    ),
    Code(
        name="longest_delay",
        solution=solutions.longest_delay,
        inputs=solutions.detection_inputs,
        edges={
            "a search that found no boundary": ([0], [0]),
            "a boundary that was detected at once": ([0, 20], [0, 20]),
        },
        mistakes=(
            Mistake(
                "the last delay",
                lambda starts, detected_at: detected_at[-1] - starts[-1],
                "That is the delay of the last boundary. Take the longest of all the delays.",
            ),
            Mistake(
                "a time for a delay",
                lambda starts, detected_at: max(detected_at),
                "That is when the last boundary was detected. Count each delay from its boundary.",
            ),
            Mistake(
                "one frame too many",
                lambda starts, detected_at: solutions.longest_delay(starts, detected_at) + 1,
                "A boundary that is detected at frame n can be used at frame n. Do not add 1.",
            ),
        ),
        hints=(
            "A boundary's delay is the frame at which it was detected, minus its own frame.",
            "`np.subtract` takes two lists.",
        ),
        success="With this look-ahead, every boundary is known before its frame is filtered.",
    ),
    Number(
        name="loading_ratio",
        solution=200,
        tolerance=0.5,
        mistakes=(
            Mistake(
                "the same loading",
                1,
                "The two values of δ are equal, but one is added to a matrix that is 200 times "
                "smaller.",
            ),
            Mistake(
                "the inverse ratio",
                1 / 200,
                "The average is smaller than the sum, so the same δ has more effect on it.",
            ),
        ),
        hints=("The weights do not change when S is scaled. Multiply the window's S by 200.",),
        success="Adding δ to the average of K frames is the same as adding Kδ to their sum.",
    ),
    Choice(
        name="table_1_verdict",
        solution="c",
        replies={
            "a": "We chose the interferers' level so that the margin would match. A number that "
            "was fitted cannot confirm anything. And our Algorithm 1 hardly segmented.",
            "b": "That claims too much. We have neither the authors' code nor their room, and they "
            "may have loaded their windows in another way.",
            "c": "The control shows the cause of our margin. Only the same control on the authors' "
            "own data could show the cause of theirs.",
            "d": "Section 8 has scenes in which Algorithm 1 beats a tuned window. One room "
            "cannot show that it never helps.",
        },
        hints=("Which numbers did we fit, and on whose data did we run the control?",),
    ),
)
