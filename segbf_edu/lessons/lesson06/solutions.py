"""Lesson 6's exercises as code: solutions, common mistakes, and test inputs."""

from itertools import pairwise

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import segment_table, snapshots
from segbf_edu.segmentation import COSTS


def partition_cost(table: Array, starts: list[int], C: float) -> float:
    edges = [*starts, len(table)]
    return float(sum(table[start, stop - 1] + C for start, stop in pairwise(edges)))


def three_costs(S: Array, nu: Array, x: Array) -> tuple[float, ...]:
    before, after = _weights_before_and_after(S, nu, x)
    e = complex(np.vdot(before, x))
    y = complex(np.vdot(after, x))
    return _costs(e, y)


def live_candidates(cur: int, n: int, W: int) -> list[int]:
    return [i for i in range(cur, n + 1) if i == cur or n - i < W]


def _weights_before_and_after(S: Array, nu: Array, x: Array) -> tuple[Array, Array]:
    before = mvdr_weights(S, nu)
    after = mvdr_weights(S + np.outer(x, x.conj()), nu)
    return before, after


def _costs(e: complex, y: complex) -> tuple[float, ...]:
    return tuple(COSTS[name](e, y) for name in ("prior", "exact", "posterior"))


def unconjugated(S: Array, nu: Array, x: Array) -> tuple[float, ...]:
    """A wrong `three_costs`, whose outputs are wᵀx."""
    before, after = _weights_before_and_after(S, nu, x)
    return _costs(complex(before @ x), complex(after @ x))


def all_a_priori(S: Array, nu: Array, x: Array) -> tuple[float, ...]:
    """A wrong `three_costs`, in which y is computed before learning."""
    prior, _, _ = three_costs(S, nu, x)
    return prior, prior, prior


def all_a_posteriori(S: Array, nu: Array, x: Array) -> tuple[float, ...]:
    """A wrong `three_costs`, in which e is computed after learning."""
    _, _, posterior = three_costs(S, nu, x)
    return posterior, posterior, posterior


def partition_inputs(rng: np.random.Generator) -> tuple[Array, list[int], float]:
    table = segment_table(rng)
    count = rng.integers(0, 4)
    boundaries = rng.choice(np.arange(1, len(table)), count, replace=False)
    starts = [0, *sorted(boundaries.tolist())]
    C = rng.uniform(1, 5)
    return table, starts, C


def overlapping(table: Array, starts: list[int], C: float) -> float:
    """A wrong `partition_cost`, in which each segment includes the next one's first snapshot."""
    edges = [*starts, len(table) - 1]
    return float(sum(table[i, j] + C for i, j in pairwise(edges)))


def learning_inputs(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    X, nu = snapshots(rng)
    return loaded_covariance(X[:, 1:5], 1.0), nu, X[:, 0]


def window_inputs(rng: np.random.Generator) -> tuple[int, int, int]:
    cur = int(rng.integers(5, 30))
    n = cur + int(rng.integers(1, 12))
    W = int(rng.integers(3, 8))
    return cur, n, W
