"""Recursive least squares (RLS) beamformers that restart at given frames, compiled."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import basis, complex_lanes, group_count, real_lanes, split
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import complexes, reals, spread
from segbf_edu.engine.sweep import GAMMA_POWER, cost_of
from segbf_edu.engine.triangular_factor import forget_all, learn, packed_size

PIECE = 64  # frames processed at a time


class _State(NamedTuple):
    """The beamformers of all groups."""

    factors: Array
    J: Array
    work: Array


@kernel
def _learn(
    past: Array,
    state: _State,
    restart: bool,
    power: int,
    first: int,
    begin: int,
    end: int,
    e_out: Array,
    J_out: Array,
) -> None:
    """Learn from frames `first` to `end` − 1, and write e and J for those from `begin` on."""
    history = complexes(past)
    factors = complexes(state.factors)
    J = reals(state.J)
    work = complexes(state.work)
    groups, capacity, mics = history.shape
    for group in range(groups):
        if restart:
            forget_all(factors[group], mics)
            J[group] = spread(0.0)
        for n in range(first, end):
            e, gamma = learn(factors[group], history[group, n % capacity], work)
            J[group] = J[group] + cost_of(e, gamma, power)
            if n >= begin:
                complexes(e_out)[n - begin, group] = e
                reals(J_out)[n - begin, group] = J[group]


class RestartedRls:
    """One beamformer in each bin. All restart together, from a frame up to `reach` frames ago."""

    def __init__(self, steering: Array, delta: float, reach: int, cost: str = "exact") -> None:
        self.bins, mics = steering.shape
        groups = group_count(self.bins)
        self._matched, self._mirror = basis(steering)
        self._scale = delta**-0.5
        self._power = GAMMA_POWER[cost]
        self._history = complex_lanes(groups, 0, mics)  # a circular buffer of snapshots
        self._longest_history = reach + PIECE
        self._state = _State(
            factors=complex_lanes(groups, packed_size(mics)),
            J=real_lanes(groups),
            work=complex_lanes(mics),
        )
        # The state has learnt from frames `_start` to `_learnt` − 1.
        self._start = -1
        self._learnt = 0
        self.now = 0

    def hear(self, x: Array) -> None:
        """Store the next snapshots (bins, mics, frames): at most `PIECE` frames."""
        groups, held, mics = self._history.shape[:3]
        frames = self.now + np.arange(x.shape[-1])
        self.now += len(frames)
        if held < min(self.now, self._longest_history):
            capacity = min(max(self.now, 2 * held), self._longest_history)
            larger = complex_lanes(groups, capacity, mics)
            larger[:, :held] = self._history
            self._history = larger
        block = complex_lanes(groups, len(frames), mics)
        contiguous = np.array(x, dtype=complex, order="C")
        split(contiguous, self._matched, self._mirror, self._scale, block)
        self._history[:, frames % self._history.shape[1]] = block

    def since(self, start: int, begin: int, end: int) -> tuple[Array, Array]:
        """The output and the cost J of the candidate `start`, at frames `begin` to `end` − 1."""
        restart = start != self._start
        first = start if restart else self._learnt
        frames = end - begin
        groups = len(self._history)
        e = complex_lanes(frames, groups)
        J = real_lanes(frames, groups)
        _learn(self._history, self._state, restart, self._power, first, begin, end, e, J)
        self._start = start
        self._learnt = end
        z = e[:, :, 0] + 1j * e[:, :, 1]
        return self._by_bin(z), self._by_bin(J)

    def _by_bin(self, values: Array) -> Array:
        """(frames, groups, lanes) as (bins, frames)."""
        return values.reshape(len(values), -1).T[: self.bins]

    def advance(self, x: Array, active: Array) -> tuple[Array, Array]:
        """The output and J for the next snapshots. `active` has each frame's segment start."""
        z = np.empty((len(x), len(active)), complex)
        J = np.empty(z.shape)
        for first in range(0, len(active), PIECE):
            starts = active[first : first + PIECE]
            now = self.now
            self.hear(x[..., first : first + PIECE])
            changes = np.flatnonzero(np.diff(starts)) + 1
            for a, b in pairwise([0, *changes, len(starts)]):
                span = slice(first + a, first + b)
                z[:, span], J[:, span] = self.since(int(starts[a]), int(now + a), int(now + b))
        return z, J


def partition_cost(X: Array, nu: Array, delta: float, cost: str, starts: list[int]) -> float:
    """`segmentation.partition_cost` for one bin."""
    edges = np.append(starts, X.shape[-1])
    active = np.repeat(starts, np.diff(edges))
    _, J = RestartedRls(nu[None], delta, 0, cost).advance(X[None], active)
    last_frames = edges[1:] - 1
    return float(J[0, last_frames].sum())
