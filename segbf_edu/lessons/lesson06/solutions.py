"""Lesson 6's exercises as code: solutions, common mistakes, and test inputs."""

from itertools import pairwise

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import segment_table, snapshots
from segbf_edu.segmentation import COSTS


def partition_cost(table: Array, starts: list[int], C: float) -> float:
    return float(sum(table[i, after - 1] + C for i, after in pairwise([*starts, len(table)])))


def three_costs(S: Array, nu: Array, x: Array) -> tuple[float, ...]:
    return _costs(*_outputs(S, nu, x))


def live_candidates(cur: int, n: int, W: int) -> list[int]:
    return [i for i in range(cur, n + 1) if i == cur or n - i < W]


def _outputs(S: Array, nu: Array, x: Array) -> tuple[complex, complex]:
    before, after = mvdr_weights(S, nu), mvdr_weights(S + np.outer(x, x.conj()), nu)
    return complex(np.vdot(before, x)), complex(np.vdot(after, x))


def _costs(e: complex, y: complex) -> tuple[float, ...]:
    return tuple(COSTS[name](e, y) for name in ("prior", "exact", "posterior"))


def unconjugated(S: Array, nu: Array, x: Array) -> tuple[float, ...]:
    """A wrong `three_costs`, whose outputs are wᵀx."""
    before, after = mvdr_weights(S, nu), mvdr_weights(S + np.outer(x, x.conj()), nu)
    return _costs(complex(before @ x), complex(after @ x))


def partition_inputs(rng: np.random.Generator) -> tuple[Array, list[int], float]:
    table = segment_table(rng)
    cuts = rng.choice(np.arange(1, len(table)), rng.integers(0, 4), replace=False)
    return table, [0, *sorted(cuts.tolist())], rng.uniform(1, 5)


def overlapping(table: Array, starts: list[int], C: float) -> float:
    """A wrong `partition_cost`, in which each segment includes the next one's first snapshot."""
    return float(sum(table[i, j] + C for i, j in pairwise([*starts, len(table) - 1])))


def learning_inputs(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    X, nu = snapshots(rng)
    return loaded_covariance(X[:, 1:5], 1.0), nu, X[:, 0]


def window_inputs(rng: np.random.Generator) -> tuple[int, int, int]:
    cur = int(rng.integers(5, 30))
    return cur, cur + int(rng.integers(1, 12)), int(rng.integers(3, 8))
