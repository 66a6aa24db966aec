"""Conversions between the callers' arrays, with any leading axes, and one flat axis of bins."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array

ENGINES = ("auto", "fast", "reference")


def is_fast(engine: object) -> bool:
    """Whether to use the engine. "auto" does, unless this version of numba cannot compile it."""
    name = checks.choice("engine", engine, ENGINES)
    if name != "auto":
        return name == "fast"
    from segbf_edu.engine.jit import can_compile

    return can_compile()


def flat(x: Array, steering: Array) -> tuple[Array, Array]:
    """Reshape x to (bins, mics, frames) and steering to (bins, mics)."""
    steering = steering.reshape(-1, steering.shape[-1])
    return x.reshape(*steering.shape, x.shape[-1]), steering


def each_bin(x: Array, steering: Array) -> Iterator[tuple[Array, Array]]:
    """The snapshots (mics, frames) and the steering vector (mics,) of one bin after another."""
    xs, nus = flat(x, steering)
    return zip(xs, nus, strict=True)


def like(x: Array, values: ArrayLike) -> Array:
    """Give values (bins, frames) the leading axes of x, and make them real if x is real."""
    array = np.asarray(values).reshape(*x.shape[:-2], x.shape[-1])
    return array if np.iscomplexobj(x) else np.ascontiguousarray(array.real)


def switches(cur: Array, before: int = 0) -> tuple[list[int], list[int]]:
    """From one bin's active start at each frame, find the new starts and when each was detected."""
    frames = np.flatnonzero(np.diff(cur, prepend=before))
    return cur[frames].tolist(), frames.tolist()
