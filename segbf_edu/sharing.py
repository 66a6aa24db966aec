"""One partition for all frequency bins. Lesson 12.

A talker who changes seat changes every bin at once, but one bin alone has too little evidence to
say when. So the bins decide together. Both searches stay as they are, and only the cost changes:

    J[i] = the mean over the bins f of J_f[i]

There is one search, one active start and one list of boundaries. Each bin still has weights of its
own, learnt since that start.
"""

from __future__ import annotations

import numpy as np

from segbf_edu import segmentation
from segbf_edu._types import Array


class Committee:
    """One candidate in every bin, all with the same start. Its cost J is the mean of theirs.

    Parameters
    ----------
    nu : shape (mics, bins)
        The steering vector of each bin.
    delta, cost
        The diagonal loading δ and the name of the cost, as in `segmentation.Candidate`.
    """

    def __init__(self, nu: Array, delta: float, cost: str) -> None:
        self.members = [segmentation.Candidate(nu_f, delta, cost) for nu_f in nu.T]

    def learn(self, x: Array) -> None:
        """Update every bin's candidate.

        Parameters
        ----------
        x : shape (mics, bins)
            One snapshot for each bin.
        """
        for member, x_f in zip(self.members, x.T, strict=True):
            member.learn(x_f)

    @property
    def w(self) -> Array:
        return np.array([member.w for member in self.members])

    @property
    def J(self) -> float:
        return sum(member.J for member in self.members) / len(self.members)


def online(
    x: Array,
    steering: Array,
    C: float,
    delta: float,
    tau: int,
    cost: str = "exact",
    max_window: int | None = None,
) -> tuple[Array, list[int], list[int], Array]:
    """Run Algorithm 1 with one partition for all bins.

    Parameters
    ----------
    x : shape (bins, mics, frames)
        The microphones' spectra.
    steering : shape (bins, mics)
        The target's steering vector ν in each bin.
    C, delta
        The penalty for each segment, and the diagonal loading δ, in the units of |x|².
    tau
        Every segment but the last is longer than τ snapshots.
    cost, max_window
        The name of the cost, and the search window W in frames, as in `segmentation.online`.

    Returns
    -------
    z : shape (bins, frames)
        The output wᴴx.
    starts, detected_at
        Two lists: the frame at which each segment starts, and that at which it was detected.
    E : shape (frames,)
        The leading candidate's total at each frame, as in `segmentation.online`.
    """
    X = np.moveaxis(x, 0, -1)  # (mics, frames, bins), so that X[:, n] is frame n of every bin
    nu = steering.T
    z, starts, found_at, E = segmentation.online(X, nu, C, delta, tau, cost, max_window, Committee)
    return z.T, starts, found_at, E


def offline(
    x: Array, steering: Array, C: float, delta: float, tau: int, cost: str = "exact"
) -> tuple[Array, Array]:
    """Find the optimal partition that all bins share, by dynamic programming.

    Parameters
    ----------
    x : shape (bins, mics, frames)
        The microphones' spectra.
    steering : shape (bins, mics)
        The target's steering vector ν in each bin.
    C, delta
        The penalty for each segment, and the diagonal loading δ, in the units of |x|².
    tau
        Every segment but the last is longer than τ snapshots.
    cost
        The name of the cost, as in `segmentation.offline`.

    Returns
    -------
    E, back : shape (frames,)
        The least total cost up to each frame, and the back-pointers for `segmentation.backtrack`.
    """
    X = np.moveaxis(x, 0, -1)
    nu = steering.T
    return segmentation.offline(X, nu, C, delta, tau, cost, Committee)
