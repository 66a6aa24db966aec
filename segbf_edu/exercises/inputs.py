"""Inputs for the checks: random ones, and parts for edge cases."""

import numpy as np

from segbf_edu._types import Array

# Steering vectors for four microphones: a plane wave's, and one whose entries differ in size.
PHASORS = np.exp(0.7j * np.arange(4))
UNEVEN = np.array([0.5j, 2, -1 + 1j, 0.3 - 0.4j])


def gaussian(rng: np.random.Generator, *shape: int) -> Array:
    """Complex Gaussian numbers, so that a missing conjugate changes the result."""
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def steering(rng: np.random.Generator, mics: int) -> Array:
    """Unit phasors."""
    return np.exp(2j * np.pi * rng.random(mics))


def snapshots(rng: np.random.Generator) -> tuple[Array, Array]:
    """X, with more snapshots than microphones, and a steering vector for it."""
    mics = int(rng.integers(3, 6))
    frames = int(rng.integers(12, 20))
    X = gaussian(rng, mics, frames)
    nu = steering(rng, mics)
    return X, nu


def segment_table(rng: np.random.Generator) -> Array:
    """Segment costs that grow faster than their length, so that splitting helps. NaN if j < i."""
    size = int(rng.integers(6, 11))
    increments = np.triu(rng.random((size, size)))
    snapshot_costs = np.cumsum(increments, axis=1)  # they rise along each segment
    table = np.cumsum(snapshot_costs, axis=1)
    table[np.tril_indices(size, -1)] = np.nan
    return table


def fixed_table(size: int) -> Array:
    """Segment costs with no pattern, for an edge case. NaN for j < i."""
    table = np.abs(fixed(size, size)) ** 2
    table[np.tril_indices(size, -1)] = np.nan
    return table


def fixed(*shape: int) -> Array:
    """A complex array that depends on its shape alone, for an edge case."""
    rng = np.random.default_rng(seed=shape)
    return gaussian(rng, *shape)
