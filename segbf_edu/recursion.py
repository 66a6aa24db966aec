"""Every candidate's output in O(p) each, where the matrix inversion lemma needs O(p²). Lesson 10.

Split a snapshot into the delay-and-sum output d and the remainder b, which holds no target. This is
the generalised sidelobe canceller, and b is the output of its blocking matrix. A Capon beamformer
is then a least-squares prediction of d from b, and its output e is the prediction error.

Candidates i and i + 1 have learnt from the same snapshots except one. With A = δI + Σ b bᴴ over the
snapshots strictly between i and n, keep only two vectors, f = A⁻¹bₙ and g[i] = A⁻¹bᵢ. The lemma is
used twice. Adding bᵢ to A updates f, which gives the output of candidate i now. Adding bₙ to A
updates g[i], ready for the next snapshot.

This is the readable form of what `segbf_edu.engine` compiles. It loses precision when δ is tiny.
The engine detects that, and then uses a slower, stable method.
"""

from __future__ import annotations

import numpy as np

from segbf_edu._types import Array


def split(X: Array, nu: Array) -> tuple[Array, Array]:
    """Split snapshots into the delay-and-sum output and a remainder that holds no target.

    Parameters
    ----------
    X : shape (p, T)
        T snapshots of p microphones.
    nu : shape (p,)
        The target's steering vector ν.

    Returns
    -------
    d : shape (T,)
        The delay-and-sum output νᴴx/‖ν‖².
    B : shape (p, T)
        The remainders b = x − dν.
    """
    nu = 1.0 * nu  # products of integer samples would overflow
    d = nu.conj() @ X / np.vdot(nu, nu).real
    return d, X - np.outer(nu, d)


def sweep(X: Array, nu: Array, delta: float) -> tuple[Array, Array]:
    """Compute the output of every candidate at every snapshot, in O(p) each.

    Parameters
    ----------
    X, nu, delta
        The snapshots (p, T), the steering vector ν (p,), and the diagonal loading δ.

    Returns
    -------
    errors, gammas : shape (T, T)
        Entry [i, n] is the a priori output e of candidate i at snapshot n, and the factor γ that
        gives its a posteriori output γe. Both are NaN for n < i.
    """
    d, B = split(X, nu)
    T = len(d)
    errors = np.full((T, T), np.nan, dtype=d.dtype)
    gammas = np.full((T, T), np.nan)
    g = {}  # by start i: A⁻¹bᵢ
    a = {}  # 1 + bᵢᴴA⁻¹bᵢ
    r = {}  # the error in predicting dᵢ

    for n in range(T):
        b = B[:, n]
        # The candidate that starts at n has learnt nothing: A = δI.
        f = b / delta
        alpha = 1 + np.vdot(b, f).real
        e = d[n]
        g[n] = f
        a[n] = alpha
        r[n] = e
        errors[n, n] = e
        gammas[n, n] = 1 / alpha

        for i in reversed(range(n)):
            c = np.vdot(g[i], b)  # bᵢᴴA⁻¹bₙ: how alike the two snapshots are
            older = c / a[i]
            newer = c.conjugate() / alpha
            # Each pair is updated at once, because each new value needs both old ones.
            f, g[i] = f - older * g[i], g[i] - newer * f
            e, r[i] = e - older * r[i], r[i] - newer * e
            alpha, a[i] = alpha - abs(c) ** 2 / a[i], a[i] - abs(c) ** 2 / alpha
            errors[i, n] = e
            gammas[i, n] = 1 / alpha

    return errors, gammas
