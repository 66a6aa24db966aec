"""A subset of a trial's frequency bins, on which a search for the best settings is quick."""

import numpy as np
from scipy import fft

from segbf_edu.audio.metrics import si_sdr
from segbf_edu.experiments.trial import Trial

BAND_WIDTH = 4  # bins in one band


class BinSample:
    """A few of the bins, whose SI-SDR rises and falls with that of the whole signal.

    Narrow `bands` are drawn with a probability in proportion to their power, and weighted by the
    inverse of that probability. They are scored as a waveform, because the inverse STFT discards
    part of the error, and more of a short window's error than of a long one's. `margin` bins on
    each side of a band are beamformed but not scored. `bins` marks all that are beamformed.
    """

    def __init__(self, trial: Trial, bands: int, margin: int) -> None:
        spectra = trial.stft.forward(trial.microphone)
        count = len(spectra)
        bin_power = np.vecdot(spectra, spectra).real
        band_power = np.add.reduceat(bin_power, np.arange(0, count, BAND_WIDTH))
        weights = np.repeat(_sample(band_power, bands), BAND_WIDTH)[:count]
        self.bins = np.convolve(weights > 0, np.ones(2 * margin + 1), "same") > 0
        self._scored = weights[self.bins] > 0
        self._scale = np.sqrt(weights[weights > 0])[:, None]
        self._reference = self._waveform(trial.stft.forward(trial.reference)[self.bins])

    def _waveform(self, output: np.ndarray) -> np.ndarray:
        """Treat the bands, side by side, as the spectra of a signal at a lower rate; invert it."""
        hop = len(self._scale)
        frames = fft.irfft((output[self._scored] * self._scale).T, 2 * hop)
        frames *= np.sin(np.pi * np.arange(2 * hop) / (2 * hop))
        return (frames[:-1, hop:] + frames[1:, :hop]).ravel()

    def score(self, output: np.ndarray) -> float:
        """The SI-SDR of a beamformer's output in `bins`, up to a constant offset."""
        return si_sdr(self._waveform(output), self._reference)


def _sample(power: np.ndarray, wanted: int) -> np.ndarray:
    """Systematic sampling by `power`: 1/probability for each item drawn, and 0 for the rest."""
    floor = 1e-12 * power.max() if power.any() else 1e-12
    power = power + floor
    chance = np.zeros(len(power))
    while (chance < 1).any():  # the strongest are certain, and the rest share what is left
        free = chance < 1
        left = wanted - np.sum(~free)
        chance[free] = power[free] / power[free].sum() * left
        if chance[free].max() <= 1:
            break
        chance = np.minimum(chance, 1)
    # An item is drawn where the rounded running sum of the chances steps up.
    drawn = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    return np.divide(1, chance, out=np.zeros_like(chance), where=drawn)
