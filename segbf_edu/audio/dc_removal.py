"""Remove a recorder's constant (DC) offset from each channel, as the samples arrive."""

import numpy as np

from segbf_edu.audio.stft import Analyser, Stft

_MEMORY = 300  # STFT hops: about ten seconds
# A channel has an offset if |mean| > _CLEAR × standard deviation / √(hops so far). Sound without an
# offset stays below that, and is not changed.
_CLEAR = 0.35


class CentringAnalyser(Analyser):
    """An `Analyser` that removes offsets. A channel that is stuck at one value becomes zero."""

    def __init__(self, stft: Stft, mics: int) -> None:
        super().__init__(stft, mics)
        self._rest = np.zeros((mics, 0))
        self._count = np.zeros(mics)
        self._mean = np.zeros(mics)
        self._variance = np.zeros(mics)
        self._offset = np.zeros(mics)

    def push(self, block: np.ndarray) -> np.ndarray:
        samples = np.concatenate([self._rest, block], axis=-1)
        hop = self._stft.hop
        whole = samples.shape[-1] // hop * hop
        hops = samples[:, :whole].reshape(len(samples), whole // hop, hop)
        if whole:
            hops = hops - self._offsets(hops)[..., None]
        self._rest = samples[:, whole:].copy()
        return super().push(hops.reshape(len(samples), whole))

    def finish(self) -> np.ndarray:
        rest = self._rest - self._offset[:, None]
        spare = self._stft._end_padding(rest.shape[-1])
        return super().push(np.pad(rest, [(0, 0), (0, spare)]))

    def _offsets(self, hops: np.ndarray) -> np.ndarray:
        """What to subtract from each hop: (mics, hops, samples) gives (mics, hops)."""
        means = hops.mean(axis=-1)
        variances = hops.var(axis=-1)
        varying = np.ptp(hops, axis=-1) > 0
        offsets = np.empty_like(means)
        for n in range(hops.shape[1]):
            offsets[:, n] = self._next_offset(means[:, n], variances[:, n], varying[:, n])
        return np.where(varying, offsets, hops[..., 0])

    def _next_offset(
        self, mean: np.ndarray, variance: np.ndarray, varying: np.ndarray
    ) -> np.ndarray:
        """Add one hop to the running mean and variance, except in channels that are stuck."""
        self._count = np.minimum(self._count + varying, _MEMORY)
        step = varying / np.maximum(self._count, 1)
        self._mean += step * (mean - self._mean)
        self._variance += step * (variance - self._variance)
        clear = self._count * self._mean**2 > _CLEAR**2 * self._variance
        offset = np.where(clear, self._mean, 0.0)
        self._offset = np.where(varying, offset, mean)
        return self._offset
