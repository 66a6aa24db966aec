"""How much of a talker's consonants an output has lost."""

import numpy as np
from scipy import signal


def consonant_loss(output, recording):
    """In dB above 2 kHz, in the 15% of 32 ms frames in which the target is loudest there."""
    signals = [recording.reference, output]
    hertz, _, spectra = signal.stft(signals, recording.rate, nperseg=round(0.032 * recording.rate))
    clean, kept = np.sum(abs(spectra[:, hertz > 2000]) ** 2, axis=1)
    loudest = clean >= np.quantile(clean, 0.85)
    return 10 * np.log10(clean[loudest].sum() / kept[loudest].sum())
