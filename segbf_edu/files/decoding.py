"""One audio file: opening it, and reading checked samples from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np
import soundfile

from segbf_edu.errors import InputError, warn
from segbf_edu.files.file_lists import File
from segbf_edu.files.header_repair import WIDTHS, Extent, Miscounted, extent_of
from segbf_edu.files.paths import soundfile_path

Sound: TypeAlias = soundfile.SoundFile | Miscounted
# Some programs state a length that is wrong by a header's size. More than either of these is a
# real loss of samples.
_MUCH_SECONDS = 0.1
_MUCH_SHARE = 0.05


def _damaged(file: File) -> InputError:
    return InputError(f"{file.name} is truncated or damaged: copy or export it again.")


@contextmanager
def decoder(file: File, *, warn: bool = False) -> Iterator[Sound]:
    """Open an audio file. With `warn`, warn if the length in its header is far from right."""
    with file.open() as stream:
        if not stream.seekable():
            raise InputError(f"{file.name} is a pipe: save the recording as a file first.")
        magic = stream.read(4)
        if not magic:
            raise InputError(f"{file.name} is empty: copy or export it again.")
        extent = extent_of(stream)
        if extent and extent.stated and not extent.present:
            raise _damaged(file)
        stream.seek(0)
        try:
            # Given a path, libsndfile reads without calling back into Python, where a Ctrl-C
            # would be swallowed.
            source = stream if isinstance(file.content, bytes) else soundfile_path(file.content)
            sound = soundfile.SoundFile(source)
        except (soundfile.SoundFileError, TypeError) as error:  # TypeError: headerless .raw
            if magic == b"fLaC":
                raise _damaged(file) from error
            raise InputError(
                f"{file.name} is not audio in a format that can be read: convert it to WAV or FLAC."
            ) from error
        with sound:
            samples = _reader(file, stream, extent, sound)
            # Keep only one file descriptor open, as there may be a file for each microphone.
            if samples is not sound:
                sound.close()
            elif not isinstance(file.content, bytes):
                stream.close()
            if warn and extent:
                _warn_of_length(file, extent, samples.frames / samples.samplerate)
            yield samples


def _reader(
    file: File, stream: BinaryIO, extent: Extent | None, sound: soundfile.SoundFile
) -> Sound:
    """libsndfile's reader, or our own if the header gives the wrong length."""
    if extent is None or extent.present == extent.stated:
        return sound
    if sound.subtype in WIDTHS:
        return Miscounted(stream, extent, sound)
    if extent.stated is not None and extent.present > extent.stated:
        raise InputError(
            f"{file.name} runs on past the length in its header, and is compressed "
            f"({sound.subtype}): repair it in an audio editor."
        )
    return sound


class Header(NamedTuple):
    """What an audio file says of itself."""

    channels: int
    length: int
    subtype: str
    comment: str


def header_of(path: Path) -> Header | None:
    """The file's header, or None if it is not audio."""
    try:
        with soundfile.SoundFile(soundfile_path(path)) as sound:
            return Header(sound.channels, sound.frames, sound.subtype, sound.comment)
    except (soundfile.SoundFileError, TypeError):
        return None


def _warn_of_length(file: File, extent: Extent, seconds: float) -> None:
    if extent.stated in (None, extent.present) or not seconds:
        return
    stated = seconds * (extent.stated or 0) / extent.present
    if stated < seconds:
        cause = "a recorder is stopped early. All of it is read"
    elif stated - seconds > min(_MUCH_SECONDS, _MUCH_SHARE * stated):
        cause = "a copy is cut short. Only what it holds is read"
    else:
        return
    warn(
        f"{file.name} holds {seconds:.2f} s, but the length in its header is {stated:.2f} s, "
        f"as when {cause}.",
        stacklevel=6,
    )


def read_block(file: File, sound: Sound, first: int, count: int, channels: list[int]) -> np.ndarray:
    """`count` samples from `first` on, with zeros past the end of a slightly shorter file."""
    block = np.zeros((count, sound.channels))
    due = min(count, sound.frames - first)
    try:
        if due > 0:
            if sound.tell() != first:
                sound.seek(first)
            # The length in an MP3's header is only an estimate.
            read = sound.read(out=block[:due])
            if len(read) < due and sound.format != "MP3":
                raise _damaged(file)
    except soundfile.SoundFileError as error:
        raise _damaged(file) from error
    block = block.T[channels]
    if not np.isfinite(block).all():
        sample, row = np.argwhere(~np.isfinite(block.T))[0]
        raise InputError(
            f"{file.name} holds NaN or infinite samples, first in channel {channels[row] + 1} at "
            f"{(first + sample) / sound.samplerate:.2f} s: repair it or export it again."
        )
    return block
