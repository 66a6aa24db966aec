"""Pack frequency bins into groups of eight lanes, run the groups in threads, and unpack them."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import joblib
import numba
import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import WIDTH

T = TypeVar("T")

# Frames converted at a time. This limits the working memory, and Ctrl-C works between calls.
CHUNK = 512
CACHE_LINE = 64  # bytes


def real_lanes(*shape: int) -> Array:
    """Zeroed memory for real lane values, aligned so that none straddles two cache lines."""
    size = math.prod(shape) * WIDTH
    spare = np.zeros(size + WIDTH)
    bytes_to_next_line = -spare.ctypes.data % CACHE_LINE
    skip = bytes_to_next_line // spare.itemsize
    return spare[skip : skip + size].reshape(*shape, WIDTH)


def complex_lanes(*shape: int) -> Array:
    """Zeroed memory for complex lane values."""
    return real_lanes(*shape, 2)


def group_count(bins: int) -> int:
    """The number of groups that hold this many bins."""
    return math.ceil(bins / WIDTH)


def basis(steering: Array) -> tuple[Array, Array]:
    """For each ν, return the delay-and-sum weights and a Householder vector m.

    The reflection I − m mᴴ maps ν onto the last axis, so its other rows are a blocking matrix.
    """
    nu = steering.astype(complex, order="C")
    norm = np.linalg.norm(nu, axis=1, keepdims=True)
    mirror = nu / norm
    mirror[:, -1] += np.exp(1j * np.angle(mirror[:, -1]))
    mirror = mirror * np.sqrt(2) / np.linalg.norm(mirror, axis=1, keepdims=True)
    matched = nu / norm**2
    return matched, mirror


@kernel
def split(x: Array, matched: Array, mirror: Array, scale: float, out: Array) -> None:
    """Write x (bins, mics, frames) into out (groups, frames, mics). See `Group.snapshots`."""
    bins, mics, frames = x.shape
    for group in range(len(out)):
        for n in range(frames):
            s = out[group, n]
            for lane in range(WIDTH):
                k = min(group * WIDTH + lane, bins - 1)  # spare lanes repeat a bin: no extra work
                d = along_mirror = 0j
                for m in range(mics):
                    d += matched[k, m].conjugate() * x[k, m, n]
                    along_mirror += mirror[k, m].conjugate() * x[k, m, n]
                for m in range(mics - 1):
                    b = scale * (x[k, m, n] - along_mirror * mirror[k, m])
                    s[m, 0, lane] = b.real
                    s[m, 1, lane] = b.imag
                s[mics - 1, 0, lane] = d.real
                s[mics - 1, 1, lane] = d.imag


class Group:
    """Up to eight bins, which a kernel treats as one."""

    def __init__(self, steering: Array, first: int) -> None:
        self.bins = slice(first, min(first + WIDTH, len(steering)))
        self.size, self.mics = steering[self.bins].shape
        self._matched, self._mirror = basis(steering[self.bins])

    def snapshots(self, x: Array, loading: float) -> Array:
        """Convert this group's bins of x to the kernels' form: (frames, mics) complex lanes.

        The last entry is the delay-and-sum output d. The p − 1 before it are the blocking matrix's
        output b, which holds no target. b is divided by √δ, so the kernels have a loading of 1.
        """
        out = complex_lanes(x.shape[-1], self.mics)
        contiguous = np.array(x[self.bins], dtype=complex, order="C")
        split(contiguous, self._matched, self._mirror, loading**-0.5, out[None])
        return out

    def unpack(self, values: Array) -> Array:
        """Lane values over time, real or complex, as (bins, frames)."""
        if values.ndim == 3:
            values = values[:, 0] + 1j * values[:, 1]
        return values.T[: self.size]


def groups(steering: Array) -> list[Group]:
    """Split steering vectors (bins, mics) into groups."""
    return [Group(steering, first) for first in range(0, len(steering), WIDTH)]


@cache
def _cpus() -> int:
    return joblib.cpu_count()  # respects a container's quota: on Binder, one of many CPUs


def thread_count() -> int:
    """The CPUs that this process may use, capped by NUMBA_NUM_THREADS."""
    cap = getattr(numba.config, "NUMBA_NUM_THREADS", _cpus())
    return min(_cpus(), cap)


def in_threads(work: Callable[[int], T], count: int) -> list[T]:
    """Call `work` for each of `count` groups. Kernels release the GIL, so they run in parallel."""
    threads = min(thread_count(), count)
    if threads < 2:
        return [work(k) for k in range(count)]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, range(count)))
