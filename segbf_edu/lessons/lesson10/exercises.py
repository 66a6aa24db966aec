"""Lesson 10: weighted snapshots, trust in experts, a Wiener gain, and the O(p) step."""

import numpy as np

from segbf_edu.exercises.inputs import fixed
from segbf_edu.exercises.kinds import Code, Mistake, Number
from segbf_edu.lessons.lesson10.solutions import (
    averaged_covariance,
    blend_trust,
    covariance_without_conjugate,
    earlier_losses,
    loss_inputs,
    pair_inputs,
    solved_pair,
    swap_snapshots,
    swap_with_new_f,
    swap_with_plus,
    swap_without_conjugate,
    swap_without_one,
    trust_with_current_loss,
    weighted_covariance,
    weighted_inputs,
)

EXERCISES = (
    Code(
        name="weighted_covariance",
        solution=weighted_covariance,
        inputs=weighted_inputs,
        edges={
            "as many snapshots as microphones": (fixed(3, 3), np.array([0.5, 2, 4]), 1.0),
            "fewer snapshots than microphones": (fixed(4, 2), np.array([3, 0.5]), 0.05),
            "variances far apart": (fixed(3, 4), np.array([0.02, 100, 0.1, 300]), 20),
        },
        mistakes=(
            Mistake(
                "divided twice",
                lambda X, variance, delta: weighted_covariance(X, variance**2, delta),
                "Both factors of x xᴴ were divided by σ². Divide one by σ², or each by σ.",
            ),
            Mistake(
                "σ for σ²",
                lambda X, variance, delta: weighted_covariance(X, np.sqrt(variance), delta),
                "Each outer product was divided by σ. `variance` is σ² already: use it as it is.",
            ),
            Mistake(
                "multiplied instead of divided",
                lambda X, variance, delta: weighted_covariance(X, 1 / variance, delta),
                "You multiplied by σ², so the frames in which the target is loud count even more. "
                "Divide by σ².",
            ),
            Mistake(
                "missing conjugate",
                covariance_without_conjugate,
                "The second factor is `X.conj().T`, not `X.T`.",
            ),
            Mistake(
                "a mean for a sum",
                averaged_covariance,
                "S is a sum, not an average. Lesson 9 showed how averaging changes the effect of "
                "δ.",
            ),
            Mistake(
                "loading forgotten",
                lambda X, variance, delta: weighted_covariance(X, variance, 0),
                "The sum is right. Add `delta * np.eye(len(X))`.",
            ),
        ),
        hints=(
            "`X / variance` divides each column by its own σ².",
            "Multiply that by `X.conj().T`, and add the loading.",
        ),
        success="The weighting needs only one division. Everything else is unchanged.",
    ),
    Code(
        name="blend_trust",
        solution=blend_trust,
        inputs=loss_inputs,
        edges={
            "a forgetting factor of 0": (np.abs(fixed(3, 6)), 0.0),
            "a forgetting factor of 1": (np.abs(fixed(3, 6)), 1.0),
            "as many experts as snapshots": (np.abs(fixed(4, 4)), 0.9),
            "more experts than snapshots": (np.abs(fixed(8, 2)), 0.9),
            "experts with equal accumulated losses": (
                np.array([[1.0, 2, 1], [1, 2, 3], [4, 1, 1]]),
                0.9,
            ),
            "large losses": (20 + 3 * np.abs(fixed(2, 9)), 0.98),
        },
        mistakes=(
            Mistake(
                "the current loss used too early",
                trust_with_current_loss,
                "Your trust at n uses the loss at n. That favours an expert that cancels the "
                "target in this snapshot. Set the trust first, and update `L` afterwards.",
            ),
            Mistake(
                "most trust in the worst expert",
                lambda losses, fade: blend_trust(-losses, fade),
                "An expert with a large loss should get little trust, so the exponent is −L.",
            ),
            Mistake(
                "not normalised",
                lambda losses, fade: np.exp(-earlier_losses(losses, fade)),
                "Divide by the sum over the experts, or the blend is no longer distortionless.",
            ),
            Mistake(
                "no forgetting factor",
                lambda losses, fade: blend_trust(losses, 1),
                "Old losses count for ever, so an expert that was once bad cannot recover. "
                "Multiply `L` by `fade`.",
            ),
            Mistake(
                "no memory",
                lambda losses, fade: blend_trust(losses, 0),
                "`L` holds only the latest loss. Add that to `fade * L`.",
            ),
        ),
        hints=(
            "Each pass through the loop has two steps: fill `trust[:, n]` from `L`, then update "
            "`L`.",
            "`np.exp(L.min() - L)` is proportional to exp(−L). Its largest entry is 1, so its sum "
            "is never rounded to 0. Divide it by that sum.",
            "The update is `L = fade * L + losses[:, n]`.",
        ),
        success="This rule is known as exponential weights.",
    ),
    Number(
        name="wiener_gain",
        solution=0.2,
        tolerance=0.005,
        mistakes=(
            Mistake(
                "the ratio",
                0.25,
                "That is the target's power over the residual's. Divide by the total power "
                "instead.",
            ),
            Mistake(
                "the residual's share",
                0.8,
                "That is the residual's share of the total power. You need the target's share.",
            ),
            Mistake(
                "a square root",
                0.2**0.5,
                "That gain makes the output as powerful as the target, but it does not minimise "
                "the error.",
            ),
        ),
        hints=("The error is (1 − G)² × 1 + G² × 4. Set its derivative to zero.",),
        success="The error falls from 4 to 0.8, but the target in this frame is attenuated too.",
    ),
    Code(
        name="swap_snapshots",
        solution=swap_snapshots,
        inputs=pair_inputs,
        edges={
            "neighbouring snapshots, for which A is δI": solved_pair(0.1 * np.eye(3), *fixed(2, 3)),
            "a silent snapshot": solved_pair(2 * np.eye(3), fixed(3), np.zeros(3, complex)),
            "two equal snapshots": solved_pair(2 * np.eye(3), fixed(3), fixed(3)),
        },
        mistakes=(
            Mistake(
                "the new f used for g",
                swap_with_new_f,
                "Your `f` is right, but you then used it to update `g`. Both formulas need the "
                "old vectors: keep the results under other names.",
            ),
            Mistake(
                "missing conjugate",
                swap_without_conjugate,
                "`g @ b` does not conjugate. `np.vdot(g, b)` is gᴴb.",
            ),
            Mistake(
                "the 1 forgotten",
                swap_without_one,
                "The denominator in the matrix inversion lemma is 1 + bᴴA⁻¹b.",
            ),
            Mistake(
                "wrong sign",
                swap_with_plus,
                "Adding a snapshot makes the matrix larger and its inverse smaller: subtract.",
            ),
            Mistake(
                "results swapped",
                lambda *inputs: swap_snapshots(*inputs)[::-1],
                "Both vectors are right. Return the new `f` first.",
            ),
        ),
        hints=(
            "`np.vdot(g, b_n)` is gᴴbₙ, and `np.vdot(b_i, g)` is bᵢᴴg.",
            "For the second formula, exchange `f` with `g`, and `b_n` with `b_i`.",
        ),
        success="This step needs a few inner products and no matrix, so it takes O(p) operations.",
    ),
)
