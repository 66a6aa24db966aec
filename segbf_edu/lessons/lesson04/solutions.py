"""Lesson 4's exercises: solutions, helpers for the common mistakes, and test inputs."""

from collections.abc import Callable

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance
from segbf_edu.exercises.inputs import snapshots


def segment_cost(X: Array, nu: Array, i: int, j: int, delta: float) -> float:
    return 1 / rho_of(X[:, i : j + 1], nu, delta) - delta / np.vdot(nu, nu).real


def rho_of(X: Array, nu: Array, delta: float) -> float:
    """Compute ρ = νᴴS⁻¹ν."""
    S = loaded_covariance(X, delta)
    return float(np.vdot(nu, np.linalg.solve(S, nu)).real)


def without_conjugate(X: Array, nu: Array, i: int, j: int, delta: float) -> float:
    S = loaded_covariance(X[:, i : j + 1], delta)
    rho = nu @ np.linalg.solve(S, nu)
    return float(1 / rho.real - delta / len(nu))


def segment_inputs(rng: np.random.Generator) -> tuple[Array, Array, int, int, float]:
    X, nu = snapshots(rng)
    i = int(rng.integers(0, 4))
    j = int(rng.integers(6, 11))
    delta = rng.uniform(1, 5)
    return X, nu, i, j, delta


def programme(total: Callable[..., float], table: Array, C: float) -> tuple[Array, Array]:
    """Run the recursion, with `total(E, table, C, i, n)` as the total for a last segment i to n."""
    size = len(table)
    E = np.zeros(size + 1)
    back = np.zeros(size, dtype=int)
    for n in range(size):
        totals = [total(E, table, C, i, n) for i in range(n + 1)]
        back[n] = np.argmin(totals)
        E[n] = np.min(totals)
    return E[:size], back


def best_costs(table: Array, C: float) -> tuple[Array, Array]:
    return programme(_right_total, table, C)


def _right_total(E: Array, table: Array, C: float, i: int, n: int) -> float:
    return E[i - 1] + C + table[i, n]


def no_single_snapshots(E: Array, table: Array, C: float, i: int, n: int) -> float:
    """The mistaken total that never lets the last segment start at n, unless n is 0."""
    if i == n and n > 0:
        return np.inf
    return _right_total(E, table, C, i, n)


def first_segment_free(table: Array, C: float) -> tuple[Array, Array]:
    """A wrong `best_costs`, which adds no penalty for the first segment."""
    E, back = best_costs(table, C)
    return E - C, back


def pointers(rng: np.random.Generator) -> tuple[Array]:
    """Random back-pointers, as a test input for backtracking. No segment is longer than five."""
    T = rng.integers(9, 16)
    back = [rng.integers(max(0, n - 4), n + 1) for n in range(T)]
    return (np.array(back),)


def stuck_on_the_start(back: Array) -> list[int]:
    """The mistaken backtracking that omits the `- 1`, and so never ends."""
    starts = []
    n = len(back) - 1
    while n >= 0:
        n = int(back[n])
        starts.append(n)
    return starts[::-1]
