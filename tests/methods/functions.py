"""Methods as a student would write them: one for each thing that a function may return."""

from typing import Annotated

import numpy as np


def adapting(x, steering, *, step=0.05):
    """The weights of a normalised LMS sidelobe canceller."""
    fixed = steering / np.vecdot(steering, steering)[:, None]
    w, weights, power = fixed.copy(), np.empty_like(x), 0.0
    for n in range(x.shape[-1]):
        weights[..., n], now = w, x[..., n]
        blocked = now - steering * np.vecdot(fixed, now)[:, None]
        power = 0.9 * power + 0.1 * np.vecdot(now, now).real
        w = w - step * blocked * (np.vecdot(now, w) / (power + 1e-30))[:, None]
    return weights


def canceller(x, steering, *, step=0.05):
    return np.vecdot(adapting(x, steering, step=step), x, axis=1)


def every(x, steering, *, length: Annotated[int, 10, 20, 40] = 20, loading=1.0):
    return list(range(0, x.shape[-1], length))


def broken(x, steering):
    frames = x.shape[-1]
    return x[:, 0, frames]
