"""Lesson 12: a classroom with hidden change points, the bins that vote, and a restart oracle."""

from dataclasses import replace

import numpy as np

from segbf_edu import offline_segmented
from segbf_edu.audio.scaling import Scaled, balanced
from segbf_edu.experiments.restarts import best_restart, true_starts
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.methods.shared import voters
from segbf_edu.scenes import Scene, load_scene
from segbf_edu.segmentation import backtrack

__all__ = ["best_starts", "ceiling", "secret_hops", "voting_bins"]

WAITS = (0, 2, 4, 8, 16, 32)  # frames
LOADINGS = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0)


def secret_hops() -> Scene:
    """Make a classroom in which both students change seats three times, at irregular intervals.

    Returns
    -------
    Scene
        The preset `hopping`, with other change points. Its `changes` has their times in seconds.
    """
    scene = load_scene("hopping")
    students = tuple(replace(each, dwell=(2.7, 4.4, 2.5, 5)) for each in scene.interferers)
    return replace(scene, interferers=students)


def voting_bins(trial: Trial, *, weighted: bool = False) -> tuple[np.ndarray, ...]:
    """Select the 64 bins that vote: every fourth bin from 0.1 to 4 kHz.

    Parameters
    ----------
    trial
        The recording, with its spectra and steering vectors.
    weighted
        Whether to divide each snapshot by the target's estimated amplitude σ, as in lesson 10.

    Returns
    -------
    X
        The snapshots, shape (64, mics, frames).
    nu
        The steering vectors, shape (64, mics). Each has ‖ν‖² = mics, so that costs have the units
        of one microphone's power.
    hertz
        The frequency of each bin in Hz, shape (64,).
    """
    x = trial.spectra
    if weighted:
        x = Scaled.of(x, trial.steering, "weighted").x
    nu, _ = balanced(trial.steering)
    bins = voters(len(x))
    return x[bins].copy(), nu[bins], trial.stft.frequencies[bins]


def cost_tables(trial: Trial, *, weighted: bool) -> tuple[np.ndarray, np.ndarray]:
    """Compute the voters' cost tables (64, T, T) and powers (64,), as the notebook does."""
    X, nu, _ = voting_bins(trial, weighted=weighted)
    power = np.mean(np.abs(X) ** 2, axis=(1, 2))
    bins, _, frames = X.shape
    tables = np.empty((bins, frames, frames), np.float32)
    for k in range(bins):
        result = offline_segmented(X[k], nu[k], loading=0.2 * power[k])
        tables[k] = result.cost_table()
    return tables, power


def best_starts(table: np.ndarray, C: float) -> np.ndarray:
    """Find the optimal partition for a table of segment costs, by lesson 4's dynamic programme.

    Parameters
    ----------
    table
        Shape (T, T). Entry [i, j] is the cost of one segment from frame i to frame j inclusive.
    C
        The penalty for each segment, in the units of the table.

    Returns
    -------
    ndarray
        The first frame of each segment, shape (segments,). The first entry is 0.
    """
    T = len(table)
    E = np.zeros(T + 1)
    back = np.zeros(T, dtype=int)
    for n in range(T):
        starts = np.arange(n + 1)
        totals = E[starts - 1] + C + np.real(table[starts, n])
        back[n] = np.argmin(totals)
        E[n] = totals[back[n]]
    return np.array(backtrack(back))


def output_since(data: Scaled, in_force: np.ndarray, loading: float) -> np.ndarray:
    """Filter each frame n with weights learnt since frame `in_force[n]`. Gives (bins, frames)."""
    from segbf_edu.engine.spans import filter_spans

    frames = np.arange(data.x.shape[-1])
    # `in_force` may come from a wrong answer, so make each start a frame from 0 to n.
    starts = np.nan_to_num(np.real(in_force))
    starts = np.clip(starts, 0, frames)
    output = filter_spans(data.x, data.steering, loading, starts, frames)
    return data.restore(output)


def ceiling(trial: Trial) -> float:
    """Compute the best result of restarting the vote's beamformers at the true change points.

    This is an oracle. It also chooses the wait before each switch, and the diagonal loading, that
    score best on this recording.

    Parameters
    ----------
    trial
        The recording, with its clean target and its change points.

    Returns
    -------
    float
        The SI-SDR improvement, in dB.
    """
    _loading, _wait, gain = best_restart(trial, Method("shared"))
    return gain


def errors_around_hops(trial: Trial, output: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Compute the error's level in dB at each of `lags`, in frames from a change point.

    It is a mean over the change points, and over the band that the voters cover.
    """
    bins = voters(len(output))
    band = slice(bins.start, bins.stop)  # with the bins between the voters
    error = output - trial.stft.forward(trial.reference)
    levels = 20 * np.log10(np.abs(error[band]) + 1e-12).mean(axis=0)
    change_points = true_starts(trial)[1:]
    frames = np.add.outer(change_points, lags)
    return levels.take(frames, mode="clip").mean(axis=0)
