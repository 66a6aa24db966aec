"""Filtering with given segments, and with look-ahead. Lessons 6, 12 and 13.

A search only decides where segments start. The filtering is then always the same. Each snapshot is
filtered with weights that are learnt from its own segment. Only the boundaries that are known by
then count, and only the snapshots that have arrived. The cases differ in three arguments:

                     starts                  known_at                 look-ahead L
    Algorithm 1      its own                 when each was detected   −1: only earlier snapshots
    with look-ahead  the same                the same                 L ≥ 0
    offline          the optimal ones        0                        T: the whole recording
    restart oracle   the true change points  after a chosen delay     −1
    your own rule    any others              when your rule knew      −1
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights


def learning_spans(
    starts: Sequence[int], known_at: Sequence[int], T: int, L: int = -1
) -> tuple[Array, Array]:
    """Find the snapshots that the weights learn from, for given segments.

    Parameters
    ----------
    starts
        The snapshots at which segments start, rising from 0.
    known_at
        The snapshot at which each start was detected.
    T
        The number of snapshots.
    L
        The look-ahead: snapshot m is filtered when snapshot m + L has arrived.

    Returns
    -------
    a, b : shape (T,)
        The weights for snapshot m learn from snapshots a[m] to b[m] − 1.

    Examples
    --------
    A segment starts at snapshot 2, and this is detected at snapshot 3:

    >>> learning_spans([0, 2], [0, 3], T=6)
    (array([0, 0, 0, 0, 2, 2]), array([0, 1, 2, 3, 4, 5]))
    >>> learning_spans([0, 2], [0, 3], T=6, L=2)
    (array([0, 0, 2, 2, 2, 2]), array([3, 2, 5, 6, 6, 6]))
    """
    m = np.arange(T)
    edges = np.append(starts, T)
    n = np.minimum(m + L, T - 1)  # the newest snapshot that has arrived
    known = np.searchsorted(known_at[1:], n, "right")  # how many boundaries are known by then
    passed = np.searchsorted(starts[1:], m, "right")  # how many lie at or before m
    segment = np.minimum(known, passed)
    end = np.where(segment < known, edges[segment + 1], T)  # if the next boundary is known
    return edges[segment], np.minimum(end, n + 1)


def window_spans(K: int, T: int, L: int = -1) -> tuple[Array, Array]:
    """Find the snapshots that the weights learn from, for a sliding window.

    Parameters
    ----------
    K
        The length of the window, in snapshots.
    T
        The number of snapshots.
    L
        The look-ahead: the window for snapshot m ends with snapshot m + L.

    Returns
    -------
    a, b : shape (T,)
        The weights for snapshot m learn from snapshots a[m] to b[m] − 1.

    Examples
    --------
    >>> window_spans(3, T=6, L=1)
    (array([0, 0, 1, 2, 3, 3]), array([2, 3, 4, 5, 6, 6]))
    """
    n = np.minimum(np.arange(T) + L, T - 1)
    return np.maximum(n + 1 - K, 0), n + 1


def filter_spans(X: Array, nu: Array, delta: float, a: Array, b: Array) -> Array:
    """Filter each snapshot m with the weights learnt from snapshots a[m] to b[m] − 1.

    Parameters
    ----------
    X : shape (p, T)
        T snapshots of p microphones.
    nu : shape (p,)
        The target's steering vector ν.
    delta
        Diagonal loading δ > 0, in the units of |x|².
    a, b : shape (T,)
        From `learning_spans` or `window_spans`.

    Returns
    -------
    z : shape (T,)
        The output wᴴx.
    """
    S = np.array([loaded_covariance(X[:, i:j], delta) for i, j in zip(a, b, strict=True)])
    return np.vecdot(mvdr_weights(S, nu), X.T)
