"""Lesson 3's exercises: solutions, helpers for the common mistakes, and test inputs."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import snapshots


def window_weights(X: Array, nu: Array, n: int, K: int, delta: float) -> Array:
    recent = X[:, max(0, n - K) : n]
    return mvdr_weights(loaded_covariance(recent, delta), nu)


def fading_sum(F: Array, x: Array, memory: float) -> Array:
    return (1 - 1 / memory) * F + np.outer(x, x.conj())


def window_inputs(rng: np.random.Generator) -> tuple[Array, Array, int, int, float]:
    X, nu = snapshots(rng)
    n = int(rng.integers(1, 12))
    K = int(rng.integers(3, 8))
    delta = rng.uniform(1, 5)
    return X, nu, n, K, delta


def fading_inputs(rng: np.random.Generator) -> tuple[Array, Array, float]:
    X, _ = snapshots(rng)
    F = X[:, 1:] @ X[:, 1:].conj().T
    memory = rng.uniform(3, 20)
    return F, X[:, 0], memory
