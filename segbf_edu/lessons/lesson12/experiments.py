"""Lesson 12: a classroom with secret hops, the bins that vote, and an oracle that may wait."""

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
    """The hopping classroom, in which both students change seats three times at uneven times."""
    scene = load_scene("hopping")
    students = tuple(replace(s, dwell=(2.7, 4.4, 2.5, 5)) for s in scene.interferers)
    return replace(scene, interferers=students)


def voting_bins(trial: Trial, *, weighted: bool = False) -> tuple[np.ndarray, ...]:
    """The snapshots (64, mics, frames), steering (64, mics) and frequencies of the voters.

    The steering has ‖ν‖² = mics, so that costs are in the units of a microphone's power.
    """
    some, x = voters(len(trial.spectra)), trial.spectra
    if weighted:
        x = Scaled.of(x, trial.steering, "weighted").x
    return x[some].copy(), balanced(trial.steering)[0][some], trial.stft.frequencies[some]


def cost_tables(trial: Trial, *, weighted: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each voter's cost table, as the notebook makes them, and its power."""
    X, nu, _ = voting_bins(trial, weighted=weighted)
    power = np.mean(np.abs(X) ** 2, axis=(1, 2))
    tables = np.empty((len(X), X.shape[-1], X.shape[-1]), np.float32)
    for k in range(len(X)):
        tables[k] = offline_segmented(X[k], nu[k], loading=0.2 * power[k]).cost_table()
    return tables, power


def best_starts(table: np.ndarray, C: float) -> np.ndarray:
    """Lesson 4's programme and backtracking: the starts of the best partition of a cost table."""
    T = len(table)
    E, back = np.zeros(T + 1), np.zeros(T, dtype=int)
    for n in range(T):
        totals = E[np.arange(-1, n)] + C + np.real(table[: n + 1, n])
        back[n] = np.argmin(totals)
        E[n] = totals[back[n]]
    return np.array(backtrack(back))


def output_since(data: Scaled, in_force: np.ndarray, loading: float) -> np.ndarray:
    """(bins, frames), each frame filtered by what was learnt since its entry of `in_force`."""
    from segbf_edu.engine.spans import filter_spans

    frames = np.arange(data.x.shape[-1])
    starts = np.clip(np.nan_to_num(np.real(in_force)), 0, frames)
    return data.restore(filter_spans(data.x, data.steering, loading, starts, frames))


def ceiling(trial: Trial) -> float:
    """The SI-SDR gain of restarting at the true changes, with the best wait and δ in hindsight."""
    return best_restart(trial, Method("shared"))[2]


def errors_around_hops(trial: Trial, output: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """The error's level in dB at each lag from a hop: a mean over the hops and the voters' band."""
    some = voters(len(output))
    error = (output - trial.stft.forward(trial.reference))[some.start : some.stop]
    levels = 20 * np.log10(np.abs(error) + 1e-12).mean(axis=0)
    return levels.take(np.add.outer(true_starts(trial)[1:], lags), mode="clip").mean(axis=0)
