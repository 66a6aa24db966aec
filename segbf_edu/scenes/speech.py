"""What each talker says: a bundled voice, a machine, or a file or array of the user's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.checks import shown, suggestion
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import data_dir
from segbf_edu.files.paths import soundfile_path
from segbf_edu.scenes.noise import MACHINES, machine
from segbf_edu.scenes.scene import Scene

FLITE_VOICES = ("slt", "rms", "awb", "kal16")  # the defaults, on which stored scenes rely
NATURAL_VOICES = ("ljspeech", "john", "cori")
VOICES = (*FLITE_VOICES, *NATURAL_VOICES)  # a voice's index is part of its seed: add at the end
NATURAL_FOLDER = "natural_speech"  # in the bundled data
BUILT_IN = (*VOICES, *MACHINES)
SPEECH_RATE = 16000  # of the bundled files
SPEECH_RMS = 0.05  # of every talker at 1 m, at a level_db of 0
PAUSE = 0.2  # s, at least, after each bundled sentence
TAKE_SECONDS = 5.0


def dry_speech(
    scene: Scene, speech: Sequence[ArrayLike | None] | None = None
) -> tuple[list[np.ndarray], np.ndarray]:
    """One signal for each source, and different speech for the target's calibration recording.

    Speech that is too short is repeated. If the target has no speech left over, a bundled voice
    speaks the calibration recording: a steering vector depends only on the talker's position.
    """
    sources = scene.sources
    given = [None] * len(sources) if speech is None else list(speech)
    if len(given) != len(sources):
        raise InputError(
            f"The scene has {len(sources)} talkers but speech has {len(given)} signals: "
            "give one for each, the target's first."
        )
    length = round(scene.duration * scene.rate)
    take_length = round(TAKE_SECONDS * scene.rate)
    signals = []
    for k, (source, own) in enumerate(zip(sources, given, strict=True)):
        if own is not None:
            whole = _checked(own, source.name)
        elif source.voice in VOICES:
            repeats = sum(other.voice == source.voice for other in sources[:k])
            whole = _bundled(source.voice, scene, repeats)
        elif source.voice in MACHINES:
            rng = np.random.default_rng([scene.seed, 40 + k])
            whole = machine(source.voice, length + take_length, scene.rate, rng)
        else:
            whole = _from_file(source.voice, scene.rate)
        signals.append(_levelled(np.resize(whole, length), source.name))
        if k == 0:
            take = _calibration_speech(scene, whole, length, take_length)
    return signals, take


def _calibration_speech(scene: Scene, whole: np.ndarray, used: int, length: int) -> np.ndarray:
    """`length` samples of the target's `whole` speech that follow the `used` ones."""
    target = scene.target
    take = whole[used : used + length]
    if len(take) < length or _rms(take) < 0.1 * _rms(whole[:used]):
        alike = NATURAL_VOICES if target.voice in NATURAL_VOICES else FLITE_VOICES
        substitute = next(voice for voice in alike if voice != target.voice)
        take = _bundled(substitute, scene, 0)[-length:]
    return _levelled(take, target.name)


def voice_file(voice: str) -> Path:
    """Where a bundled voice is. Each kind has its own folder, which `load_talkers` can read."""
    folder = NATURAL_FOLDER if voice in NATURAL_VOICES else "speech"
    return data_dir() / folder / f"{voice}.flac"


def with_flite_voices(scene: Scene) -> Scene:
    """The scene with the Flite voices, which the presets of earlier releases used."""
    target, *others = (
        replace(source, voice=FLITE_VOICES[k % len(FLITE_VOICES)])
        for k, source in enumerate(scene.sources)
    )
    return replace(scene, target=target, interferers=tuple(others))


def _rms(signal: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(signal, dtype=float))))


def _levelled(signal: np.ndarray, name: str) -> np.ndarray:
    if not signal.any():
        raise InputError(f"The speech of {shown(name)} is silent: give it some with sound in.")
    return (signal.astype(float) * (SPEECH_RMS / _rms(signal))).astype(np.float32)


def _checked(samples: ArrayLike, name: str) -> np.ndarray:
    signal = np.squeeze(checks.array("The speech", samples))
    if signal.ndim != 1 or signal.dtype.kind not in "fi" or not np.isfinite(signal).all():
        raise InputError(f"The speech of {shown(name)} must be one channel of finite real samples.")
    return signal


def _from_file(voice: str, rate: int) -> np.ndarray:
    from segbf_edu.files import read_audio

    if not Path(voice).suffix:
        raise InputError(
            f"The voice {shown(voice)} is no audio file: {suggestion(voice, BUILT_IN)}"
        )
    channels = read_audio(voice, rate=rate).samples
    loudest = channels[np.argmax(channels.std(axis=1))]
    return loudest - loudest.mean()  # remove any DC offset


def _bundled(voice: str, scene: Scene, repeats: int) -> np.ndarray:
    """The whole voice, shifted circularly to begin at a sentence that the seed picks."""
    from segbf_edu.files import resample

    samples, sentences = _read_voice(voice)
    rng = np.random.default_rng([scene.seed, VOICES.index(voice)])
    first = rng.integers(len(sentences))
    # Talkers who share a voice begin far apart: golden-ratio steps spread them evenly.
    skipped = round(0.618 * repeats * len(sentences))
    start = sentences[(first + skipped) % len(sentences)]
    turned = np.roll(samples, -start).astype(np.float32)
    return turned if scene.rate == SPEECH_RATE else resample(turned, SPEECH_RATE, scene.rate)


@cache
def _read_voice(voice: str) -> tuple[np.ndarray, np.ndarray]:
    """Its 16-bit samples, and where its sentences begin."""
    import soundfile

    samples, _ = soundfile.read(soundfile_path(voice_file(voice)), dtype="int16")
    if voice in NATURAL_VOICES:  # their pauses hold a noise floor, not digital silence
        return samples, np.loadtxt(voice_file(voice).with_suffix(".txt"), dtype=int)
    sounding = np.flatnonzero(samples)
    gaps = np.diff(sounding, prepend=-len(samples))
    return samples, sounding[gaps >= PAUSE * SPEECH_RATE]
