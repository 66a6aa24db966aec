"""Lesson 9's exercises as code: solutions, common mistakes, and test inputs."""

import numpy as np

from segbf_edu.capon import mvdr_weights
from segbf_edu.exercises.inputs import snapshots


def averaged_weights(X: np.ndarray, nu: np.ndarray, delta: float) -> np.ndarray:
    p, K = X.shape
    return mvdr_weights(X @ X.conj().T / K + delta * np.eye(p), nu)


def weights_from_the_sum(X: np.ndarray, nu: np.ndarray, delta: float) -> np.ndarray:
    p = len(X)
    return mvdr_weights(X @ X.conj().T + delta * np.eye(p), nu)


def weights_averaged_over_mics(X: np.ndarray, nu: np.ndarray, delta: float) -> np.ndarray:
    p = len(X)
    return mvdr_weights(X @ X.conj().T / p + delta * np.eye(p), nu)


def weights_without_conjugate(X: np.ndarray, nu: np.ndarray, delta: float) -> np.ndarray:
    p, K = X.shape
    return mvdr_weights(X @ X.T / K + delta * np.eye(p), nu)


def weights_loaded_everywhere(X: np.ndarray, nu: np.ndarray, delta: float) -> np.ndarray:
    K = X.shape[1]
    return mvdr_weights(X @ X.conj().T / K + delta, nu)


def window_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    X, nu = snapshots(rng)
    delta = rng.uniform(0.5, 3)
    return X, nu, delta


def held_out_scores(table: np.ndarray) -> np.ndarray:
    settings = tuning_scores(table).argmax(axis=1)
    return table[np.arange(len(table)), settings]


def tuning_scores(table: np.ndarray) -> np.ndarray:
    """For each seed, every setting's mean score on the other seeds: shape (seeds, settings)."""
    means = []
    for seed in range(len(table)):
        others = np.delete(table, seed, axis=0)
        means.append(others.mean(axis=0))
    return np.array(means)


def scores_tuned_on_all_seeds(table: np.ndarray) -> np.ndarray:
    setting = table.mean(axis=0).argmax()
    return table[:, setting]


def scores_of_worst_settings(table: np.ndarray) -> np.ndarray:
    settings = tuning_scores(table).argmin(axis=1)
    return table[np.arange(len(table)), settings]


def score_table(rng: np.random.Generator) -> tuple[np.ndarray]:
    seeds = rng.integers(4, 7)
    settings = rng.integers(7, 10)
    return (rng.normal(5, 1, (seeds, settings)),)


def paired_margin(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    d = ours - theirs
    return d.mean(), d.std(ddof=1) / np.sqrt(len(d))


def unpaired_margin(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    d = ours - theirs
    spread = np.sqrt(ours.var(ddof=1) + theirs.var(ddof=1))
    return d.mean(), spread / np.sqrt(len(d))


def margin_without_ddof(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    d = ours - theirs
    return d.mean(), d.std() / np.sqrt(len(d))


def margin_and_spread(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    d = ours - theirs
    return d.mean(), d.std(ddof=1)


def margin_without_root(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    d = ours - theirs
    return d.mean(), d.std(ddof=1) / len(d)


def paired_scores(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    seeds = rng.integers(4, 10)
    theirs = rng.normal(5, 2, seeds)
    ours = theirs + rng.normal(0.5, 0.5, seeds)
    return ours, theirs
