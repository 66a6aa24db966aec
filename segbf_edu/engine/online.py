"""Algorithm 1, compiled, block by block."""

from typing import Any, NamedTuple

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import CHUNK, Group, complex_lanes, groups, in_threads, real_lanes
from segbf_edu.engine.jit import kernel, step
from segbf_edu.engine.simd_lanes import WIDTH, any_lane, as_complex, complexes, reals, spread, where
from segbf_edu.engine.sweep import (
    GAMMA_POWER,
    Ring,
    Scratch,
    cost_of,
    grown,
    new_ring,
    new_scratch,
    sweep,
)
from segbf_edu.engine.triangular_factor import forget_all, learn, packed_size

CUR, E_LAST, BASE, COST = range(4)
UNBOUNDED = 2**52


class Active(NamedTuple):
    """The active candidate, which can be older than the search window.

    `scalars` holds its start (CUR) and the latest E (E_LAST). Once it is too old for the ring, it
    also needs its own `factor`, its E[cur − 1] + C (BASE) and its J (COST).
    """

    scalars: Array
    factor: Array


@step
def _leave_ring(ring: Ring, scratch: Scratch, active: Active, n: int, leaving: Any) -> None:
    """Build a factor for each active candidate that is about to be overwritten in the ring."""
    history, built = complexes(ring.history), complexes(scratch.factor)
    factor, scalars = complexes(active.factor), reals(active.scalars)
    capacity, mics = history.shape
    forget_all(built, mics)
    for i in range(n - capacity, n):
        learn(built, history[i % capacity], complexes(scratch.f))
    for k in range(len(factor)):
        factor[k] = where(leaving, built[k], factor[k])
    scalars[BASE] = where(leaving, reals(ring.base)[n % capacity], scalars[BASE])
    scalars[COST] = where(leaving, reals(ring.J)[n % capacity], scalars[COST])


@kernel
def _run(
    block: Array,
    first: int,
    settings: tuple[float, int, int, int],
    ring: Ring,
    scratch: Scratch,
    active: Active,
    out: tuple[Array, Array, Array],
) -> None:
    C, tau, power, window = settings
    snapshots, scalars = complexes(block), reals(active.scalars)
    J, base = reals(ring.J), reals(ring.base)
    errors, gammas = complexes(scratch.e), reals(scratch.gamma)
    capacity = len(J)

    for t in range(len(snapshots)):
        n, cur = first + t, scalars[CUR]
        z, E_min, best = as_complex(spread(0.0)), spread(np.inf), cur

        outside = cur <= n - window
        if any_lane(outside):
            if any_lane(cur == n - window):
                _leave_ring(ring, scratch, active, n, cur == n - window)
            z, gamma = learn(complexes(active.factor), snapshots[t], complexes(scratch.f))
            scalars[COST] = scalars[COST] + cost_of(z, gamma, power)
            E_min = where(outside, scalars[BASE] + scalars[COST], E_min)

        ages = sweep(ring, scratch, snapshots[t], n, where(outside, n - window + 1, cur))
        J[n % capacity], base[n % capacity] = spread(0.0), scalars[E_LAST] + C
        slot, i = (n + 1 - ages) % capacity, spread(n + 1 - ages)
        for age in range(ages - 1, -1, -1):
            J[slot] = J[slot] + cost_of(errors[age], gammas[age], power)
            E_total = where(cur <= i, base[slot] + J[slot], np.inf)
            best, E_min = where(E_total < E_min, i, best), where(E_total < E_min, E_total, E_min)
            z = where(cur == i, errors[age], z)
            slot, i = slot + 1 if slot + 1 < capacity else 0, i + 1.0

        scalars[CUR], scalars[E_LAST] = where(cur + tau < best, best, cur), E_min
        complexes(out[0])[t], reals(out[1])[t], reals(out[2])[t] = z, scalars[CUR], E_min


class _GroupSearch:
    """The search in one group of bins."""

    def __init__(self, group: Group, loading: float, settings: tuple[float, int, int, int]) -> None:
        self.group, self.loading, self.settings = group, loading, settings
        self.ring = new_ring(1, group.mics)
        self.active = Active(real_lanes(4), complex_lanes(packed_size(group.mics)))
        self.now = 0

    def advance(self, x: Array, results: tuple[Array, Array, Array]) -> None:
        for begin in range(0, x.shape[-1], CHUNK):
            span = slice(begin, begin + CHUNK)
            block = self.group.snapshots(x[..., span], self.loading)
            frames = len(block)
            needed = self.now + frames - int(self.active.scalars[CUR].min())
            self.ring = grown(self.ring, self.now, needed, self.settings[-1])
            out = np.empty((frames, 2, WIDTH)), np.empty((frames, WIDTH)), np.empty((frames, WIDTH))
            scratch = new_scratch(self.ring)
            _run(block, self.now, self.settings, self.ring, scratch, self.active, out)
            self.now += frames
            for result, lanes in zip(results, out, strict=True):
                result[self.group.bins, span] = self.group.unpack(lanes)


class OnlineSearch:
    """Algorithm 1 in every bin of steering (bins, mics), ready for one block after another."""

    def __init__(
        self, steering: Array, C: float, delta: float, tau: int, cost: str, max_window: int | None
    ) -> None:
        settings = (C, tau, GAMMA_POWER[cost], max_window or UNBOUNDED)
        self._searches = [_GroupSearch(group, delta, settings) for group in groups(steering)]

    def advance(self, x: Array, *, last: bool = False) -> tuple[Array, Array, Array]:
        """For each bin and frame of x: the output, the active start after that frame, and E.

        With `last`, each group's candidates are freed as soon as it is done.
        """
        shape = (x.shape[0], x.shape[-1])
        results = np.empty(shape, complex), np.empty(shape, int), np.empty(shape)

        def work(k: int) -> None:
            self._searches[k].advance(x, results)
            if last:
                self._searches[k].ring = new_ring(1, 1)

        in_threads(work, len(self._searches))
        return results
