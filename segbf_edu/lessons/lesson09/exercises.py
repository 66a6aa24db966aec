"""Lesson 9: two forms of diagonal loading, held-out scores, and paired comparisons."""

import numpy as np

from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson09.solutions import (
    averaged_weights,
    held_out_scores,
    margin_and_spread,
    margin_without_ddof,
    margin_without_root,
    paired_margin,
    paired_scores,
    score_table,
    scores_of_worst_settings,
    scores_tuned_on_all_seeds,
    tuning_scores,
    unpaired_margin,
    weights_averaged_over_mics,
    weights_from_the_sum,
    weights_loaded_everywhere,
    weights_without_conjugate,
    window_inputs,
)

EXERCISES = (
    Code(
        name="averaged_weights",
        solution=averaged_weights,
        inputs=window_inputs,
        edges={
            "a ν whose entries do not have magnitude 1": (fixed(4, 9), UNEVEN, 2.0),
            "fewer snapshots than microphones": (fixed(4, 2), PHASORS, 0.05),
            "a single snapshot": (fixed(4, 1), PHASORS, 100),
        },
        mistakes=(
            Mistake(
                "loading on the sum",
                weights_from_the_sum,
                "These are the weights of the summed form. Divide by K first, and add δI "
                "afterwards. Dividing the whole loaded matrix does not change the weights.",
            ),
            Mistake(
                "divided by the microphones",
                weights_averaged_over_mics,
                "K is the number of snapshots, `X.shape[1]`. `len(X)` counts microphones.",
            ),
            Mistake(
                "missing conjugate",
                weights_without_conjugate,
                "The data are complex, so the paper's transpose is `X.conj().T`.",
            ),
            Mistake(
                "loading everywhere",
                weights_loaded_everywhere,
                "Adding a number to a matrix adds it to every entry. Use `delta * np.eye(p)`.",
            ),
        ),
        hints=(
            "`X @ X.conj().T` is the sum of the K outer products.",
            "Divide that by `K`, and only then add `delta * np.eye(p)`.",
        ),
        success="The next exercise asks how this differs from adding δ to the sum.",
    ),
    Number(
        name="equivalent_loading",
        solution=800,
        tolerance=0.001,
        mistakes=(
            Mistake(
                "no change",
                2,
                "Scaling the whole matrix does not change the weights. But the average scales "
                "only the sum of the snapshots, and not δ.",
            ),
            Mistake(
                "divided by K",
                0.005,
                "Averaging makes the sum smaller and leaves δ unchanged, so δ has more effect.",
            ),
        ),
        hints=("Multiply the whole of S by K. Does that change the weights? What is δ now?",),
        success="The averaged form has K times as much loading, so a longer window has more.",
    ),
    Code(
        name="held_out_scores",
        solution=held_out_scores,
        inputs=score_table,
        edges={
            "scores that are all negative": (fixed(5, 4).real - 10,),
            "scores of both signs": (fixed(4, 6).real,),
            "two seeds": (np.array([[1.0, 5, 2], [4, 3, 0]]),),
            "more seeds than settings": (fixed(9, 2).real + 5,),
            "two seeds with the same scores": (np.array([[1.0, 5], [1, 5], [4, 2]]),),
            "two settings that tie on every seed": (np.array([[1.0, 5, 5], [3, 4, 4], [2, 6, 6]]),),
        },
        mistakes=(
            Mistake(
                "hindsight",
                lambda table: table.max(axis=1),
                "You chose each seed's best setting from its own scores. Only an oracle can do so.",
            ),
            Mistake(
                "the test seed used for tuning",
                scores_tuned_on_all_seeds,
                "The seed that you score also helped to choose the setting. Leave its row out of "
                "the mean.",
            ),
            Mistake(
                "the worst setting",
                scores_of_worst_settings,
                "Higher scores are better here: use `argmax`.",
            ),
            Mistake(
                "the tuning score",
                lambda table: tuning_scores(table).max(axis=1),
                "That is the setting's score on the other seeds. Report its score on this seed.",
            ),
            Mistake(
                "the setting for the score",
                lambda table: tuning_scores(table).argmax(axis=1),
                "These are column numbers. Look up the score in that column, in this seed's row.",
            ),
        ),
        hints=(
            "`np.delete(table, seed, axis=0)` is the table without that seed's row.",
            "The mean over `axis=0` scores each setting, and `argmax` picks one.",
            "Append `table[seed, setting]`.",
        ),
        success="This is leave-one-out cross-validation.",
    ),
    Code(
        name="paired_margin",
        solution=paired_margin,
        inputs=paired_scores,
        edges={
            "a loss": (np.array([3.0, 5, 4, 6]), np.array([4.5, 5.5, 7, 6.25])),
            "a mix of wins and losses": (
                np.array([3.0, 7, 4, 6, 1]),
                np.array([4.5, 5, 7, 5.5, 1]),
            ),
            "negative scores": (np.array([-3.0, -5, 1]), np.array([-4.5, -5.5, -2])),
            "two seeds": (np.array([3.0, 5]), np.array([2.5, 1])),
        },
        mistakes=(
            Mistake(
                "pairing lost",
                unpaired_margin,
                "You combined the two methods' separate variances, which mostly come from the "
                "differences between scenes. Subtract the scores seed by seed first.",
            ),
            Mistake(
                "n for n − 1",
                margin_without_ddof,
                "`np.std` divides by n unless it is given `ddof=1`.",
            ),
            Mistake(
                "spread for standard error",
                margin_and_spread,
                "That is the standard deviation for one seed. For the mean, divide it by √n.",
            ),
            Mistake(
                "n for √n",
                margin_without_root,
                "Divide the standard deviation by √n. It is the variance that falls as 1/n.",
            ),
            Mistake(
                "subtracted the wrong way",
                lambda ours, theirs: paired_margin(theirs, ours),
                "The margin is `ours - theirs`, so that a win is positive.",
            ),
            Mistake(
                "the sign lost",
                lambda ours, theirs: np.abs(paired_margin(ours, theirs)),
                "Your margin is positive even when we lose. Keep its sign.",
            ),
        ),
        hints=(
            "Start from `d = ours - theirs`. Both results are statistics of `d`.",
            "The standard deviation with n − 1 is `d.std(ddof=1)`.",
        ),
        success="With eight seeds, a margin of less than 2.4 standard errors may be chance.",
    ),
    Number(
        name="seeds_needed",
        optional=True,
        solution=72,
        tolerance=1.01,
        mistakes=(
            Mistake(
                "no square root",
                24,
                "The standard error must fall to a third, but it falls only as 1/√n.",
            ),
            Mistake(
                "one standard error",
                18,
                "With that many the margin equals one standard error. It should be two.",
            ),
            Mistake("the factor alone", 9, "That is the factor. Multiply it by the 8 seeds."),
            Mistake("the extra seeds", 64, "Give the total, including the first 8."),
        ),
        hints=(
            "How small must the standard error become?",
            "The standard deviation of the differences stays the same. Only the factor 1/√n falls.",
        ),
        success="A third of the error takes nine times as many seeds. Choose their number before "
        "you see the results.",
    ),
    Choice(
        name="fair_verdict",
        solution="c",
        replies={
            "a": "We do not know how the authors loaded their windows, and our room is not "
            "theirs. We found one way to get their pattern, and there may be others.",
            "b": "With interferers that jump, it beat a tuned window by more than chance explains.",
            "c": "It says what we measured and where, and does not present a suspicion as a fact.",
            "d": "The numbers can be reproduced. But the margin disappears when the windows are "
            "loaded as Algorithm 1 is, so it does not show that segmenting helps.",
        },
        hints=("Which sentence would still be true if the authors sent us their code tomorrow?",),
    ),
)
