"""Tells the files that an earlier report left in a folder from those of the user.

A report's settings.json lists its audio files, each with a checksum of its samples.
"""

import json
import re
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.errors import InputError, hide_warnings
from segbf_edu.files.paths import system_path
from segbf_edu.files.reading import read_audio
from segbf_edu.files.text import readable


def audio_stem(label: str) -> str:
    """The name of a method's audio file, without the suffix."""
    words = re.findall(r"\w+", readable(label).lower())
    return "-".join(words)[-60:]


def checksum(samples: ArrayLike) -> str:
    """A short text that changes if the samples do, at the precision of a WAV file."""
    return f"{zlib.crc32(np.asarray(samples, dtype='<f4').tobytes()):08x}"


def holds_report(folder: Path) -> bool:
    """Whether a report was saved in this folder."""
    return bool(_settings(folder))


def earlier_audio(folder: Path) -> list[Path]:
    """The audio files that the report in this folder wrote, and that nobody has changed since."""
    settings = _settings(folder)
    checksums = settings.get("audio")
    methods = settings.get("methods")
    files = [path for path in sorted(folder.glob("audio/*.wav")) if not path.is_symlink()]
    if isinstance(checksums, dict):
        listed = [path for path in files if readable(path.name) in checksums]
        return [path for path in listed if _checksum_of(path) == checksums[readable(path.name)]]
    if isinstance(methods, dict):  # earlier releases list only the labels
        stems = {audio_stem(label) for label in (*methods, "Clean target (oracle)")}
        return [path for path in files if readable(path.stem) in stems]
    return []


def place_audio(folder: Path, labels: list[str], replaceable: list[Path]) -> list[Path]:
    """A file for each label. A number is added to a name that is already in use."""
    paths: list[Path] = []
    for label in labels:
        stem = audio_stem(label)
        path = folder / "audio" / system_path(f"{stem}.wav")
        count = 1
        while path in paths or (path.exists() and path not in replaceable):
            count += 1
            path = folder / "audio" / system_path(f"{stem} ({count}).wav")
        paths.append(path)
    return paths


def _settings(folder: Path) -> dict[str, object]:
    """The folder's settings.json if a report wrote it, and otherwise nothing."""
    try:
        settings = json.loads((folder / "settings.json").read_bytes())
        is_ours = "experiment" in settings and "segbf-edu" in settings["versions"]
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return {}
    return settings if is_ours else {}


def _checksum_of(path: Path) -> str | None:
    try:
        with hide_warnings():
            return checksum(read_audio(path).samples)
    except InputError:
        return None
