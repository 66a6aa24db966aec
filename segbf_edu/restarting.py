"""Filtering with given segments, and with look-ahead. Lessons 6, 12 and 13.

A search only decides where segments start. What the beamformer then does is always the same: it
filters each snapshot with the weights learnt from the segment that the snapshot lies in, as far as
that segment is known and has been heard. The cases differ in three arguments:

                     starts              known_at                   look-ahead L
    Algorithm 1      its own             when each was declared     −1: only earlier snapshots
    with look-ahead  the same            the same                   L ≥ 0
    offline          the best ones       0                          T: the whole recording
    restart oracle   the true changes    after a chosen wait        −1
    your own rule    any others          when your rule knew        −1
"""

from collections.abc import Sequence

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights


def learning_spans(
    starts: Sequence[int], known_at: Sequence[int], T: int, L: int = -1
) -> tuple[Array, Array]:
    """For each snapshot m, the snapshots a[m] to b[m] − 1 from which its weights are learnt.

    Here a segment starts at snapshot 2, which is found out at snapshot 3:

    >>> learning_spans([0, 2], [0, 3], T=6)
    (array([0, 0, 0, 0, 2, 2]), array([0, 1, 2, 3, 4, 5]))
    >>> learning_spans([0, 2], [0, 3], T=6, L=2)
    (array([0, 0, 2, 2, 2, 2]), array([3, 2, 5, 6, 6, 6]))
    """
    m, edges = np.arange(T), np.append(starts, T)
    n = np.minimum(m + L, T - 1)  # the newest snapshot that has been heard
    known = np.searchsorted(known_at[1:], n, "right")  # how many boundaries are known by then
    passed = np.searchsorted(starts[1:], m, "right")  # how many lie at or before m
    segment = np.minimum(known, passed)
    end = np.where(segment < known, edges[segment + 1], T)  # if the next boundary is known
    return edges[segment], np.minimum(end, n + 1)


def window_spans(K: int, T: int, L: int = -1) -> tuple[Array, Array]:
    """The same for a sliding window: the K snapshots that end with the newest one heard.

    >>> window_spans(3, T=6, L=1)
    (array([0, 0, 1, 2, 3, 3]), array([2, 3, 4, 5, 6, 6]))
    """
    n = np.minimum(np.arange(T) + L, T - 1)
    return np.maximum(n + 1 - K, 0), n + 1


def filter_spans(X: Array, nu: Array, delta: float, a: Array, b: Array) -> Array:
    """Filter each snapshot m with the weights learnt from snapshots a[m] to b[m] − 1."""
    S = np.array([loaded_covariance(X[:, i:j], delta) for i, j in zip(a, b, strict=True)])
    return np.vecdot(mvdr_weights(S, nu), X.T)
