"""The start page: one line of code, to show how exercises work."""

import numpy as np

from segbf_edu.exercises.kinds import Code, Mistake

EXERCISES = (
    Code(
        name="in_decibels",
        solution=lambda ratio: 10 * np.log10(ratio),
        inputs=lambda rng: (rng.uniform(2, 1000),),
        edges={
            "a ratio below 1": (0.002,),
            "a ratio of 1": (1.0,),
            "a whole number": (2,),
            "a ratio of a billion": (1e9,),
        },
        mistakes=(
            Mistake(
                "natural logarithm",
                lambda ratio: 10 * np.log(ratio),
                "`np.log` is the natural logarithm. Decibels use `np.log10`.",
            ),
            Mistake(
                "20 log for powers",
                lambda ratio: 20 * np.log10(ratio),
                "The factor 20 is for a ratio of amplitudes. For a ratio of powers it is 10.",
            ),
            Mistake(
                "bels",
                np.log10,
                "That is the ratio in bels. One bel is ten decibels, so multiply by 10.",
            ),
        ),
        hints=(
            "A ratio of 100 is 20 dB, and a ratio of 1000 is 30 dB.",
            "NumPy's logarithm to base ten is `np.log10`.",
        ),
        success="Twice the power is 3 dB, and ten times the power is 10 dB. You are ready for "
        "lesson 1.",
    ),
)
