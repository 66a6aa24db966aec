"""Every candidate's output in O(p) each, instead of Woodbury's O(p²). Lesson 10.

Split a snapshot into what delay-and-sum hears, d, and the rest, b, which holds no target. A Capon
beamformer is then a least-squares prediction of d from b, and its output e is the prediction error.

Candidates i and i + 1 have learnt from the same snapshots but one. With A = δI + Σ b bᴴ over the
snapshots strictly between i and n, keep only two vectors, f = A⁻¹bₙ and g[i] = A⁻¹bᵢ. One Woodbury
step adds bᵢ to f, which serves candidate i now; another adds bₙ to g[i], for the next snapshot.

This is the plain form of what `segbf_edu.engine` compiles. It loses digits when δ is tiny; the
engine notices that and takes a slower, stable path.
"""

import numpy as np

from segbf_edu._types import Array


def split(X: Array, nu: Array) -> tuple[Array, Array]:
    """The delay-and-sum output d = νᴴx/‖ν‖², and the target-free remainder b = x − dν."""
    nu = 1.0 * nu  # products of integer samples would overflow
    d = nu.conj() @ X / np.vdot(nu, nu).real
    return d, X - np.outer(nu, d)


def sweep(X: Array, nu: Array, delta: float) -> tuple[Array, Array]:
    """Tables [i, n] of candidate i's output e before it learns from snapshot n, and of γ.

    Its output after learning is γe. Both tables are NaN for n < i.
    """
    d, B = split(X, nu)
    T = len(d)
    errors, gammas = np.full((T, T), np.nan, dtype=d.dtype), np.full((T, T), np.nan)
    g, a, r = {}, {}, {}

    for n in range(T):
        b = B[:, n]
        # The candidate that starts at n has learnt nothing: A = δI.
        f = b / delta
        alpha, e = 1 + np.vdot(b, f).real, d[n]
        g[n], a[n], r[n] = f, alpha, e
        errors[n, n], gammas[n, n] = e, 1 / alpha

        for i in reversed(range(n)):
            c = np.vdot(g[i], b)  # bᵢᴴA⁻¹bₙ: how alike the two snapshots are
            older, newer = c / a[i], c.conjugate() / alpha
            f, g[i] = f - older * g[i], g[i] - newer * f
            e, r[i] = e - older * r[i], r[i] - newer * e
            alpha, a[i] = alpha - abs(c) ** 2 / a[i], a[i] - abs(c) ** 2 / alpha
            errors[i, n], gammas[i, n] = e, 1 / alpha

    return errors, gammas
