"""The sliding window and exponential forgetting, compiled, block by block."""

from abc import ABC, abstractmethod

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import CHUNK, Group, complex_lanes, groups, in_threads, real_lanes
from segbf_edu.engine.jit import kernel, step
from segbf_edu.engine.simd_lanes import LaneArray, Mask, all_lanes, complexes, reals, spread, where
from segbf_edu.engine.sweep import Ring, Scratch, grown, new_ring, new_scratch, sweep
from segbf_edu.engine.triangular_factor import (
    accumulate,
    apply,
    decompose,
    forget_all,
    learn,
    packed_size,
    unlearn,
)


@kernel
def _by_sweep(
    block: Array, first: int, K: int, ring: Ring, scratch: Scratch, z: Array, q: Array
) -> None:
    snapshots = complexes(block)
    for t in range(len(snapshots)):
        n = first + t
        ages = sweep(ring, scratch, snapshots[t], n, spread(max(0, n - K)))
        complexes(z)[t] = complexes(scratch.e)[ages - 1]
        reals(q)[t] = 1.0 / reals(scratch.gamma)[ages - 1] - 1.0


@step
def _relearn(
    factor: LaneArray, history: LaneArray, n: int, kept: Mask, spare: LaneArray, work: LaneArray
) -> None:
    """Rebuild the factor of the window that ends at frame n, except in the `kept` lanes."""
    K, mics = history.shape
    forget_all(spare, mics)
    for age in range(K):
        learn(spare, history[(n - age) % K], work)
    for k in range(len(factor)):
        factor[k] = where(kept, factor[k], spare[k])


@kernel
def _by_update(
    block: Array, first: int, K: int, past: Array, factors: Array, z: Array, q: Array
) -> None:
    snapshots = complexes(block)
    history = complexes(past)
    window = complexes(factors)[0]
    fresh = complexes(factors)[1]
    spare = complexes(factors)[2]
    work = complexes(factors)[3]
    mics = snapshots.shape[1]
    if first == 0:
        forget_all(window, mics)
        forget_all(fresh, mics)

    for t in range(len(snapshots)):
        n = first + t
        s = snapshots[t]
        e, gamma = learn(window, s, work)
        complexes(z)[t] = e
        reals(q)[t] = 1.0 / gamma - 1.0
        if n < K:  # the window is still filling
            for k in range(mics):
                history[n, k] = s[k]
            continue

        accurate = unlearn(window, history[n % K], work)
        for k in range(mics):
            history[n % K, k] = s[k]
        if not all_lanes(accurate):
            _relearn(window, history, n, accurate, spare, work)

        # Rounding errors from adding and removing snapshots would accumulate without limit. So a
        # second factor only adds snapshots, and replaces the first each time it holds K of them.
        learn(fresh, s, work)
        if (n + 1) % K == 0:
            for k in range(len(window)):
                window[k] = fresh[k]
            forget_all(fresh, mics)


@kernel
def _by_solve(block: Array, fade: float, sums: Array, z: Array, q: Array) -> None:
    snapshots = complexes(block)
    covariance = complexes(sums)[0]
    factor = complexes(sums)[1]
    work = complexes(sums)[2]
    mics = snapshots.shape[1]
    for t in range(len(snapshots)):
        decompose(covariance, spread(1.0), mics, factor)
        e, novelty = apply(factor, snapshots[t], work)
        complexes(z)[t] = e
        reals(q)[t] = novelty
        accumulate(covariance, spread(fade), spread(1.0), snapshots[t])


class _Memory(ABC):
    """The state of one group of bins."""

    now = 0

    @abstractmethod
    def filter(self, block: Array, z: Array, q: Array) -> None:
        """Write the output z and the novelty q of each snapshot in the block."""


class _Swept(_Memory):
    """A short window, as the candidate of `sweep` that started K frames ago."""

    def __init__(self, mics: int, window: int) -> None:
        self.window = window
        self.ring = new_ring(1, mics)

    def filter(self, block: Array, z: Array, q: Array) -> None:
        self.ring = grown(self.ring, self.now, self.now + len(block), self.window + 1)
        _by_sweep(block, self.now, self.window, self.ring, new_scratch(self.ring), z, q)


class _Updated(_Memory):
    """A long window, as a triangular factor that adds and removes one snapshot at each frame."""

    def __init__(self, mics: int, window: int) -> None:
        self.window = window
        self.past = complex_lanes(0, mics)
        self.factors = complex_lanes(4, packed_size(mics) + 1)

    def filter(self, block: Array, z: Array, q: Array) -> None:
        held, mics = self.past.shape[:2]
        needed = min(self.now + len(block), self.window)
        if held < needed:
            capacity = min(max(needed, 2 * held), self.window)
            larger = complex_lanes(capacity, mics)
            larger[:held] = self.past
            self.past = larger
        _by_update(block, self.now, self.window, self.past, self.factors, z, q)


class _Faded(_Memory):
    """Exponential forgetting. The loading does not decay, so each frame needs a new factor."""

    def __init__(self, mics: int, fade: float) -> None:
        self.fade = fade
        self.sums = complex_lanes(3, packed_size(mics) + 1)

    def filter(self, block: Array, z: Array, q: Array) -> None:
        _by_solve(block, self.fade, self.sums, z, q)


class FixedMemory:
    """A sliding window, or with `window=0` exponential forgetting, in every bin."""

    def __init__(self, steering: Array, delta: float, *, window: int = 0, fade: float = 1) -> None:
        self._groups = groups(steering)
        self._delta = delta
        self._window = window
        self._fade = fade
        self._memories: dict[int, _Memory] = {}

    def _new_memory(self, group: Group) -> _Memory:
        if self._window == 0:
            return _Faded(group.mics, float(self._fade))
        # A sweep costs O(Kp) for each frame and an update O(p²): use the cheaper.
        if self._window < 1.5 * group.mics:
            return _Swept(group.mics, self._window)
        return _Updated(group.mics, self._window)

    def advance(self, x: Array, *, last: bool = False, novelty: Array | None = None) -> Array:
        """The output for x (bins, mics, frames). With `last`, no state is kept.

        `novelty` (bins, frames) is filled with each snapshot's q = bᴴS⁻¹b.
        """
        output = np.empty((x.shape[0], x.shape[-1]), complex)

        def work(k: int) -> None:
            group = self._groups[k]
            memory = self._memories.pop(k, None)
            if memory is None:
                memory = self._new_memory(group)
            for begin in range(0, x.shape[-1], CHUNK):
                span = slice(begin, begin + CHUNK)
                block = group.snapshots(x[..., span], self._delta)
                z = complex_lanes(len(block))
                q = real_lanes(len(block))
                memory.filter(block, z, q)
                memory.now += len(block)
                output[group.bins, span] = group.unpack(z)
                if novelty is not None:
                    novelty[group.bins, span] = group.unpack(q)
            if not last:
                self._memories[k] = memory

        in_threads(work, len(self._groups))
        return output
