"""Lesson 14's solutions, and inputs to test answers on."""

from collections.abc import Sequence

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import gaussian, steering


def mean_saving(power: float, p: int, lengths: Sequence[int]) -> float:
    """Count what the fits remove: p − 1 dimensions from each segment, or all that it has."""
    removed_from_parts = sum(min(length, p - 1) for length in lengths)
    removed_from_whole = min(sum(lengths), p - 1)
    return power * (removed_from_parts - removed_from_whole)


def long_parts(rng: np.random.Generator) -> tuple[float, int, list[int]]:
    """σ², p, and the lengths of two parts that each have more than p snapshots."""
    power = rng.uniform(0.2, 5)
    p = int(rng.integers(2, 17))
    lengths = rng.integers(20, 300, 2).tolist()
    return power, p, lengths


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
    X = gaussian(rng, mics, 30)
    nu = steering(rng, mics)
    start = int(rng.integers(10, 21))
    return X, nu, start


def schwarz_penalty(power: float, p: int, T: int, real: bool) -> float:
    return power * (p if real else p - 0.5) * float(np.log(T))


def penalty_inputs(rng: np.random.Generator) -> tuple[float, int, int, bool]:
    real = bool(rng.integers(2))
    power = rng.uniform(0.2, 5)
    p = int(rng.integers(2, 17))
    T = int(rng.integers(50, 5000))
    return power, p, T, real


def cusum(s: Array) -> Array:
    """The cumulative sum, measured from its lowest value so far."""
    sums = np.cumsum(s)
    lowest = np.minimum.accumulate(sums)
    return sums - np.minimum(lowest, 0)  # the empty sum, 0, counts too
