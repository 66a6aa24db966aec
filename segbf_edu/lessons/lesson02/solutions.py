"""Lesson 2's exercises: solutions, helpers for the common mistakes, and test inputs."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import snapshots


def sample_covariance(X: Array) -> Array:
    return X @ X.conj().T / X.shape[1]


def loaded_weights(X: Array, nu: Array, delta: float) -> Array:
    return mvdr_weights(loaded_covariance(X, delta), nu)


def covariance_inputs(rng: np.random.Generator) -> tuple[Array]:
    X, _ = snapshots(rng)
    return (X,)


def loading_inputs(rng: np.random.Generator) -> tuple[Array, Array, float]:
    X, nu = snapshots(rng)
    delta = rng.uniform(2, 20)
    return X, nu, delta


def covariance_and_steering(rng: np.random.Generator) -> tuple[Array, Array]:
    X, nu = snapshots(rng)
    return sample_covariance(X), nu
