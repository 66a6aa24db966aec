"""Capon's beamformer: its weights, their update, and two beamformers with a fixed memory.

Lessons 2, 3 and 5. The symbols are the paper's: X holds p microphones by T snapshots, ν (`nu`) is
the steering vector and δ (`delta`) the diagonal loading. The paper's ᵀ becomes ᴴ, for complex data.
"""

from __future__ import annotations

import numpy as np

from segbf_edu._types import Array


def mvdr_weights(S: Array, nu: Array) -> Array:
    """Find the weights that minimise the power wᴴSw while the target passes unchanged, wᴴν = 1.

    Parameters
    ----------
    S : shape (..., p, p)
        A covariance matrix or a loaded sum of x xᴴ, or a stack of them.
    nu : shape (..., p)
        The target's steering vector ν.

    Returns
    -------
    w : shape (..., p)
        S⁻¹ν / νᴴS⁻¹ν.

    Examples
    --------
    >>> mvdr_weights(np.diag([1.0, 3.0]), np.ones(2))  # the less noisy microphone counts more
    array([0.75, 0.25])
    """
    # u = S⁻¹ν
    u = np.linalg.solve(S, nu[..., None])[..., 0]
    # ρ = νᴴS⁻¹ν
    rho = np.vecdot(nu, u)
    # w = u / ρ
    return u / rho[..., None]


def loaded_covariance(X: Array, delta: float) -> Array:
    """Compute S = δI + Σ x xᴴ over the snapshots of X. It is a sum, not an average.

    Parameters
    ----------
    X : shape (..., p, T)
        T snapshots of p microphones.
    delta
        Diagonal loading δ > 0, in the units of |x|².

    Returns
    -------
    S : shape (..., p, p)
        The loaded sum.
    """
    X = 1.0 * X  # products of integer samples would overflow
    return delta * np.eye(X.shape[-2]) + X @ X.conj().mT


def woodbury_step(S_inv: Array, x: Array) -> Array:
    """Add one snapshot to S⁻¹ with the matrix inversion lemma (Woodbury's identity).

    This needs O(p²) operations, where a new inverse needs O(p³).

    Parameters
    ----------
    S_inv : shape (p, p)
        The inverse of S.
    x : shape (p,)
        The new snapshot.

    Returns
    -------
    S_inv : shape (p, p)
        The inverse of S + x xᴴ.
    """
    # k = S⁻¹x / (1 + xᴴS⁻¹x)
    k = S_inv @ x / (1 + x.conj() @ S_inv @ x)
    # U = k xᴴ S⁻¹
    U = np.outer(k, x.conj() @ S_inv)
    return S_inv - U


def sliding_window(X: Array, nu: Array, K: int, delta: float) -> Array:
    """Filter each snapshot with the weights learnt from the K snapshots before it.

    Parameters
    ----------
    X : shape (p, T)
        T snapshots of p microphones.
    nu : shape (p,)
        The target's steering vector ν.
    K
        The length of the window, in snapshots.
    delta
        Diagonal loading δ > 0, in the units of |x|².

    Returns
    -------
    z : shape (T,)
        The output wᴴx.
    """
    z = np.zeros_like(X[0], np.result_type(X, nu, 1.0))  # real or complex, never integer
    for n in range(X.shape[1]):
        S = loaded_covariance(X[:, max(0, n - K) : n], delta)
        z[n] = np.vdot(mvdr_weights(S, nu), X[:, n])
    return z


def forgetting(X: Array, nu: Array, lam: float, delta: float) -> Array:
    """Filter each snapshot with weights learnt from all before it, with exponential forgetting.

    Parameters
    ----------
    X : shape (p, T)
        T snapshots of p microphones.
    nu : shape (p,)
        The target's steering vector ν.
    lam
        The forgetting factor λ, from 0 to 1. The memory is about 1/(1 − λ) snapshots.
    delta
        Diagonal loading δ > 0, in the units of |x|².

    Returns
    -------
    z : shape (T,)
        The output wᴴx.
    """
    p, T = X.shape
    z = np.zeros_like(X[0], np.result_type(X, nu, 1.0))  # real or complex, never integer
    F = np.zeros((p, p))
    for n in range(T):
        x = 1.0 * X[:, n]  # products of integer samples would overflow
        # The loading is added at every step. Inside F, it would be forgotten too.
        z[n] = np.vdot(mvdr_weights(F + delta * np.eye(p), nu), x)
        # F ← λF + x xᴴ
        F = lam * F + np.outer(x, x.conj())
    return z
