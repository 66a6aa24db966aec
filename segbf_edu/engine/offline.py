"""The dynamic programme, compiled. Its memory is O(T)."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import Group, groups, in_threads, real_lanes
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import complexes, reals, spread, where
from segbf_edu.engine.sweep import GAMMA_POWER, Ring, Scratch, cost_of, new_ring, new_scratch, sweep

# Frames for each call of the kernel. Ctrl-C works only between calls.
STRIDE = 128


@kernel
def _run(
    block: Array,
    span: tuple[int, int],
    settings: tuple[float, int, int],
    ring: Ring,
    scratch: Scratch,
    out: tuple[Array, Array],
) -> None:
    C, tau, power = settings
    snapshots, J, base = complexes(block), reals(ring.J), reals(ring.base)
    errors, gammas = complexes(scratch.e), reals(scratch.gamma)
    E, back = reals(out[0]), reals(out[1])
    T = len(snapshots)

    for n in range(span[0], span[1]):
        sweep(ring, scratch, snapshots[n], n, spread(0.0))
        base[n] = E[n - 1] + C if n else spread(C)
        latest = n if n == T - 1 else n - tau
        E_min, best = spread(np.inf), spread(0.0)
        for i in range(n + 1):
            J[i] = J[i] + cost_of(errors[n - i], gammas[n - i], power)
            if i <= latest:
                E_total = base[i] + J[i]
                best = where(E_total < E_min, i, best)
                E_min = where(E_total < E_min, E_total, E_min)
        E[n], back[n] = E_min, best


def _search(
    group: Group, x: Array, delta: float, settings: tuple[float, int, int]
) -> tuple[Array, Array]:
    T = x.shape[-1]
    block, ring = group.snapshots(x, delta), new_ring(T, group.mics)
    scratch, E, back = new_scratch(ring), real_lanes(T), real_lanes(T)
    for begin in range(0, T, STRIDE):
        _run(block, (begin, min(begin + STRIDE, T)), settings, ring, scratch, (E, back))
    return group.unpack(E), group.unpack(back).astype(int)


def offline(
    x: Array, steering: Array, C: float, delta: float, tau: int, cost: str
) -> tuple[Array, Array]:
    """E and the back-pointers of `segmentation.offline`, for x (bins, mics, frames)."""
    parts, settings = groups(steering), (C, tau, GAMMA_POWER[cost])
    found = in_threads(lambda k: _search(parts[k], x, delta, settings), len(parts))
    return np.concatenate([E for E, _ in found]), np.concatenate([back for _, back in found])
