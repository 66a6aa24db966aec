"""Algorithm 1, compiled, block by block."""

from typing import NamedTuple

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import CHUNK, Group, complex_lanes, groups, in_threads, real_lanes
from segbf_edu.engine.jit import kernel, step
from segbf_edu.engine.simd_lanes import (
    WIDTH,
    Mask,
    any_lane,
    as_complex,
    complexes,
    reals,
    spread,
    where,
)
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

UNBOUNDED = 2**52  # a search window that no recording fills


class Settings(NamedTuple):
    """The settings of a search, in the form that the kernel takes."""

    C: float
    tau: int
    power: int  # from `GAMMA_POWER`
    window: int


class Active(NamedTuple):
    """The active candidate, which can be older than the search window.

    `base`, `J` and `factor` are used only once it is too old for the ring.
    """

    start: Array
    latest_E: Array
    base: Array  # E[start − 1] + C
    J: Array
    factor: Array


class Progress(NamedTuple):
    """What a search found in a block. Each array is (bins, frames), or has one row for all bins."""

    z: Array  # the output
    cur: Array  # the active start after each frame
    E: Array


@step
def _leave_ring(ring: Ring, scratch: Scratch, active: Active, n: int, leaving: Mask) -> None:
    """Build a factor for each active candidate that is about to be overwritten in the ring."""
    history = complexes(ring.history)
    built = complexes(scratch.factor)
    capacity, mics = history.shape
    forget_all(built, mics)
    for i in range(n - capacity, n):
        learn(built, history[i % capacity], complexes(scratch.f))

    factor = complexes(active.factor)
    for k in range(len(factor)):
        factor[k] = where(leaving, built[k], factor[k])
    base = reals(active.base)
    J = reals(active.J)
    base[0] = where(leaving, reals(ring.base)[n % capacity], base[0])
    J[0] = where(leaving, reals(ring.J)[n % capacity], J[0])


@kernel
def _run(
    block: Array,
    first: int,
    settings: Settings,
    ring: Ring,
    scratch: Scratch,
    active: Active,
    out: Progress,
) -> None:
    """Search a block that begins at frame `first`. `out` receives one lane value for each frame."""
    C, tau, power, window = settings
    snapshots = complexes(block)
    J = reals(ring.J)
    base = reals(ring.base)
    errors = complexes(scratch.e)
    gammas = reals(scratch.gamma)
    active_start = reals(active.start)
    active_J = reals(active.J)
    latest_E = reals(active.latest_E)
    capacity = len(J)

    for t in range(len(snapshots)):
        n = first + t
        cur = active_start[0]
        z = as_complex(spread(0.0))
        E_min = spread(np.inf)
        best = cur

        # An active candidate that is outside the search window learns with a factor of its own.
        outside = cur <= n - window
        if any_lane(outside):
            leaving = cur == n - window
            if any_lane(leaving):
                _leave_ring(ring, scratch, active, n, leaving)
            z, gamma = learn(complexes(active.factor), snapshots[t], complexes(scratch.f))
            active_J[0] = active_J[0] + cost_of(z, gamma, power)
            E_min = where(outside, reals(active.base)[0] + active_J[0], E_min)

        oldest = where(outside, n - window + 1, cur)
        ages = sweep(ring, scratch, snapshots[t], n, oldest)
        J[n % capacity] = spread(0.0)
        base[n % capacity] = latest_E[0] + C

        # From the oldest candidate i to the newest, so that the first minimum wins.
        slot = (n + 1 - ages) % capacity
        i = spread(n + 1 - ages)
        for age in range(ages - 1, -1, -1):
            J[slot] = J[slot] + cost_of(errors[age], gammas[age], power)
            E_total = where(cur <= i, base[slot] + J[slot], np.inf)
            leads = E_total < E_min
            best = where(leads, i, best)
            E_min = where(leads, E_total, E_min)
            z = where(cur == i, errors[age], z)
            slot = slot + 1 if slot + 1 < capacity else 0
            i = i + 1.0

        active_start[0] = where(cur + tau < best, best, cur)
        latest_E[0] = E_min
        complexes(out.z)[t] = z
        reals(out.cur)[t] = active_start[0]
        reals(out.E)[t] = E_min


class _GroupSearch:
    """The search in one group of bins."""

    def __init__(self, group: Group, loading: float, settings: Settings) -> None:
        self.group = group
        self.loading = loading
        self.settings = settings
        self.ring = new_ring(1, group.mics)
        start, latest_E, base, J = real_lanes(4, 1)
        self.active = Active(start, latest_E, base, J, complex_lanes(packed_size(group.mics)))
        self.now = 0

    def advance(self, x: Array, results: Progress) -> None:
        """Search this group's bins of x, and fill their rows of `results`."""
        for begin in range(0, x.shape[-1], CHUNK):
            span = slice(begin, begin + CHUNK)
            block = self.group.snapshots(x[..., span], self.loading)
            frames = len(block)
            needed = self.now + frames - int(self.active.start.min())
            self.ring = grown(self.ring, self.now, needed, self.settings.window)
            out = Progress(
                z=np.empty((frames, 2, WIDTH)),
                cur=np.empty((frames, WIDTH)),
                E=np.empty((frames, WIDTH)),
            )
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
        settings = Settings(C, tau, GAMMA_POWER[cost], max_window or UNBOUNDED)
        self._searches = [_GroupSearch(group, delta, settings) for group in groups(steering)]

    def advance(self, x: Array, *, last: bool = False) -> Progress:
        """Search the next snapshots (bins, mics, frames).

        With `last`, each group's candidates are freed as soon as it is done.
        """
        shape = (x.shape[0], x.shape[-1])
        results = Progress(z=np.empty(shape, complex), cur=np.empty(shape, int), E=np.empty(shape))

        def work(k: int) -> None:
            self._searches[k].advance(x, results)
            if last:
                self._searches[k].ring = new_ring(1, 1)

        in_threads(work, len(self._searches))
        return results
