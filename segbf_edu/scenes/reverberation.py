"""The reverberation time of a measured or simulated impulse response."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from segbf_edu import checks
from segbf_edu.errors import InputError, warn

_SMOOTHING = 0.02  # seconds
_LEAST_RANGE_DB = 25.0  # from the peak down to the noise: enough to follow 10 dB of decay


def measure_t60(response: ArrayLike, rate: float) -> float:
    """Measure the reverberation time T60, by Schroeder's backward integration.

    A line is fitted to the decay from −5 to −35 dB, or to 10 dB above the noise if that comes
    first, and is extended to 60 dB. The noise is measured in the last tenth of the response and
    subtracted, so record until the room has fallen silent. Latency and zero padding do no harm.

    Parameters
    ----------
    response : (..., samples)
        One impulse response or several, as from `deconvolve`, `impulse_responses` or
        `Responses.impulses`.
    rate
        The sample rate, in Hz.

    Returns
    -------
    float
        In seconds. For several responses, the median.

    Examples
    --------
    >>> t = np.arange(16000) / 16000
    >>> noise = np.random.default_rng(0).standard_normal((2, 16000))
    >>> f"{measure_t60(noise[0] * 10 ** (-3 * t / 0.5) + 0.003 * noise[1], 16000):.1f} s"
    '0.5 s'
    """
    h = checks.numbers("response", response)
    rate = checks.number("rate", rate, strict=True)
    if h.ndim == 0 or h.shape[-1] < _SMOOTHING * rate:
        raise InputError(f"The response has shape {h.shape}: give (..., samples), with time last.")
    responses = h.reshape(-1, h.shape[-1])
    times = [_t60(np.abs(each) ** 2, rate) for each in responses if each.any()]
    found = [time for time in times if time]
    if not found:
        raise InputError(
            f"The response does not decay by {_LEAST_RANGE_DB:g} dB before it ends or sinks into "
            "noise. Is it a sweep's recording that still needs `deconvolve`? Otherwise, play a "
            "longer or louder sweep, and keep a longer response."
        )
    t60 = float(np.median(found))
    seconds = h.shape[-1] / rate
    if t60 > 1.5 * seconds:
        warn(f"The response is only {seconds:.2f} s long, so its T60 may come out too short.")
    return t60


def _t60(energy: np.ndarray, rate: float) -> float | None:
    """T60 from one squared response, or None if too little of its decay is above the noise."""
    onset = np.argmax(energy > 0.1 * energy.max())
    energy = np.trim_zeros(energy[onset:], "b")
    tenth = max(len(energy) // 10, 1)
    noise = energy[-tenth:].mean()
    envelope = uniform_filter1d(energy, max(round(_SMOOTHING * rate), 1))
    range_db = 10 * np.log10(envelope.max() / noise)
    if range_db < _LEAST_RANGE_DB:
        return None
    end = np.flatnonzero(envelope > 3 * noise)[-1] + 1
    remaining = np.cumsum((energy[:end] - noise)[::-1])[::-1]
    decay = 10 * np.log10(np.maximum(remaining / remaining[0], 1e-30))
    lowest_db = -min(35, range_db - 10)
    fitted = np.flatnonzero((decay <= -5) & (decay >= lowest_db))
    if len(fitted) < 2:
        return None
    db_per_second, _ = np.polyfit(fitted / rate, decay[fitted], 1)
    return -60 / db_per_second
