"""Segmented beamforming: the offline dynamic programme and the online Algorithm 1, side by side.

Lessons 4 to 6. Both searches divide time into segments, give each segment a Capon beamformer of its
own, and minimise

    (the output power of every segment) + C × (the number of segments).

Both keep one candidate beamformer for each snapshot at which the current segment might have begun.
They differ in one thing: the offline search keeps every candidate to the end and then looks back;
the online search commits to a boundary as soon as it leads, and drops the candidates before it.

The symbols are the paper's, and "line n" refers to its Algorithm 1:

    X      p microphones by T snapshots      C      penalty for each segment
    nu     steering vector ν                 tau    a segment must be longer than τ
    delta  diagonal loading δ                E[n]   the lowest total of any candidate at n

Offline, E[n] is the cost of the best partition of snapshots 0 to n. Online, E takes no account of
τ or of the boundaries already declared, so no allowed partition need have that cost.

This file is written to be read. `segbf_edu.online_segmented` and `offline_segmented` check their
input and give the same answers much faster.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import woodbury_step

# What a snapshot adds to a candidate's cost. e is the a priori output, from before the candidate
# learns from that snapshot, and y is the a posteriori output, from after.
COSTS: dict[str, Callable[..., float]] = {
    "posterior": lambda e, y: abs(y) ** 2,  # the paper's; too low for a new candidate
    "exact": lambda e, y: abs(e) * abs(y),  # sums to the segment's least power, with loading
    "prior": lambda e, y: abs(e) ** 2,  # the power that the candidate would really have output
}


class Candidate:
    """A beamformer that has learnt from every snapshot since one possible segment start.

    Parameters
    ----------
    nu : shape (p,)
        The target's steering vector ν.
    delta
        Diagonal loading δ > 0, in the units of |x|².
    cost : {"posterior", "exact", "prior"}
        What a snapshot adds to a candidate's cost: see `COSTS`.

    Attributes
    ----------
    S_inv : shape (p, p)
        The inverse of S = δI + Σ x xᴴ.
    w : shape (p,)
        The current weights.
    J
        The cost so far.
    """

    def __init__(self, nu: Array, delta: float, cost: str) -> None:
        self.nu, self.cost = nu, COSTS[cost]
        self.S_inv: Array = np.eye(len(nu)) / delta  # line 3
        self.w: Array = nu / np.vdot(nu, nu)  # lines 4-6: delay-and-sum, until it has learnt more
        self.J = 0.0  # line 7

    def learn(self, x: Array) -> None:
        """Update the weights with one snapshot, and add its cost to J.

        Parameters
        ----------
        x : shape (p,)
            The snapshot.
        """
        e = np.vdot(self.w, x)  # wᴴx before learning
        self.S_inv = woodbury_step(self.S_inv, x)  # lines 16-18: S ← S + x xᴴ
        u = self.S_inv @ self.nu  # line 19: u = S⁻¹ν
        rho = np.vdot(self.nu, u)  # line 20: ρ = νᴴu
        self.w = u / rho  # line 21
        y = np.vdot(self.w, x)  # line 22: wᴴx after learning
        self.J += self.cost(e, y)  # line 23


def online(
    X: Array, nu: Array, C: float, delta: float, tau: int,
    cost: str = "posterior", max_window: int | None = None, kind: type = Candidate,
) -> tuple[Array, list[int], list[int], Array]:  # fmt: skip
    """Run the paper's Algorithm 1, which finds segment boundaries as the snapshots arrive."""
    T = X.shape[1]
    candidates: dict[int, Candidate] = {}
    starts, detected_at, cur = [0], [0], 0  # line 9
    E = np.zeros(T + 1)  # line 10: the spare last entry is E[-1] = 0
    z = np.zeros_like(X[0], np.result_type(X, nu, 1.0))  # real or complex, never integer

    for n in range(T):  # line 11
        x = X[:, n]  # line 12
        candidates[n] = kind(nu, delta, cost)  # lines 2-8, when first needed
        z[n] = np.vecdot(candidates[cur].w, x.T)  # line 13: filter first, learn afterwards

        # Line 15: keep the active candidate, and the later ones that are in the search window.
        oldest = cur if max_window is None else max(cur, n - max_window + 1)
        candidates = {i: c for i, c in candidates.items() if i == cur or i >= oldest}

        E_total = {}
        for i, candidate in candidates.items():
            candidate.learn(x)  # lines 16-23
            E_total[i] = E[i - 1] + C + candidate.J  # line 24
        best = min(E_total, key=E_total.__getitem__)  # lines 25-28: the first minimum wins
        E[n] = E_total[best]  # line 30

        if best - cur > tau:  # line 31
            cur = best  # line 32: commit, and never look back
            starts.append(best)  # line 33
            detected_at.append(n)

    return z, starts, detected_at, E[:T]


def offline(
    X: Array, nu: Array, C: float, delta: float, tau: int,
    cost: str = "exact", kind: type = Candidate,
) -> tuple[Array, Array]:  # fmt: skip
    """Find the optimal partition by dynamic programming. This needs all the snapshots at once."""
    T = X.shape[1]
    candidates: dict[int, Candidate] = {}
    back = np.zeros(T, dtype=int)
    E = np.zeros(T + 1)  # the spare last entry is E[-1] = 0

    for n in range(T):
        x = X[:, n]
        candidates[n] = kind(nu, delta, cost)

        # No candidate is ever dropped, so the whole search takes O(T²) steps.
        E_total = {}
        for i, candidate in candidates.items():
            candidate.learn(x)
            may_end = n - i + 1 > tau or n == T - 1  # only the last segment may be short
            E_total[i] = E[i - 1] + C + candidate.J if may_end else np.inf
        best = min(E_total, key=E_total.__getitem__)
        E[n] = E_total[best]

        back[n] = best  # remember, and decide at the end

    return E[:T], back


# The rest of the two docstrings, for `help`. It is here so that the loops above stay together.
_SHARED_PARAMETERS = """

Parameters
----------
X : shape (p, T)
    T snapshots of p microphones.
nu : shape (p,)
    The target's steering vector ν.
C, delta
    The penalty for each segment, and the diagonal loading δ, in the units of |x|².
tau
    Every segment but the last is longer than τ snapshots.
cost : {"posterior", "exact", "prior"}
    What a snapshot adds to a candidate's cost: see `COSTS`.
kind
    The class of the candidates. `sharing.Committee` spans all frequency bins."""

online.__doc__ = f"""{online.__doc__}{_SHARED_PARAMETERS}
max_window
    The search window W: keep only the last W starts, and the active one. None keeps all.

Returns
-------
z : shape (T,)
    The output wᴴx.
starts, detected_at
    Two lists: the snapshot at which each segment starts, and that at which it was detected.
E : shape (T,)
    The leading candidate's total at each snapshot. It need not be that of an allowed partition.
"""

offline.__doc__ = f"""{offline.__doc__}{_SHARED_PARAMETERS}

Returns
-------
E : shape (T,)
    The least total cost up to each snapshot.
back : shape (T,)
    The back-pointers: back[n] is where the last segment starts in the best partition of
    snapshots 0 to n. `backtrack` turns them into segment starts.
"""


def backtrack(back: Array) -> list[int]:
    """Follow the back-pointers from the last snapshot to the first.

    Parameters
    ----------
    back : shape (T,)
        The back-pointers from `offline`.

    Returns
    -------
    starts
        The snapshots at which the segments start, in rising order.

    Examples
    --------
    >>> backtrack(np.array([0, 0, 0, 2, 2, 5]))
    [0, 2, 5]
    """
    starts = []
    n = len(back) - 1
    while n >= 0:
        starts.append(int(back[n]))
        n = back[n] - 1
    return starts[::-1]


def cost_table(X: Array, nu: Array, delta: float, cost: str = "exact") -> Array:
    """Compute the cost of every possible segment: the paper's 𝓔.

    Parameters
    ----------
    X : shape (p, T)
        T snapshots of p microphones.
    nu : shape (p,)
        The target's steering vector ν.
    delta
        Diagonal loading δ > 0, in the units of |x|².
    cost : {"posterior", "exact", "prior"}
        What a snapshot adds to a candidate's cost: see `COSTS`.

    Returns
    -------
    table : shape (T, T)
        table[i, j] is the cost of one segment from snapshot i to snapshot j, and NaN for j < i.
    """
    T = X.shape[1]
    table = np.full((T, T), np.nan)
    for i in range(T):
        candidate = Candidate(nu, delta, cost)
        for j in range(i, T):
            candidate.learn(X[:, j])
            table[i, j] = candidate.J
    return table


def partition_cost(X: Array, nu: Array, delta: float, cost: str, starts: list[int]) -> float:
    """The summed cost of the segments that begin at `starts`, without their penalties."""
    total = 0.0
    for segment in np.split(X, starts[1:], axis=1):
        candidate = Candidate(nu, delta, cost)
        for x in segment.T:
            candidate.learn(x)
        total += candidate.J
    return total
