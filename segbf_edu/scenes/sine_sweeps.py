"""Measure an impulse response: play an exponential sweep, record it, and deconvolve it."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, signal

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_RATE, MAX_SINE_SWEEP_SECONDS


def exponential_sweep(
    seconds: float = 5.0, rate: int = 16000, *, low: float = 20.0, high: float | None = None
) -> np.ndarray:
    """Make a sine sweep that spends equal time in each octave, to measure impulse responses.

    Parameters
    ----------
    seconds
        Its length.
    rate
        The sample rate, in Hz.
    low, high
        The first and the last frequency, in Hz. By default, `high` is half the sample rate.

    Returns
    -------
    ndarray, (samples,)
        The sweep, with amplitude 1.
    """
    high = rate / 2 if high is None else high
    if not (0 < low < high <= rate / 2 and 0 < seconds < np.inf):
        raise InputError(
            f"A sweep needs a positive duration and 0 < low < high <= {rate / 2:g} Hz."
        )
    if seconds > MAX_SINE_SWEEP_SECONDS:
        raise InputError(
            f"A sweep may last at most {MAX_SINE_SWEEP_SECONDS} s, not {seconds:g} s: "
            "give its length in seconds, not in samples."
        )
    if rate > MAX_RATE:
        raise InputError(f"The sample rate must be at most {MAX_RATE} Hz, not {rate:g} Hz.")
    times = np.arange(round(seconds * rate)) / rate
    sweep = signal.chirp(times, low, seconds, high, method="logarithmic", phi=-90)
    return sweep * signal.windows.tukey(len(sweep), 0.002)


def deconvolve(
    recorded: np.ndarray, sweep: np.ndarray, length: int, *, start: int | None = 0
) -> np.ndarray:
    """Compute impulse responses from recordings of a sweep.

    The division by the sweep's spectrum is regularised, so the sweep's frequency range need not be
    known. A loudspeaker's harmonic distortion appears at negative lags, and is left out.

    Parameters
    ----------
    recorded : (..., samples)
        What the microphones recorded.
    sweep : (samples,)
        The signal that was played, at the same sample rate.
    length
        The number of taps to return.
    start
        The lag of the first tap, in samples. If the recorder's latency is unknown, give None: all
        channels then begin at the same lag, just before the earliest arrival.

    Returns
    -------
    ndarray, (..., length)
        The impulse responses.

    Examples
    --------
    >>> sweep = exponential_sweep(1.0)
    >>> delayed = np.concatenate([np.zeros(40), sweep])
    >>> int(deconvolve(delayed, sweep, 100).argmax())
    40
    """
    recorded = checks.reals("The recording", recorded)
    sweep = checks.reals("The sweep", sweep)
    if recorded.ndim == 0 or (recorded.ndim > 1 and recorded.shape[-2] > recorded.shape[-1]):
        raise InputError(
            f"The recording has shape {recorded.shape}, which looks transposed: "
            "give (mics, samples), with time last."
        )
    if sweep.ndim != 1 or not sweep.any():
        raise InputError("The sweep must be one channel that is not silent: give the played file.")
    if not (np.isfinite(recorded).all() and np.isfinite(sweep).all()):
        raise InputError("The sweep or its recording holds NaN or infinity: repair it.")
    if length < 1:
        raise InputError("An impulse response needs a length of at least one sample.")
    length = checks.count("length", length)
    shortest = recorded.shape[-1] + len(sweep) + length
    channels = math.prod(recorded.shape[:-1])
    advice = "give a shorter length, or fewer channels at a time"
    checks.fits_in_memory("The deconvolution", channels * shortest, advice)
    size = fft.next_fast_len(shortest, real=True)
    played = fft.rfft(sweep, size)
    power = np.abs(played) ** 2
    # An exponential sweep's power falls as 1/f, so the regularisation does too.
    bins = np.arange(1, len(power) + 1)
    regularisation = 1e-3 * np.max(power * bins) / bins
    inverse = played.conj() / (power + regularisation)
    lags = fft.irfft(fft.rfft(recorded, size) * inverse, size)
    if start is None:
        start = _earliest_arrival(lags.reshape(-1, size), length)
    return np.take(lags, np.arange(start, start + length), axis=-1, mode="wrap")


def _earliest_arrival(lags: np.ndarray, length: int) -> int:
    """A lag a little before the first arrival, which is sought just before the strongest peak."""
    envelope = np.abs(lags).max(axis=0)
    before = np.arange(-(length // 8), 1) + int(envelope.argmax())
    loud = np.take(envelope, before, mode="wrap") >= 0.1 * envelope.max()
    arrival = int(before[loud.argmax()])
    return arrival - min(64, length // 16)
