"""The one audio reader, shared by the commands, the Python interface and uploads."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np
import soundfile

from segbf_edu.errors import InputError
from segbf_edu.files.resampling import checked_rate, resample
from segbf_edu.files.sources import File, Source, files_of
from segbf_edu.files.truncation import is_truncated
from segbf_edu.limits import MAX_CHANNELS, MAX_LOADED_SAMPLES, MAX_RECORDING_SECONDS

# Files of one recording may end this far apart. Any further and they are different takes.
LENGTH_SLACK_SECONDS = 0.25
_BLOCK_VALUES = 2**19
_UNKNOWN_LENGTH = 2**62


def block_length(channels: int) -> int:
    """How many samples to handle at a time, so that a block takes a few megabytes."""
    return max(_BLOCK_VALUES // channels, 2**14)


@dataclass(frozen=True, eq=False)
class Audio:
    """A recording in memory: `samples` is `(channels, n)` float64 and `rate` is in hertz."""

    samples: np.ndarray
    rate: int

    @property
    def channels(self) -> int:
        return self.samples.shape[0]

    @property
    def length(self) -> int:
        """Samples in each channel."""
        return self.samples.shape[-1]

    @property
    def duration(self) -> float:
        """Seconds."""
        return self.length / self.rate

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """Samples `start` to `stop`, in consecutive `(channels, n)` pieces."""
        span, step = self.samples[:, start:stop], block_length(self.channels)
        for first in range(0, span.shape[-1], step):
            yield span[:, first : first + step]


def _damaged(file: File) -> InputError:
    return InputError(f"{file.name} is truncated or damaged: copy or export it again.")


@contextmanager
def _decoder(file: File) -> Iterator[soundfile.SoundFile]:
    with file.open() as stream:
        if not stream.seekable():
            raise InputError(f"{file.name} is a pipe: save the recording as a file first.")
        magic = stream.read(4)
        if not magic:
            raise InputError(f"{file.name} is empty: copy or export it again.")
        if is_truncated(stream):
            raise _damaged(file)
        stream.seek(0)
        try:
            # Given a path, libsndfile reads without calling back into Python, where a Ctrl-C
            # would be swallowed.
            sound = soundfile.SoundFile(stream if isinstance(file.content, bytes) else file.content)
        except (soundfile.SoundFileError, TypeError) as error:  # TypeError: headerless .raw
            if magic == b"fLaC":
                raise _damaged(file) from error
            raise InputError(
                f"{file.name} is not audio in a format that can be read: convert it to WAV or FLAC."
            ) from error
        if not isinstance(file.content, bytes):
            stream.close()  # One descriptor for each microphone is enough.
        with sound:
            yield sound


class AudioFiles:
    """A recording that stays on disk. It is checked from its headers and read in blocks.

    It has the `rate`, `channels`, `length`, `duration` and `blocks` of an `Audio`.
    """

    def __init__(self, source: Source) -> None:
        self.files = files_of(source)
        rates, lengths, self.channels = [], [], 0
        for file in self.files:
            with _decoder(file) as sound:
                rates.append(checked_rate(sound.samplerate, f"The sample rate of {file.name}"))
                lengths.append(sound.frames)
                self.channels += sound.channels
        self.rate: int = rates[0]
        self.length: int = max(lengths)
        self.duration = self.length / self.rate
        first = self.files[0].name
        self.name = first if len(self.files) == 1 else f"{first} with its companions"
        for file, rate, length in zip(self.files, rates, lengths, strict=True):
            self._check_member(file, rate, length)
        for file, length in zip(self.files, lengths, strict=True):
            if self.length - length > LENGTH_SLACK_SECONDS * self.rate:
                raise InputError(
                    f"{file.name} lasts {length / self.rate:.2f} s but another microphone's file "
                    f"lasts {self.duration:.2f} s: give the files of one take."
                )
        if self.channels > MAX_CHANNELS:
            raise InputError(
                f"{self.name} has {self.channels} channels: keep at most {MAX_CHANNELS}."
            )

    def _check_member(self, file: File, rate: int, length: int) -> None:
        if length == 0:
            raise InputError(f"{file.name} is empty, a header with no samples: export it again.")
        if length >= _UNKNOWN_LENGTH:
            raise InputError(
                f"{file.name} is truncated or does not state its length: export it again."
            )
        if rate != self.rate:
            raise InputError(
                f"{file.name} is at {rate} Hz but {self.files[0].name} is at {self.rate} Hz: "
                "give every microphone's file the same sample rate."
            )
        if length > MAX_RECORDING_SECONDS * rate:
            raise InputError(
                f"{file.name} lasts {length / rate / 3600:.1f} hours: "
                f"cut it into parts of at most {MAX_RECORDING_SECONDS / 3600:g} hours."
            )

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """Samples `start` to `stop`, in consecutive `(channels, n)` pieces."""
        stop = self.length if stop is None else min(stop, self.length)
        step = block_length(self.channels)
        with ExitStack() as stack:
            sounds = [(file, stack.enter_context(_decoder(file))) for file in self.files]
            for first in range(start, stop, step):
                count = min(step, stop - first)
                yield np.concatenate([_read(*each, first, count) for each in sounds])

    def load(self) -> Audio:
        """Read all of it into memory."""
        if self.channels * self.length > MAX_LOADED_SAMPLES:
            most = MAX_LOADED_SAMPLES / self.channels / self.rate
            raise InputError(
                f"{self.name} is too long to hold in memory: cut it to {most:.0f} s, "
                "or use `segbf-edu enhance`, which streams."
            )
        samples, done = np.empty((self.channels, self.length)), 0
        for block in self.blocks():
            samples[:, done : done + block.shape[-1]] = block
            done += block.shape[-1]
        return Audio(samples, self.rate)


def _read(file: File, sound: soundfile.SoundFile, first: int, count: int) -> np.ndarray:
    """`count` samples from `first` on, with zeros past the end of a slightly shorter file."""
    block = np.zeros((count, sound.channels))
    due = min(count, sound.frames - first)
    try:
        if due > 0:
            if sound.tell() != first:
                sound.seek(first)
            # The length in an MP3's header is only an estimate.
            if len(sound.read(out=block[:due])) < due and sound.format != "MP3":
                raise _damaged(file)
    except soundfile.SoundFileError as error:
        raise _damaged(file) from error
    if not np.isfinite(block).all():
        sample, channel = np.argwhere(~np.isfinite(block))[0]
        raise InputError(
            f"{file.name} holds NaN or infinite samples, first in channel {channel + 1} at "
            f"{(first + sample) / sound.samplerate:.2f} s: repair it or export it again."
        )
    return block.T


def read_audio(source: Source, *, rate: int | None = None) -> Audio:
    """Read a recording, and resample it if `rate` is given.

    `source` is a path, bytes, a binary file or a `(name, bytes)` pair. A list of those, a folder
    or a pattern such as `mic*.wav` is one recording with a file for each microphone or device.
    Numbered names are read in numerical order, and files a few samples short are padded.
    """
    audio = AudioFiles(source).load()
    if rate is None:
        return audio
    return Audio(resample(audio.samples, audio.rate, rate), int(rate))
