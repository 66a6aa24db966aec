"""Lesson 13: the candidates' outputs, and several methods' errors on the narrowband scenes."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from segbf_edu import sliding_mpdr
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.scenes import narrowband_scene

__all__ = ["candidate_outputs", "narrowband_errors"]

SCENES = ("jumps", "drift", "come-and-go", "crowded", "still")


def candidate_outputs(x: np.ndarray, nu: np.ndarray, loading: float, spacing: int) -> np.ndarray:
    """The output of each candidate: an MPDR beamformer that learns from its start onwards.

    Parameters
    ----------
    x : array, shape (bins, mics, frames)
    nu : array, shape (bins, mics)
    loading : float
        δ.
    spacing : int
        Candidate i starts at frame `i * spacing`.

    Returns
    -------
    array, shape (candidates, bins, frames)
        Each frame is filtered before it is learnt from. Before its start, a candidate gives 0.
    """
    bins, _, frames = x.shape
    starts = range(0, frames, spacing)
    e = np.zeros((len(starts), bins, frames), complex)
    for output, start in zip(e, starts, strict=True):
        output[:, start:] = sliding_mpdr(x[..., start:], nu, frames, loading).output
    return e


def narrowband_errors(
    methods: Mapping[str, Callable[[np.ndarray, np.ndarray], np.ndarray]], seeds: Iterable[int]
) -> pd.DataFrame:
    """Each method's error in dB, on five narrowband scenes. Lower is better.

    Parameters
    ----------
    methods : dict from name to function
        Each takes x (seeds, mics, frames) and ν (seeds, mics), and returns (seeds, frames).
    seeds : list of int

    Returns
    -------
    pandas.DataFrame
        A column for each method, and a row for each scene and seed.
    """
    tables, seeds = {}, list(seeds)
    for name in SCENES:
        scenes = [narrowband_scene(name, seed=seed) for seed in seeds]
        x, nu = np.array([s.x for s in scenes]), np.array([s.steering for s in scenes])
        errors = {key: list(map(error_db, run(x, nu), scenes)) for key, run in methods.items()}
        tables[name] = pd.DataFrame(errors, seeds)
    return pd.concat(tables, names=["scene", "seed"])
