"""Estimate the target's RTF from the mixture, when only the target's position is known.

Steering from a position describes only the direct path. The beamformer then treats the target's
reflections as interference, uses them to cancel the target, and does worse than delay-and-sum. So
the position is used only to find the frames in which the target speaks. Those frames give the
relative transfer function (RTF), as a calibration recording would.
"""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.phase_match import BAND, presence
from segbf_edu.weighting import RunningLevel, microphone_power

DOUBT = 0.03  # replaces `blending.DOUBT`, because these frames hold interferers too
_PRESENT = 0.2  # the value of `presence` at which a frame has the weight 1


def is_free_field(steering: Array) -> bool:
    """Whether each microphone has the same gain in every bin. A measured RTF never has."""
    size = abs(steering)
    enough = len(size) > 2 * BAND.start and size.shape[1] > 1
    return bool(enough and (np.ptp(size, axis=0) < 1e-6 * size.min(axis=0)).all())


class EchoFit:
    """Estimates the RTF by regression on the first microphone. It starts at the free-field RTF."""

    def __init__(self, steering: Array) -> None:
        self._direct = steering
        self._level = RunningLevel(len(steering))
        self._sums = steering / steering[:, :1]  # the position counts as one frame

    def weight(self, x: Array) -> float:
        """The weight of the frame x (bins, mics), which is high if the target dominates it."""
        return (max(presence(x, self._direct), 0) / _PRESENT) ** 2

    def step(self, x: Array, weight: float) -> Array:
        """Learn from the frame x, and return the new steering (bins, mics)."""
        power = microphone_power(x)
        level = self._level.advance(power[:, None])[:, 0]
        self._sums += (weight / (level + power) * x[:, 0].conj())[:, None] * x
        return self._sums * (self._direct[:, :1] / self._sums[:, :1])
