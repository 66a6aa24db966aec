"""Detect swapped, inverted or delayed channels, by comparing the mixture with the steering.

Reflections make the transfer function from a source to a microphone ripple over frequency, in level
and in phase. The ripple differs for each position. The level ripple does not depend on delays, so
it shows whether the target is speaking, and which microphone is which. The phase ripple then gives
each channel's delay. Other talkers have other ripples, so nothing is decided while the target is
silent or faint. In an anechoic room there is no ripple, and this check cannot work.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from segbf_edu._types import Array
from segbf_edu.audio.phase_match import phases

_BINS = slice(16, 256)  # 0.25 to 4 kHz
_FRAME_SECONDS = 0.064
_LAGS = 4096
_EVERY = 8  # frames between decisions: a quarter of a second
_FADE = 0.82  # a decision uses about the last second
_ECHOES = 0.015  # the least power of the steering's phase ripple for which the check works
# Correlations of level ripples. A target that speaks gives 0.2 to 0.6, other talkers 0.1 at most.
_HINTED = 0.15
_SPEAKING = 0.25
# Matches of phase ripples, in standard deviations. The target gives 5 to 12 at its own delay.
_ABSENT = 1.0
_FOUND = 3.0
_CLEAR = 4.5
# Seconds. A good channel's estimated delay sometimes exceeds the first, but never the second.
_LATE = 55e-6
_NEAR = 110e-6
_SURE = 6  # the votes against a channel that are needed to report it

Cause = Literal["order", "polarity", "delay", "unknown"]


class Misfit(NamedTuple):
    """Channels that do not fit the steering, and why. `seconds` is the delay of the first."""

    cause: Cause
    channels: Array
    seconds: float = 0.0


def _level_ripple(levels: Array) -> Array:
    levels = levels - levels.mean(axis=1, keepdims=True)
    ripple = levels - uniform_filter1d(levels, 25, axis=0)
    return ripple / (np.linalg.norm(ripple, axis=0) + 1e-9)


def _phase_ripple(cross: Array) -> Array:
    """Attenuate the direct sound in cross-spectra (bins, mics), so that reflections dominate."""
    arrivals = np.fft.ifft(cross, 512, axis=0)
    size = abs(arrivals) + 1e-300
    arrivals *= np.minimum(1, 2 * np.median(size, axis=0) / size) ** 2
    return np.fft.fft(arrivals, axis=0)[: len(cross)]


def _against_first(x: Array) -> Array:
    return phases(x[:, 1:], x[:, :1])


def _log_size(x: Array) -> Array:
    size = abs(x)
    return np.log(size + 1e-6 * size.max() + 1e-300)


def _match(products: Array) -> Array:
    """(lags, mics): how well two phase ripples match at each delay, in standard deviations."""
    padded = np.pad(products / _deviation(products), [(_BINS.start, 0), (0, 0)])
    return np.fft.irfft(padded.T, _LAGS).T * (_LAGS / 2)


def _match_now(products: Array) -> Array:
    """`_match` at a delay of zero."""
    return products.real.sum(axis=0) / _deviation(products)


def _deviation(products: Array) -> Array:
    return np.linalg.norm(products, axis=0) / np.sqrt(2) + 1e-300


class FitCheck:
    """Checks some microphones, a frame at a time. Delays are relative to the first of them."""

    def __init__(self, steering: Array) -> None:
        self._steering = steering[_BINS]
        self._waiting: list[Array] = []
        self._level_ripple = _level_ripple(_log_size(self._steering))
        self._phase_ripple = _phase_ripple(_against_first(self._steering))
        self._levels = np.zeros(self._steering.shape)
        self._cross = np.zeros_like(self._phase_ripple)
        self._votes = np.zeros(steering.shape[1] - 1, int)
        self.able = bool(np.mean(abs(self._phase_ripple) ** 2) > _ECHOES)
        self.target_heard = False  # in about the last second
        self.confirmed = np.zeros(steering.shape[1], bool)  # found to fit at this frame

    def step(self, x: Array) -> Misfit | None:
        """Add the frame x (bins, mics). Returns the channels that do not fit, or usually None."""
        self._waiting.append(x[_BINS])
        self.confirmed[:] = False
        if len(self._waiting) < _EVERY:
            return None
        frames = np.stack(self._waiting, axis=-1)
        first = not self._levels.any()
        self._waiting.clear()
        self._levels = _FADE * self._levels + _log_size(frames).sum(axis=-1)
        self._cross = _FADE * self._cross + _against_first(frames).sum(axis=-1)
        if first:  # a quarter of a second is too little evidence
            return None
        return self._verdict()

    def _verdict(self) -> Misfit | None:
        from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

        alike = _level_ripple(self._levels).T @ self._level_ripple
        channels, order = linear_sum_assignment(alike, maximize=True)
        speaking = alike.diagonal().mean()
        at_best = alike[channels, order].mean()
        heard = _phase_ripple(self._cross)
        products = heard * self._phase_ripple.conj()
        in_step = _match_now(products)
        self.target_heard = bool(speaking > _HINTED or in_step.mean() > _FOUND)

        if (order != channels).any():  # The levels suggest an order. The phases must confirm it.
            moved = (order != channels)[1:] | (order[0] != 0)
            reordered = _phase_ripple(_against_first(self._steering[:, order]))
            other = _match_now(heard * reordered.conj())
            if other[moved].mean() > max(_FOUND + 0.5, in_step[moved].mean() + 2):
                return Misfit("order", order != channels)
        if speaking < max(_HINTED, at_best - 0.02):
            return None
        return self._out_of_step(_match(products), alike.diagonal()[1:])

    def _out_of_step(self, match: Array, alike: Array) -> Misfit | None:
        """Vote on each channel but the first, from its best delay. Report those that are sure."""
        lag = abs(match).argmax(axis=0)
        peak = match[lag, np.arange(len(lag))]
        signed_lag = (lag + _LAGS // 2) % _LAGS - _LAGS // 2
        seconds = signed_lag * _FRAME_SECONDS / _LAGS
        near = abs(seconds) < _NEAR
        inverted = (peak < -_CLEAR) & near
        far = (peak > _CLEAR) & ~near & (match[0] < peak / 3)
        slightly = (peak > _CLEAR) & near & (abs(seconds) > _LATE)
        lost = (match[0] < _ABSENT) & (alike > _SPEAKING)
        fits = (match[0] > _CLEAR - 1) & (match[0] > 0.85 * peak) & ~slightly

        votes = np.select([inverted | far, slightly | lost, fits], [_SURE // 2, 1, -2])
        self._votes = np.clip(self._votes + votes, 0, _SURE)
        self.confirmed[1:] = fits & (self._votes == 0)
        sure = (self._votes == _SURE) & (votes > 0)
        causes: dict[Cause, Array] = {
            "polarity": inverted,
            "delay": far | slightly,
            "unknown": lost,
        }
        for cause, which in causes.items():
            if (sure & which).any():
                delay = seconds[sure & which][0]
                if cause == "delay":  # The other channels of the same device have the same delay.
                    which |= abs(seconds - delay) < abs(delay) / 3
                return Misfit(cause, np.append(False, which | sure), float(delay))
        return None
