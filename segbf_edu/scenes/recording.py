"""What the microphones of a scene picked up."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Recording:
    """A mixture, its calibration takes, and the separate talkers, which only an oracle has."""

    rate: int
    mixture: np.ndarray  # (mics, n): the sum of the images, plus noise
    images: np.ndarray  # (sources, mics, n): each talker alone, target first
    target_take: np.ndarray  # (mics, m): the target saying something else, plus noise
    noise_take: np.ndarray  # (mics, m): the room with nobody talking
    t60: float | None = None  # seconds, measured from an impulse response
    changes: tuple[float, ...] = ()  # seconds at which a talker hopped, started or stopped

    @property
    def reference(self) -> np.ndarray:
        """(n,): the target at the first microphone, which is what a beamformer should put out."""
        return np.asarray(self.images[0, 0], dtype=float)
