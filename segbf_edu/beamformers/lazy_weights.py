"""Recompute the weights that a beamformer used at chosen frames, so that none need be stored."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from segbf_edu._types import Array
from segbf_edu.beamformers.partitions import Index, Partitions
from segbf_edu.capon import mvdr_weights
from segbf_edu.errors import InputError
from segbf_edu.restarting import learning_spans, window_spans

# A rule takes one bin's index and some frames, and returns the weights (mics, len(frames)).
Rule = Callable[[Index, Array], Array]
Spans = tuple[Array, Array]

_MATRIX_ENTRIES = 2**18  # limits the memory of one batch of solves


def span_weights(X: Array, nu: Array, delta: float, spans: Spans, fade: float = 1.0) -> Array:
    """The Capon weights learnt from X[:, begin:end] for each (begin, end), as (mics, spans)."""
    (begin, end), which = np.unique(spans, axis=1, return_inverse=True)
    mics = len(nu)
    weights = np.empty((len(end), mics), X.dtype)
    # A run of spans in which each is one snapshot longer than the last needs one cumulative sum.
    same_begin = np.diff(begin, prepend=-1) == 0
    one_longer = np.diff(end, prepend=0) == 1
    continues_run = same_begin & one_longer & (fade == 1)

    R = np.zeros((mics, mics))  # the sum of x xᴴ over snapshots `low` to `high` − 1
    low = high = 0
    batch = max(1, _MATRIX_ENTRIES // mics**2)
    for first in range(0, len(end), batch):
        stop = min(first + batch, len(end))
        run_starts = first + 1 + np.flatnonzero(~continues_run[first + 1 : stop])
        sums = []
        for i, j in pairwise([first, *run_starts.tolist(), stop]):
            if begin[i] != low:  # otherwise the last sum only needs extending
                R = np.zeros_like(R)
                low = high = begin[i]
            sums.append(_extended(R, X[:, high : end[i]], fade)[None])
            if j > i + 1:
                x = X[:, end[i] : end[j - 1]].T
                outer_products = x[:, :, None] * x[:, None].conj()
                sums.append(sums[-1] + np.cumsum(outer_products, axis=0))
            R = sums[-1][-1]
            high = end[j - 1]
        weights[first:stop] = _loaded_weights(np.concatenate(sums), nu, delta)
    return weights[which.ravel()].T


def _extended(R: Array, new: Array, fade: float) -> Array:
    """The sum R after R ← λR + x xᴴ for each of the snapshots `new`, where λ is `fade`."""
    count = new.shape[-1]
    faded = new if fade == 1 else new * fade ** np.arange(count)[::-1]
    return fade**count * R + faded @ new.conj().T


def _loaded_weights(R: Array, nu: Array, delta: float) -> Array:
    """Capon weights. δ is raised to the rounding error of R, as less would have no effect."""
    rounding = 4 * np.finfo(float).eps * np.trace(R, axis1=1, axis2=2).real
    loading = np.maximum(delta, rounding)[:, None, None]
    return mvdr_weights(R + loading * np.eye(len(nu)), nu)


def no_weights(index: Index, frames: Array) -> Array:
    raise InputError("This method returned only its output: to see its nulls, return its weights.")


@dataclass(frozen=True, eq=False)
class Stored:
    """Weights (..., mics, 1) that never change, or (..., mics, frames)."""

    weights: Array

    def __call__(self, index: Index, frames: Array) -> Array:
        return self.weights[index][:, frames % self.weights.shape[-1]]


@dataclass(frozen=True, eq=False)
class Recent:
    """Weights learnt from the newest `window` frames, with the forgetting factor `fade`."""

    x: Array
    steering: Array
    loading: float
    window: int
    fade: float = 1.0
    lookahead: int = -1

    def spans(self, index: Index) -> Spans:
        return window_spans(self.window, self.x.shape[-1], self.lookahead)

    def __call__(self, index: Index, frames: Array) -> Array:
        a, b = self.spans(index)
        spans = a[frames], b[frames]
        return span_weights(self.x[index], self.steering[index], self.loading, spans, self.fade)


@dataclass(frozen=True, eq=False)
class BySegment:
    """Weights learnt from each frame's segment, as `segbf_edu.restarting` describes."""

    x: Array
    steering: Array
    loading: float
    partitions: Partitions
    lookahead: int = -1

    def spans(self, index: Index) -> Spans:
        starts = self.partitions.starts_of(index)
        known_at = self.partitions.known_at_of(index)
        return learning_spans(starts, known_at, self.x.shape[-1], self.lookahead)

    def __call__(self, index: Index, frames: Array) -> Array:
        a, b = self.spans(index)
        spans = a[frames], b[frames]
        return span_weights(self.x[index], self.steering[index], self.loading, spans)


@dataclass(frozen=True, eq=False)
class Rescaled:
    """Another rule's weights times a real factor for each bin: (..., 1) or (..., frames)."""

    rule: Rule
    factor: Array

    def __call__(self, index: Index, frames: Array) -> Array:
        return self.rule(index, frames) * self.factor[index][frames % self.factor.shape[-1]]
