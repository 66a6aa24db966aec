"""The Massive Distributed Microphone Array Dataset, read from a folder.

Corey, Skarha and Singer, 2019, doi:10.13012/B2IDB-6216881_V1. This loader follows the dataset's
description of its layout, and has been tested only on generated files. So it assumes no bit depth,
length, sweep range or sample rate, nor that the files start at the same moment.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from scipy import fft, optimize, signal

from segbf_edu.errors import InputError
from segbf_edu.files import Audio, read_audio, resample
from segbf_edu.files.paths import soundfile_path
from segbf_edu.scenes.corpora import audio_files
from segbf_edu.scenes.measured import probe
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.sine_sweeps import deconvolve
from segbf_edu.scenes.speech import TAKE_SECONDS

_DEVICE = re.compile(r"(wearable|tabletop)\d+")
_RESPONSE_SECONDS = 1.0
_FINER = 4  # steps per sample in the first, coarse search for a recording's latency


def is_mdma(folder: str | Path) -> bool:
    """Whether a folder has the dataset's device folders in it."""
    return bool(_devices(Path(folder)))


class _Talker(NamedTuple):
    """One loudspeaker at the microphones, on one time axis."""

    image: np.ndarray  # (mics, samples): its speech
    impulses: np.ndarray  # (mics, taps)


@dataclass(frozen=True)
class Mdma:
    """Some of the dataset's microphones, as (device folder, channel). Audio is read on demand."""

    folder: Path
    mics: tuple[tuple[str, int], ...]
    rate: int = 16000

    @classmethod
    def open(cls, folder: str | Path, *, rate: int = 16000) -> "Mdma":
        """Every microphone of every device that has been downloaded."""
        folder = Path(folder)
        if not is_mdma(folder):
            raise InputError(
                f"{folder} has no wearableXX or tabletopXX folders: give their parent."
            )
        mics = [
            (device, channel)
            for device in _devices(folder)
            for channel in range(_channel_count(audio_files(folder / device)[0]))
        ]
        return cls(folder, tuple(mics), rate)

    def channels(self, chosen: Sequence[int]) -> "Mdma":
        """A subset of the microphones, counted from 0, in the order given."""
        return Mdma(self.folder, tuple(self.mics[k] for k in chosen), self.rate)

    def recordings(self, talkers: Sequence[int], duration: float) -> Iterator[Recording]:
        """Mix the loudspeakers `talkers` (from 1) with the room's noise, each as target in turn.

        Their separate recordings are added up, because scoring needs the target alone. All the
        results share one mixture, of `duration` seconds or as long as the files allow.
        """
        takes = [self._talker(number, round(duration * self.rate)) for number in talkers]
        length = min(take.image.shape[-1] for take in takes)
        images = np.stack([take.image[:, :length] for take in takes])
        ambient = self._gather({name: self._take(name, "noise") for name in self._names()})
        split = min(round(TAKE_SECONDS * self.rate), ambient.shape[-1] // 2)
        noise = np.take(ambient[:, split:], np.arange(length), axis=-1, mode="wrap")
        mixture = images.sum(axis=0) + noise
        responses = [take.impulses for take in takes]
        del takes  # free the memory of the speech, which `images` now holds
        for k, impulses in enumerate(responses):
            yield Recording(
                rate=self.rate,
                mixture=mixture,
                images=np.roll(images, -k, axis=0),
                target_take=probe(impulses, self.rate),
                noise_take=ambient[:, :split],
            )

    def _talker(self, number: int, length: int) -> _Talker:
        """One loudspeaker's speech and impulse responses at the microphones, on one time axis.

        Each device's responses start at their first arrival. Its speech recording is then shifted
        to match the played speech filtered by those responses, whatever the latency of either file.
        This loses the travel time between devices, which a stationary talker's RTF absorbs anyway.
        """
        sweep = self._source("chirp")
        played = self._source(f"speech{number:02d}")[:length]
        images = {}
        impulses = {}
        for name in self._names():
            heard = self._take(name, f"chirp{number:02d}")
            impulses[name] = deconvolve(
                heard, sweep, round(_RESPONSE_SECONDS * self.rate), start=None
            )
            take = self._take(name, f"speech{number:02d}")
            expected = signal.oaconvolve(played[None], impulses[name], axes=-1)
            images[name] = _align(take, expected)[:, : len(played)].astype(np.float32)
        return _Talker(self._gather(images), self._gather(impulses))

    def _names(self) -> list[str]:
        return sorted({name for name, _ in self.mics})

    def _rows(self, device: str) -> list[int]:
        return [channel for name, channel in self.mics if name == device]

    def _gather(self, by_device: dict[str, np.ndarray]) -> np.ndarray:
        """Put the devices' signals in the order of `mics`, and cut them to one length."""
        length = min(samples.shape[-1] for samples in by_device.values())
        signals = []
        for device, channel in self.mics:
            row = self._rows(device).index(channel)
            signals.append(by_device[device][row, :length])
        return np.stack(signals)

    def _take(self, device: str, what: str) -> np.ndarray:
        path = self.folder / device / f"{device}_{what}.wav"
        take = _read(path)
        rows = self._rows(device)
        if max(rows) >= take.channels:
            raise InputError(f"{path} has fewer channels than its neighbours: download it again.")
        return resample(take.samples[rows], take.rate, self.rate)

    def _source(self, what: str) -> np.ndarray:
        played = _read(self.folder / "sources" / f"{what}.wav")
        return resample(played.samples[0], played.rate, self.rate)


def _read(path: Path) -> Audio:
    if not path.is_file():
        raise InputError(f"{path} is missing: download and unpack that part of the dataset.")
    return read_audio(path)


def _devices(folder: Path) -> list[str]:
    return sorted(p.name for p in folder.glob("*") if p.is_dir() and _DEVICE.fullmatch(p.name))


def _channel_count(path: Path) -> int:
    try:
        return int(soundfile.info(soundfile_path(path)).channels)
    except soundfile.SoundFileError:
        raise InputError(f"{path} cannot be read as audio: download it again.") from None


def _align(take: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Shift the recording `take` to match `expected`, to a small fraction of a sample.

    Whole samples are too coarse. Half a sample is a phase error of 90° at the top of the band, and
    the error would be different for each device.
    """
    size = fft.next_fast_len(take.shape[-1] + expected.shape[-1], real=True)
    heard = fft.rfft(take, size)
    cross = np.sum(fft.rfft(expected, size).conj() * heard, axis=0)
    phase_per_sample = 2j * np.pi * fft.rfftfreq(size)
    coarse = fft.irfft(cross, _FINER * size).argmax() / _FINER
    if coarse >= take.shape[-1]:  # the correlation is circular, so this lag is a negative one
        coarse -= size

    def mismatch(fine: float) -> float:
        return -(cross @ np.exp(phase_per_sample * (coarse + fine))).real

    fine = optimize.minimize_scalar(mismatch, bounds=(-1 / _FINER, 1 / _FINER)).x
    shifted = fft.irfft(heard * np.exp(phase_per_sample * (coarse + fine)), size)
    return shifted[:, : take.shape[-1] - int(coarse)]
