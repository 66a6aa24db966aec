"""`segbf_edu.sharing`, compiled: first the candidates' mean costs, then a search over those.

Costs are indexed by age: costs[n, age] is J at frame n of the candidate that starts at n − age.
They depend on neither C nor τ, so one table serves any number of searches.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import groups
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.online import UNBOUNDED, Progress
from segbf_edu.engine.restarted_rls import PIECE, RestartedRls
from segbf_edu.engine.simd_lanes import complexes, reals, spread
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


@kernel
def _add_costs(
    block: Array,
    first: int,
    oldest: int,
    bins: int,
    power: int,
    ring: Ring,
    scratch: Scratch,
    sums: Array,
) -> None:
    """Add the costs in a group's first `bins` lanes to sums (frames, ages), from frame `first`."""
    snapshots = complexes(block)
    J = reals(ring.J)
    errors = complexes(scratch.e)
    gammas = reals(scratch.gamma)
    capacity = len(J)
    for t in range(len(snapshots)):
        n = first + t
        oldest_now = max(oldest, n + 1 - sums.shape[1])
        ages = sweep(ring, scratch, snapshots[t], n, spread(oldest_now))
        slot = n % capacity
        J[slot] = spread(0.0)
        for age in range(ages):
            J[slot] = J[slot] + cost_of(errors[age], gammas[age], power)
            total = 0.0
            for lane in range(bins):
                total += ring.J[slot, lane]
            sums[t, age] += total
            slot = slot - 1 if slot > 0 else capacity - 1


class MeanCosts:
    """The mean over bins of every candidate's cost, block by block."""

    def __init__(self, steering: Array, delta: float, cost: str, window: int = UNBOUNDED) -> None:
        self._groups = groups(steering)
        self._delta = delta
        self._power = GAMMA_POWER[cost]
        self._rings = [new_ring(1, group.mics) for group in self._groups]
        self._window = window
        self.now = 0

    def advance(self, x: Array, oldest: int = 0) -> Array:
        """The costs (frames, ages) at the next snapshots, of the candidates from `oldest` on."""
        bins, _, frames = x.shape
        ages = min(self.now + frames - oldest, self._window)
        sums = np.zeros((frames, ages))
        for k, group in enumerate(self._groups):
            ring = grown(self._rings[k], self.now, ages, self._window)
            self._rings[k] = ring
            block = group.snapshots(x, self._delta)
            scratch = new_scratch(ring)
            _add_costs(block, self.now, oldest, group.size, self._power, ring, scratch, sums)
        self.now += frames
        return sums / bins


def cost_pieces(x: Array, steering: Array, delta: float, cost: str) -> Iterator[Array]:
    """All candidates' mean costs for x (bins, mics, frames), some frames at a time."""
    costs = MeanCosts(steering, delta, cost)
    return (costs.advance(x[..., n : n + PIECE]) for n in range(0, x.shape[-1], PIECE))


@kernel
def _race(
    costs: Array,
    first: int,
    C: float,
    tau: int,
    window: int,
    cur: int,
    active_base: float,
    active_J: Array,
    base: Array,
    E: Array,
) -> tuple[int, int]:
    """Run until a new segment is detected. Returns the frames done, and the active start.

    `base` is E[i − 1] + C for the starts i from as far back as `costs` reaches, and is filled in.
    `active_J` has the active candidate's cost, if that candidate is too old for `costs`.
    """
    ages = costs.shape[1]
    for t in range(len(costs)):
        n = first + t
        newest = ages - 1 + t  # the place in `base` of the candidate that starts at n
        active_age = n - cur
        J = costs[t, active_age] if active_age < ages else active_J[t]
        best = cur
        E[t] = active_base + J
        for age in range(min(active_age, window) - 1, -1, -1):
            E_total = base[newest - age] + costs[t, age]
            if E_total < E[t]:
                best = n - age
                E[t] = E_total
        base[newest + 1] = E[t] + C
        if best - cur > tau:
            return t + 1, best
    return len(costs), cur


class Race:
    """Algorithm 1 on mean costs. `cur` is the active start."""

    def __init__(self, C: float, tau: int, max_window: int | None) -> None:
        self._C = float(C)
        self._tau = tau
        self._window = max_window or UNBOUNDED
        self._base = np.array([self._C])  # E[i − 1] + C for the latest starts i, up to `now`
        self._active_base = self._C
        self.now = 0
        self.cur = 0

    def advance(self, costs: Array, old: RestartedRls | None = None) -> tuple[Array, Array]:
        """The active start after each frame, and E. `old` gives J for a start beyond `costs`."""
        frames, ages = costs.shape
        known_base = np.concatenate([np.zeros(ages), self._base])[-ages:]
        base = np.concatenate([known_base, np.empty(frames)])
        active_starts = np.empty(frames, int)
        E = np.empty(frames)

        t = 0
        while t < frames:
            n = self.now + t
            active_J = np.empty(0)
            if old is not None and old.now - self.cur > ages:
                _, J_by_bin = old.since(self.cur, n, old.now)
                active_J = sum(J_by_bin) / old.bins
            done, leader = _race(
                costs[t:], n, self._C, self._tau, self._window,
                self.cur, self._active_base, active_J, base[t:], E[t:],
            )  # fmt: skip
            active_starts[t : t + done] = self.cur
            t += done
            if leader != self.cur:
                self.cur = leader
                self._active_base = base[ages - 1 + leader - self.now]
                active_starts[t - 1] = leader

        self._base = base
        self.now += frames
        return active_starts, E


class SharedSearch:
    """One search on the bins `voters`, whose segments all bins use. Used like `OnlineSearch`."""

    def __init__(
        self,
        steering: Array,
        C: float,
        delta: float,
        tau: int,
        cost: str,
        max_window: int | None,
        voters: slice = slice(None),
        filter_delta: float | None = None,
    ) -> None:
        window = max_window or UNBOUNDED
        self._voters = voters
        self._costs = MeanCosts(steering[voters], delta, cost, window)
        self._race = Race(C, tau, max_window)
        # This gives the voters' cost for an active candidate that is outside the search window.
        self._old = RestartedRls(steering[voters], delta, window, cost) if max_window else None
        self._filters = RestartedRls(steering, filter_delta or delta, window)

    def advance(self, x: Array, *, last: bool = False) -> Progress:
        """The output of each bin, and a single row of active starts and of E."""
        frames = x.shape[-1]
        start_before = self._race.cur
        cur = np.empty(frames, int)
        E = np.empty(frames)
        for first in range(0, frames, PIECE):
            span = slice(first, first + PIECE)
            heard = x[self._voters, :, span]
            if self._old is not None:
                self._old.hear(heard)
            costs = self._costs.advance(heard, self._race.cur)
            cur[span], E[span] = self._race.advance(costs, self._old)

        # A frame is filtered by the candidate that was active after the frame before it.
        in_use = np.append(start_before, cur)[:-1]
        z, _ = self._filters.advance(x, in_use)
        return Progress(z, cur[None], E[None])


@kernel
def _programme(costs: Array, first: int, C: float, tau: int, E: Array, back: Array) -> None:
    """Fill E and the back-pointers for the frames of `costs`, which begin at frame `first`."""
    T = len(back)
    for n in range(first, first + len(costs)):
        latest_start = n if n == T - 1 else n - tau  # only the last segment may be short
        E[n] = np.inf
        for i in range(latest_start + 1):
            E_total = E[i - 1] + C + costs[n - first, n - i]
            if E_total < E[n]:
                back[n] = i
                E[n] = E_total


def offline(pieces: Iterable[Array], frames: int, C: float, tau: int) -> tuple[Array, Array]:
    """E and the back-pointers of `sharing.offline`, from `cost_pieces`."""
    E = np.zeros(frames + 1)  # the spare last entry is E[-1] = 0
    back = np.zeros(frames, np.int64)
    first = 0
    for costs in pieces:
        _programme(costs, first, float(C), tau, E, back)
        first += len(costs)
    return E[:frames], back


def cost_table(pieces: Iterable[Array], frames: int) -> Array:
    """The mean of `segmentation.cost_table` over the bins, from `cost_pieces`."""
    table = np.full((frames, frames), np.nan)
    for n, by_age in enumerate(chain.from_iterable(pieces)):
        table[: n + 1, n] = by_age[n::-1]
    return table
