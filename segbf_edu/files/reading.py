"""The one audio reader, shared by the commands, the Python interface and uploads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.files.decoding import decoder, read_block
from segbf_edu.files.file_lists import File, Source, files_of
from segbf_edu.files.resampling import checked_rate, resample
from segbf_edu.limits import MAX_CHANNELS, MAX_LOADED_SAMPLES, MAX_RECORDING_SECONDS, apart

# The files of one recording may differ in length by this much.
LENGTH_SLACK_SECONDS = 0.25
_BLOCK_VALUES = 2**19
_UNKNOWN_LENGTH = 2**62


def block_length(channels: int) -> int:
    """How many samples to handle at a time, so that a block takes a few megabytes."""
    return max(_BLOCK_VALUES // channels, 2**14)


@dataclass(frozen=True, eq=False)
class Audio:
    """A recording in memory. It also has the properties `channels`, `length` and `duration`.

    Parameters
    ----------
    samples : shape (channels, n)
        Floating-point samples, with full scale at 1.
    rate : Hz
        The sample rate.
    """

    samples: np.ndarray
    rate: int

    @property
    def channels(self) -> int:
        """The number of channels."""
        return self.samples.shape[0]

    @property
    def length(self) -> int:
        """Samples in each channel."""
        return self.samples.shape[-1]

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.length / self.rate

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """Go through the samples in consecutive blocks of a few megabytes.

        Parameters
        ----------
        start, stop
            The range of samples, as in a slice. The default is all of them.

        Yields
        ------
        block : shape (channels, n)
            The next samples.
        """
        span = self.samples[:, start:stop]
        step = block_length(self.channels)
        for first in range(0, span.shape[-1], step):
            yield span[:, first : first + step]


class _Place(NamedTuple):
    """Where a channel is: in which of the files, and which of that file's channels it is."""

    file: int
    channel: int


class AudioFiles:
    """A recording that stays on disk. It is checked from its headers and read in blocks.

    It has the `rate`, `channels`, `length`, `duration` and `blocks` of an `Audio`.
    `numbers` picks and orders some of the `available` channels, counted from 1 through the files.
    """

    def __init__(self, source: Source, numbers: Sequence[int] | None = None) -> None:
        self.files = files_of(source)
        self.on_read: Callable[[float], object] = lambda share: None  # told the fraction read
        rates = []
        lengths = []
        self._places: list[_Place] = []
        for index, file in enumerate(self.files):
            with decoder(file, warn=True) as sound:
                rates.append(checked_rate(sound.samplerate, f"The sample rate of {file.name}"))
                lengths.append(sound.frames)
                self._places += [_Place(index, channel) for channel in range(sound.channels)]
        self.available = len(self._places)
        self.rate: int = rates[0]
        self.length: int = max(lengths)
        self.duration = self.length / self.rate
        first = self.files[0].name
        self.name = first if len(self.files) == 1 else f"{first} with the other files"
        for file, rate, length in zip(self.files, rates, lengths, strict=True):
            self._check_member(file, rate, length)
        for file, length in zip(self.files, lengths, strict=True):
            if self.length - length > LENGTH_SLACK_SECONDS * self.rate:
                raise InputError(
                    f"{file.name} lasts {length / self.rate:.2f} s but another microphone's file "
                    f"lasts {self.duration:.2f} s: give the files of one recording."
                )
        self.choose(range(1, self.available + 1) if numbers is None else numbers)

    def choose(self, numbers: Sequence[int]) -> None:
        """Read only these channels, in this order."""
        if MAX_CHANNELS < len(numbers) <= self.available:
            raise InputError(
                f"{self.name} has {len(numbers)} channels: keep at most {MAX_CHANNELS}."
            )
        for place, number in enumerate(numbers):
            if not 1 <= number <= self.available:
                raise InputError(
                    f"{self.name} has no channel {number}: count from 1 to {self.available}."
                )
            if number in numbers[:place]:
                raise InputError(f"Channel {number} is picked twice: list each channel once.")
        self.numbers = list(numbers)
        self.channels = len(numbers)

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
            most, hours = apart(MAX_RECORDING_SECONDS / 3600, length / rate / 3600, 1)
            raise InputError(
                f"{file.name} lasts {hours} hours: split it into parts of at most {most} hours."
            )

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """Samples `start` to `stop`, in consecutive `(channels, n)` pieces."""
        stop = self.length if stop is None else min(stop, self.length)
        step = block_length(self.available)
        picked: dict[int, dict[int, int]] = {}  # for each file, the channel that fills each row
        for row, number in enumerate(self.numbers):
            place = self._places[number - 1]
            rows = picked.setdefault(place.file, {})
            rows[row] = place.channel
        with ExitStack() as stack:
            sounds = {index: stack.enter_context(decoder(self.files[index])) for index in picked}
            for first in range(start, stop, step):
                count = min(step, stop - first)
                block = np.empty((self.channels, count))
                for index, rows in picked.items():
                    file = self.files[index]
                    channels = list(rows.values())
                    block[list(rows)] = read_block(file, sounds[index], first, count, channels)
                yield block
                self.on_read((first + count - start) / (stop - start))

    def load(self) -> Audio:
        """Read all of it into memory."""
        if self.channels * self.length > MAX_LOADED_SAMPLES:
            most = MAX_LOADED_SAMPLES // (self.channels * self.rate)
            raise InputError(
                f"{self.name} is too long to hold in memory: shorten it to {most} s, "
                "or use `segbf-edu enhance`, which streams."
            )
        samples = np.empty((self.channels, self.length))
        done = 0
        for block in self.blocks():
            samples[:, done : done + block.shape[-1]] = block
            done += block.shape[-1]
        return Audio(samples, self.rate)


def read_audio(source: Source, *, rate: int | None = None) -> Audio:
    """Read a recording from one audio file, or from one file for each microphone or device.

    Parameters
    ----------
    source
        A path, bytes, a binary file or a `(name, bytes)` pair, in a format such as WAV or FLAC.
        A list of those, a folder, or a pattern such as "mic*.wav" gives the channels of one
        recording. Numbered names are read in numerical order. A file that is up to 0.25 s shorter
        than the others is padded with zeros.
    rate : Hz
        Resample to this rate. By default the file's own rate is kept.

    Returns
    -------
    Audio
        With `samples`, of shape (channels, n) and with full scale at 1, and `rate`.

    Examples
    --------
    >>> from segbf_edu.files import write_audio
    >>> write_audio("silence.wav", np.zeros((2, 8000)), 8000)
    >>> audio = read_audio("silence.wav", rate=16000)
    >>> audio.samples.shape, audio.rate, audio.duration
    ((2, 16000), 16000, 1.0)
    """
    audio = AudioFiles(source).load()
    if rate is None:
        return audio
    return Audio(resample(audio.samples, audio.rate, rate), int(rate))
