"""Lesson 13's solutions, and inputs to test answers on."""

import numpy as np

from segbf_edu.exercises.inputs import gaussian


def block_target(x: np.ndarray, nu: np.ndarray) -> np.ndarray:
    d = np.vecdot(nu, x) / np.vecdot(nu, nu)  # each bin's delay-and-sum output
    return x - nu * d[:, None]


def frame_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """One frame and its steering vectors, with more bins than microphones."""
    bins = int(rng.integers(6, 9))
    mics = int(rng.integers(2, 6))
    return gaussian(rng, bins, mics), gaussian(rng, bins, mics)


def nlms_step(
    w: np.ndarray, b: np.ndarray, z: np.ndarray, power: np.ndarray, step: float
) -> np.ndarray:
    return w - step * b * (z.conj() / power)[:, None]


def step_inputs(rng: np.random.Generator) -> tuple[np.ndarray | float, ...]:
    w, b = frame_inputs(rng)
    bins = len(w)
    z = gaussian(rng, bins)
    power = rng.uniform(0.5, 4, bins)
    step = rng.uniform(0.05, 0.5)
    return w, b, z, power, step


def soft_minimum(costs: np.ndarray) -> np.ndarray:
    least = costs.min(axis=0)
    return least - np.log(np.exp(least - costs).sum(axis=0))


def probabilities(costs: np.ndarray) -> np.ndarray:
    return np.exp(soft_minimum(costs) - costs)


def weighted_mean(costs: np.ndarray, e: np.ndarray) -> np.ndarray:
    return np.sum(probabilities(costs) * e, axis=0)


def cost_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Costs (candidates, bins) so similar that every candidate matters, and their outputs."""
    candidates = int(rng.integers(2, 5))
    bins = int(rng.integers(5, 8))
    costs = rng.uniform(1, 4, (candidates, bins))
    e = gaussian(rng, candidates, bins)
    return costs, e


def minimum_inputs(rng: np.random.Generator) -> tuple[np.ndarray]:
    costs, _ = cost_inputs(rng)
    return (costs,)
