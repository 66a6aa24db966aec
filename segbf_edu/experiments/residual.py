"""How far a narrowband output is from the clean target."""

import numpy as np

from segbf_edu.scenes.narrowband import NarrowbandScene


def error_db(
    output: np.ndarray, scene: NarrowbandScene, *, start: int = 0, stop: int | None = None
) -> float:
    """The mean power of output minus target, in dB relative to the target's. Lower is better."""
    error = np.abs(output - scene.target)[start:stop]
    return float(10 * np.log10(np.mean(error**2) / scene.target_power))
