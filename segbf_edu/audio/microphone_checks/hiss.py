"""Find microphones that pick up no sound, and give only their own noise (hiss)."""

import math

import numpy as np

from segbf_edu._types import Array

_BAND_BINS = 8  # 125 Hz
_LAST_BIN = 256  # 4 kHz
# The mean change of a band's log power in 64 ms. Steady noise of any colour gives 0.49 ± 0.07,
# and speech in a room mostly 1 to 2.
_STEADY = 0.62
_CHANGING = 0.8
_LIVELY = 1.1
_FAINT = 1e-3  # relative to the others' power; lower than any gain error that is corrected
# A frame that looks like hiss adds one vote, and one that changes removes two.
_SUSPECT = 2  # the votes at which a microphone is muted
_SURE = 12  # the votes at which it is reported
_LOUDEST_BINS = 32


class HissCheck:
    """A microphone has failed if its level is steady while the others vary, or steady and faint."""

    def __init__(self, mics: int) -> None:
        self._votes = np.zeros(mics, int)
        self._levels: list[Array] = []

    @property
    def failed(self) -> Array:
        """The microphones that are suspected of failure, and should be muted for now."""
        return self._votes >= _SUSPECT

    @property
    def surely_failed(self) -> Array:
        return self._votes == _SURE

    def step(self, x: Array) -> None:
        """Update the votes with the frame x (bins, mics)."""
        bands = min(len(x), _LAST_BIN) // _BAND_BINS
        banded = x[: bands * _BAND_BINS].reshape(bands, _BAND_BINS, -1)[1:]
        power = np.vecdot(banded.mT, banded.mT).real
        total = power.sum(axis=0)
        self._levels = [*self._levels[-2:], np.log(power + 1e-300)]
        change = abs(self._levels[-1] - self._levels[0]).sum(axis=0) / len(power)

        faint = total < _FAINT * _upper_quartile(total)
        lively = len(self._levels) == 3 and _upper_quartile(change) > _LIVELY
        against = (faint & (change < _CHANGING)) | (lively & (change < _STEADY))
        votes = self._votes + against - np.where(change > _CHANGING, 2, 0)
        self._votes = np.minimum(np.maximum(votes, 0), _SURE)


def _upper_quartile(values: Array) -> float:
    """As `np.quantile(values, 0.75, method="higher")`, which is too slow for every frame."""
    rank = math.ceil(0.75 * (len(values) - 1))
    return float(sorted(values.tolist())[rank])


def hiss_in_take(covariances: Array, frames: float) -> Array:
    """Which microphones are coherent with no other, from covariances (bins, mics, mics)."""
    power = np.einsum("kmm->km", covariances).real
    shares = power / np.maximum(power.sum(axis=0), 1e-300)
    loudest = np.argsort(shares.sum(axis=1))[-_LOUDEST_BINS:]
    size = np.sqrt(np.maximum(power[loudest], 1e-300))
    coherence = (abs(covariances[loudest] / size[:, :, None] / size[:, None, :]) ** 2).mean(axis=0)
    np.fill_diagonal(coherence, 0)
    best = coherence.max(axis=1)
    chance = 1 / frames
    if best.max() < 2 * chance:  # At most one works: the one whose spectrum has peaks.
        return np.arange(len(best)) != shares[loudest].sum(axis=0).argmax()
    above_chance = max(4 * chance, 0.03)
    return best < min(above_chance, 0.2 * best.max())
