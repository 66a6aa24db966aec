"""Faults that real microphones develop between the calibration recordings and the mixture.

Each function returns a new `Recording`, so they can be chained. Channels count from 0. The images
change with the mixture, so `reference` stays the target at the mixture's first channel.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.scenes.recording import Recording

_SINC_REACH = 16  # samples on each side of a point that is interpolated


def with_gains(recording: Recording, gains_db: ArrayLike) -> Recording:
    """Change the microphones' gains after the calibration recordings were made.

    Parameters
    ----------
    recording
        As from `render`.
    gains_db : (mics,)
        How much louder each microphone is in the mixture. One number applies to all.

    Returns
    -------
    Recording
        A copy with a new mixture and new images, and the same calibration recordings.
    """
    decibels = _for_each(recording, gains_db, "gain in dB", 200)
    gains = 10 ** (decibels[:, None] / 20)
    return _changed(recording, lambda signals: signals * gains.astype(signals.dtype))


def with_order(recording: Recording, order: Sequence[int]) -> Recording:
    """Swap the cables after calibration: channel k carries microphone `order[k]`."""
    mics = len(recording.mixture)
    if sorted(order) != list(range(mics)):
        raise InputError(f"The order must hold each channel from 0 to {mics - 1} once.")
    channels = [int(k) for k in order]
    return _changed(recording, lambda signals: signals[..., channels, :])


def with_clocks(
    recording: Recording, *, late: ArrayLike = 0.0, drift_ppm: ArrayLike = 0.0
) -> Recording:
    """Each channel starts `late` seconds late, and falls further behind by `drift_ppm`."""
    starts = _for_each(recording, late, "delay in seconds", 10) * recording.rate
    drifts = _for_each(recording, drift_ppm, "drift in parts per million", 1e4) * 1e-6
    samples = np.arange(recording.mixture.shape[-1])

    def change(signals: np.ndarray) -> np.ndarray:
        signals = signals.copy()
        for mic in np.flatnonzero((starts != 0) | (drifts != 0)):
            times = samples * (1 - drifts[mic]) - starts[mic]
            signals[..., mic, :] = _sampled_at(signals[..., mic, :], times)
        return signals

    return _changed(recording, change)


def with_hiss(
    recording: Recording,
    channel: int,
    level_db: float = -40.0,
    *,
    start: float = 0.0,
    in_takes: bool = False,
) -> Recording:
    """From `start` seconds on, replace a channel by white noise, at `level_db` relative to it.

    With `in_takes`, the channel has failed in the calibration recordings too. The images keep what
    it should have recorded.
    """
    channel = checks.count("The channel", channel, most=len(recording.mixture) - 1)
    duration = recording.mixture.shape[-1] / recording.rate
    first = round(checks.number("The start", start, most=duration, unit="s") * recording.rate)
    gain = 10 ** (checks.decibels("level_db", level_db, most=60) / 20)
    level = gain * recording.mixture[channel].std()
    rng = np.random.default_rng(channel)

    def failed(signals: np.ndarray, first: int) -> np.ndarray:
        signals = signals.copy()
        signals[channel, first:] = rng.normal(0, level, signals.shape[-1] - first)
        return signals

    recording = replace(recording, mixture=failed(recording.mixture, first))
    if not in_takes:
        return recording
    target = failed(recording.target_take, 0)
    noise = failed(recording.noise_take, 0)
    return replace(recording, target_take=target, noise_take=noise)


def _changed(recording: Recording, change: Callable[[np.ndarray], np.ndarray]) -> Recording:
    return replace(recording, mixture=change(recording.mixture), images=change(recording.images))


def _for_each(recording: Recording, given: ArrayLike, what: str, most: float) -> np.ndarray:
    """A number for each microphone. A single number applies to all."""
    mics = len(recording.mixture)
    advice = f"Give one {what} for each of the {mics} microphones, from {-most:g} to {most:g}."
    try:
        numbers = np.broadcast_to(np.asarray(given, dtype=float), mics)
    except (TypeError, ValueError) as error:
        raise InputError(advice) from error
    if not (np.abs(numbers) <= most).all():
        raise InputError(advice)
    return numbers


def _sampled_at(signals: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The signals between their samples, by a windowed sinc. They are zero beyond their ends."""
    total = np.zeros(signals.shape)
    length = signals.shape[-1]
    for step in range(1 - _SINC_REACH, _SINC_REACH + 1):
        index = np.floor(times).astype(int) + step
        offset = times - index
        window = np.cos(np.pi / 2 * offset / _SINC_REACH) ** 2
        inside = (index >= 0) & (index < length)
        taps = np.where(inside, np.sinc(offset) * window, 0.0)
        total += signals[..., index % length] * taps
    return total
