"""A sample of a trial's bins, on which a search for settings is quick."""

import numpy as np
from scipy import fft

from segbf_edu.audio.metrics import si_sdr
from segbf_edu.experiments.trial import Trial

SKETCH_WIDTH = 4  # bins


class BinSample:
    """A few of the bins, whose SI-SDR rises and falls with that of the whole.

    Narrow `bands` are drawn in proportion to their power, and each is weighted by the power that it
    stands for. They are scored as a waveform: the inverse STFT discards part of the error, and more
    of a short window's than of a long one's. A `margin` of bins is run but not scored.
    """

    def __init__(self, trial: Trial, bands: int, margin: int) -> None:
        count, first = len(trial.spectra), trial.stft.forward(trial.microphone)
        power = np.add.reduceat(np.vecdot(first, first).real, np.arange(0, count, SKETCH_WIDTH))
        weights = np.repeat(_sample(power, bands), SKETCH_WIDTH)[:count]
        run = np.convolve(weights > 0, np.ones(2 * margin + 1), "same") > 0
        self.spectra, self.steering = trial.spectra[run].astype(complex), trial.steering[run]
        self._scored, self._scale = weights[run] > 0, np.sqrt(weights[weights > 0])[:, None]
        self._reference = self._waveform(trial.stft.forward(trial.reference)[run])

    def _waveform(self, output: np.ndarray) -> np.ndarray:
        """The bands, side by side, are the spectra of a signal at a lower rate."""
        hop = len(self._scale)
        frames = fft.irfft((output[self._scored] * self._scale).T, 2 * hop)
        frames *= np.sin(np.pi * np.arange(2 * hop) / (2 * hop))
        return (frames[:-1, hop:] + frames[1:, :hop]).ravel()

    def score(self, output: np.ndarray) -> float:
        """The SI-SDR of a beamformer's output on `spectra`, but for an offset that all share."""
        return si_sdr(self._waveform(output), self._reference)


def _sample(power: np.ndarray, wanted: int) -> np.ndarray:
    """1/chance for each item that an evenly spaced draw by `power` takes, and 0 for the rest."""
    chance, power = np.zeros(len(power)), power + 1e-12 * (power.max() or 1.0)
    while (free := chance < 1).any():  # the strongest are certain, and the rest share what is left
        chance[free] = power[free] / power[free].sum() * (wanted - np.sum(~free))
        if chance[free].max() <= 1:
            break
        chance = np.minimum(chance, 1)
    drawn = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    return np.divide(1, chance, out=np.zeros_like(chance), where=drawn)
