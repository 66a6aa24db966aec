"""Steering vectors for audio: the target's relative transfer function (RTF) in each bin."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.beamformers import plausibility
from segbf_edu.errors import InputError
from segbf_edu.scenes.microphones import SPEED_OF_SOUND

RTFS = ("whitening", "regression")

# These are power ratios. A bin this far below the strongest holds only spectral leakage.
_EMPTY_BIN = 1e-10
# A microphone this far under the louder half of the array is not working.
_DEAD_MIC = 1e-5
# Diagonal loading that makes a singular covariance invertible, and hardly changes any other.
_FLOOR = 1e-9
# Where the target-to-noise ratio is below this, the regression estimate tends to the whitening one.
_CLEAR = 30.0
_BINS_AT_ONCE = 32


def covariance(spectra: np.ndarray) -> np.ndarray:
    """Σ x xᴴ over frames: `(bins, mics, frames)` to `(bins, mics, mics)`."""
    return spectra @ _hermitian(spectra)


def is_live(power: np.ndarray) -> np.ndarray:
    """Which microphones work, judging by the power of each."""
    return power > _DEAD_MIC * np.quantile(power, 0.75, method="higher")


def estimate_rtf(
    target_spectra: ArrayLike, noise_spectra: ArrayLike | None = None, *, rtf: str = "whitening"
) -> np.ndarray:
    """Estimate the target's relative transfer function (RTF) from calibration recordings.

    The RTF is the steering vector in a room: the target's transfer function to each microphone,
    divided by that to the first one. The levels of the two recordings do not matter.

    Parameters
    ----------
    target_spectra : shape (bins, mics, frames)
        A recording of the target alone, from `Stft.forward`.
    noise_spectra : shape (bins, mics, any number of frames)
        A recording of the background without the target. By default the noise is assumed to be
        spatially white.
    rtf : {"whitening", "regression"}
        In a reverberant room no single vector describes the target, so the two estimates differ.
        Covariance whitening finds the target's strongest direction. Regression predicts the other
        microphones from the first. The part of the target that it misses is then uncorrelated with
        the first microphone, so a beamformer cancels less of the target.

    Returns
    -------
    steering : shape (bins, mics)
        The RTF, which is 1 at the first microphone. A dead microphone gets 0, and the first working
        one is then the reference.

    Examples
    --------
    The second microphone receives the target at half the amplitude:

    >>> from segbf_edu.audio import Stft
    >>> talker = np.random.default_rng(0).normal(size=16000)
    >>> steering = estimate_rtf(Stft(16000).forward([talker, 0.5 * talker]))
    >>> steering.shape, abs(steering[100]).round(2)
    ((513, 2), array([1. , 0.5]))
    """
    name = "The target-only recording"
    target = _checked_spectra(target_spectra, name)
    plausibility.check_axes(name, target)
    plausibility.check_phases(name, target)
    target = target.astype(complex, copy=False)
    if noise_spectra is None:
        return rtf_from_covariances(covariance(target), None, rtf)
    name = "The noise-only recording"
    noise = _checked_spectra(noise_spectra, name)
    plausibility.check_phases(name, noise)
    noise = noise.astype(complex, copy=False)
    if noise.shape[:2] != target.shape[:2]:
        plausibility.check_axes(name, noise)
        raise InputError(
            f"The noise-only recording has (bins, mics) = {noise.shape[:2]} but the target-only "
            f"one has {target.shape[:2]}: use the same microphones and sample rate for both."
        )
    return rtf_from_covariances(covariance(target), covariance(noise), rtf)


def rtf_from_covariances(
    target: np.ndarray,
    noise: np.ndarray | None,
    kind: str = "whitening",
    progress: Callable[[float], object] | None = None,
) -> np.ndarray:
    """`estimate_rtf` from the two recordings' covariances, of shape (bins, mics, mics)."""
    estimate = (
        _whitened_principal if checks.choice("rtf", kind, RTFS) == "whitening" else _regression
    )
    power = np.einsum("kmm->km", target).real
    live = np.flatnonzero(is_live(power.sum(axis=0)))
    if live.size == 0:
        raise InputError(
            "The target-only recording is silent: give one in which the target speaks alone."
        )
    bin_power = power.sum(axis=1)
    heard = np.flatnonzero(bin_power > _EMPTY_BIN * bin_power.max())

    vectors = np.zeros((len(target), live.size), complex)
    for first in range(0, heard.size, _BINS_AT_ONCE):
        bins = heard[first : first + _BINS_AT_ONCE]
        part = np.ix_(bins, live, live)
        vectors[bins] = estimate(target[part], None if noise is None else noise[part])
        if progress:
            progress((first + bins.size) / heard.size)

    known = np.abs(vectors[:, 0]) > 1e-6 * np.linalg.norm(vectors, axis=1)
    vectors[known] /= vectors[known, :1]
    if not known.all():
        vectors[~known] = _direct_path(vectors, known)[~known]
    rtf = np.zeros(power.shape, complex)
    rtf[:, live] = vectors
    rtf[:, live[0]] = 1
    return rtf


def _whitened_principal(target: np.ndarray, noise: np.ndarray | None) -> np.ndarray:
    """Estimate the target's transfer functions by covariance whitening.

    With noise = G Gᴴ, the estimate is G times the principal eigenvector of G⁻¹ target G⁻ᴴ.

    Parameters
    ----------
    target
        The covariances of the target recording, shape (bins, mics, mics).
    noise
        The covariances of the noise recording, of the same shape. None skips the whitening.

    Returns
    -------
    ndarray
        Shape (bins, mics), with an arbitrary scale in each bin. Divide each row by its first
        entry to get the relative transfer function.
    """
    target = _normalised(target)
    if noise is None or target.shape[-1] == 1:
        return np.linalg.eigh(target)[1][..., -1]
    root = np.linalg.cholesky(_noise_within(target, _normalised(noise)))
    principal = np.linalg.eigh(_whiten(target, root))[1][..., -1:]
    return (root @ principal)[..., 0]


def _regression(target: np.ndarray, noise: np.ndarray | None) -> np.ndarray:
    """The first column of the target's covariance, after the noise is subtracted."""
    principal = _whitened_principal(target, noise)
    target = _normalised(target)
    noise = np.eye(target.shape[-1]) if noise is None else _normalised(noise)
    noise = _largest_share(target, noise)
    # Both terms are scaled by |principal₁|², which saves dividing by an entry that may be zero.
    first = principal[:, :1]
    clear = abs(first) ** 2 * (target - noise)[..., 0]
    return clear + _CLEAR * noise[:, :1, 0].real * first.conj() * principal


def _largest_share(target: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The largest multiple of `noise` that leaves `target` no negative eigenvalue when removed."""
    whitened = _whiten(noise, np.linalg.cholesky(target))
    largest = np.linalg.eigvalsh(whitened)[:, -1]
    return noise / largest[:, None, None]


def _noise_within(target: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The covariance of everything in the target-only recording that is not the target.

    The noise-only recording may hold a sound that the other lacks, such as a passing talker.
    Whitening by that sound would bias the estimate. So use only the largest multiple of `noise`
    that `target` can contain. Treat the remaining background, mostly late reverberation, as white.
    If the recording really is the target plus that noise, the result is the noise covariance.
    """
    within = _largest_share(target, noise)
    rest = np.linalg.eigvalsh(target - within)
    white = np.maximum(np.median(rest[:, :-1], axis=-1), _FLOOR)
    return within + white[:, None, None] * np.eye(target.shape[-1])


def _direct_path(rtf: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Fit one gain and one delay for each microphone to the known bins, and give their RTF.

    It fills the bins in which the calibration recording has no sound, such as those above its band
    if it has a lower sample rate.
    """
    if not known.any():
        return np.ones_like(rtf)
    steps = 32 * len(rtf)
    phases = np.exp(1j * np.angle(rtf)) * known[:, None]
    lags = [np.fft.ifft(mic, steps).real.argmax() for mic in phases.T]
    gains = np.median(np.abs(rtf[known]), axis=0)
    return gains * np.exp(-2j * np.pi * np.outer(np.arange(len(rtf)), lags) / steps)


def _hermitian(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def _whiten(matrices: np.ndarray, root: np.ndarray) -> np.ndarray:
    inverse = np.linalg.inv(root)
    return inverse @ matrices @ _hermitian(inverse)


def _normalised(matrices: np.ndarray) -> np.ndarray:
    """Scaled to a mean diagonal of 1, and made positive definite."""
    mics = matrices.shape[-1]
    level = np.einsum("kmm->k", matrices).real / mics
    return matrices / np.where(level > 0, level, 1)[:, None, None] + _FLOOR * np.eye(mics)


def _checked_spectra(spectra: ArrayLike, name: str) -> np.ndarray:
    spectra = checks.array(name, spectra)
    if spectra.dtype.kind not in "iufc":
        raise InputError(f"{name} is not an array of numbers: give its spectra, from Stft.forward.")
    if spectra.ndim != 3 or spectra.size == 0:
        raise InputError(
            f"{name} has shape {spectra.shape}: "
            "give its spectra, (bins, mics, frames), from Stft.forward."
        )
    if not np.isfinite(spectra).all():
        raise InputError(f"{name} holds NaN or infinite values: repair or remove them.")
    return spectra


def free_field_rtf(mics: ArrayLike, position: ArrayLike, frequencies: ArrayLike) -> np.ndarray:
    """Compute the relative transfer function (RTF) of a point source, without reflections.

    Parameters
    ----------
    mics : shape (mics, 3) or (mics, 2)
        The microphones' positions, in metres.
    position : shape (..., 3) or (..., 2)
        The source's position in metres, or an array of positions.
    frequencies : shape (bins,)
        In Hz, usually `Stft(rate).frequencies`.

    Returns
    -------
    steering : shape (..., bins, mics)
        The RTF, which is 1 at the first microphone.

    Examples
    --------
    >>> abs(free_field_rtf([[1, 0], [2, 0]], [0, 0], [1000])).round(2)  # amplitude falls as 1/r
    array([[1. , 0.5]])
    """
    mics = checks.reals("mics", mics)
    position = checks.reals("position", position)
    if mics.ndim != 2 or mics.shape[1] not in (2, 3) or position.shape[-1:] != mics.shape[1:]:
        raise InputError(
            f"Microphones of shape {mics.shape} and a position of shape {position.shape} do not "
            "match: give x, y, z for each of them, or x, y for each of them."
        )
    distances = np.linalg.norm(position[..., None, None, :] - mics, axis=-1)
    if not np.isfinite(distances).all():
        raise InputError("A position holds NaN or infinity: give coordinates in metres.")
    distances = np.maximum(distances, 0.01)  # A source on a microphone would be infinitely loud.
    delays = (distances - distances[..., :1]) / SPEED_OF_SOUND
    hertz = checks.numbers("frequencies", checks.reals("frequencies", frequencies))
    if hertz.squeeze().ndim > 1:
        raise InputError(f"frequencies must have shape (bins,), not {hertz.shape}.")
    hertz = hertz.reshape(-1, 1)
    return distances[..., :1] / distances * np.exp(-2j * np.pi * hertz * delays)
