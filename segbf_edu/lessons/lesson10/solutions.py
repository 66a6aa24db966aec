"""Lesson 10's exercises as code: solutions, common mistakes, and test inputs."""

import numpy as np

from segbf_edu.exercises.inputs import gaussian, snapshots


def weighted_covariance(X: np.ndarray, variance: np.ndarray, delta: float) -> np.ndarray:
    return delta * np.eye(len(X)) + (X / variance) @ X.conj().T


def covariance_without_conjugate(X: np.ndarray, variance: np.ndarray, delta: float) -> np.ndarray:
    return delta * np.eye(len(X)) + (X / variance) @ X.T


def averaged_covariance(X: np.ndarray, variance: np.ndarray, delta: float) -> np.ndarray:
    return delta * np.eye(len(X)) + (X / variance) @ X.conj().T / X.shape[1]


def weighted_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    X, _ = snapshots(rng)
    frames: int = X.shape[1]
    variance = 0.2 + 5 * rng.random(frames)
    delta = rng.uniform(0.5, 3)
    return X, variance, delta


def blend_trust(losses: np.ndarray, fade: float) -> np.ndarray:
    return _trust(earlier_losses(losses, fade))


def earlier_losses(losses: np.ndarray, fade: float) -> np.ndarray:
    """Each expert's accumulated loss L before each snapshot, shape (experts, T)."""
    L = np.zeros(losses.shape)
    for n in range(1, losses.shape[1]):
        L[:, n] = fade * L[:, n - 1] + losses[:, n - 1]
    return L


def _trust(L: np.ndarray) -> np.ndarray:
    """Compute exp(−L), scaled so that the experts' shares add up to 1 at each snapshot."""
    belief = np.exp(L.min(axis=0) - L)
    return belief / belief.sum(axis=0)


def trust_with_current_loss(losses: np.ndarray, fade: float) -> np.ndarray:
    return _trust(fade * earlier_losses(losses, fade) + losses)


def loss_inputs(rng: np.random.Generator) -> tuple[np.ndarray, float]:
    experts = rng.integers(3, 6)
    T = rng.integers(8, 14)
    losses = rng.uniform(0, 1, (experts, T))
    fade = rng.uniform(0.5, 0.95)
    return losses, fade


def swap_snapshots(
    f: np.ndarray, g: np.ndarray, b_n: np.ndarray, b_i: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    new_f = f - g * np.vdot(g, b_n) / (1 + np.vdot(b_i, g))
    new_g = g - f * np.vdot(f, b_i) / (1 + np.vdot(b_n, f))
    return new_f, new_g


def swap_with_new_f(
    f: np.ndarray, g: np.ndarray, b_n: np.ndarray, b_i: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    f = f - g * np.vdot(g, b_n) / (1 + np.vdot(b_i, g))
    g = g - f * np.vdot(f, b_i) / (1 + np.vdot(b_n, f))
    return f, g


def swap_without_conjugate(
    f: np.ndarray, g: np.ndarray, b_n: np.ndarray, b_i: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    new_f = f - g * np.dot(g, b_n) / (1 + np.dot(b_i, g))
    new_g = g - f * np.dot(f, b_i) / (1 + np.dot(b_n, f))
    return new_f, new_g


def swap_without_one(
    f: np.ndarray, g: np.ndarray, b_n: np.ndarray, b_i: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    new_f = f - g * np.vdot(g, b_n) / np.vdot(b_i, g)
    new_g = g - f * np.vdot(f, b_i) / np.vdot(b_n, f)
    return new_f, new_g


def swap_with_plus(
    f: np.ndarray, g: np.ndarray, b_n: np.ndarray, b_i: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    new_f = f + g * np.vdot(g, b_n) / (1 + np.vdot(b_i, g))
    new_g = g + f * np.vdot(f, b_i) / (1 + np.vdot(b_n, f))
    return new_f, new_g


def pair_inputs(rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    X, _ = snapshots(rng)
    A = np.eye(len(X)) + X @ X.conj().T / 10
    b_n, b_i = gaussian(rng, 2, len(X))
    return solved_pair(A, b_n, b_i)


def solved_pair(A: np.ndarray, b_n: np.ndarray, b_i: np.ndarray) -> tuple[np.ndarray, ...]:
    """The arguments of `swap_snapshots`, for this matrix and these two snapshots."""
    f = np.linalg.solve(A, b_n)
    g = np.linalg.solve(A, b_i)
    return f, g, b_n, b_i
