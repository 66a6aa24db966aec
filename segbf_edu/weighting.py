"""Learn from x/σ, but filter x. Lesson 10.

A beamformer cannot tell a loud target from a loud interferer by output power alone, so on speech
it learns mostly from the target's own bursts, and segments chase syllables. Dividing each snapshot
by a scale σ decides how much that snapshot counts. Both scales here use no later frame, and grow
in proportion to x, so C and δ become relative and the recording's gain no longer matters.

Powers are (bins, frames), or (bins,) for one frame.
"""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import sliding_window
from segbf_edu.segmentation import online

# The running level forgets over about two minutes of 32 ms frames.
LEVEL_MEMORY = 4000
# No frame counts for more than one in which this share of the input power gets through.
LEAST_SHARE = 1e-6
# The plain window whose output tells the weighted methods where the target speaks.
PILOT_WINDOW, PILOT_LOADING = 70, 1.0


def microphone_power(x: Array) -> Array:
    """The mean of |x|² over the microphones, for x (bins, mics, ...)."""
    mics = (1.0 * x[:, m] for m in range(x.shape[1]))  # squares of integer samples would overflow
    return sum(mic.real**2 + mic.imag**2 for mic in mics) / x.shape[1]


class RunningLevel:
    """σ² = each bin's mean power so far: a slow gain control, which leaves a method as it is."""

    def __init__(self, bins: int) -> None:
        self.level, self.count = np.zeros(bins), np.zeros(bins)

    def advance(self, power: Array) -> Array:
        """The level after each of the next frames. Digital silence leaves it as it was."""
        levels = np.empty_like(power, np.result_type(power, 1.0))
        for n in range(power.shape[1]):
            heard = power[:, n] > 0
            self.count += heard
            self.level += heard * (power[:, n] - self.level) / np.clip(self.count, 1, LEVEL_MEMORY)
            levels[:, n] = self.level
        return np.where(levels > 0, levels, 1.0)


def with_neighbours(power: Array) -> Array:
    """The mean of each bin and the two beside it. One |z|² alone is too rough an estimate."""
    padded = 1.0 * np.concatenate([power[:1], power, power[-1:]])
    return (padded[:-2] + padded[1:-1] + padded[2:]) / 3


def snapshot_variance(output_power: Array, input_power: Array) -> Array:
    """σ² for weighted snapshots: the geometric mean of a frame's power after and before a beam.

    Where the target speaks, the output stays loud and the frame counts for little. The output
    power alone is the textbook weighted MPDR; the input power stops a frame that happened to be
    cancelled well from outweighing all the others.
    """
    Y, P = with_neighbours(output_power), with_neighbours(input_power)
    variance = np.sqrt(Y + LEAST_SHARE * P) * np.sqrt(P)
    return np.where(variance > 0, variance, 1.0)


def weighted_online(x: Array, steering: Array, C: float, delta: float, tau: int) -> Array:
    """Weighted segmentation of spectra (bins, mics, frames): the method "weighted".

    Scale the steering so that ‖ν‖² is the number of microphones.
    """
    power = microphone_power(x)
    level = RunningLevel(len(x)).advance(power)
    bins = range(len(x))

    # A first pass with a plain window tells where the target speaks.
    pilot = [
        sliding_window(x[k] / np.sqrt(level[k]), steering[k], PILOT_WINDOW, PILOT_LOADING)
        for k in bins
    ]
    sigma = np.sqrt(snapshot_variance(abs(np.array(pilot)) ** 2 * level, power))

    # Algorithm 1 learns from x/σ. Its output is wᴴx/σ, so σ times that is wᴴx.
    z = [online(x[k] / sigma[k], steering[k], C, delta, tau, "prior")[0] for k in bins]
    return sigma * np.array(z)
