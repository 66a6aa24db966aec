"""Learn the echoes that steering from a position leaves out.

To a beamformer with such steering the target's own echoes are interference. It cancels the target
with them, and does worse than delay-and-sum. So the position only says in which frames the target
speaks, and those frames give the RTF, as a take would.
"""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.phase_match import BAND, presence
from segbf_edu.weighting import RunningLevel, microphone_power

DOUBT = 0.03  # the blend's, in an RTF from frames that hold interferers too
_PRESENT = 0.2  # the presence at which a frame counts as one


def is_free_field(steering: Array) -> bool:
    """Whether each microphone has the same gain in every bin, as in no measured RTF."""
    size = abs(steering)
    enough = len(size) > 2 * BAND.start and size.shape[1] > 1
    return bool(enough and (np.ptp(size, axis=0) < 1e-6 * size.min(axis=0)).all())


class EchoFit:
    """The RTF by regression on the first microphone, starting from the free field's."""

    def __init__(self, steering: Array) -> None:
        self._direct, self._level = steering, RunningLevel(len(steering))
        self._sums = steering / steering[:, :1]  # the position counts as one frame

    def weight(self, x: Array) -> float:
        """How much the frame x (bins, mics) counts."""
        return (max(presence(x, self._direct), 0) / _PRESENT) ** 2

    def step(self, x: Array, weight: float) -> Array:
        """The steering, once the frame x has been learnt from."""
        power = microphone_power(x)
        level = self._level.advance(power[:, None])[:, 0]
        self._sums += (weight / (level + power) * x[:, 0].conj())[:, None] * x
        return self._sums * (self._direct[:, :1] / self._sums[:, :1])
