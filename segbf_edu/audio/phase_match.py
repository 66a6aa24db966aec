"""Judge whether sound comes from the target's position. Only phases are used, not gains."""

import numpy as np

from segbf_edu._types import Array

# 0.5 to 4 kHz, at any sample rate. Below that, all directions give nearly the same phases.
BAND = slice(32, 256)


def phases(x: Array, steering: Array) -> Array:
    """x/ν with magnitude 1, or 0 where either is 0. For the target alone, all mics are equal."""
    turned = x * steering.conj()
    size = abs(turned)
    return turned * (1 / np.where(size > 0, size, 1))


def agreement(x: Array, steering: Array) -> Array:
    """For each snapshot of x (bins, mics): 1 if its phases are the target's, and less if not."""
    return abs(phases(x, steering).mean(axis=1))


def presence(x: Array, steering: Array) -> float:
    """For the frame x (bins, mics): 1 if it holds the target alone, and 0 for random phases."""
    mics = x.shape[1]
    coherence = np.mean(agreement(x[BAND], steering[BAND]) ** 2)  # 1/mics for random phases
    return float((mics * coherence - 1) / (mics - 1))
