"""Lesson 2: the covariance, Capon's weights, diagonal loading, and a reflection."""

import numpy as np

from segbf_edu.capon import mvdr_weights
from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson02.solutions import (
    covariance_and_steering,
    covariance_inputs,
    loaded_weights,
    loading_inputs,
    sample_covariance,
)

EXERCISES = (
    Code(
        name="sample_covariance",
        solution=sample_covariance,
        inputs=covariance_inputs,
        edges={
            "as many snapshots as microphones": (fixed(4, 4),),
            "fewer snapshots than microphones": (fixed(5, 2),),
            "a single snapshot": (fixed(3, 1),),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                lambda X: X @ X.T / X.shape[1],
                "Your diagonal is complex, but it should hold each microphone's power. `.T` only "
                "transposes: use `.conj().T`.",
            ),
            Mistake(
                "the conjugate on the wrong side",
                lambda X: sample_covariance(X).conj(),
                "You have the conjugate of R, which would put each null at −θ instead of θ. In x "
                "xᴴ, the second factor is the one that is conjugated.",
            ),
            Mistake(
                "factors swapped",
                lambda X: X.conj().T @ X / X.shape[1],
                "Your matrix is T by T. It should have a row and a column for each microphone.",
            ),
            Mistake(
                "a sum instead of a mean",
                lambda X: X @ X.conj().T,
                "That is the sum over the snapshots. Divide by their number, T.",
            ),
            Mistake(
                "the wrong count",
                lambda X: X @ X.conj().T / len(X),
                "`len(X)` counts the microphones. The number of snapshots is `X.shape[1]`.",
            ),
            Mistake(
                "the mean removed",
                np.cov,
                "`np.cov` subtracts the mean and divides by T − 1. We want the total power, so "
                "keep the mean and divide by T.",
            ),
        ),
        hints=(
            "A sum of x xᴴ over the columns of `X` is a single matrix product.",
            "The sum is `X @ X.conj().T`, and T is `X.shape[1]`.",
        ),
        success="With R you can compute the output power of any weights, without filtering the "
        "snapshots.",
    ),
    Code(
        name="capon_weights",
        solution=mvdr_weights,
        inputs=covariance_and_steering,
        edges={
            "a ν whose entries do not have magnitude 1": (sample_covariance(fixed(4, 9)), UNEVEN),
            "two microphones": (sample_covariance(fixed(2, 9)), PHASORS[:2]),
            "a loud interferer": (np.eye(4) + 1000 * sample_covariance(fixed(4, 1)), PHASORS),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                lambda R, nu: np.linalg.solve(R, nu) / (nu @ np.linalg.solve(R, nu)),
                "The denominator is νᴴR⁻¹ν, but `nu @ u` does not conjugate ν. Use `np.vdot(nu, "
                "u)`. At broadside ν is real, so this mistake has no effect there.",
            ),
            Mistake(
                "no rescaling",
                np.linalg.solve,
                "R⁻¹ν has the right nulls but the wrong gain. Divide by νᴴR⁻¹ν.",
            ),
            Mistake(
                "R instead of its inverse",
                lambda R, nu: R @ nu / np.vdot(nu, R @ nu),
                "Multiplying by R amplifies the loud directions. Use R⁻¹, which attenuates them.",
            ),
            Mistake(
                "an inverse entry by entry",
                lambda R, nu: (1 / R) @ nu / np.vdot(nu, (1 / R) @ nu),
                "`1 / R` and `R ** -1` invert each entry. Use `np.linalg.solve(R, nu)`.",
            ),
            Mistake(
                "an extra conjugate",
                lambda R, nu: mvdr_weights(R, nu).conj(),
                "Return w itself. It is conjugated later, when the output wᴴx is formed.",
            ),
        ),
        hints=(
            "R⁻¹ν occurs twice in the formula. Compute it once, and call it u.",
            "`np.linalg.solve(R, nu)` is R⁻¹ν, and `np.vdot(nu, u)` is νᴴu.",
        ),
        success="The rest of the course is about which snapshots to put into R.",
    ),
    Choice(
        name="why_it_cancels",
        solution="c",
        replies={
            "a": "The constraint holds exactly. But it fixes the response only for the vector ν.",
            "b": "The pattern shows that the nulls stay on the interferers. Look at the target's "
            "bearing.",
            "c": "The constraint protects only ν. MPDR treats a target with any other steering "
            "vector as an interferer.",
            "d": "More snapshots would not help. They would only let MPDR null the target more "
            "precisely.",
        },
        hints=(
            "In the last figure, compare the response at ν with the response at the target's "
            "true bearing.",
        ),
    ),
    Code(
        name="loaded_weights",
        solution=loaded_weights,
        inputs=loading_inputs,
        edges={
            "a ν whose entries do not have magnitude 1": (fixed(4, 9), UNEVEN, 3.0),
            "fewer snapshots than microphones, lightly loaded": (fixed(4, 2), PHASORS, 0.05),
            "as many snapshots as microphones": (fixed(4, 4), PHASORS, 1),
            "heavy loading": (fixed(4, 9), PHASORS, 1000),
        },
        mistakes=(
            Mistake(
                "loading on every entry",
                lambda X, nu, delta: mvdr_weights(X @ X.conj().T + delta, nu),
                "`S + delta` adds δ to every entry, which is the same as adding a source at "
                "broadside. Sensor noise adds only to the diagonal: use `delta * np.eye(p)`.",
            ),
            Mistake(
                "loading on the mean",
                lambda X, nu, delta: loaded_weights(X, nu, delta * X.shape[1]),
                "You added δ to the average, but here it is added to the sum. So your loading is "
                "T times too strong. Remember this difference: it matters in lesson 9.",
            ),
            Mistake(
                "no loading",
                lambda X, nu, delta: loaded_weights(X, nu, 0),
                "Your weights do not depend on `delta`. Add δI before solving.",
            ),
            Mistake(
                "a missing conjugate",
                lambda X, nu, delta: mvdr_weights(X @ X.T + delta * np.eye(len(X)), nu),
                "The sum of x xᴴ is `X @ X.conj().T`.",
            ),
        ),
        hints=(
            "Build S first, then pass it to your `capon_weights`.",
            "S is `delta * np.eye(len(nu))` plus `X @ X.conj().T`, with no division by T.",
        ),
        success="The paper's Algorithm 1 uses this same S: a sum, with δ added to its diagonal.",
    ),
    Number(
        name="echo_response",
        optional=True,
        solution=-1 / 0.7,
        tolerance=0.035,
        mistakes=(
            Mistake(
                "a null",
                0.0,
                "A null would be best for an uncorrelated interferer. But it leaves the target's "
                "power in the output, and the reflection can be used to lower that too.",
            ),
            Mistake(
                "the wrong sign",
                1 / 0.7,
                "That doubles the target. Make the target and the reflection cancel.",
            ),
            Mistake(
                "the reflection's amplitude forgotten",
                -1.0,
                "The reflection has only 0.7 times the target's amplitude, so 0.3 would remain.",
            ),
            Mistake(
                "0.7 instead of its reciprocal",
                -0.7,
                "The reflection is weaker than the target, so it must be amplified to cancel it.",
            ),
        ),
        hints=(
            "The output is (wᴴν + 0.7 wᴴa) s, and the constraint fixes only the first term.",
            "The lowest possible power is zero. Which response makes the bracket zero?",
        ),
        success="The constraint holds, but the output is silent. The next cell shows this.",
    ),
)
