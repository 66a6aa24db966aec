"""Make narrowband weights audible, by applying the same beam pattern at every frequency.

Each source is multiplied by the beamformer's response to it, so the sound has the SINR that the
figures show. The target is speech. The interferers are speech too, or stationary noise.
"""

from functools import lru_cache

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.files import read_audio
from segbf_edu.scenes.narrowband import NarrowbandScene
from segbf_edu.scenes.speech import NATURAL_VOICES, SPEECH_RATE, voice_file

RATE = SPEECH_RATE
SNAPSHOTS_PER_SECOND = 100
SHORTEST, LONGEST = 3.0, 30.0  # seconds


def sound_through(weights: np.ndarray, scene: NarrowbandScene, *, talkers: bool) -> np.ndarray:
    """The output of weights (mics,) or (mics, frames), as samples at `RATE`."""
    mics, frames = scene.x.shape
    usable = np.where(np.isfinite(weights), weights, 0).reshape(mics, -1)
    w = np.broadcast_to(usable, (mics, frames)).conj()
    length = _length(scene)

    def stretched(gains: np.ndarray) -> np.ndarray:
        return np.interp(np.linspace(0, frames - 1, length), np.arange(frames), gains)

    output = stretched(scene.steering @ w) * _voice(0, length) * scene.target_power**0.5
    output += stretched(np.linalg.norm(w, axis=0)) * _hiss(0, length) * scene.noise_power**0.5
    for k, track in enumerate(scene.bearings, 1):
        present = np.isfinite(track)
        arrival = scene.steering_for(np.nan_to_num(track))
        response = np.sum(w * arrival, axis=0) * present
        source = _voice(k, length) if talkers else _hiss(k, length)
        output += stretched(response) * source * scene.interferer_power**0.5
    return output.real


def comparison(
    weights: dict[str, np.ndarray], scene: NarrowbandScene, *, talkers: bool = False
) -> dict[str, np.ndarray]:
    """Clips for a player: one microphone, each named beamformer, and the clean target."""
    first_only = np.eye(len(scene.steering))[0]
    all_weights = {"One microphone": first_only, **weights}
    clips = {name: sound_through(w, scene, talkers=talkers) for name, w in all_weights.items()}
    clean = _voice(0, _length(scene)).real * scene.target_power**0.5
    return {**clips, "Target alone (oracle)": clean}


def _length(scene: NarrowbandScene) -> int:
    seconds = scene.x.shape[-1] / SNAPSHOTS_PER_SECOND
    if seconds > LONGEST:
        most = round(LONGEST * SNAPSHOTS_PER_SECOND)
        raise InputError(f"This scene is too long to play: use at most {most} frames.")
    return round(max(seconds, SHORTEST) * RATE)


@lru_cache(maxsize=8)
def _voice(index: int, length: int) -> np.ndarray:
    """The target, at index 0, has a voice of its own. Interferers take the others in turn."""
    *others, target = NATURAL_VOICES  # the same target voice as in the room presets
    if index == 0:
        voice = target
        repeats = 0
    else:
        repeats, turn = divmod(index - 1, len(others))
        voice = others[turn]
    samples = read_audio(voice_file(voice), rate=RATE).samples[0]
    # Talkers who share a voice begin far apart in it: golden-ratio steps spread them evenly.
    start = round(0.618 * repeats * len(samples))
    return _analytic(np.roll(samples, -start)[:length])


@lru_cache(maxsize=8)
def _hiss(index: int, length: int) -> np.ndarray:
    """Noise that falls off above 500 Hz, roughly as speech does."""
    from scipy.signal import lfilter

    white = np.random.default_rng(index).standard_normal(length)
    return _analytic(lfilter([1.0], [1.0, -0.82], white))


def _analytic(samples: np.ndarray) -> np.ndarray:
    """The analytic signal of `samples` at unit power, to which a complex gain can be applied."""
    from scipy.signal import hilbert

    return hilbert(samples / np.sqrt(np.mean(samples**2)))
