"""How close an estimate is to the clean target: SI-SDR, STOI and PESQ."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.audio.pesq_process import NoScore, pesq_score
from segbf_edu.audio.stft import checked_samples
from segbf_edu.errors import InputError
from segbf_edu.files.resampling import checked_rate

# SI-SDR stops at ±150 dB, so that a perfect or a silent estimate can still be drawn and averaged.
_RATIO_LIMIT = 1e15
# A window with less than this share of the reference's mean power is a pause.
_PAUSE = 1e-3
_STOI_PIECE_SECONDS = 120


@dataclass(frozen=True)
class Scores:
    """SI-SDR and its gain in dB, STOI and PESQ. Where one is None, `notes` says why."""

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
    wanted, unwanted = target @ target, error @ error
    ratio = wanted / max(unwanted, wanted / _RATIO_LIMIT) if wanted else 0.0
    return float(10 * np.log10(max(ratio, 1 / _RATIO_LIMIT)))


def si_sdr(estimate: ArrayLike, reference: ArrayLike) -> float:
    """Scale-invariant signal-to-distortion ratio in dB, of two `(n,)` signals.

    It is the power of the part of `estimate` that is a multiple of `reference`, over the rest.

    >>> round(si_sdr([10.0, 1.0], [1.0, 0.0]))
    20
    """
    estimate, reference = _pair(estimate, reference)
    if not reference @ reference:
        raise InputError("The reference is silent: give the clean target signal.")
    return _si_sdr(estimate, reference)


def si_sdr_over_time(
    estimate: ArrayLike, reference: ArrayLike, rate: int, *, seconds: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """Centre times and SI-SDR of windows `seconds` long that overlap by three quarters.

    The score is NaN where the target pauses, as it has no meaning there.
    """
    estimate, reference = _pair(estimate, reference)
    if not 0 < seconds < np.inf:
        raise InputError(f"The window is {seconds} seconds long: give a positive length.")
    size = min(max(round(seconds * checked_rate(rate)), 4), reference.size)
    starts = np.arange(0, reference.size - size + 1, max(size // 4, 1))
    pause = _PAUSE * size * np.mean(reference**2)
    windows = [(estimate[i : i + size], reference[i : i + size]) for i in starts]
    scores = [_si_sdr(z, s) if s @ s > pause else np.nan for z, s in windows]
    return (starts + size / 2) / rate, np.array(scores)


def _stoi(estimate: np.ndarray, reference: np.ndarray, rate: int) -> float:
    """pystoi's memory grows with length, so a long signal gets the mean over equal pieces."""
    from pystoi import stoi

    count = -(-reference.size // (_STOI_PIECE_SECONDS * rate))
    scores = []
    for z, s in zip(np.array_split(estimate, count), np.array_split(reference, count), strict=True):
        if s.size < 0.4 * rate or not s.any():
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            value = stoi(s / np.abs(s).max(), z / (np.abs(z).max() or 1), rate)
        if not any("Not enough STFT frames" in str(each.message) for each in caught):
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
    """Score `estimate` against the clean `reference`. The gain is over `before`, if given.

    PESQ is the slowest and needs the `pesq` extra; `pesq=False` leaves it out.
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
