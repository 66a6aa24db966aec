"""Lesson 7's signals: nulls across frequency, calibration beside a fan, and damaged speech."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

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


class Damage(NamedTuple):
    amounts: tuple[float, ...]  # from mild to severe
    label: str  # with a place for the amount


DAMAGE = {
    "Quieter": Damage((3, 6, 10, 20, 30), "{:g} dB quieter"),
    "Late": Damage((0.125, 0.25, 1, 2, 5), "{:g} ms late"),
    "Muffled": Damage((4000, 2000, 1000, 700, 500), "Nothing above {:g} Hz"),
    "Hiss": Damage((40, 30, 20, 10, 0), "Hiss, {:g} dB under the voice"),
    "Second talker": Damage((40, 30, 20, 10, 0), "A second talker, {:g} dB under the first"),
}


def plane_waves(frequencies: np.ndarray, angles: np.ndarray, mics: int = MICS) -> np.ndarray:
    """The uniform linear array's steering vectors, shape (frequencies, mics, angles)."""
    positions = line_array(mics, spacing=SPACING)[:, 0]
    metres_ahead = np.outer(positions - positions[0], np.sin(np.radians(angles)))
    seconds_ahead = metres_ahead / SPEED_OF_SOUND
    return np.exp(2j * np.pi * np.multiply.outer(frequencies, seconds_ahead))


def null_weights(design: float | None) -> np.ndarray:
    """Weights (bins, mics) that null `BEARING` at `design` Hz or, given None, in every bin."""
    frequencies = Stft(RATE).frequencies
    if design is not None:
        frequencies = np.full_like(frequencies, design)
    a = plane_waves(frequencies, np.array([BEARING]))  # (bins, mics, 1)
    R = a @ a.conj().mT + 1e-3 * np.eye(MICS)
    broadside = np.ones((len(frequencies), MICS), complex)
    return mvdr_weights(R, broadside)


def tap_weights(w: np.ndarray, mics: int) -> np.ndarray:
    """Convert the weights of stacked filter taps to weights for each bin, shape (bins, mics)."""
    filters = np.reshape(w, (mics, -1))
    frequency_responses = np.fft.rfft(filters, Stft(RATE).size)
    return frequency_responses.conj().T


def response_db(weights: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """The response in dB of each bin's weights to a plane wave from each angle: (bins, angles)."""
    waves = plane_waves(Stft(RATE).frequencies, angles, weights.shape[1])
    responses = np.einsum("km,kma->ka", weights.conj(), waves)
    return 20 * np.log10(np.abs(responses) + 1e-9)


@cache
def two_voices() -> tuple[np.ndarray, np.ndarray]:
    """Four seconds of two equally loud talkers, without reflections."""
    scene = replace(load_scene("still"), t60=0.0, duration=4.0)
    images = render(scene).images  # (sources, mics, samples)
    first = images[0, 0].astype(float)
    second = images[1, 0].astype(float)
    return first, second * first.std() / second.std()


def what_is_left(weights: np.ndarray) -> np.ndarray:
    """The output of these weights when the second of `two_voices` arrives from `BEARING`."""
    stft = Stft(RATE)
    _, voice = two_voices()
    waves = plane_waves(stft.frequencies, np.array([BEARING]))[..., 0]
    responses = np.vecdot(weights, waves)  # wᴴa in each bin
    return stft.inverse(responses[:, None] * stft.forward(voice), len(voice))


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
    rumble = signal.lfilter([1], [1, -0.9], white)  # low-pass filtered
    fan = signal.fftconvolve(rumble, impulse_responses(scene, FAN), axes=1)[:, : 2 * length]
    fan *= recording.target_take[0].std() / fan[0].std()
    target = recording.target_take + fan[:, :length]
    noise = recording.noise_take + fan[:, length:]
    return target, noise


def damaged(kind: str, severity: int) -> tuple[np.ndarray, str]:
    """The first of `two_voices` with one kind of damage, of severity 1 to 5, and a label."""
    damage = DAMAGE[checks.choice("kind", kind, DAMAGE)]
    amount = damage.amounts[severity - 1]
    voice, other = two_voices()
    if kind == "Quieter":
        samples = _attenuated(voice, amount)
    elif kind == "Late":
        delay = round(amount * RATE / 1000)
        samples = np.pad(voice, (delay, 0))[: len(voice)]
    elif kind == "Muffled":
        low_pass = signal.butter(6, amount, fs=RATE, output="sos")
        samples = signal.sosfiltfilt(low_pass, voice)
    elif kind == "Hiss":
        hiss = np.random.default_rng(0).standard_normal(len(voice)) * voice.std()
        samples = voice + _attenuated(hiss, amount)
    else:
        samples = voice + _attenuated(other, amount)
    return samples, damage.label.format(amount)


def _attenuated(samples: np.ndarray, db: float) -> np.ndarray:
    return samples * 10 ** (-db / 20)
