"""The sliding window and exponential forgetting, compiled, block by block."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import CHUNK, Group, complex_lanes, groups, in_threads, real_lanes
from segbf_edu.engine.jit import kernel, step
from segbf_edu.engine.simd_lanes import any_lane, complexes, reals, spread, where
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

# A window's factor is rebuilt if removing a snapshot magnifies rounding errors by more than this.
MOST_GROWTH = 1e5


@kernel
def _by_sweep(
    block: Array, first: int, K: int, ring: Ring, scratch: Scratch, z: Array, q: Array
) -> None:
    snapshots = complexes(block)
    for t in range(len(snapshots)):
        ages = sweep(ring, scratch, snapshots[t], first + t, spread(max(0, first + t - K)))
        complexes(z)[t] = complexes(scratch.e)[ages - 1]
        reals(q)[t] = 1.0 / reals(scratch.gamma)[ages - 1] - 1.0


@step
def _relearn(factor: Any, history: Any, n: int, kept: Any, spare: Any, work: Any) -> None:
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
    snapshots, history, each = complexes(block), complexes(past), complexes(factors)
    window, fresh, spare, work = each[0], each[1], each[2], each[3]
    mics = snapshots.shape[1]
    if first == 0:
        forget_all(window, mics)
        forget_all(fresh, mics)
    for t in range(len(snapshots)):
        n, s = first + t, snapshots[t]
        complexes(z)[t], gamma = learn(window, s, work)
        reals(q)[t] = 1.0 / gamma - 1.0
        growth = unlearn(window, history[n % K], work) if n >= K else spread(1.0)
        for k in range(mics):
            history[n % K, k] = s[k]
        if n < K:
            continue
        sound = (spread(0.5) < growth) & (growth < MOST_GROWTH)
        if any_lane(where(sound, spread(0.0), spread(1.0)) == 1.0):
            _relearn(window, history, n, sound, spare, work)
        # Rounding errors from adding and removing snapshots would accumulate without limit. So a
        # second factor only adds snapshots, and replaces the first each time it holds K of them.
        learn(fresh, s, work)
        if (n + 1) % K == 0:
            for k in range(len(window)):
                window[k] = fresh[k]
            forget_all(fresh, mics)


@kernel
def _by_solve(block: Array, fade: float, sums: Array, z: Array, q: Array) -> None:
    snapshots, each = complexes(block), complexes(sums)
    total, factor, work = each[0], each[1], each[2]
    for t in range(len(snapshots)):
        decompose(total, spread(1.0), snapshots.shape[1], factor)
        complexes(z)[t], reals(q)[t] = apply(factor, snapshots[t], work)
        accumulate(total, spread(fade), spread(1.0), snapshots[t])


class _Memory(ABC):
    """The state of one group of bins."""

    now = 0

    @abstractmethod
    def filter(self, block: Array, z: Array, q: Array) -> None: ...


class _Swept(_Memory):
    """A short window, as the candidate of `sweep` that started K frames ago."""

    def __init__(self, mics: int, window: int) -> None:
        self.window, self.ring = window, new_ring(1, mics)

    def filter(self, block: Array, z: Array, q: Array) -> None:
        self.ring = grown(self.ring, self.now, self.now + len(block), self.window + 1)
        _by_sweep(block, self.now, self.window, self.ring, new_scratch(self.ring), z, q)


class _Updated(_Memory):
    """A long window, as a triangular factor that adds and removes one snapshot at each frame."""

    def __init__(self, mics: int, window: int) -> None:
        self.window, self.past = window, complex_lanes(0, mics)
        self.factors = complex_lanes(4, packed_size(mics) + 1)

    def filter(self, block: Array, z: Array, q: Array) -> None:
        held, mics = self.past.shape[:2]
        if held < min(self.now + len(block), self.window):
            past = complex_lanes(min(max(self.now + len(block), 2 * held), self.window), mics)
            past[:held], self.past = self.past, past
        _by_update(block, self.now, self.window, self.past, self.factors, z, q)


class _Faded(_Memory):
    """Exponential forgetting. The loading does not decay, so each frame needs a new factor."""

    def __init__(self, mics: int, fade: float) -> None:
        self.fade, self.sums = fade, complex_lanes(3, packed_size(mics) + 1)

    def filter(self, block: Array, z: Array, q: Array) -> None:
        _by_solve(block, self.fade, self.sums, z, q)


class FixedMemory:
    """A sliding window, or with `window=0` exponential forgetting, in every bin."""

    def __init__(self, steering: Array, delta: float, *, window: int = 0, fade: float = 1) -> None:
        self._groups, self._delta, self._window, self._fade = groups(steering), delta, window, fade
        self._memories: dict[int, _Memory] = {}

    def _new_memory(self, group: Group) -> _Memory:
        if self._window == 0:
            return _Faded(group.mics, float(self._fade))
        # A sweep costs O(Kp) for each frame and an update O(p²): use the cheaper.
        kind = _Swept if self._window < 1.5 * group.mics else _Updated
        return kind(group.mics, self._window)

    def advance(self, x: Array, *, last: bool = False, novelty: Array | None = None) -> Array:
        """The output for x (bins, mics, frames). With `last`, no state is kept.

        `novelty` (bins, frames) is filled with each snapshot's q = bᴴS⁻¹b.
        """
        output = np.empty((x.shape[0], x.shape[-1]), complex)

        def work(k: int) -> None:
            group = self._groups[k]
            memory = self._memories.pop(k, None) or self._new_memory(group)
            for begin in range(0, x.shape[-1], CHUNK):
                block = group.snapshots(x[..., begin : begin + CHUNK], self._delta)
                z, q = complex_lanes(len(block)), real_lanes(len(block))
                memory.filter(block, z, q)
                memory.now += len(block)
                output[group.bins, begin : begin + CHUNK] = group.unpack(z)
                if novelty is not None:
                    novelty[group.bins, begin : begin + CHUNK] = group.unpack(q)
            if not last:
                self._memories[k] = memory

        in_threads(work, len(self._groups))
        return output
