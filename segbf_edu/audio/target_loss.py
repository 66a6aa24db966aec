"""Notice that a beamformer cancels its target, by comparing its output with delay-and-sum's.

Delay-and-sum loses little of a target whose steering is slightly wrong. Where the target dominates,
its output is nearly all target, so a much weaker output has lost the target.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.stft import HOP_SECONDS
from segbf_edu.audio.target_activity import (
    HIGH,
    TargetDetector,
    divided,
    dominance,
    is_audio,
    power_along,
    smoothed,
)
from segbf_edu.errors import warn

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method

# In dB. A smaller loss is normal: delay-and-sum also passes some noise and reverberation.
_NORMAL_LOSS = 2.5
_NORMAL_LOSS_WITH_POSTFILTER = 6.0
# A post-filter also attenuates the target's first frames, which differ from all that it has heard.
_LEARNING_FRAMES = 32
_GREATEST_LOSS = 10.0  # limits the effect of one frame in which an interferer was well cancelled
_LEAST_EVIDENCE = -10.0  # so that a long time without loss does not hide a later one
_SURE = 15.0  # the evidence at which the user is warned


class LossMeter:
    """Sums the loss above the normal one, over the frames and high bins that the target dominates.

    This is a CUSUM test. A frame in which the target dominates all of `HIGH` has the weight 1.
    With a `postfilter`, the target's first frames are skipped, unless `from_start` is true.
    """

    def __init__(self, steering: Array, *, postfilter: bool, from_start: bool = False) -> None:
        self._steering = steering[HIGH]
        self._used = steering.any(axis=0)
        self._normal_loss = _NORMAL_LOSS_WITH_POSTFILTER if postfilter else _NORMAL_LOSS
        self._frames_to_skip = _LEARNING_FRAMES if postfilter and not from_start else 0
        self.evidence = 0.0

    def step(self, x: Array, output: Array, speaking: float) -> None:
        """Add a frame x (bins, mics), its output (bins,), and `TargetDetector.step` for it."""
        if speaking == 0:
            return
        if self._frames_to_skip > 0:
            self._frames_to_skip -= 1
            return
        mics = self._used & x[HIGH].any(axis=0)
        x = x[HIGH, mics]
        nu = self._steering[:, mics]
        along = power_along(x, nu)  # ‖ν‖² times the output power of delay-and-sum
        weight = speaking * dominance(along, np.vecdot(x, x).real, x.shape[1])
        output_power = np.vecdot(nu, nu).real * abs(output[HIGH]) ** 2
        kept = divided(smoothed(output_power), smoothed(along))
        loss = -10 * np.log10(np.clip(kept, 10 ** (-_GREATEST_LOSS / 10), 1))
        excess = float(np.mean(weight * (loss - self._normal_loss)))
        self.evidence = max(self.evidence + excess, _LEAST_EVIDENCE)


class LossWarning:
    """Watches any method's output, block by block, and warns once if it loses the target."""

    def __init__(self, steering: Array, method: Method) -> None:
        # A user's function may have a post-filter of its own.
        postfilter = bool(method.postfilter) or not method.built_in
        # There is no detector once the user has been warned.
        self._detector = TargetDetector(steering) if is_audio(steering) else None
        self._target = LossMeter(steering, postfilter=postfilter)
        # This one is for any sound from the target's direction, and is read only at the end.
        self._direction = LossMeter(steering, postfilter=postfilter, from_start=True)
        self._frames = 0

    def check(self, spectra: Array, heard: Array, output: Array) -> None:
        """Add the next spectra (bins, mics, frames), and the method's output (bins, frames).

        `heard` (mics, frames) is False where a microphone was silent, and may have been filled in.
        """
        for n in range(spectra.shape[-1]):
            if self._detector is None:
                return
            x = spectra[: HIGH.stop, :, n] * heard[:, n]
            self._target.step(x, output[:, n], self._detector.step(x))
            if self._detector.clarity < 1:
                self._direction.step(x, output[:, n], self._detector.aligned)
            if self._target.evidence > _SURE:
                seconds = self._frames * HOP_SECONDS
                self._warn(f"while the target speaks, first at about {seconds:.1f} s")
            self._frames += 1

    def finish(self) -> None:
        """Warn if the target was never recognised, and sound from its direction was cancelled.

        The talker has then probably moved too far. Before the end, that sound could as well be
        another talker's, with the target still to speak.
        """
        if self._detector is None or self._detector.clarity == 1:
            return
        if self._direction.evidence > _SURE:
            self._warn("for sound from the target's direction")

    def _warn(self, when: str) -> None:
        self._detector = None
        warn(
            f"Above 2 kHz, the output is far weaker than that of delay-and-sum {when}. "
            "The talker may have moved since calibration, and consonants are then lost. "
            "Calibrate again, or try another method: the blend follows movements of a few "
            "centimetres, and delay-and-sum tolerates larger ones."
        )
