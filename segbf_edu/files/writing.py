"""Audio output that is never clipped and never left half written."""

from __future__ import annotations

import io
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.errors import InputError, warn
from segbf_edu.files.atomic import atomic_path
from segbf_edu.files.paths import soundfile_path
from segbf_edu.files.resampling import checked_rate
from segbf_edu.limits import MAX_CHANNELS, MAX_SAMPLE

_WAV_MAX_BYTES = 2**32 - 2**16
_FLAC_MAX_CHANNELS = 8
# Under this peak, 16 bits would leave less than 60 dB above the rounding noise.
_QUIET_PEAK = 2**-5


def _channels_first(samples: ArrayLike) -> np.ndarray:
    samples = np.atleast_2d(checks.reals("The signal", samples))
    if samples.ndim != 2 or not 0 < len(samples) <= MAX_CHANNELS:
        is_tall = samples.ndim == 2 and len(samples) > MAX_CHANNELS
        hint = " The array looks transposed." if is_tall else ""
        raise InputError(
            f"Samples of shape {samples.shape} cannot be written: give (n,) or (channels, n), "
            f"with at most {MAX_CHANNELS} channels.{hint}"
        )
    if not np.isfinite(samples).all():
        raise InputError("The samples hold NaN or infinity: repair them before writing.")
    if np.abs(samples).max(initial=0.0) > MAX_SAMPLE:
        raise InputError(
            "The samples are too large for single precision, so the file would hold infinity: "
            "scale them down before writing."
        )
    return samples


def output_format(path: str | os.PathLike[str]) -> str:
    """WAV or FLAC, from the name."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".wav", ".flac"):
        raise InputError(f"Cannot tell the audio format of {path}: end its name in .wav or .flac.")
    return suffix[1:].upper()


def _write_float(
    path: Path, blocks: Iterable[np.ndarray], rate: int, shape: tuple[int, int], comment: str = ""
) -> float:
    """Write a floating-point WAV file, and return its peak."""
    channels, length = shape
    container = "WAV" if 4 * channels * length < _WAV_MAX_BYTES else "RF64"
    peak = 0.0
    name = soundfile_path(path)
    with soundfile.SoundFile(name, "w", rate, channels, "FLOAT", format=container) as sound:
        if comment:
            sound.comment = comment
        for block in map(_channels_first, blocks):
            peak = max(peak, np.abs(block).max(initial=0.0))
            sound.write(block.T)
    return peak


def _write_flac(
    path: Path, blocks: Iterable[np.ndarray], rate: int, shape: tuple[int, int]
) -> float:
    """Write a 24-bit FLAC file, turned down if it would clip, and return the peak before that."""
    channels, _ = shape
    if channels > _FLAC_MAX_CHANNELS:
        raise InputError(f"FLAC holds at most {_FLAC_MAX_CHANNELS} channels: write a .wav file.")
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=path.parent) as folder:
        spool = Path(folder) / "spool.wav"
        peak = _write_float(spool, blocks, rate, shape)
        name = soundfile_path(path)
        with soundfile.SoundFile(name, "w", rate, channels, "PCM_24", format="FLAC") as sound:
            for block in soundfile.blocks(soundfile_path(spool), blocksize=2**16):
                sound.write(block / max(peak, 1.0))
    return peak


def write_blocks(
    path: str | os.PathLike[str], blocks: Iterable[np.ndarray], rate: int, shape: tuple[int, int]
) -> None:
    """`write_audio` for samples that arrive in pieces and add up to `shape`, (channels, n)."""
    flac = output_format(path) == "FLAC"
    rate = checked_rate(rate)
    write = _write_flac if flac else _write_float
    with atomic_path(path) as temporary:
        try:
            peak = write(temporary, blocks, rate, shape)
        except soundfile.SoundFileError as error:
            raise InputError(f"Writing {path} failed: check that the disk has room.") from error
    if peak > 1:
        outcome = (
            "so it was turned down by as much; a .wav file keeps the level"
            if flac
            else "which the file keeps unclipped; turn it down before playing it"
        )
        message = f"{path} peaks {20 * np.log10(peak):.2g} dB above full scale, {outcome}."
        warn(message, stacklevel=3)


def write_audio(path: str | os.PathLike[str], samples: ArrayLike, rate: int) -> None:
    """Write an audio file, completely or not at all.

    Samples above full scale give an `InputWarning`, and are never clipped. A WAV file keeps their
    level, and a FLAC file is scaled down.

    Parameters
    ----------
    path
        A name that ends in .wav, for 32-bit floating point, or in .flac, for 24 bits.
    samples : shape (n,) or (channels, n)
        The signal, with full scale at 1.
    rate : Hz
        The sample rate.
    """
    samples = _channels_first(samples)
    write_blocks(path, [samples], rate, (samples.shape[0], samples.shape[1]))


def write_with_comment(path: Path, samples: ArrayLike, rate: int, comment: str) -> None:
    """Write a floating-point WAV file directly, with a comment in its header."""
    samples = _channels_first(samples)
    try:
        _write_float(path, [samples], rate, (samples.shape[0], samples.shape[1]), comment)
    except soundfile.SoundFileError as error:
        raise InputError(
            f"Writing to {path.parent} failed: check that the disk has room."
        ) from error


def wav_bytes(samples: ArrayLike, rate: int) -> bytes:
    """Encode samples as a WAV file in memory, for a player or a download. The level is kept.

    Parameters
    ----------
    samples : shape (n,) or (channels, n)
        The signal, with full scale at 1.
    rate : Hz
        The sample rate.

    Returns
    -------
    content
        The file's bytes. It has 16-bit samples, or floating-point ones if the signal is too loud or
        too quiet for 16 bits.
    """
    samples = _channels_first(samples)
    peak = np.abs(samples).max(initial=0.0)
    subtype = "PCM_16" if peak == 0 or _QUIET_PEAK <= peak <= 1 else "FLOAT"
    buffer = io.BytesIO()
    soundfile.write(buffer, samples.T, checked_rate(rate), subtype, format="WAV")
    return buffer.getvalue()
