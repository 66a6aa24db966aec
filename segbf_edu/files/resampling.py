"""Sample rates: checking one, and changing it."""

from __future__ import annotations

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_CHANNELS, MAX_RATE, MIN_RATE


def checked_rate(rate: float, name: str = "The sample rate") -> int:
    """`rate` as an integer, or an InputError that calls it `name`."""
    if not (isinstance(rate, Real) and MIN_RATE <= rate <= MAX_RATE and rate == int(rate)):
        raise InputError(
            f"{name} is {rate!r}: use a whole number of hertz from {MIN_RATE} to {MAX_RATE}."
        )
    return int(rate)


def resample(samples: ArrayLike, rate: int, new_rate: int) -> np.ndarray:
    """Change the sample rate of a signal, without delaying it.

    Parameters
    ----------
    samples : shape (..., n)
        The signal.
    rate, new_rate : Hz
        Its sample rate, and the one that is wanted. Both are whole numbers.

    Returns
    -------
    samples : shape (..., m)
        The signal at the new rate. m is n × new_rate / rate, rounded up.
    """
    rate = checked_rate(rate)
    new_rate = checked_rate(new_rate)
    samples = checks.reals("The signal", samples)
    if rate == new_rate:
        return samples
    if samples.ndim > 1 and samples.shape[-2] > max(MAX_CHANNELS, samples.shape[-1]):
        raise InputError(
            f"The signal has shape {samples.shape}, which looks transposed: "
            "give (channels, n), with time last."
        )
    if new_rate > rate:
        advice = "resample fewer channels at a time, or a shorter signal"
        checks.fits_in_memory("The new signal", samples.size * new_rate / rate, advice)
    from scipy.signal import firwin, resample_poly

    common = math.gcd(rate, new_rate)
    up = new_rate // common
    down = rate // common
    # SciPy's default filter leaves spectral images at -50 dB, which affect an adaptive beamformer.
    lowpass = firwin(64 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 10.0))
    return resample_poly(samples, up, down, axis=-1, window=lowpass)
