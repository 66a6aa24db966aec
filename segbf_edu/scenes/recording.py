"""What the microphones of a scene picked up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from segbf_edu import checks
from segbf_edu.scenes.scene import Scene


@dataclass(frozen=True, eq=False)
class Recording:
    """A mixture, its calibration recordings, and the separate talkers for scoring.

    Make one with `render` or `render_measured`.

    Parameters
    ----------
    rate
        The sample rate, in Hz.
    mixture : (mics, samples)
        What the microphones record: the sum of the images, plus noise.
    images : (sources, mics, samples)
        Each talker alone at the microphones, the target first. Only an oracle has these.
    target_take : (mics, calibration samples)
        The target-only calibration recording: the target saying something else, plus noise.
    noise_take : (mics, calibration samples)
        The noise-only calibration recording: the room with nobody talking.
    t60
        The reverberation time in seconds, measured from an impulse response.
    changes
        The change points, in seconds: when a talker changed seat, started or stopped.
    scene
        The scene that was rendered. None for a measured room, or for your own samples.
    """

    rate: int
    mixture: np.ndarray
    images: np.ndarray
    target_take: np.ndarray
    noise_take: np.ndarray
    t60: float | None = None
    changes: tuple[float, ...] = ()
    scene: Scene | None = None

    def __post_init__(self) -> None:
        for name in ("mixture", "images", "target_take", "noise_take"):
            checks.refuse_masked(name, getattr(self, name))

    @property
    def reference(self) -> np.ndarray:
        """The target alone at the first microphone, (samples,): a beamformer's ideal output."""
        return np.asarray(self.images[0, 0], dtype=float)
