"""Real talkers from a folder: plain files, or VCTK, CMU ARCTIC or LibriSpeech as downloaded."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from segbf_edu import checks
from segbf_edu.errors import InputError, warn
from segbf_edu.files import read_audio
from segbf_edu.files.file_lists import natural_key
from segbf_edu.scenes.speech import SPEECH_RMS

AUDIO_SUFFIXES = {".wav", ".flac", ".ogg", ".aif", ".aiff"}
_VCTK = re.compile(r"([ps]\d+)_\d+(_mic[12])?")
_LIBRISPEECH = re.compile(r"(\d+)-\d+-\d+")
_ARCTIC = re.compile(r"cmu_us_\w+_arctic")


def audio_files(folder: str | Path, *, recursive: bool = False) -> list[Path]:
    """The audio files in a folder, without hidden ones, and with "2" sorted before "10"."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the folder that holds the audio files.")
    found = []
    for path in folder.glob("**/*" if recursive else "*"):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix.lower() in AUDIO_SUFFIXES and not hidden and path.is_file():
            found.append(path)
    if not found:
        raise InputError(f"{folder} holds no WAV or FLAC files: give the folder that does.")
    return sorted(found, key=lambda path: natural_key(str(path)))


def find_talkers(folder: str | Path) -> dict[str, list[Path]]:
    """Each talker's files, by name.

    A corpus is recognised by its file names. Elsewhere each file, or each subfolder, is a talker.
    """
    files = [path.absolute() for path in audio_files(folder, recursive=True)]
    root = Path(os.path.commonpath([path.parent for path in files]))
    present = set(files)
    talkers: dict[str, list[Path]] = {}
    for path in files:
        if vctk := _VCTK.fullmatch(path.stem):
            name, microphone = vctk.groups()
            if microphone == "_mic2" and path.with_stem(path.stem[:-1] + "1") in present:
                continue  # the same utterance again
        elif libri := _LIBRISPEECH.fullmatch(path.stem):
            name = libri[1]
        elif _ARCTIC.fullmatch(path.parent.parent.name):
            if path.parent.name != "wav":
                continue  # the same utterances, with a laryngograph channel
            name = path.parent.parent.name
        else:
            name = path.stem if path.parent == root else path.relative_to(root).parts[0]
        talkers.setdefault(name, []).append(path)
    return talkers


def load_talkers(
    folder: str | Path,
    count: int,
    seconds: float,
    rate: int = 16000,
    seed: int = 0,
    *,
    first: int = 0,
) -> list[np.ndarray]:
    """Read speech of several talkers from a folder.

    Parameters
    ----------
    folder
        It holds a file or a subfolder for each talker, or the corpus VCTK, CMU ARCTIC or
        LibriSpeech as downloaded.
    count
        The number of talkers.
    seconds
        The length of each signal. Speech that is too short is repeated, with a warning.
    rate
        The sample rate to convert to, in Hz.
    seed
        Chooses where in their speech the talkers start. Each starts at a different place, because
        the talkers of a corpus read the same sentences.
    first
        The index of the first talker, in name order. After the last talker comes number 0.

    Returns
    -------
    list of ndarray, each (samples,)
        Mono signals of equal level.
    """
    talkers = find_talkers(folder)
    names = list(talkers)
    if len(names) < count:
        raise InputError(
            f"{folder} holds {len(names)} talker(s) and {count} are needed: "
            "add a file or a subfolder for each talker."
        )
    chosen = [names[(first + k) % len(names)] for k in range(count)]
    return excerpts(talkers, chosen, seconds, rate, seed)


def excerpts(
    talkers: dict[str, list[Path]], chosen: Sequence[str], seconds: float, rate: int, seed: int
) -> list[np.ndarray]:
    """Speech of each chosen talker, from evenly spaced places. A talker may be chosen twice."""
    if not chosen or not 0 < seconds < np.inf:
        raise InputError("Ask for at least one talker and a positive number of seconds.")
    checks.fits_in_memory("The speech", len(chosen) * seconds * rate, "ask for fewer seconds")
    origin = np.random.default_rng(seed).random()
    places = [(origin + k / len(chosen)) % 1 for k in range(len(chosen))]
    length = round(seconds * rate)
    return [
        _excerpt(name, talkers[name], place, length, rate)
        for name, place in zip(chosen, places, strict=True)
    ]


def _excerpt(name: str, files: Sequence[Path], place: float, length: int, rate: int) -> np.ndarray:
    """`length` samples from `place` (0 to 1) in a talker's material. Reads only what it needs."""
    whole_files, share_of_next = divmod(place * len(files), 1)
    first = int(whole_files)
    pieces: list[np.ndarray] = []
    for path in [*files[first:], *files[:first]]:
        pieces.append(read_audio(path, rate=rate).samples[0])
        skipped = int(share_of_next * len(pieces[0]))
        if sum(map(len, pieces)) >= skipped + length:
            break
    material = np.roll(np.concatenate(pieces), -skipped)
    if len(material) < length:
        warn(
            f"Talker {name} has {len(material) / rate:.1f} s of speech, "
            f"which is repeated to fill {length / rate:.1f} s.",
            stacklevel=3,
        )
    speech = np.resize(material, length)
    if not speech.any():
        raise InputError(f"Talker {name} is silent: remove or replace {files[first]}.")
    return speech * (SPEECH_RMS / np.sqrt(np.mean(speech**2)))
