"""Weighted snapshots: learn from x/σ, but filter x. Lesson 10.

Output power alone cannot tell a loud target from a loud interferer. So on speech a beamformer
learns mostly from the frames in which the target is loud, and the search starts new segments at
syllables. Dividing each snapshot by a scale σ decides how much that snapshot counts.

There are two scales here: `RunningLevel` and `snapshot_variance`. Both are causal, and both grow in
proportion to x. So C and δ become relative, and the level of the recording does not matter.

Powers have shape (bins, frames), or (bins,) for one frame.
"""

from __future__ import annotations

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import sliding_window
from segbf_edu.segmentation import online

# The memory of the running level, in frames of 32 ms: about two minutes.
LEVEL_MEMORY = 4000
# A floor on the output power, as a fraction of the input power. It limits a frame's weight.
LEAST_SHARE = 1e-6
# The pilot is an unweighted sliding window. Its output shows when the target speaks.
PILOT_WINDOW = 70
PILOT_LOADING = 1.0


def microphone_power(x: Array) -> Array:
    """The mean of |x|² over the microphones, for x (bins, mics, ...)."""
    mics = (1.0 * x[:, m] for m in range(x.shape[1]))  # squares of integer samples would overflow
    return sum(mic.real**2 + mic.imag**2 for mic in mics) / x.shape[1]


class RunningLevel:
    """Level normalisation: σ² is each bin's mean power so far, as in a slow gain control."""

    def __init__(self, bins: int) -> None:
        self.level = np.zeros(bins)
        self.count = np.zeros(bins)

    def advance(self, power: Array) -> Array:
        """The level after each of the next frames. Digital silence leaves it as it was."""
        levels = np.empty_like(power, np.result_type(power, 1.0))
        for n in range(power.shape[1]):
            heard = power[:, n] > 0
            self.count += heard
            memory = np.clip(self.count, 1, LEVEL_MEMORY)
            self.level += np.where(heard, power[:, n] - self.level, 0) / memory
            levels[:, n] = self.level
        return np.where(levels > 0, levels, 1.0)


def with_neighbours(power: Array) -> Array:
    """Average each bin with the two beside it. A single |z|² is too noisy an estimate of power."""
    padded = 1.0 * np.concatenate([power[:1], power, power[-1:]])
    return (padded[:-2] + padded[1:-1] + padded[2:]) / 3


def snapshot_variance(output_power: Array, input_power: Array) -> Array:
    """Compute σ² for weighted snapshots: the geometric mean of the output and input powers.

    While the target speaks, the output stays loud, so the frame gets little weight. The textbook
    weighted MPDR uses the output power alone. With the input power too, a frame that was cancelled
    well by chance cannot outweigh all the others.

    Parameters
    ----------
    output_power, input_power : shape (bins, frames) or (bins,)
        A beamformer's |z|², and the mean of |x|² over the microphones.

    Returns
    -------
    variance
        σ², with the same shape. It is 1 in digital silence.
    """
    Y = with_neighbours(output_power)
    P = with_neighbours(input_power)
    variance = np.sqrt(Y + LEAST_SHARE * P) * np.sqrt(P)
    return np.where(variance > 0, variance, 1.0)


def weighted_online(x: Array, steering: Array, C: float, delta: float, tau: int) -> Array:
    """Run Algorithm 1 on weighted snapshots in each bin. This is the method "weighted".

    Parameters
    ----------
    x : shape (bins, mics, frames)
        The microphones' spectra.
    steering : shape (bins, mics)
        The steering vectors, scaled so that ‖ν‖² is the number of microphones.
    C, delta
        The penalty for each segment, and the diagonal loading δ. Both are relative to σ².
    tau
        Every segment but the last is longer than τ frames.

    Returns
    -------
    z : shape (bins, frames)
        The output wᴴx.
    """
    power = microphone_power(x)
    level = RunningLevel(len(x)).advance(power)
    bins = range(len(x))

    # A first pass with an unweighted sliding window shows when the target speaks.
    pilot = [
        sliding_window(x[k] / np.sqrt(level[k]), steering[k], PILOT_WINDOW, PILOT_LOADING)
        for k in bins
    ]
    pilot_power = abs(np.array(pilot)) ** 2 * level
    sigma = np.sqrt(snapshot_variance(pilot_power, power))

    # Algorithm 1 learns from x/σ. Its output is wᴴx/σ, so σ times that is wᴴx.
    z = [online(x[k] / sigma[k], steering[k], C, delta, tau, "prior")[0] for k in bins]
    return sigma * np.array(z)
