"""Lesson 7's exercises as code: solutions, common mistakes, and test inputs."""

import numpy as np

from segbf_edu.exercises.inputs import fixed, gaussian


def filter_bins(weights: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    return np.einsum("km,kmn->kn", weights.conj(), spectra)


def bin_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    bins, mics, frames = rng.integers(low=(6, 2, 9), high=(9, 6, 14)).tolist()
    return gaussian(rng, bins, mics), gaussian(rng, bins, mics, frames)


def whitened_rtf(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    return _relative(unscaled_rtf(R, N))


def unscaled_rtf(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    G, whitened = _whiten(R, N)
    _, vectors = np.linalg.eigh(whitened)
    return G @ vectors[:, -1]


def _whiten(R: np.ndarray, N: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Cholesky factor G of N, and the whitened covariance G⁻¹ R G⁻ᴴ."""
    G = np.linalg.cholesky(N)
    G_inv = np.linalg.inv(G)
    return G, G_inv @ R @ G_inv.conj().T


def _relative(h: np.ndarray) -> np.ndarray:
    return h / h[0]


def rtf_still_whitened(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    _, whitened = _whiten(R, N)
    _, vectors = np.linalg.eigh(whitened)
    return _relative(vectors[:, -1])


def rtf_from_weakest_vector(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    G, whitened = _whiten(R, N)
    _, vectors = np.linalg.eigh(whitened)
    return _relative(G @ vectors[:, 0])


def rtf_from_row(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    G, whitened = _whiten(R, N)
    _, vectors = np.linalg.eigh(whitened)
    return _relative(G @ vectors[-1])


def rtf_from_unsorted_vectors(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    G, whitened = _whiten(R, N)
    _, vectors = np.linalg.eig(whitened)
    return _relative(G @ vectors[:, 0])


def rtf_without_conjugate(R: np.ndarray, N: np.ndarray) -> np.ndarray:
    G = np.linalg.cholesky(N)
    G_inv = np.linalg.inv(G)
    _, vectors = np.linalg.eigh(G_inv @ R @ G_inv.T)
    return _relative(G @ vectors[:, -1])


def take_covariances(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Random covariances R and N of a target recording and a noise recording."""
    mics = int(rng.integers(3, 7))
    h = gaussian(rng, mics, 1)
    noise = gaussian(rng, mics, 9)
    reverb = gaussian(rng, mics, 9)
    N = noise @ noise.conj().T / 9
    R = 4 * h @ h.conj().T + N + reverb @ reverb.conj().T / 50
    return R, N


def loudest_at(mic: int, N: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The covariances R and N for a talker close to one microphone, with slight reverberation."""
    mics = len(N)
    h = fixed(mics) / 5
    h[mic] += 3
    reverb = np.diag(np.linspace(0.1, 0.4, mics))
    R = 4 * np.outer(h, h.conj()) + N + reverb
    return R, N


def si_sdr_db(estimate: np.ndarray, reference: np.ndarray) -> float:
    alpha = estimate @ reference / (reference @ reference)
    wanted = alpha * reference
    return _energy_ratio_db(wanted, estimate - wanted)


def _energy_ratio_db(wanted: np.ndarray, rest: np.ndarray) -> float:
    return float(10 * np.log10(wanted @ wanted / (rest @ rest)))


def si_sdr_without_means(estimate: np.ndarray, reference: np.ndarray) -> float:
    """Also right: many definitions of SI-SDR first subtract each signal's mean."""
    return si_sdr_db(estimate - estimate.mean(), reference - reference.mean())


def plain_snr(estimate: np.ndarray, reference: np.ndarray) -> float:
    return _energy_ratio_db(reference, estimate - reference)


def si_sdr_projected_on_estimate(estimate: np.ndarray, reference: np.ndarray) -> float:
    alpha = estimate @ reference / (estimate @ estimate)
    wanted = alpha * reference
    return _energy_ratio_db(wanted, estimate - wanted)


def si_sdr_with_unscaled_numerator(estimate: np.ndarray, reference: np.ndarray) -> float:
    alpha = estimate @ reference / (reference @ reference)
    return _energy_ratio_db(reference, estimate - alpha * reference)


def signal_pair(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    samples = rng.integers(100, 200)
    reference, noise = rng.standard_normal((2, samples))
    reference = reference - reference.mean()
    noise = noise - noise.mean()
    gain = rng.uniform(0.2, 3)
    noise_level = rng.uniform(0.1, 1)
    estimate = gain * (reference + noise_level * noise)
    return estimate, reference
