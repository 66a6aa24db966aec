"""`restarting.filter_spans`, compiled."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import complex_lanes, groups
from segbf_edu.engine.fixed_memory import MOST_GROWTH
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import any_lane, complexes, spread, where
from segbf_edu.engine.triangular_factor import apply, forget_all, learn, packed_size, unlearn


@kernel
def _filter(block: Array, a: Array, b: Array, state: Array, z: Array) -> None:
    snapshots, factor, work = complexes(block), complexes(state)[0], complexes(state)[1]
    low = high = -1  # the factor holds snapshots low to high − 1
    removed = 0
    for m in range(len(a)):
        # A sliding window removes its oldest snapshot, which leaves rounding errors. So the factor
        # is rebuilt if they grow large, and each time the window has moved by its own length.
        if a[m] == low + 1 and 0 <= low < high - removed - 1 and b[m] >= high:
            growth = unlearn(factor, snapshots[low], work)
            sound = (spread(0.5) < growth) & (growth < MOST_GROWTH)
            if not any_lane(where(sound, spread(0.0), spread(1.0)) == 1.0):
                low, removed = low + 1, removed + 1
        if a[m] != low or b[m] < high:
            forget_all(factor, snapshots.shape[1])
            low, high, removed = a[m], a[m], 0
        while high < b[m]:
            learn(factor, snapshots[high], work)
            high += 1
        if high == m and m + 1 < len(a) and b[m + 1] > m:  # one step both filters and learns
            complexes(z)[m] = learn(factor, snapshots[m], work)[0]
            high += 1
        else:
            complexes(z)[m] = apply(factor, snapshots[m], work)[0]


def filter_spans(x: Array, steering: Array, delta: float, a: Array, b: Array) -> Array:
    """The output (bins, frames) for x (bins, mics, frames), with the same spans in every bin."""
    output, spans = np.empty((len(x), len(a)), complex), np.array([a, b], np.int64)
    z, state = complex_lanes(len(a)), complex_lanes(2, packed_size(x.shape[1]) + 1)
    for group in groups(steering):
        _filter(group.snapshots(x, delta), *spans, state, z)
        output[group.bins] = group.unpack(z)
    return output


class SpanFilter:
    """`filter_spans` for many spans and loadings. It converts the snapshots to lanes only once."""

    def __init__(self, x: Array, steering: Array) -> None:
        self._bins, mics, frames = x.shape
        self._blocks = [group.snapshots(x, 1.0) for group in groups(steering)]
        self._state = complex_lanes(2, packed_size(mics) + 1)
        self._scaled = complex_lanes(frames, mics)

    def output(self, delta: float, a: Array, b: Array) -> Array:
        """The output (bins, frames) if frame m's weights learn from frames a[m] to b[m] − 1."""
        first, stop = np.array([a, b], np.int64)
        lanes = complex_lanes(len(self._blocks), len(a))
        for block, z in zip(self._blocks, lanes, strict=True):
            # The kernel has a loading of 1, so the snapshots are divided by √δ.
            np.multiply(block, delta**-0.5, out=self._scaled)
            _filter(self._scaled, first, stop, self._state, z)
        lanes *= delta**0.5
        pairs = np.ascontiguousarray(lanes.transpose(0, 3, 1, 2))  # real and imaginary part last
        return pairs.view(complex).reshape(-1, len(a))[: self._bins]
