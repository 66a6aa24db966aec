"""Lesson 10: a target that talks in bursts, a weighted window, and the experts of a blend."""

import numpy as np

from segbf_edu import sliding_mpdr
from segbf_edu.experiments.trial import Trial
from segbf_edu.scenes import NarrowbandScene, custom_narrowband_scene
from segbf_edu.weighting import microphone_power, snapshot_variance

__all__ = ["bursty_talker"]

TRUE_BEARING = 3.0  # the array is steered to 0°
WINDOWS = (5, 10, 20, 40, 80, 160, 320, 1200)
LOADING = 100.0


def bursty_talker() -> tuple[NarrowbandScene, np.ndarray, np.ndarray]:
    """Make a narrowband scene whose target talks half of the time, 3° from the steered direction.

    Returns
    -------
    scene
        Four microphones steered to 0°, and one interferer at 45°. Its own target is negligible.
    X
        The scene's snapshots with the talking target added, shape (4, 400).
    power
        The target's true power in each snapshot, shape (400,): 100 in a burst and 0 in a pause.
    """
    scene = custom_narrowband_scene([45], mics=4, frames=400, target_db=-60)
    talking = np.arange(400) % 40 < 20  # 20 snapshots on, and 20 off
    power = np.where(talking, 100.0, 0.0)
    phasors = np.exp(2j * np.pi * np.random.default_rng(0).random(400))
    target = np.sqrt(power) * phasors
    X = scene.x + np.outer(scene.steering_for([TRUE_BEARING]), target)
    return scene, X, power


def pilot_variance(trial: Trial) -> np.ndarray:
    """Estimate the target's power σ² (bins, frames) from a first pass with an unweighted window."""
    pilot = trial.run("window").result.output
    return snapshot_variance(np.abs(pilot) ** 2, microphone_power(trial.spectra))


def weighted_window(trial: Trial, variance: np.ndarray) -> np.ndarray:
    """Compute the output samples of a 70-frame window that learns from x/σ, where σ² is `variance`.

    σ is rescaled so that x/σ has a mean power of 1 in each bin. The diagonal loading then has the
    same effect for every `variance`.
    """
    power = microphone_power(trial.spectra)
    weighted_power = np.mean(power / variance, axis=1, keepdims=True)
    sigma = np.sqrt(variance * weighted_power)
    result = sliding_mpdr(trial.spectra / sigma[:, None], trial.steering, window=70, loading=0.3)
    return trial.waveform(sigma * result.output)


def experts_and_losses(scene: NarrowbandScene) -> tuple[np.ndarray, np.ndarray]:
    """Compute the output and the loss of each window in `WINDOWS`, both (experts, frames)."""
    outputs = np.array([sliding_mpdr(scene.x, scene.steering, K, LOADING).output for K in WINDOWS])
    power = np.abs(outputs) ** 2
    losses = np.log(power / power.mean(axis=0) + 4)
    return outputs, losses
