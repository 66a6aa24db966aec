"""Recompute the weights that a beamformer used at chosen frames, so that none need be stored."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import mvdr_weights
from segbf_edu.errors import InputError
from segbf_edu.restarting import learning_spans, window_spans

Index = tuple[int, ...]
# A rule takes one bin's index and some frames, and returns the weights (mics, len(frames)).
Rule = Callable[[Index, Array], Array]
Spans = tuple[Array, Array]

_MATRIX_ENTRIES = 2**18  # limits the memory of one batch of solves


def span_weights(X: Array, nu: Array, delta: float, spans: Spans, fade: float = 1.0) -> Array:
    """The Capon weights learnt from X[:, begin:end] for each (begin, end), as (mics, spans)."""
    (begin, end), which = np.unique(spans, axis=1, return_inverse=True)
    mics, batch = len(nu), max(1, _MATRIX_ENTRIES // len(nu) ** 2)
    # Where each span is one snapshot longer than the one before, a cumulative sum gives them all.
    grows = (np.diff(begin, prepend=-1) == 0) & (np.diff(end, prepend=0) == 1) & (fade == 1)
    weights, R, low, high = np.empty((len(end), mics), X.dtype), np.zeros((mics, mics)), 0, 0
    for first in range(0, len(end), batch):
        stop, sums = min(first + batch, len(end)), []
        runs = first + 1 + np.flatnonzero(~grows[first + 1 : stop])
        for i, j in pairwise([first, *runs.tolist(), stop]):
            if begin[i] != low:  # otherwise the last sum only needs extending
                R, low, high = np.zeros_like(R), begin[i], begin[i]
            new = X[:, high : end[i]]
            faded = new if fade == 1 else new * fade ** np.arange(end[i] - high)[::-1]
            sums.append((fade ** (end[i] - high) * R + faded @ new.conj().T)[None])
            if j > i + 1:
                x = X[:, end[i] : end[j - 1]].T
                sums.append(sums[-1] + np.cumsum(x[:, :, None] * x[:, None].conj(), axis=0))
            R, high = sums[-1][-1], end[j - 1]
        weights[first:stop] = _loaded_weights(np.concatenate(sums), nu, delta)
    return weights[which.ravel()].T


def _loaded_weights(R: Array, nu: Array, delta: float) -> Array:
    """Capon weights. δ is raised to the rounding error of R, as less would have no effect."""
    rounding = 4 * np.finfo(float).eps * np.trace(R, axis1=1, axis2=2).real
    return mvdr_weights(R + np.maximum(delta, rounding)[:, None, None] * np.eye(len(nu)), nu)


def no_weights(index: Index, frames: Array) -> Array:
    raise InputError("This method returned only its output: to see its nulls, return its weights.")


def is_one_list(starts: Any) -> bool:
    """Whether these are the starts of one partition, and not a list of them for each bin."""
    return not (np.iterable(starts) and np.iterable(next(iter(starts), 0)))


def of_bin(starts: Any, index: Index) -> Any:
    """One bin's list of frames, whether it has its own or shares it."""
    return starts if is_one_list(starts) else of_bin(starts[index[0]], index[1:])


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
    starts: Any
    known_at: Any
    lookahead: int = -1

    def spans(self, index: Index) -> Spans:
        starts, known_at = of_bin(self.starts, index), of_bin(self.known_at, index)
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
