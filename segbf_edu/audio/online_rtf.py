"""Estimate the target's relative transfer function (RTF) from the mixture.

A beamformer treats the part of the target that its steering misses as interference, and uses that
part to cancel the target. This happens in two cases:

- Steering from a position describes only the direct path, and misses the reflections (`EchoFit`).
- A measured RTF is wrong above 2 kHz once the talker has moved by a few centimetres (`MotionFit`).

In both, the given steering is good enough to find the frames in which the target speaks. Those
frames then give the RTF, as a calibration recording would.
"""

import math
from typing import NamedTuple

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.microphone_checks.dropout_concealment import bridged
from segbf_edu.audio.phase_match import BAND, presence
from segbf_edu.audio.target_activity import (
    HIGH,
    TargetDetector,
    divided,
    dominance,
    is_audio,
    power_along,
    smoothed,
)
from segbf_edu.audio.target_loss import LossMeter
from segbf_edu.weighting import RunningLevel, microphone_power

DOUBT = 0.03  # replaces `blending.DOUBT` with `EchoFit`, because its frames hold interferers too
_PRESENT = 0.2  # the value of `presence` at which a frame has the weight 1

# These three are in frames that the target dominates. With other talkers, a second has only a few.
_SHORT_MEMORY = 4.0  # while the calibration is in use, so that a movement is soon noticed
_LONG_MEMORY = 20.0  # while the estimate is in use, so that it is accurate
_CALIBRATION_WEIGHT = 0.4  # above 2 kHz
# The evidence that the estimate fits better than the calibration, in dB summed over frames.
_BETTER = 0.1
# Within these limits the decision can soon change again. The lower one must not be too high,
# because an estimate that has learnt some interference can fit better for a while.
_EVIDENCE_LIMITS = (-2.0, 3.0)
_GREATEST_LEAD = 3.0  # dB: limits the effect of one frame
_LOSING = 11.0  # the `LossMeter`'s evidence at which the estimate is used from then on


def is_free_field(steering: Array) -> bool:
    """Whether each microphone has the same gain in every bin. A measured RTF never has."""
    size = abs(steering)
    enough = len(size) > 2 * BAND.start and size.shape[1] > 1
    return bool(enough and (np.ptp(size, axis=0) < 1e-6 * size.min(axis=0)).all())


class Regression:
    """Estimates the RTF by regression on the first microphone in use. Each bin is independent.

    Parameters
    ----------
    steering : shape (bins, mics)
        The first estimate. A microphone whose steering is zero stays unused.
    prior : shape (bins,)
        The weight of `steering`, in frames. It is never forgotten.
    """

    def __init__(self, steering: Array, prior: Array) -> None:
        self._given = steering
        self._prior = prior
        self._level = RunningLevel(len(steering))
        self._used = steering.any(axis=0)
        self.reference = int(self._used.argmax())
        self._first_sums = prior[:, None] * divided(steering, steering[:, [self.reference]])
        self._sums = self._first_sums.copy()
        self.steering = steering

    def restarted(self, k: int) -> "Regression":
        """The same regression for bin k alone, before it has learnt anything."""
        return Regression(self._given[[k]], self._prior[[k]])

    def learn(self, x: Array, weight: Array, memory: float) -> None:
        """Update `steering` with the frame x (bins, mics), which has a weight in each bin.

        `memory` is the total weight of the frames that are remembered.
        """
        x = x * self._used
        power = microphone_power(x)
        level = self._level.advance(power[:, None])[:, 0]
        self._sums += (weight / memory)[:, None] * (self._first_sums - self._sums)
        self._sums += (weight / (level + power) * x[:, self.reference].conj())[:, None] * x
        scale = divided(self._given[:, self.reference], self._sums[:, self.reference])
        self.steering = np.where(scale[:, None] != 0, self._sums * scale[:, None], self._given)


class Update(NamedTuple):
    """What a fit did with one frame."""

    weight: Array | None  # (bins,): the frame's weight in the regression. None if it was skipped.
    in_use: bool  # whether the regression's steering replaces the given one
    memory: float = math.inf  # of the regression, for this frame


class EchoFit:
    """Adds the reflections to steering from a position. The position counts as one frame."""

    def __init__(self, steering: Array) -> None:
        self._direct = steering
        self.regression = Regression(steering, np.ones(len(steering)))

    def step(self, x: Array) -> Update:
        """Learn from the frame x (bins, mics), with a high weight if the target dominates it."""
        x = bridged(x, self._direct, np.asarray(x.any(axis=0)))
        weight = np.full(len(x), (max(presence(x, self._direct), 0) / _PRESENT) ** 2)
        self.regression.learn(x, weight, memory=math.inf)
        return Update(weight, in_use=True)


class MotionFit:
    """Follows a talker who sways, or who does not sit exactly where they were calibrated.

    A calibration recording is cleaner than the mixture. So the estimate replaces it only if it
    predicts the target's next frames better, or if the beamformer is found to cancel the target.
    Until then, the beamformer's output is exactly what it would be without this fit.
    """

    def __init__(self, steering: Array) -> None:
        self._calibrated = steering
        self._used = steering.any(axis=0)
        self._powers = abs(steering) ** 2
        self._detector = TargetDetector(steering)
        self._loss = LossMeter(steering, postfilter=True)
        self._speaking = 0.0
        self._evidence = 0.0
        self._lost = False
        # A movement's phase error grows with frequency. So the low bins, which interferers leak
        # into most, stay close to the calibration.
        bins = np.maximum(np.arange(len(steering)), 1)
        prior = _CALIBRATION_WEIGHT * np.maximum(HIGH.start / bins, 1) ** 2
        self.regression = Regression(steering, prior)

    def step(self, x: Array) -> Update:
        """Learn from the frame x (bins, mics), in the bins that the target dominates."""
        self._speaking = self._detector.step(x)
        memory = _LONG_MEMORY if self._in_use else _SHORT_MEMORY
        weight = self._learn(x, memory) if self._speaking > 0 else None
        return Update(weight, self._in_use, memory)

    @property
    def _in_use(self) -> bool:
        return self._lost or self._evidence > _BETTER

    def check_output(self, x: Array, output: Array) -> None:
        """Note whether the beamformer's output (bins,) for the last frame x has lost the target."""
        if not self._lost:
            self._loss.step(x, output, self._speaking)
            self._lost = self._loss.evidence > _LOSING

    def _learn(self, frame: Array, memory: float) -> Array:
        """Test the estimate on a frame, and then add the frame to it. Returns its weights."""
        heard = np.asarray(frame.any(axis=0))
        mics = self._used & heard
        x = frame[:, mics]
        total = np.vecdot(x, x).real
        calibrated = power_along(x, self._calibrated[:, mics])
        estimated = power_along(x, self.regression.steering[:, mics])
        dominant = np.maximum(
            dominance(calibrated, total, x.shape[1]), dominance(estimated, total, x.shape[1])
        )
        weight = self._speaking * dominant * self._reference_is_clear(frame, mics, total)
        self._compare(total, calibrated, estimated, weight)
        self.regression.learn(bridged(frame, self._calibrated, heard), weight, memory)
        return weight

    def _reference_is_clear(self, frame: Array, mics: Array, total: Array) -> Array:
        """From 0 to 1 in each bin: low if the reference has over twice its share of the power.

        An interferer beside the reference microphone would bias the regression, even if the target
        dominates the array as a whole.
        """
        reference = self.regression.reference
        share = divided(self._powers[:, reference], self._powers @ mics)
        allowed = 2 * smoothed(share * total)
        heard = smoothed(abs(frame[:, reference]) ** 2)
        return divided(allowed, np.maximum(heard, allowed)) ** 2

    def _compare(self, total: Array, calibrated: Array, estimated: Array, weight: Array) -> None:
        """Add to the evidence how much less of a new frame the estimate misses, in dB."""
        floor = 0.02 * total
        missed_before = smoothed(total - calibrated + floor)[HIGH]
        missed_now = smoothed(total - estimated + floor)[HIGH]
        limit = 10 ** (_GREATEST_LEAD / 10)
        lead = 10 * np.log10(np.clip(divided(missed_before, missed_now), 1 / limit, limit))
        evidence = self._evidence + np.mean(weight[HIGH] * lead)
        self._evidence = float(np.clip(evidence, *_EVIDENCE_LIMITS))


def fit_for(steering: Array) -> EchoFit | MotionFit | None:
    """The fit that suits the steering (bins, mics), or None if the spectra are not from audio."""
    if is_free_field(steering):
        return EchoFit(steering)
    if is_audio(steering):
        return MotionFit(steering)
    return None
