"""Lesson 13's solutions, and inputs to test answers on."""

import numpy as np

from segbf_edu.exercises.inputs import gaussian


def block_target(x: np.ndarray, nu: np.ndarray) -> np.ndarray:
    return x - nu * (np.vecdot(nu, x) / np.vecdot(nu, nu))[:, None]


def frame_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """One frame and its steering vectors, with more bins than microphones."""
    shape = int(rng.integers(6, 9)), int(rng.integers(2, 6))
    return gaussian(rng, *shape), gaussian(rng, *shape)


def nlms_step(
    w: np.ndarray, b: np.ndarray, z: np.ndarray, power: np.ndarray, step: float
) -> np.ndarray:
    return w - step * b * (z.conj() / power)[:, None]


def step_inputs(rng: np.random.Generator) -> tuple[np.ndarray | float, ...]:
    w, b = frame_inputs(rng)
    return w, b, gaussian(rng, len(w)), rng.uniform(0.5, 4, len(w)), rng.uniform(0.05, 0.5)


def soft_minimum(costs: np.ndarray) -> np.ndarray:
    least = costs.min(axis=0)
    return least - np.log(np.exp(least - costs).sum(axis=0))


def probabilities(costs: np.ndarray) -> np.ndarray:
    return np.exp(soft_minimum(costs) - costs)


def weighted_mean(costs: np.ndarray, e: np.ndarray) -> np.ndarray:
    return np.sum(probabilities(costs) * e, axis=0)


def cost_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Costs (candidates, bins) so similar that every candidate matters, and their outputs."""
    shape = int(rng.integers(2, 5)), int(rng.integers(5, 8))
    return rng.uniform(1, 4, shape), gaussian(rng, *shape)
