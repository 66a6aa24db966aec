"""Capon's beamformer: its weights, the Woodbury step, and the beamformers of fixed memory.

Lessons 2, 3 and 5. The symbols are the paper's: X holds p microphones by T snapshots, ν (`nu`) is
the steering vector and δ (`delta`) the loading. The paper's ᵀ becomes ᴴ, for complex data.
"""

import numpy as np

from segbf_edu._types import Array


def mvdr_weights(S: Array, nu: Array) -> Array:
    """The weights of least power wᴴSw among those that pass the target unchanged, wᴴν = 1.

    `S` may be a stack of matrices.

    >>> mvdr_weights(np.diag([1.0, 3.0]), np.ones(2))  # trust the quiet microphone more
    array([0.75, 0.25])
    """
    # u = S⁻¹ν
    u = np.linalg.solve(S, nu[..., None])[..., 0]
    # ρ = νᴴS⁻¹ν
    rho = np.vecdot(nu, u)
    # w = u / ρ
    return u / rho[..., None]


def loaded_covariance(X: Array, delta: float) -> Array:
    """S = δI + Σ x xᴴ over the snapshots of X. It is a sum, not an average."""
    X = 1.0 * X  # products of integer samples would overflow
    return delta * np.eye(X.shape[-2]) + X @ X.conj().mT


def woodbury_step(S_inv: Array, x: Array) -> Array:
    """(S + x xᴴ)⁻¹ from S⁻¹, in O(p²) instead of the O(p³) of a new inverse."""
    # k = S⁻¹x / (1 + xᴴS⁻¹x)
    k = S_inv @ x / (1 + x.conj() @ S_inv @ x)
    # U = k xᴴ S⁻¹
    U = np.outer(k, x.conj() @ S_inv)
    return S_inv - U


def sliding_window(X: Array, nu: Array, K: int, delta: float) -> Array:
    """Filter each snapshot with the weights learnt from the K snapshots before it."""
    z = np.zeros_like(X[0], np.result_type(X, nu, 1.0))  # real or complex, never integer
    for n in range(X.shape[1]):
        S = loaded_covariance(X[:, max(0, n - K) : n], delta)
        z[n] = np.vdot(mvdr_weights(S, nu), X[:, n])
    return z


def forgetting(X: Array, nu: Array, lam: float, delta: float) -> Array:
    """Filter each snapshot with weights learnt from all before it, faded by λ at every step."""
    p, T = X.shape
    z = np.zeros_like(X[0], np.result_type(X, nu, 1.0))  # real or complex, never integer
    R = np.zeros((p, p))
    for n in range(T):
        x = 1.0 * X[:, n]  # products of integer samples would overflow
        # The loading is added afresh: were it inside R, it would fade away too.
        z[n] = np.vdot(mvdr_weights(R + delta * np.eye(p), nu), x)
        # R ← λR + x xᴴ
        R = lam * R + np.outer(x, x.conj())
    return z
