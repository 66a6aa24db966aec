"""The dynamic programme, compiled. Its memory is O(T)."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import Group, groups, in_threads, real_lanes
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.online import UNBOUNDED, Settings
from segbf_edu.engine.simd_lanes import complexes, reals, spread, where
from segbf_edu.engine.sweep import GAMMA_POWER, Ring, Scratch, cost_of, new_ring, new_scratch, sweep

# Frames for each call of the kernel. Ctrl-C works only between calls.
STRIDE = 128


@kernel
def _run(
    block: Array,
    begin: int,
    end: int,
    settings: Settings,
    ring: Ring,
    scratch: Scratch,
    E_memory: Array,
    back_memory: Array,
) -> None:
    """Fill E and the back-pointers for the frames from `begin` to `end` − 1."""
    snapshots = complexes(block)
    J = reals(ring.J)
    base = reals(ring.base)
    errors = complexes(scratch.e)
    gammas = reals(scratch.gamma)
    E = reals(E_memory)
    back = reals(back_memory)
    T = len(snapshots)

    for n in range(begin, end):
        sweep(ring, scratch, snapshots[n], n, spread(0.0))
        base[n] = E[n - 1] + settings.C if n > 0 else spread(settings.C)
        latest_start = n if n == T - 1 else n - settings.tau  # only the last segment may be short
        E_min = spread(np.inf)
        best = spread(0.0)
        for i in range(n + 1):
            J[i] = J[i] + cost_of(errors[n - i], gammas[n - i], settings.power)
            if i <= latest_start:
                E_total = base[i] + J[i]
                leads = E_total < E_min
                best = where(leads, i, best)
                E_min = where(leads, E_total, E_min)
        E[n] = E_min
        back[n] = best


def _search(group: Group, x: Array, delta: float, settings: Settings) -> tuple[Array, Array]:
    """E and the back-pointers for one group's bins."""
    T = x.shape[-1]
    block = group.snapshots(x, delta)
    ring = new_ring(T, group.mics)
    scratch = new_scratch(ring)
    E = real_lanes(T)
    back = real_lanes(T)
    for begin in range(0, T, STRIDE):
        end = min(begin + STRIDE, T)
        _run(block, begin, end, settings, ring, scratch, E, back)
    return group.unpack(E), group.unpack(back).astype(int)


def offline(
    x: Array, steering: Array, C: float, delta: float, tau: int, cost: str
) -> tuple[Array, Array]:
    """E and the back-pointers of `segmentation.offline`, for x (bins, mics, frames)."""
    all_groups = groups(steering)
    settings = Settings(C, tau, GAMMA_POWER[cost], UNBOUNDED)
    found = in_threads(lambda k: _search(all_groups[k], x, delta, settings), len(all_groups))
    E, back = zip(*found, strict=True)
    return np.concatenate(E), np.concatenate(back)
