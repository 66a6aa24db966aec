"""Lesson 7's exercises as code: solutions, common mistakes, and test inputs.

The argument `slip` makes a solution commit one of the mistakes that `exercises.py` names.
"""

import numpy as np

from segbf_edu.exercises.inputs import fixed, gaussian


def filter_bins(weights: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    return np.einsum("km,kmn->kn", weights.conj(), spectra)


def bin_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    bins, mics, frames = rng.integers((6, 2, 9), (9, 6, 14)).tolist()
    return gaussian(rng, bins, mics), gaussian(rng, bins, mics, frames)


def whitened_rtf(R: np.ndarray, N: np.ndarray, *, slip: str = "") -> np.ndarray:
    G = np.eye(len(N)) if slip == "white" else np.linalg.cholesky(N)
    G_inv = np.linalg.inv(G)
    whitened = G_inv @ R @ (G_inv.T if slip == "plain" else G_inv.conj().T)
    vectors = (np.linalg.eig if slip == "unsorted" else np.linalg.eigh)(whitened)[1]
    v = vectors[-1] if slip == "row" else vectors[:, 0 if slip in ("smallest", "unsorted") else -1]
    h = v if slip == "whitened" else G @ v
    return h if slip == "unscaled" else h / h[0]


def take_covariances(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Random covariances R and N of a target recording and a noise recording."""
    mics = int(rng.integers(3, 7))
    h, noise, reverb = gaussian(rng, mics, 1), gaussian(rng, mics, 9), gaussian(rng, mics, 9)
    N = noise @ noise.conj().T / 9
    return 4 * h @ h.conj().T + N + reverb @ reverb.conj().T / 50, N


def loudest_at(mic: int, N: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The covariances R and N for a talker close to one microphone, with slight reverberation."""
    h = fixed(len(N)) / 5 + 3 * np.eye(len(N))[mic]
    return 4 * np.outer(h, h.conj()) + N + np.diag(np.linspace(0.1, 0.4, len(N))), N


def si_sdr_db(estimate: np.ndarray, reference: np.ndarray, *, slip: str = "") -> float:
    norm = estimate @ estimate if slip == "norm" else reference @ reference
    wanted = reference * (1 if slip == "snr" else estimate @ reference / norm)
    rest = estimate - wanted
    top = reference @ reference if slip == "top" else wanted @ wanted
    return float(10 * np.log10(top / (rest @ rest)))


def signal_pair(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    reference, noise = rng.standard_normal((2, rng.integers(100, 200)))
    reference, noise = reference - reference.mean(), noise - noise.mean()
    return rng.uniform(0.2, 3) * (reference + rng.uniform(0.1, 1) * noise), reference
