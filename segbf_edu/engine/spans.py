"""`restarting.filter_spans`, compiled."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import complex_lanes, groups
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import all_lanes, complexes
from segbf_edu.engine.triangular_factor import apply, forget_all, learn, packed_size, unlearn


@kernel
def _filter(block: Array, a: Array, b: Array, state: Array, output: Array) -> None:
    """Filter each snapshot m with the weights learnt from snapshots a[m] to b[m] − 1."""
    snapshots = complexes(block)
    factor = complexes(state)[0]
    work = complexes(state)[1]
    z = complexes(output)
    low = high = -1  # the factor holds snapshots low to high − 1
    removed = 0  # since the factor was last rebuilt
    for m in range(len(a)):
        # A sliding window removes its oldest snapshot, which leaves rounding errors. So the factor
        # is rebuilt if they grow large, and each time the window has moved by its own length.
        slides = low >= 0 and a[m] == low + 1 and b[m] >= high
        if slides and removed + 1 < high - low:
            accurate = unlearn(factor, snapshots[low], work)
            if all_lanes(accurate):
                low += 1
                removed += 1
        if a[m] != low or b[m] < high:
            forget_all(factor, snapshots.shape[1])
            low = high = a[m]
            removed = 0
        while high < b[m]:
            learn(factor, snapshots[high], work)
            high += 1

        # If this snapshot is the next one to be learnt, one step both filters and learns.
        if high == m and m + 1 < len(a) and b[m + 1] > m:
            e, _ = learn(factor, snapshots[m], work)
            high += 1
        else:
            e, _ = apply(factor, snapshots[m], work)
        z[m] = e


def filter_spans(x: Array, steering: Array, delta: float, a: Array, b: Array) -> Array:
    """The output (bins, frames) for x (bins, mics, frames), with the same spans in every bin."""
    bins, mics, _ = x.shape
    first, stop = np.array([a, b], np.int64)
    output = np.empty((bins, len(a)), complex)
    z = complex_lanes(len(a))
    state = complex_lanes(2, packed_size(mics) + 1)
    for group in groups(steering):
        _filter(group.snapshots(x, delta), first, stop, state, z)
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
