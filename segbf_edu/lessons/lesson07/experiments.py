"""Lesson 7's signals: nulls across frequency, calibration beside a fan, and damaged speech."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import signal

from segbf_edu import checks
from segbf_edu.audio.rtf import _whitened_principal as whitening_step
from segbf_edu.audio.stft import Stft
from segbf_edu.capon import mvdr_weights
from segbf_edu.scenes import Recording, Scene, impulse_responses, line_array, load_scene, render
from segbf_edu.scenes.microphones import SPEED_OF_SOUND

__all__ = ["takes_with_fan", "whitening_step"]

RATE = 16000
BEARING = 30.0
# Half a wavelength at 4 kHz. Sound from 30° then takes one sample from one microphone to the next.
SPACING = 2 * SPEED_OF_SOUND / RATE
MICS = 4
FAN = (5.5, 1.0, 1.0)  # its position in the room, in metres

# For each kind of damage, its amounts from mild to severe, and the template for its label.
DAMAGE = {
    "Quieter": ((3, 6, 10, 20, 30), "{:g} dB quieter"),
    "Late": ((0.125, 0.25, 1, 2, 5), "{:g} ms late"),
    "Muffled": ((4000, 2000, 1000, 700, 500), "Nothing above {:g} Hz"),
    "Hiss": ((40, 30, 20, 10, 0), "Hiss, {:g} dB under the voice"),
    "Second talker": ((40, 30, 20, 10, 0), "A second talker, {:g} dB under the first"),
}


def plane_waves(frequencies: np.ndarray, angles: np.ndarray, mics: int = MICS) -> np.ndarray:
    """The uniform linear array's steering vectors, shape (frequencies, mics, angles)."""
    along = line_array(mics, spacing=SPACING)[:, 0]
    lead = np.outer(along - along[0], np.sin(np.radians(angles))) / SPEED_OF_SOUND
    return np.exp(2j * np.pi * np.multiply.outer(frequencies, lead))


def null_weights(design: float | None) -> np.ndarray:
    """Weights (bins, mics) that null `BEARING` at `design` Hz or, given None, in every bin."""
    frequencies = Stft(RATE).frequencies
    made_for = frequencies if design is None else np.full_like(frequencies, design)
    v = plane_waves(made_for, np.array([BEARING]))
    return mvdr_weights(v @ v.conj().mT + 1e-3 * np.eye(MICS), np.ones((len(v), MICS), complex))


def tap_weights(w: np.ndarray, mics: int) -> np.ndarray:
    """Convert the weights of stacked filter taps to weights for each bin, shape (bins, mics)."""
    return np.fft.rfft(np.reshape(w, (mics, -1)), Stft(RATE).size).conj().T


def response_db(weights: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """The response in dB of each bin's weights to a plane wave from each angle: (bins, angles)."""
    waves = plane_waves(Stft(RATE).frequencies, angles, weights.shape[1])
    return 20 * np.log10(np.abs(np.einsum("km,kma->ka", weights.conj(), waves)) + 1e-9)


@cache
def two_voices() -> tuple[np.ndarray, np.ndarray]:
    """Four seconds of two equally loud talkers, without reflections."""
    images = render(replace(load_scene("still"), t60=0.0, duration=4.0)).images
    first, second = images[:2, 0].astype(float)
    return first, second * first.std() / second.std()


def what_is_left(weights: np.ndarray) -> np.ndarray:
    """The output of these weights when the second of `two_voices` arrives from `BEARING`."""
    stft, voice = Stft(RATE), two_voices()[1]
    waves = plane_waves(stft.frequencies, np.array([BEARING]))[..., 0]
    return stft.inverse(np.vecdot(weights, waves)[:, None] * stft.forward(voice), len(voice))


def takes_with_fan(scene: Scene, recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """Add a fan, as loud as the target, to both calibration recordings.

    Parameters
    ----------
    scene
        The room in which the fan stands.
    recording
        The result of `render(scene)`, which holds the calibration recordings without the fan.

    Returns
    -------
    target : ndarray
        The target recording with the fan, shape (mics, samples).
    noise : ndarray
        The noise recording with the fan, of the same shape.
    """
    length = recording.target_take.shape[1]
    white = np.random.default_rng(scene.seed).standard_normal((1, 2 * length))
    rumble = signal.lfilter([1], [1, -0.9], white)
    fan = signal.fftconvolve(rumble, impulse_responses(scene, FAN), axes=1)[:, : 2 * length]
    fan *= recording.target_take[0].std() / fan[0].std()
    return recording.target_take + fan[:, :length], recording.noise_take + fan[:, length:]


def damaged(kind: str, severity: int) -> tuple[np.ndarray, str]:
    """The first of `two_voices` with one kind of damage, of severity 1 to 5, and a label."""
    amounts, wording = DAMAGE[checks.choice("kind", kind, DAMAGE)]
    amount, (voice, other) = amounts[severity - 1], two_voices()
    if kind == "Quieter":
        samples = voice * 10 ** (-amount / 20)
    elif kind == "Late":
        samples = np.pad(voice, (round(amount * RATE / 1000), 0))[: len(voice)]
    elif kind == "Muffled":
        samples = signal.sosfiltfilt(signal.butter(6, amount, fs=RATE, output="sos"), voice)
    else:
        hiss = np.random.default_rng(0).standard_normal(len(voice)) * voice.std()
        samples = voice + (hiss if kind == "Hiss" else other) * 10 ** (-amount / 20)
    return samples, wording.format(amount)
