"""Judge when, and at which frequencies, the target dominates the mixture.

Both judgements still hold if the target has moved by a few centimetres since calibration. Bin
numbers mean the same frequencies at every sample rate: 64 bins are 1 kHz.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from segbf_edu._types import Array
from segbf_edu.audio.phase_match import BAND, phases, presence

# 2 to 8 kHz. A movement of a few centimetres does its harm here, where consonants have their power.
HIGH = slice(128, 512)
# 0.25 to 1.75 kHz. The wavelength is so long here that such a movement changes little.
_LOW = slice(16, 112)
_MIDDLE = slice(96, 256)  # 1.5 to 4 kHz, where a small array can tell directions apart
_SHIFT = 5  # bins: far enough for the reflections to add up differently
_LEAST_MISFIT = 0.03  # limits the effect of one bin that fits perfectly by chance
_ANECHOIC = 0.01  # the least mean misfit between the steering and a decoy that shows reflections
_HOLD = 0.75  # the factor by which the certainty may fall in one frame
_FAINT = 0.1  # the certainty below which it is no longer held
_SMOOTHING = 33  # bins
# Each of these ranges maps a measure to a weight from 0 to 1.
_RECOGNISED = (0.22, 0.4)  # other talkers seldom reach 0.25
_CLEARLY_RECOGNISED = (0.31, 0.43)
_ALIGNED = (0.15, 0.35)
_CLEARLY_ALIGNED = (0.25, 0.45)
_PRESENT = (0.6, 0.8)
_DOMINANT = (0.15, 0.5)


def is_audio(steering: Array) -> bool:
    """Whether the steering (bins, mics) has the bins and microphones that these judgements need."""
    mics = int(np.count_nonzero(steering.any(axis=0)))
    return len(steering) >= BAND.stop and mics > 1


class TargetDetector:
    """Recognises the target by its reflections, even if another talker is in the same direction.

    Reflections make the steering's phases ripple over frequency, differently for each position. A
    decoy is the steering with its ripple shifted by a few bins. The target fits the steering better
    than the decoys, and any other sound fits them all equally well. Without reflections, only the
    target's direction can be used.

    A talker who has moved by 15 cm has other reflections, and may not be recognised.

    Attributes
    ----------
    aligned
        From 0 to 1: whether the last frame came from the target's direction. It is 0 if there are
        no reflections, as `step` then judges just that.
    clarity
        From 0 to 1: how clearly the target has been recognised, in its best frame so far.
    """

    def __init__(self, steering: Array) -> None:
        self._steering = steering[: BAND.stop]
        self._used = np.asarray(steering.any(axis=0))
        measured = phases(self._steering, np.ones(1))
        direct = _direct_sound(measured)
        ripple = measured * direct.conj()
        decoys = [direct * np.roll(ripple, shift, axis=0) for shift in (-_SHIFT, _SHIFT)]
        self._templates = np.array([measured, *decoys])[:, _LOW]
        self._anechoic = self._misfits(measured, self._used)[1:].mean() < _ANECHOIC
        self.aligned = 0.0
        self.clarity = 0.0
        self._speaking = 0.0

    def step(self, x: Array) -> float:
        """From 0 to 1: how sure it is that the target speaks in the new frame x (bins, mics).

        Microphones that are silent in this frame are ignored.
        """
        self.aligned = 0.0
        mics = self._used & x[_LOW].any(axis=0)
        now = self._recognised(x, mics) if np.count_nonzero(mics) > 1 else 0.0
        # A consonant has too little power in the low bins, but mostly follows a vowel.
        held = _HOLD * self._speaking if self._speaking > _FAINT else 0.0
        self._speaking = max(now, held)
        return self._speaking

    def _recognised(self, x: Array, mics: Array) -> float:
        if self._anechoic:
            return _weight(presence(x[: BAND.stop, mics], self._steering[:, mics]), _PRESENT)
        misfits = np.log(self._misfits(x, mics) + _LEAST_MISFIT)
        lead = misfits[1:].mean(axis=0) - misfits[0]
        score = float(lead.mean() / (lead.std() + 1e-9))

        # A talker in the next seat can share the target's reflections from the floor and ceiling.
        # So the direction must fit too, and the target must once have been recognised clearly.
        direction = self._direction(x, mics)
        self.aligned = _weight(direction, _CLEARLY_ALIGNED)
        self.clarity = max(self.clarity, _weight(score, _CLEARLY_RECOGNISED) * self.aligned)
        return _weight(score, _RECOGNISED) * _weight(direction, _ALIGNED) * self.clarity

    def _direction(self, x: Array, mics: Array) -> float:
        """The `share_above_chance` of the middle bins' power that lies along the steering."""
        x = x[_MIDDLE, mics]
        along = power_along(x, self._steering[_MIDDLE, mics]).sum(keepdims=True)
        total = np.vecdot(x, x).real.sum(keepdims=True)
        return float(share_above_chance(along, total, x.shape[1])[0])

    def _misfits(self, x: Array, mics: Array) -> Array:
        """From 0 to 1: how far x's phases are from the steering's and each decoy's, in each bin."""
        match = np.vecdot(self._templates, phases(x[_LOW], np.ones(1))) / np.count_nonzero(mics)
        return 1 - abs(match) ** 2


def _weight(value: float, limits: tuple[float, float]) -> float:
    """0 below the first limit, 1 above the second, and linear between them."""
    return float(np.interp(value, limits, (0, 1)))


def _direct_sound(measured: Array) -> Array:
    """The phases (bins, mics) of the one delay for each microphone that fits `measured` best."""
    steps = 16 * len(measured)
    lags = np.fft.ifft(measured, steps, axis=0).real.argmax(axis=0)
    return np.exp(-2j * np.pi * np.outer(np.arange(len(measured)), lags) / steps)


def divided(part: Array, whole: Array) -> Array:
    """Divide `part` by `whole`. The result is 0 where `whole` is."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)


def smoothed(power: Array) -> Array:
    """Average the power in each bin over about 500 Hz."""
    return np.maximum(uniform_filter1d(power, _SMOOTHING), 0)


def power_along(x: Array, steering: Array) -> Array:
    """The part of ‖x‖² that lies along the steering vector, in each bin of x (bins, mics)."""
    return divided(abs(np.vecdot(steering, x)) ** 2, np.vecdot(steering, steering).real)


def share_above_chance(along: Array, total: Array, mics: int) -> Array:
    """1 if all the power is `along` the steering. 0 if 1/mics of it is, as for diffuse sound."""
    return (mics * divided(along, total) - 1) / (mics - 1)


def dominance(along: Array, total: Array, mics: int) -> Array:
    """From 0 to 1 in each bin: whether `power_along` is much of the `total` around that bin."""
    if mics < 2:
        return np.zeros(len(total))
    share = share_above_chance(smoothed(along), smoothed(total), mics)
    return np.interp(share, _DOMINANT, (0, 1))
