"""Stationary noise: diffuse noise in the room, white sensor noise, and machines."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.spatial.distance import cdist

from segbf_edu.scenes.microphones import SPEED_OF_SOUND

HISS_SHARE = 0.1  # of the power; white, and independent between microphones
KNEE = 200.0  # Hz, above which the rumble falls by 3 dB an octave
HOP_SECONDS = 0.016
BLOCK = 64  # frames drawn at a time
_HARMONICS = 6


class Machine(NamedTuple):
    """The sound of a machine: noise in a band, and a hum."""

    band: tuple[float, float]  # Hz
    hum_frequency: float  # Hz, of the fundamental
    hum_share: float  # of the power


MACHINES = {
    "fan": Machine(band=(80, 600), hum_frequency=117.0, hum_share=0.1),
    "vacuum": Machine(band=(300, 3000), hum_frequency=430.0, hum_share=0.15),
}


def background(mics: np.ndarray, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Noise (mics, length) of power 1, by overlap-add of spectra with the right covariance."""
    hop = round(HOP_SECONDS * rate)
    frequencies = fft.rfftfreq(2 * hop, 1 / rate)[1:-1]
    rumble = 1 / (1 + frequencies / KNEE)
    rumble *= (1 - HISS_SHARE) / rumble.mean()
    seconds_apart = cdist(mics, mics) / SPEED_OF_SOUND
    hiss = HISS_SHARE * np.eye(len(mics))
    mixing = np.zeros((hop + 1, len(mics), len(mics)), np.float32)
    for k, (frequency, power) in enumerate(zip(frequencies, rumble, strict=True), 1):
        coherence = np.sinc(2 * frequency * seconds_apart)  # of a diffuse field
        mixing[k] = np.linalg.cholesky(power * coherence + hiss)

    # The squares of overlapping sine windows sum to 1, so the power is steady.
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)
    window *= np.sqrt(hop / (2 * (hop - 1)))
    blocks = length // (hop * BLOCK) + 2
    noise = np.zeros((len(mics), blocks * BLOCK + 1, hop), np.float32)
    for first in range(0, blocks * BLOCK, BLOCK):
        white = rng.standard_normal((hop + 1, len(mics), 2 * BLOCK), dtype=np.float32)
        spectra = (mixing @ white).view(np.complex64).transpose(1, 2, 0)
        frames = fft.irfft(spectra, norm="ortho") * window
        noise[:, first : first + BLOCK] += frames[..., :hop]
        noise[:, first + 1 : first + BLOCK + 1] += frames[..., hop:]
    return noise.reshape(len(mics), -1)[:, hop : hop + length]


def machine(name: str, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Noise that falls by 6 dB an octave outside its band, and a hum. Its power is 1."""
    sound = MACHINES[name]
    low, high = sound.band
    hertz = np.fft.rfftfreq(length, 1 / rate)
    shape = hertz / np.hypot(hertz, low) / np.hypot(1, hertz / high)
    rush = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * shape, length)
    cycles = sound.hum_frequency * rng.uniform(0.95, 1.05) * np.arange(length) / rate
    hum = np.zeros(length)
    for k in range(1, _HARMONICS + 1):
        hum += np.sin(2 * np.pi * (k * cycles + rng.random())) / k
    share = sound.hum_share
    return np.sqrt(1 - share) * rush / rush.std() + np.sqrt(share) * hum / hum.std()
