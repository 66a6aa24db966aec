"""Lesson 13: the candidates' outputs, and several methods' errors on the narrowband scenes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from segbf_edu import sliding_mpdr
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.scenes import narrowband_scene

__all__ = ["candidate_outputs", "narrowband_errors"]

SCENES = ("jumps", "drift", "come-and-go", "crowded", "still")


def candidate_outputs(x: np.ndarray, nu: np.ndarray, loading: float, spacing: int) -> np.ndarray:
    """Compute the output of each candidate: an MPDR beamformer that learns from its start onwards.

    Parameters
    ----------
    x
        The snapshots, shape (bins, mics, frames).
    nu
        The steering vectors, shape (bins, mics).
    loading
        The diagonal loading δ, in the units of |x|².
    spacing
        The number of frames between starts. Candidate i starts at frame `i * spacing`.

    Returns
    -------
    ndarray
        The a priori outputs, shape (candidates, bins, frames). They are 0 before each start.
    """
    bins, _, frames = x.shape
    starts = range(0, frames, spacing)
    e = np.zeros((len(starts), bins, frames), complex)
    for i, start in enumerate(starts):
        # A window as long as the recording forgets nothing.
        result = sliding_mpdr(x[..., start:], nu, window=frames, loading=loading)
        e[i, :, start:] = result.output
    return e


def narrowband_errors(
    methods: Mapping[str, Callable[[np.ndarray, np.ndarray], np.ndarray]], seeds: Iterable[int]
) -> pd.DataFrame:
    """Measure each method's error on five kinds of narrowband scene.

    Parameters
    ----------
    methods
        A function for each name. It takes the snapshots (seeds, mics, frames) and the steering
        vectors (seeds, mics), and returns the outputs (seeds, frames).
    seeds
        The random seeds. Each gives one scene of each kind.

    Returns
    -------
    DataFrame
        Errors in dB, where lower is better. There is a column for each method, and a row for each
        kind of scene and seed.
    """
    seeds = list(seeds)
    tables = {}
    for kind in SCENES:
        scenes = [narrowband_scene(kind, seed=seed) for seed in seeds]
        x = np.array([scene.x for scene in scenes])
        nu = np.array([scene.steering for scene in scenes])
        errors = {}
        for name, method in methods.items():
            outputs = method(x, nu)
            errors[name] = list(map(error_db, outputs, scenes))
        tables[kind] = pd.DataFrame(errors, index=seeds)
    return pd.concat(tables, names=["scene", "seed"])
