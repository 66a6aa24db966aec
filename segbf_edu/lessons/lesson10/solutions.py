"""Lesson 10's solutions, and inputs to test answers on. `slip` selects a common mistake."""

import numpy as np

from segbf_edu.exercises.inputs import gaussian, snapshots


def weighted_covariance(
    X: np.ndarray, variance: np.ndarray, delta: float, *, slip: str = ""
) -> np.ndarray:
    total = (X / variance) @ (X.T if slip == "plain" else X.conj().T)
    return delta * np.eye(len(X)) + total / (X.shape[1] if slip == "mean" else 1)


def weighted_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    X, _ = snapshots(rng)
    return X, 0.2 + 5 * rng.random(len(X.T)), rng.uniform(0.5, 3)


def blend_trust(losses: np.ndarray, fade: float, *, slip: str = "") -> np.ndarray:
    L, trust = np.zeros(len(losses)), np.empty(losses.shape)
    for n, loss in enumerate(losses.T):
        updated = {"unfaded": 1, "last": 0}.get(slip, fade) * L + loss
        known = {"peek": updated, "sign": -L}.get(slip, L)
        belief = np.exp(-known if slip == "unscaled" else known.min() - known)
        trust[:, n] = belief / (1 if slip == "unscaled" else belief.sum())
        L = updated
    return trust


def loss_inputs(rng: np.random.Generator) -> tuple[np.ndarray, float]:
    return rng.uniform(0, 1, (rng.integers(3, 6), rng.integers(8, 14))), rng.uniform(0.5, 0.95)


def swap_snapshots(
    f: np.ndarray, g: np.ndarray, b_n: np.ndarray, b_i: np.ndarray, *, slip: str = ""
) -> tuple[np.ndarray, np.ndarray]:
    inner = np.dot if slip == "plain" else np.vdot
    one, sign = slip != "one", -1 if slip == "sign" else 1
    new_f = f - sign * g * inner(g, b_n) / (one + inner(b_i, g))
    f = new_f if slip == "new" else f
    return new_f, g - sign * f * inner(f, b_i) / (one + inner(b_n, f))


def pair_inputs(rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    X, _ = snapshots(rng)
    return solved_pair(np.eye(len(X)) + X @ X.conj().T / 10, *gaussian(rng, 2, len(X)))


def solved_pair(A: np.ndarray, b_n: np.ndarray, b_i: np.ndarray) -> tuple[np.ndarray, ...]:
    return np.linalg.solve(A, b_n), np.linalg.solve(A, b_i), b_n, b_i
