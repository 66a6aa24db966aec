"""Lesson 9: tables of scores over seeds and settings."""

from collections.abc import Sequence
from itertools import product
from typing import TypedDict, Unpack

import numpy as np

from segbf_edu import online_segmented, sliding_mpdr
from segbf_edu.scenes import narrowband_scene

__all__ = ["score_tables"]

PENALTIES = (1, 3, 10, 30, 100, 1000)
WINDOWS = (10, 20, 40, 80, 240, 1200)
LOADINGS = (30, 100, 300)


class _SearchSettings(TypedDict, total=False):
    """The other arguments of `online_segmented`."""

    tau: int
    cost: str
    engine: str
    shared: bool
    lookahead: int | None


def score_tables(
    name: str,
    *,
    seeds: int = 8,
    loadings: Sequence[float] = LOADINGS,
    windows: Sequence[int] = WINDOWS,
    penalties: Sequence[float] = PENALTIES,
    max_window: int | None = 64,
    **search: Unpack[_SearchSettings],
) -> tuple[np.ndarray, np.ndarray]:
    """Score Algorithm 1 and the sliding window with many settings, on random narrowband scenes.

    A score is the target's power over the power of the output's error, in dB. Higher is better.

    Parameters
    ----------
    name
        The kind of scene, as for `narrowband_scene`, such as "jumps" or "drift".
    seeds
        The number of random scenes. Their seeds count from 0.
    loadings
        The values of the diagonal loading δ. Both methods add it to a sum of snapshots.
    windows
        The lengths of the sliding window, in snapshots. Each is tried with each loading.
    penalties
        The values of Algorithm 1's penalty C. Each is tried with each loading.
    max_window
        Algorithm 1's search window W, in snapshots. None keeps every candidate.
    **search
        Further arguments for `online_segmented`, such as `tau` and `cost`.

    Returns
    -------
    segmented : ndarray
        Algorithm 1's scores, shape (seeds, penalties × loadings). The loading varies fastest.
    windowed : ndarray
        The sliding window's scores, shape (seeds, windows × loadings), in the same order.
    """
    segmented = []
    windowed = []
    for seed in range(seeds):
        scene = narrowband_scene(name, seed=seed)
        x = scene.x
        nu = scene.steering

        scores = []
        for C, delta in product(penalties, loadings):
            result = online_segmented(x, nu, C, delta, max_window=max_window, **search)
            scores.append(_score(result.output, scene.target))
        segmented.append(scores)

        scores = []
        for K, delta in product(windows, loadings):
            output = sliding_mpdr(x, nu, K, delta).output
            scores.append(_score(output, scene.target))
        windowed.append(scores)
    return np.array(segmented), np.array(windowed)


def _score(output: np.ndarray, target: np.ndarray) -> float:
    return float(20 * np.log10(np.linalg.norm(target) / np.linalg.norm(output - target)))
