"""How close an estimate is to the clean target: SI-SDR, STOI and PESQ."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.audio.pesq_process import NoScore, pesq_score
from segbf_edu.audio.stft import checked_samples
from segbf_edu.errors import InputError, hide_warnings
from segbf_edu.files.resampling import checked_rate

# SI-SDR is limited to ±150 dB, so that a perfect or silent estimate can be drawn and averaged.
_RATIO_LIMIT = 1e15
# A window with less than this share of the reference's mean power is a pause.
_PAUSE = 1e-3
_STOI_TOO_LITTLE_SPEECH = 1e-5  # pystoi returns this in place of a score, and warns
_STOI_PIECE_SECONDS = 120


@dataclass(frozen=True)
class Scores:
    """The scores of one signal, from `score`. A score that could not be computed is None.

    Attributes
    ----------
    si_sdr : dB
        The scale-invariant signal-to-distortion ratio.
    si_sdr_gain : dB
        The SI-SDR improvement over the signal `before`, if that was given.
    stoi
        Short-time objective intelligibility, from 0 to 1.
    pesq
        Perceptual evaluation of speech quality, from about 1 (bad) to 4.6.
    notes
        Sentences that say why a score could not be computed.
    """

    si_sdr: float | None
    si_sdr_gain: float | None
    stoi: float | None
    pesq: float | None
    notes: tuple[str, ...] = ()


def _pair(estimate: ArrayLike, reference: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    estimate = checked_samples(estimate, "The estimate")
    reference = checked_samples(reference, "The reference")
    if estimate.ndim != 1 or estimate.shape != reference.shape:
        raise InputError(
            f"The estimate has shape {estimate.shape} and the reference {reference.shape}: "
            "give one channel of each, of equal length."
        )
    return estimate, reference


def _si_sdr(estimate: np.ndarray, reference: np.ndarray) -> float:
    target = reference * (estimate @ reference / (reference @ reference))
    error = estimate - target
    wanted = target @ target
    unwanted = error @ error
    unwanted = max(unwanted, wanted / _RATIO_LIMIT)
    ratio = wanted / unwanted if wanted else 0.0
    return float(10 * np.log10(max(ratio, 1 / _RATIO_LIMIT)))


def si_sdr(estimate: ArrayLike, reference: ArrayLike) -> float:
    """Compute the scale-invariant signal-to-distortion ratio (SI-SDR).

    It is the power of the part of `estimate` that is a multiple of `reference`, divided by the
    power of the rest. Higher is better, and the level of neither signal matters.

    Parameters
    ----------
    estimate : shape (n,)
        The signal to score, such as a beamformer's output.
    reference : shape (n,)
        The clean target, aligned with `estimate`.

    Returns
    -------
    ratio : dB
        The SI-SDR, limited to ±150 dB.

    Examples
    --------
    >>> round(si_sdr([10.0, 1.0], [1.0, 0.0]))  # the error has a tenth of the target's amplitude
    20
    """
    estimate, reference = _pair(estimate, reference)
    if not reference @ reference:
        raise InputError("The reference is silent: give the clean target signal.")
    return _si_sdr(estimate, reference)


def si_sdr_over_time(
    estimate: ArrayLike, reference: ArrayLike, rate: int, *, seconds: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """Compute the SI-SDR in short windows that overlap by three quarters.

    Parameters
    ----------
    estimate : shape (n,)
        The signal to score, such as a beamformer's output.
    reference : shape (n,)
        The clean target, aligned with `estimate`.
    rate : Hz
        The sample rate.
    seconds
        The length of a window.

    Returns
    -------
    times : shape (windows,)
        The centre of each window, in seconds.
    scores : shape (windows,)
        The SI-SDR in dB. It is NaN where the target pauses, as it has no meaning there.
    """
    estimate, reference = _pair(estimate, reference)
    if not 0 < seconds < np.inf:
        raise InputError(f"The window is {seconds} seconds long: give a positive length.")
    asked = round(seconds * checked_rate(rate))
    size = min(max(asked, 4), reference.size)
    starts = np.arange(0, reference.size - size + 1, max(size // 4, 1))
    pause = _PAUSE * size * np.mean(reference**2)
    scores = np.full(len(starts), np.nan)
    for n, start in enumerate(starts):
        clean = reference[start : start + size]
        if clean @ clean > pause:
            scores[n] = _si_sdr(estimate[start : start + size], clean)
    return (starts + size / 2) / rate, scores


def _stoi(estimate: np.ndarray, reference: np.ndarray, rate: int) -> float:
    """Compute STOI. A long signal gets the mean over equal pieces, to limit pystoi's memory."""
    from pystoi import stoi

    count = math.ceil(reference.size / (_STOI_PIECE_SECONDS * rate))
    scores = []
    for z, s in zip(np.array_split(estimate, count), np.array_split(reference, count), strict=True):
        if s.size < 0.4 * rate or not s.any():
            continue
        with hide_warnings(RuntimeWarning):
            value = stoi(s / np.abs(s).max(), z / (np.abs(z).max() or 1), rate)
        if value != _STOI_TOO_LITTLE_SPEECH:
            scores.append(value)
    if not scores:
        raise NoScore("it needs at least 0.4 s of speech")
    return float(np.mean(scores))


def score(
    estimate: ArrayLike,
    reference: ArrayLike,
    rate: int,
    *,
    before: ArrayLike | None = None,
    pesq: bool = True,
) -> Scores:
    """Compute the SI-SDR, the intelligibility (STOI) and the quality (PESQ) of a speech signal.

    Parameters
    ----------
    estimate : shape (n,)
        The signal to score, such as a beamformer's output.
    reference : shape (n,)
        The clean target, aligned with `estimate`.
    rate : Hz
        The sample rate.
    before : shape (n,)
        The unprocessed signal, usually the first microphone's. It gives the SI-SDR improvement.
    pesq
        Whether to compute PESQ. It is the slowest score, and needs the `pesq` package.

    Returns
    -------
    Scores
        With `si_sdr` and `si_sdr_gain` in dB, `stoi`, `pesq`, and `notes` on missing scores.
    """
    estimate, reference = _pair(estimate, reference)
    rate = checked_rate(rate)
    if not reference @ reference:
        return Scores(None, None, None, None, ("No scores: the reference is silent.",))
    notes = []

    def attempt(name: str, measure: Callable[[np.ndarray, np.ndarray, int], float]) -> float | None:
        try:
            return measure(estimate, reference, rate)
        except NoScore as reason:
            notes.append(f"No {name}: {reason}.")
            return None

    after = _si_sdr(estimate, reference)
    gain = None if before is None else after - si_sdr(before, reference)
    intelligibility = attempt("STOI", _stoi)
    quality = attempt("PESQ", pesq_score) if pesq else None
    return Scores(after, gain, intelligibility, quality, tuple(notes))
