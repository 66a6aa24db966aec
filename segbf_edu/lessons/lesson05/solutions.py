"""Lesson 5's exercises as code: solutions, common mistakes, and test inputs."""

from collections.abc import Callable

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance
from segbf_edu.exercises.inputs import UNEVEN, fixed, snapshots


def race_step(E: Array, J: Array, C: float, cur: int, n: int) -> Array:
    starts = np.arange(cur, n + 1)
    return E[starts - 1] + C + J[starts]


def switch_rule(E_total: Array, cur: int, tau: int) -> int:
    lead = int(np.argmin(E_total))
    return cur + lead if lead > tau else cur


def inverse_and_snapshot(rng: np.random.Generator) -> tuple[Array, Array]:
    X, _ = snapshots(rng)
    S = loaded_covariance(X[:, 1:4], 1.0)
    return np.linalg.inv(S), X[:, 0]


def woodbury_change(S_inv: Array, x: Array) -> Array:
    return np.outer(S_inv @ x, x.conj() @ S_inv)


def quadratic_form(S_inv: Array, x: Array) -> complex:
    return complex(x.conj() @ S_inv @ x)


def multiplies_by_entry(run: Callable[..., Array]) -> bool:
    """Whether an answer computes U with `*` in place of `np.outer`, in any order or grouping."""
    S_inv = np.linalg.inv(loaded_covariance(fixed(4, 3), 1))
    x = UNEVEN
    k = S_inv @ x / (1 + quadratic_form(S_inv, x))
    wrong_forms = [k * (x.conj() @ S_inv), (k * x.conj()) @ S_inv, k * x.conj() * S_inv]
    U = S_inv - run(S_inv, x)
    return any(np.allclose(U, wrong) for wrong in wrong_forms)


def race_inputs(rng: np.random.Generator) -> tuple[Array, Array, float, int, int]:
    cur = int(rng.integers(1, 4))
    n = int(rng.integers(5, 10))
    return race_inputs_at(cur, n, rng)


def race_inputs_at(
    cur: int, n: int, rng: np.random.Generator
) -> tuple[Array, Array, float, int, int]:
    E = np.zeros(13)
    E[:n] = np.cumsum(rng.uniform(1, 2, n))
    J = rng.uniform(0, 9, 12)
    C = rng.uniform(1, 5)
    return E, J, C, cur, n


def switch_inputs(rng: np.random.Generator) -> tuple[Array, int, int]:
    candidates = rng.integers(4, 10)
    E_total = rng.uniform(5, 9, candidates)
    cur = int(rng.integers(10, 50))
    tau = int(rng.integers(1, 4))
    return E_total, cur, tau


def latest_of_equals(E_total: Array, cur: int, tau: int) -> int:
    """A switching rule that is also right: of equal totals, it chooses the latest start."""
    return switch_rule(E_total - 1e-9 * np.arange(len(E_total)), cur, tau)


def waiting_for_the_leader(E_total: Array, cur: int, tau: int) -> int:
    """A wrong switching rule, which compares τ with the age of the leading candidate."""
    lead = int(np.argmin(E_total))
    age = len(E_total) - 1 - lead
    return cur + lead if age > tau else cur


def least_total_as_index(E_total: Array, cur: int, tau: int) -> float:
    """A wrong switching rule, which has `np.min` for `np.argmin`."""
    least = float(np.min(E_total))
    return cur + least if least > tau else cur


def returns_a_total(run: Callable[..., object]) -> bool:
    """Whether an answer takes the least total for a start, with or without adding `cur`."""
    cur = 12
    answer = run(np.array([90.5, 70.5, 80.5]), cur, 0)
    return answer in (70, 70.5, cur + 70, cur + 70.5)  # `int` makes 70 of the least total
