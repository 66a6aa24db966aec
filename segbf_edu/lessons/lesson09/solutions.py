"""Lesson 9's exercises as code: solutions, common mistakes, and test inputs.

The argument `slip` makes a solution commit one of the mistakes that `exercises.py` names.
"""

import numpy as np

from segbf_edu.capon import mvdr_weights
from segbf_edu.exercises.inputs import snapshots


def averaged_weights(X: np.ndarray, nu: np.ndarray, delta: float, *, slip: str = "") -> np.ndarray:
    p, K = X.shape
    total = X @ (X.T if slip == "plain" else X.conj().T)
    loading = delta * (np.ones((p, p)) if slip == "everywhere" else np.eye(p))
    return mvdr_weights(total / {"sum": 1, "mics": p}.get(slip, K) + loading, nu)


def window_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    return *snapshots(rng), rng.uniform(0.5, 3)


def held_out_scores(table: np.ndarray, *, slip: str = "") -> np.ndarray:
    scores = []
    for seed, row in enumerate(table):
        others = table if slip == "all" else np.delete(table, seed, axis=0)
        means = others.mean(axis=0)
        setting = means.argmin() if slip == "lowest" else means.argmax()
        scores.append({"index": setting, "training": means[setting]}.get(slip, row[setting]))
    return np.array(scores)


def score_table(rng: np.random.Generator) -> tuple[np.ndarray]:
    return (rng.normal(5, 1, (rng.integers(4, 7), rng.integers(7, 10))),)


def paired_margin(ours: np.ndarray, theirs: np.ndarray, *, slip: str = "") -> tuple[float, float]:
    differences = theirs - ours if slip == "sign" else ours - theirs
    spread = differences.std(ddof=0 if slip == "ddof" else 1)
    if slip == "unpaired":
        spread = np.sqrt(ours.var(ddof=1) + theirs.var(ddof=1))
    n = len(ours)
    return differences.mean(), spread / {"spread": 1, "n": n}.get(slip, np.sqrt(n))


def paired_scores(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    theirs = rng.normal(5, 2, rng.integers(4, 10))
    return theirs + rng.normal(0.5, 0.5, len(theirs)), theirs
