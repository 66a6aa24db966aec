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
        self._count, self._mean, self._variance, self._offset = np.zeros((4, mics))

    def push(self, block: np.ndarray) -> np.ndarray:
        samples, hop = np.concatenate([self._rest, block], axis=-1), self._stft.hop
        whole = samples.shape[-1] // hop * hop
        hops = samples[:, :whole].reshape(len(samples), whole // hop, hop)
        if whole:
            figures = np.array([hops.mean(axis=-1), hops.var(axis=-1), np.ptp(hops, axis=-1) > 0])
            offsets = [self._next_offset(*figures[..., n]) for n in range(hops.shape[1])]
            hops = hops - np.where(figures[2], np.transpose(offsets), hops[..., 0])[..., None]
        self._rest = samples[:, whole:].copy()
        return super().push(hops.reshape(len(samples), whole))

    def finish(self) -> np.ndarray:
        rest = self._rest - self._offset[:, None]
        spare = self._stft.hop + -rest.shape[-1] % self._stft.hop
        return super().push(np.pad(rest, [(0, 0), (0, spare)]))

    def _next_offset(
        self, mean: np.ndarray, variance: np.ndarray, moving: np.ndarray
    ) -> np.ndarray:
        self._count = np.minimum(self._count + moving, _MEMORY)
        step = moving / np.maximum(self._count, 1)
        self._mean += step * (mean - self._mean)
        self._variance += step * (variance - self._variance)
        clear = self._count * self._mean**2 > _CLEAR**2 * self._variance
        self._offset = np.where(moving, self._mean * clear, mean)
        return self._offset
