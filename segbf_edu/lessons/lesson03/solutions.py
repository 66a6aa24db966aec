"""Lesson 3's exercises: solutions, helpers for the common mistakes, and test inputs."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import snapshots


def window_weights(X: Array, nu: Array, n: int, K: int, delta: float) -> Array:
    return mvdr_weights(loaded_covariance(X[:, max(0, n - K) : n], delta), nu)


def fading_sum(F: Array, x: Array, memory: float) -> Array:
    return (1 - 1 / memory) * F + np.outer(x, x.conj())


def window_inputs(rng: np.random.Generator) -> tuple[Array, Array, int, int, float]:
    return *snapshots(rng), int(rng.integers(1, 12)), int(rng.integers(3, 8)), rng.uniform(1, 5)


def fading_inputs(rng: np.random.Generator) -> tuple[Array, Array, float]:
    X, _ = snapshots(rng)
    return X[:, 1:] @ X[:, 1:].conj().T, X[:, 0], rng.uniform(3, 20)
