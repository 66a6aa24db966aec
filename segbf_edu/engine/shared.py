"""`segbf_edu.sharing`, compiled: first the candidates' mean costs, then a search over those.

Costs are indexed by age: costs[n, age] is J at frame n of the candidate that starts at n − age.
They depend on neither C nor τ, so one table serves any number of searches.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import groups
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.online import UNBOUNDED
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
    block: Array, settings: tuple[int, int, int, int], ring: Ring, scratch: Scratch, sums: Array
) -> None:
    first, oldest, lanes, power = settings
    snapshots, J = complexes(block), reals(ring.J)
    for t in range(len(snapshots)):
        n = first + t
        ages = sweep(ring, scratch, snapshots[t], n, spread(max(oldest, n + 1 - sums.shape[1])))
        slot = n % len(J)
        J[slot] = spread(0.0)
        for age in range(ages):
            J[slot] = J[slot] + cost_of(complexes(scratch.e)[age], reals(scratch.gamma)[age], power)
            total = 0.0
            for lane in range(lanes):
                total += ring.J[slot, lane]
            sums[t, age] += total
            slot = slot - 1 if slot else len(J) - 1


class MeanCosts:
    """The mean over bins of every candidate's cost, block by block."""

    def __init__(self, steering: Array, delta: float, cost: str, window: int = UNBOUNDED) -> None:
        self._groups, self._delta, self._power = groups(steering), delta, GAMMA_POWER[cost]
        self._rings = [new_ring(1, group.mics) for group in self._groups]
        self._window, self.now = window, 0

    def advance(self, x: Array, oldest: int = 0) -> Array:
        """The costs (frames, ages) at the next snapshots, of the candidates from `oldest` on."""
        ages = min(self.now + x.shape[-1] - oldest, self._window)
        sums = np.zeros((x.shape[-1], ages))
        for k, group in enumerate(self._groups):
            ring = self._rings[k] = grown(self._rings[k], self.now, ages, self._window)
            settings = self.now, oldest, group.size, self._power
            _add_costs(group.snapshots(x, self._delta), settings, ring, new_scratch(ring), sums)
        self.now += x.shape[-1]
        return sums / len(x)


def cost_pieces(x: Array, steering: Array, delta: float, cost: str) -> Iterator[Array]:
    """All candidates' mean costs for x (bins, mics, frames), some frames at a time."""
    costs = MeanCosts(steering, delta, cost)
    return (costs.advance(x[..., n : n + PIECE]) for n in range(0, x.shape[-1], PIECE))


@kernel
def _race(
    costs: Array,
    active: Array,
    settings: tuple[int, int, float, int, int, float],
    base: Array,
    E: Array,
) -> tuple[int, int]:
    """Run until a new segment is detected. Returns the frames done, and the active start.

    `base` is E[i − 1] + C for the starts i from as far back as `costs` reaches, and is filled in.
    `active` has the active candidate's cost, if that candidate is too old for `costs`.
    """
    first, cur, C, tau, window, own_base = settings
    ages = costs.shape[1]
    for t in range(len(costs)):
        n, here = first + t, ages - 1 + t
        best, E[t] = cur, own_base + (costs[t, n - cur] if n - cur < ages else active[t])
        for age in range(min(n - cur, window) - 1, -1, -1):
            if base[here - age] + costs[t, age] < E[t]:
                best, E[t] = n - age, base[here - age] + costs[t, age]
        base[here + 1] = E[t] + C
        if best - cur > tau:
            return t + 1, best
    return len(costs), cur


class Race:
    """Algorithm 1 on mean costs. `cur` is the active start."""

    def __init__(self, C: float, tau: int, max_window: int | None) -> None:
        self._settings = float(C), tau, max_window or UNBOUNDED
        self._base, self._own_base = np.array([float(C)]), float(C)
        self.now = self.cur = 0

    def advance(self, costs: Array, old: RestartedRls | None = None) -> tuple[Array, Array]:
        """The active start after each frame, and E. `old` gives J for a start beyond `costs`."""
        frames, ages = costs.shape
        base = np.concatenate([np.zeros(ages), self._base])[-ages:]
        base = np.concatenate([base, np.empty(frames)])
        curs, E, t = np.empty(frames, int), np.empty(frames), 0
        while t < frames:
            n, cur, active = self.now + t, self.cur, E[:0]
            if old is not None and old.now - cur > ages:
                active = sum(old.since(cur, n, old.now)[1]) / old.bins
            settings = n, cur, *self._settings, self._own_base
            done, self.cur = _race(costs[t:], active, settings, base[t:], E[t:])
            curs[t : t + done] = cur
            t += done
            if self.cur != cur:
                curs[t - 1], self._own_base = self.cur, base[ages - 1 + self.cur - self.now]
        self._base, self.now = base, self.now + frames
        return curs, E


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
        window, self._voters = max_window or UNBOUNDED, voters
        self._costs = MeanCosts(steering[voters], delta, cost, window)
        self._race = Race(C, tau, max_window)
        self._old = RestartedRls(steering[voters], delta, window, cost) if max_window else None
        self._bins = RestartedRls(steering, filter_delta or delta, window)

    def advance(self, x: Array, *, last: bool = False) -> tuple[Array, Array, Array]:
        """The output of each bin, and a single row of active starts and of E."""
        frames, before = x.shape[-1], self._race.cur
        cur, E = np.empty(frames, int), np.empty(frames)
        for first in range(0, frames, PIECE):
            span = slice(first, first + PIECE)
            heard = x[self._voters, :, span]
            if self._old:
                self._old.hear(heard)
            costs = self._costs.advance(heard, self._race.cur)
            cur[span], E[span] = self._race.advance(costs, self._old)
        return self._bins.advance(x, np.append(before, cur)[:-1])[0], cur[None], E[None]


@kernel
def _programme(costs: Array, first: int, C: float, tau: int, E: Array, back: Array) -> None:
    for n in range(first, first + len(costs)):
        E[n] = np.inf
        for i in range(n + 1 if n == len(back) - 1 else n + 1 - tau):
            total = E[i - 1] + C + costs[n - first, n - i]
            if total < E[n]:
                back[n], E[n] = i, total


def offline(pieces: Iterable[Array], frames: int, C: float, tau: int) -> tuple[Array, Array]:
    """E and the back-pointers of `sharing.offline`, from `cost_pieces`."""
    E, back, first = np.zeros(frames + 1), np.zeros(frames, np.int64), 0
    for costs in pieces:
        _programme(costs, first, float(C), tau, E, back)
        first += len(costs)
    return E[:frames], back


def cost_table(pieces: Iterable[Array], frames: int) -> Array:
    """The mean of `segmentation.cost_table` over the bins, from `cost_pieces`."""
    table = np.full((frames, frames), np.nan)
    for n, row in enumerate(row for costs in pieces for row in costs):
        table[: n + 1, n] = row[n::-1]
    return table
