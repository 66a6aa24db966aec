"""Sample rates: checking one, and changing it."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_RATE, MIN_RATE


def checked_rate(rate: float, name: str = "The sample rate") -> int:
    """`rate` as an integer, or an InputError that calls it `name`."""
    if not (isinstance(rate, Real) and MIN_RATE <= rate <= MAX_RATE and rate == int(rate)):
        raise InputError(
            f"{name} is {rate!r}: use a whole number of hertz from {MIN_RATE} to {MAX_RATE}."
        )
    return int(rate)


def resample(samples: ArrayLike, rate: int, new_rate: int) -> np.ndarray:
    """Change the rate of `(..., n)` samples, without delaying them."""
    rate, new_rate = checked_rate(rate), checked_rate(new_rate)
    samples = np.asarray(samples, dtype=float)
    if rate == new_rate:
        return samples
    from scipy.signal import firwin, resample_poly

    common = math.gcd(rate, new_rate)
    up, down = new_rate // common, rate // common
    # scipy's own filter leaves images at -50 dB, which an adaptive beamformer would see.
    lowpass = firwin(64 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 10.0))
    return resample_poly(samples, up, down, axis=-1, window=lowpass)
