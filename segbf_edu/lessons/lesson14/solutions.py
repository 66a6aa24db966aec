"""Lesson 14's solutions, and inputs to test answers on."""

from collections.abc import Sequence

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import gaussian, steering


def mean_saving(power: float, p: int, lengths: Sequence[int]) -> float:
    """Count what the fits remove: p − 1 dimensions from each segment, or all that it has."""
    removed = sum(min(length, p - 1) for length in lengths)
    return power * (removed - min(sum(lengths), p - 1))


def long_parts(rng: np.random.Generator) -> tuple[float, int, list[int]]:
    """σ², p, and the lengths of two parts that each have more than p snapshots."""
    return rng.uniform(0.2, 5), int(rng.integers(2, 17)), rng.integers(20, 300, 2).tolist()


def least_energy(X: Array, nu: Array) -> float:
    weights = mvdr_weights(loaded_covariance(X, 0), nu)
    return float(np.sum(np.abs(weights.conj() @ X) ** 2))


def saving_of_parts(X: Array, nu: Array, stop: int, start: int) -> float:
    """The saving if the first part is X[:, :stop] and the second is X[:, start:]."""
    return least_energy(X, nu) - least_energy(X[:, :stop], nu) - least_energy(X[:, start:], nu)


def boundary_saving(X: Array, nu: Array, start: int) -> float:
    return saving_of_parts(X, nu, start, start)


def saving_inputs(rng: np.random.Generator) -> tuple[Array, Array, int]:
    mics = int(rng.integers(3, 6))
    return gaussian(rng, mics, 30), steering(rng, mics), int(rng.integers(10, 21))


def schwarz_penalty(power: float, p: int, T: int, real: bool) -> float:
    return power * (p if real else p - 0.5) * float(np.log(T))


def penalty_inputs(rng: np.random.Generator) -> tuple[float, int, int, bool]:
    real = bool(rng.integers(2))
    return rng.uniform(0.2, 5), int(rng.integers(2, 17)), int(rng.integers(50, 5000)), real


def cusum(s: Array) -> Array:
    """The cumulative sum, measured from its lowest value so far."""
    sums = np.cumsum(s)
    return sums - np.minimum(np.minimum.accumulate(sums), 0)
