"""Lesson 13: blocking and NLMS for a sidelobe canceller, and the steps of soft switching."""

import numpy as np

from segbf_edu.exercises.inputs import fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake, Number
from segbf_edu.lessons.lesson13.solutions import (
    block_target,
    cost_inputs,
    frame_inputs,
    minimum_inputs,
    nlms_step,
    soft_minimum,
    step_inputs,
    weighted_mean,
)

_COSTS = {
    "a single candidate": np.array([[2.0, 0.5, 7.0]]),
    "as many candidates as bins": np.abs(fixed(3, 3)),
    "two candidates with the same cost": np.array([[1.0], [1.0], [3.0]]),
    "costs below zero": np.array([[-2.0, 1.0, -0.5], [0.5, -1.0, -1.5]]),
    "large costs": np.array([[900.0, 1.0, 2000.0], [901.0, 2.0, 2000.5]]),
    "costs that are far apart": np.array([[1.0, 2000.0, 3.0], [1500.0, 2.0, 4.0]]),
}
_QUIET = np.array([5e-4])  # a low power, at which an answer that adds a tiny ε to it still passes
_UNDERFLOW = (
    "The formula is right, but `np.exp(-900)` is rounded to 0, and costs do grow that large. "
)

EXERCISES = (
    Code(
        name="block_target",
        solution=block_target,
        inputs=frame_inputs,
        edges={
            "a single bin": (fixed(1, 3), fixed(2, 3)[1:]),
            "as many bins as microphones": (fixed(3, 3), fixed(4, 3)[1:]),
            "a very quiet frame": (1e-6 * fixed(4, 2), fixed(5, 2)[1:]),
        },
        mistakes=(
            Mistake(
                "no conjugate",
                lambda x, nu: x - nu * ((nu * x).sum(axis=1) / np.vecdot(nu, nu))[:, None],
                "νᴴx needs the conjugate of ν. `np.vecdot(nu, x)` conjugates it for you.",
            ),
            Mistake(
                "the conjugate on x",
                lambda x, nu: x - nu * (np.vecdot(x, nu) / np.vecdot(nu, nu))[:, None],
                "`np.vecdot` conjugates its first argument, so νᴴx is `np.vecdot(nu, x)`.",
            ),
            Mistake(
                "not normalised",
                lambda x, nu: x - nu * np.vecdot(nu, x)[:, None],
                "Divide by νᴴν. Otherwise you subtract the target νᴴν times.",
            ),
            Mistake(
                "divided by the number of microphones",
                lambda x, nu: x - nu * np.vecdot(nu, x)[:, None] / nu.shape[1],
                "νᴴν equals the number of microphones only for a plane wave. The entries of a "
                "relative transfer function (RTF) differ in magnitude.",
            ),
            Mistake(
                "all bins added up",
                lambda x, nu: x - nu * np.vdot(nu, x) / np.vdot(nu, nu),
                "`np.vdot` adds over all bins at once. `np.vecdot` gives one product for each bin.",
            ),
            Mistake(
                "the part that should be removed",
                lambda x, nu: x - block_target(x, nu),
                "That is the part of x along ν. Subtract it from x.",
            ),
        ),
        hints=(
            "First compute d, the delay-and-sum output. It is one number for each bin.",
            "`d[:, None]` has the shape (bins, 1), so it can multiply `nu`.",
        ),
        success="b contains no target, so no filter on b can change the target in the output.",
    ),
    Code(
        name="nlms_step",
        solution=nlms_step,
        inputs=step_inputs,
        edges={
            "as many bins as microphones": (*fixed(2, 3, 3), fixed(3), np.array([1.0, 2, 5]), 0.1),
            "a quiet frame": (fixed(1, 3), 0.02 * fixed(2, 3)[1:], 0.02 * fixed(1), _QUIET, 0.2),
        },
        mistakes=(
            Mistake(
                "no conjugate",
                lambda w, b, z, power, step: nlms_step(w, b, z.conj(), power, step),
                "The gradient of |wᴴx|² contains the conjugate of z. Use `z.conj()`.",
            ),
            Mistake(
                "the conjugate on b",
                lambda w, b, z, power, step: nlms_step(w, b.conj(), z.conj(), power, step),
                "That is the update for an output wᵀx. Ours is wᴴx, so conjugate z and not b.",
            ),
            Mistake(
                "the wrong sign",
                lambda w, b, z, power, step: nlms_step(w, b, z, power, -step),
                "The gradient points towards more output power. Subtract it.",
            ),
            Mistake(
                "not normalised",
                lambda w, b, z, power, step: nlms_step(w, b, z, np.ones_like(power), step),
                "That is LMS without normalisation, in which loud bins take far larger steps than "
                "quiet ones. Divide by `power`.",
            ),
            Mistake(
                "the power squared",
                lambda w, b, z, power, step: nlms_step(w, b, z, power**2, step),
                "`power` is already ‖x‖². Do not square it again.",
            ),
            Mistake(
                "only the change",
                lambda w, b, z, power, step: nlms_step(0 * w, b, z, power, step),
                "That is the change in the weights. Return the new weights.",
            ),
        ),
        hints=(
            "`z` and `power` have one number for each bin. Combine them first.",
            "Then `[:, None]` lets that number multiply each bin's row of `b`.",
        ),
        success="This step is all that the canceller needs to adapt. It inverts no matrix.",
    ),
    Number(
        name="largest_safe_step",
        solution=0.2,
        tolerance=0.011,
        mistakes=(
            Mistake(
                "the textbook's limit",
                2,
                "That limit holds if P is this frame's ‖x‖². After silence, the running mean is "
                "only a tenth of ‖x‖².",
            ),
            Mistake(
                "a factor of zero",
                0.1,
                "That step makes the factor 0. It may go down to −1 before the output grows.",
            ),
            Mistake("ten times too large", 20, "A smaller P makes the update larger, not smaller."),
        ),
        hints=("After silence, P = 0.1‖x‖². At worst, ‖b‖² = ‖x‖². When is the factor −1?",),
        success="So a running mean lowers the safe limit from 2 to 0.2. With a larger step, some "
        "updates make the output larger, and many such updates make the weights diverge.",
    ),
    Code(
        name="soft_minimum",
        solution=soft_minimum,
        inputs=minimum_inputs,
        edges={name: (costs,) for name, costs in _COSTS.items()},
        mistakes=(
            Mistake(
                "the plain minimum",
                lambda costs: costs.min(axis=0),
                "That is Algorithm 1's minimum. In the soft minimum, every candidate counts.",
            ),
            Mistake(
                "a soft maximum",
                lambda costs: -soft_minimum(-costs),
                "That result is close to the largest cost. Both minus signs in the formula are "
                "needed.",
            ),
            Mistake(
                "the wrong sign",
                lambda costs: -soft_minimum(costs),
                "The minus sign before the logarithm is missing.",
            ),
            Mistake(
                "the least cost is not added back",
                lambda costs: soft_minimum(costs) - costs.min(axis=0),
                "You subtracted the least cost from all costs. Add it to the result again.",
            ),
            Mistake(
                "a mean for a sum",
                lambda costs: soft_minimum(costs) + np.log(len(costs)),
                "Add the exponentials up. With their mean, a very bad candidate would still "
                "change the result.",
            ),
            Mistake(
                "underflow",
                lambda costs: -np.log(np.exp(-costs).sum(axis=0)),
                _UNDERFLOW + "Subtract each bin's least cost first, and add it back at the end.",
            ),
        ),
        hints=(
            "The candidates are on axis 0, so sum over that axis.",
            "With m = `costs.min(axis=0)`, the result is m − ln Σ exp(m − V).",
        ),
        success="This way of avoiding underflow is known as the log-sum-exp trick.",
    ),
    Code(
        name="weighted_mean",
        solution=weighted_mean,
        inputs=cost_inputs,
        edges={name: (costs, fixed(*costs.shape)) for name, costs in _COSTS.items()},
        mistakes=(
            Mistake(
                "the best candidate alone",
                lambda costs, e: e[costs.argmin(axis=0), np.arange(e.shape[1])],
                "That is hard switching. Weight every candidate's output by its probability.",
            ),
            Mistake(
                "the worst candidate counts most",
                lambda costs, e: weighted_mean(-costs, e),
                "A higher cost must give a lower probability. Check the sign in the exponent.",
            ),
            Mistake(
                "not normalised",
                lambda costs, e: np.sum(np.exp(costs.min(axis=0) - costs) * e, axis=0),
                "In each bin the probabilities must add up to 1, or the target's level changes.",
            ),
            Mistake(
                "divided twice",
                lambda costs, e: weighted_mean(costs, e) / len(costs),
                "The probabilities already add up to 1. Use a sum, not `np.mean`.",
            ),
            Mistake(
                "underflow",
                lambda costs, e: np.sum(np.exp(-costs) * e, axis=0) / np.exp(-costs).sum(axis=0),
                _UNDERFLOW + "Subtract each bin's least cost first: it cancels in the division.",
            ),
        ),
        hints=(
            "Compute exp(m − V), where m is each bin's least cost. Then divide by its sum.",
            "Multiply by `e`, and sum over the candidates, which are on axis 0.",
        ),
        success="Every candidate passes the target unchanged, so this mean of them does too.",
    ),
    Choice(
        name="honest_claim",
        solution="d",
        replies={
            "a": "That margin is over C = 10. A tuned Algorithm 1 removes nearly all of it.",
            "b": "The setting was chosen on the tuning half, so its score there is biased high. "
            "Report the test half.",
            "c": "If you choose a setting after you have seen the test half, that half becomes "
            "tuning data too.",
            "d": "It states the data, the baseline, the margin with its standard error, and where "
            "the method loses.",
        },
        hints=("Which claim follows all three rules of lesson 9?",),
    ),
)
