"""Opens and checks the files that are uploaded to "Your recording", and makes its example."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from segbf_edu.errors import InputError, warn
from segbf_edu.files import resample, wav_bytes
from segbf_edu.files.reading import AudioFiles
from segbf_edu.limits import MAX_UPLOAD_LENGTH, MAX_UPLOAD_SECONDS, apart
from segbf_edu.widgets.upload import Files

EXAMPLE_ALONE = 3.0
EXAMPLE_SECONDS = 12.0
_REFERENCE_SLACK = 0.25  # seconds
_FULL_RATE_LENGTH = 60 * 48000
_LOW_RATE = 16000


class Example(NamedTuple):
    mixture: Files = ()
    reference: Files = ()  # the clean target


def opened(files: Files) -> AudioFiles:
    """An upload, checked from its headers. Only a block at a time is ever decoded."""
    audio = AudioFiles(list(files))
    longest = min(MAX_UPLOAD_SECONDS, MAX_UPLOAD_LENGTH / audio.rate)
    if audio.duration > longest:
        limit, duration = apart(longest, audio.duration)
        raise InputError(
            f"{audio.name} lasts {duration} s: shorten it to {limit} s, "
            "or use `segbf-edu enhance`, which accepts recordings of several hours."
        )
    return audio


def first_channel(audio: AudioFiles) -> np.ndarray:
    return np.concatenate([block[0].astype(np.float32) for block in audio.blocks()])


def playable(audio: AudioFiles, **signals: np.ndarray | None) -> tuple[dict[str, np.ndarray], int]:
    """The signals that are not None, and their rate, which is lowered if they are very long."""
    takes = {name: samples for name, samples in signals.items() if samples is not None}
    if audio.length <= _FULL_RATE_LENGTH or audio.rate <= _LOW_RATE:
        return takes, audio.rate
    message = "A recording this long plays at 16 kHz here. Save result keeps the full rate."
    warn(message)
    return {name: resample(x, audio.rate, _LOW_RATE) for name, x in takes.items()}, _LOW_RATE


def reference_for(mixture: AudioFiles, files: Files) -> np.ndarray | None:
    """The clean signal at the mixture's rate and length, or None, with a warning, if it differs."""
    audio = opened(files)
    if abs(audio.duration - mixture.duration) > _REFERENCE_SLACK:
        message = (
            f"No scores: {audio.name} lasts {audio.duration:.2f} s but the recording lasts "
            f"{mixture.duration:.2f} s. Give the clean target of this same recording."
        )
        warn(message)
        return None
    clean = resample(first_channel(audio), audio.rate, mixture.rate)[: mixture.length]
    return np.pad(clean, (0, mixture.length - len(clean)))


def example() -> Example:
    """A simulated classroom and its clean target. The students join in, then change seats twice."""
    from segbf_edu.scenes import load_scene, render

    scene = load_scene("hopping")
    late = tuple(replace(student, dwell=(6.5, 3)) for student in scene.interferers)
    room = render(replace(scene, interferers=late, duration=EXAMPLE_SECONDS))
    mixture = room.mixture.copy()
    alone = round(EXAMPLE_ALONE * room.rate)
    mixture[:, :alone] -= room.images[1:, :, :alone].sum(axis=0)
    mixture_file = ("simulated-classroom.wav", wav_bytes(mixture, room.rate))
    reference_file = ("simulated-teacher.wav", wav_bytes(room.reference, room.rate))
    return Example(mixture=(mixture_file,), reference=(reference_file,))
