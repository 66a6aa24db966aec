"""Recursive least squares (RLS) beamformers that restart at given frames, compiled."""

from itertools import pairwise

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import basis, complex_lanes, real_lanes, split
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import WIDTH, complexes, reals, spread
from segbf_edu.engine.sweep import GAMMA_POWER, cost_of
from segbf_edu.engine.triangular_factor import forget_all, learn, packed_size

PIECE = 64  # frames processed at a time


@kernel
def _learn(
    span: tuple[int, int, int],
    fresh: bool,
    power: int,
    state: tuple[Array, Array, Array, Array],
    out: tuple[Array, Array],
) -> None:
    """Learn from frames span[0] to span[2] − 1, and write e and J for those from span[1] on."""
    history, factors, work = complexes(state[0]), complexes(state[1]), complexes(state[2])
    J, (groups, capacity, mics) = reals(state[3]), history.shape
    for g in range(groups):
        if fresh:
            forget_all(factors[g], mics)
            J[g] = spread(0.0)
        for n in range(span[0], span[2]):
            e, gamma = learn(factors[g], history[g, n % capacity], work)
            J[g] = J[g] + cost_of(e, gamma, power)
            if n >= span[1]:
                complexes(out[0])[n - span[1], g], reals(out[1])[n - span[1], g] = e, J[g]


class RestartedRls:
    """One beamformer in each bin. All restart together, from a frame up to `reach` frames ago."""

    def __init__(self, steering: Array, delta: float, reach: int, cost: str = "exact") -> None:
        self.bins, mics = steering.shape
        self._basis, groups = (*basis(steering), delta**-0.5), -(-self.bins // WIDTH)
        self._most, self._power = reach + PIECE, GAMMA_POWER[cost]
        self._history = complex_lanes(groups, 0, mics)
        factors = complex_lanes(groups, packed_size(mics))
        self._state = factors, complex_lanes(mics), real_lanes(groups)
        self._start, self._learnt, self.now = -1, 0, 0

    def hear(self, x: Array) -> None:
        """Store the next snapshots (bins, mics, frames): at most `PIECE` frames."""
        groups, held, mics = self._history.shape[:3]
        frames = self.now + np.arange(x.shape[-1])
        self.now += len(frames)
        if held < min(self.now, self._most):
            larger = complex_lanes(groups, min(max(self.now, 2 * held), self._most), mics)
            larger[:, :held], self._history = self._history, larger
        block = complex_lanes(groups, len(frames), mics)
        split(np.array(x, dtype=complex, order="C"), *self._basis, block)
        self._history[:, frames % self._history.shape[1]] = block

    def since(self, start: int, begin: int, end: int) -> tuple[Array, Array]:
        """The output and the cost J of the candidate `start`, at frames `begin` to `end` − 1."""
        fresh, shape = start != self._start, (end - begin, len(self._history))
        span = start if fresh else self._learnt, begin, end
        e, J = complex_lanes(*shape), real_lanes(*shape)
        _learn(span, fresh, self._power, (self._history, *self._state), (e, J))
        self._start, self._learnt = start, end
        z = e[:, :, 0] + 1j * e[:, :, 1]
        return z.reshape(len(z), -1).T[: self.bins], J.reshape(len(J), -1).T[: self.bins]

    def advance(self, x: Array, active: Array) -> tuple[Array, Array]:
        """The output and J for the next snapshots. `active` has each frame's segment start."""
        z, J = np.empty((len(x), len(active)), complex), np.empty((len(x), len(active)))
        for first in range(0, len(active), PIECE):
            starts, now = active[first : first + PIECE], self.now
            self.hear(x[..., first : first + PIECE])
            for a, b in pairwise([0, *np.flatnonzero(np.diff(starts)) + 1, len(starts)]):
                span = slice(first + a, first + b)
                z[:, span], J[:, span] = self.since(int(starts[a]), int(now + a), int(now + b))
        return z, J


def partition_cost(X: Array, nu: Array, delta: float, cost: str, starts: list[int]) -> float:
    """`segmentation.partition_cost` for one bin."""
    edges = np.append(starts, X.shape[-1])
    _, J = RestartedRls(nu[None], delta, 0, cost).advance(
        X[None], np.repeat(starts, np.diff(edges))
    )
    return float(J[0, edges[1:] - 1].sum())
