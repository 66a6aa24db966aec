"""Find the files of a recording, in microphone order, from a path, folder, pattern or list."""

import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from segbf_edu.errors import InputError, warn
from segbf_edu.files.paths import PathName, expanded

Bytes = bytes | bytearray | memoryview
OneFile = str | os.PathLike[str] | Bytes | BinaryIO | tuple[str, Bytes]
Source = OneFile | Sequence[OneFile]

_SUFFIXES = {".wav", ".flac", ".aif", ".aiff", ".ogg", ".mp3", ".rf64", ".w64", ".caf"}


class File(NamedTuple):
    """One file: its name for messages, and its path or its bytes."""

    name: str
    content: Path | bytes

    def open(self) -> BinaryIO:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        try:
            return self.content.open("rb")
        except OSError as error:
            raise InputError(
                f"Cannot read {self.name} ({error.strerror}): check the name and the folder."
            ) from error


def natural_key(name: str) -> list[int | str]:
    """A sort key under which mic2 comes before mic10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _on_disk(pattern: PathName) -> list[File]:
    paths = expanded(pattern)
    if len(paths) == 1 and os.path.isdir(paths[0]):
        paths = _audio_in(paths[0])
    paths.sort(key=lambda path: natural_key(str(path)))
    return [File(str(path), path) for path in paths]


def _audio_in(folder: Path) -> list[Path]:
    visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    paths = [path for path in visible if path.suffix.lower() in _SUFFIXES]
    if not paths:
        raise InputError(f"The folder {folder} holds no audio files: give a WAV or FLAC file.")
    return paths


def _expand(source: object) -> list[File]:
    match source:
        case str() | os.PathLike():
            return _on_disk(source)
        case bytes() | bytearray() | memoryview():
            return [File("The file", bytes(source))]
        case (str(name), bytes() | bytearray() | memoryview() as content):
            return [File(name, bytes(content))]
        case [*items]:
            return [file for item in items for file in _expand(item)]
        case _ if hasattr(source, "read"):
            if hasattr(source, "seek") and hasattr(source, "seekable") and source.seekable():
                source.seek(0)
            name = str(getattr(source, "name", "The file"))
            return _expand((name, source.read()))
    raise InputError(
        f"Cannot read audio from a {type(source).__name__}: "
        "give a path, bytes, a binary file or a list of them."
    )


def _without_numbers(name: str) -> tuple[int | str, ...]:
    """What mic1.wav and mic10.flac have in common."""
    stem, _ = os.path.splitext(name)
    return tuple(natural_key(stem)[::2])


def _listed(files: list[File]) -> str:
    """The files' names for a message, with their folders only if the names are all alike."""
    names = [os.path.basename(file.name) for file in files]
    if len(set(names)) == 1:
        names = [file.name for file in files]
    if len(names) > 8:
        names = [*names[:3], "...", names[-1]]
    return ", ".join(names)


def files_of(source: Source) -> list[File]:
    """The files of a recording.

    Names that differ only in their numbers are put in numerical order, as a shell or a file
    dialogue would put mic10 before mic2, with a warning. Every other list keeps the order given.
    """
    files = _expand(source)
    if not files:
        raise InputError("No audio file was given: give at least one.")
    if len({_without_numbers(file.name) for file in files}) > 1:
        return files
    ordered = sorted(files, key=lambda file: natural_key(file.name))
    if ordered != files:
        listed = _listed(ordered)
        warn(
            f"The files are sorted into numerical order, which is not the order given: {listed}. "
            "For another order, rename them, or use --channels with `segbf-edu enhance`.",
            stacklevel=4,
        )
    return ordered
