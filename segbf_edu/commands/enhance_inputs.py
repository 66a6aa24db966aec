"""Open and check the input files of `segbf-edu enhance`, and apply --channels to them."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from segbf_edu.audio.rtf import free_field_rtf
from segbf_edu.audio.stft import Stft
from segbf_edu.errors import InputError, warn
from segbf_edu.files.csv_parsing import UNITS
from segbf_edu.files.decoding import header_of
from segbf_edu.files.geometry import geometry_in
from segbf_edu.files.outputs import check_ours, check_outputs
from segbf_edu.files.paths import one_path
from segbf_edu.files.python_files import file_of, names_code
from segbf_edu.files.reading import LENGTH_SLACK_SECONDS, AudioFiles
from segbf_edu.files.resampling import resample
from segbf_edu.files.tables import is_label_track

_FAR_METRES = 30


@dataclass(frozen=True)
class Inputs:
    mixture: AudioFiles
    target: AudioFiles | None
    noise: AudioFiles | None
    clean: np.ndarray | None  # the reference, at the rate and length of the mixture
    steering: np.ndarray | None  # from the geometry


def open_inputs(args: argparse.Namespace) -> Inputs:
    numbers = channel_numbers(args.channels) if args.channels else None
    mixture = AudioFiles(args.mixture, numbers)
    target = _calibration("target", args.target, mixture, numbers)
    noise = _calibration("noise", args.noise, mixture, numbers)
    reference = AudioFiles(args.reference) if args.reference else None
    if reference and reference.available == mixture.available:
        reference.choose(mixture.numbers[:1])
    if args.geometry:
        args.geometry = one_path(args.geometry)
    _check_outputs(args, [mixture, target, noise, reference])
    clean = _clean_target(reference, mixture) if reference else None
    return Inputs(mixture, target, noise, clean, _free_field(args, mixture))


def channel_numbers(words: list[str]) -> list[int]:
    """Parse channel numbers and ranges, separated by spaces or commas.

    >>> channel_numbers(["2-4,1", "8-7"])
    [2, 3, 4, 1, 8, 7]
    """
    numbers: list[int] = []
    parts = " ".join(words).replace(",", " ").split()
    for word in parts or [""]:
        found = re.fullmatch(r"(\d{1,4})(?:[-–](\d{1,4}))?", word)
        if not found:
            raise InputError(f"--channels cannot take {word!r}: write it like 2-5, or 2,4,3.")
        first = int(found[1])
        last = int(found[2] or found[1])
        step = 1 if first <= last else -1
        numbers += range(first, last + step, step)
    if len(numbers) == 1:
        raise InputError(
            f"--channels picks only channel {numbers[0]}, and a beamformer needs at least two: "
            "list them like 1-4."
        )
    return numbers


def _calibration(
    role: str, source: list[str] | None, mixture: AudioFiles, numbers: list[int] | None
) -> AudioFiles | None:
    """Open a calibration recording, with the same channels as the mixture."""
    if not source:
        return None
    if not numbers:
        return AudioFiles(source)
    take = AudioFiles(source, [1])  # the whole file may have more channels than are allowed
    if take.available != mixture.available:
        raise InputError(
            f"The {role}-only recording has {take.available} channel(s) but the mixture has "
            f"{mixture.available}, and --channels picks from both: "
            "record both with the same channels."
        )
    take.choose(numbers)
    return take


def _check_outputs(args: argparse.Namespace, recordings: list[AudioFiles | None]) -> None:
    files = [file for recording in recordings if recording for file in recording.files]
    inputs = [file.content for file in files if isinstance(file.content, Path)]
    if args.geometry:
        inputs.append(args.geometry)
    if names_code(args.method):
        inputs.append(file_of(args.method))
    check_outputs(filter(None, (args.output, args.segments)), inputs)
    check_ours(args.output, _could_be_enhanced)
    if args.segments:
        check_ours(args.segments, is_label_track)


def _could_be_enhanced(path: Path) -> bool:
    """The output has one channel, so a file with more is someone's recording."""
    header = header_of(path)
    return header is None or header.channels == 1


def _free_field(args: argparse.Namespace, mixture: AudioFiles) -> np.ndarray | None:
    if (args.geometry is None) != (args.position is None):
        raise InputError("--geometry and --position go together: give both or neither.")
    if args.geometry is None:
        return None
    if args.rtf is not None:
        raise InputError(
            "--rtf applies to --target or --target-span: leave it out with --geometry."
        )
    mics, units = geometry_in(args.geometry)
    unit = units[0] if units else "m"
    if not args.quiet:
        read_as = " and ".join(units) if units else "m, as it states no unit"
        print(f"{args.geometry} has {len(mics)} positions, which are read in {read_as}.")
    if len(mics) == mixture.available:
        mics = mics[np.subtract(mixture.numbers, 1)]
    elif len(mics) != mixture.channels:
        picked = f", of which {mixture.channels} are picked" if args.channels else ""
        raise InputError(
            f"{args.geometry} lists {len(mics)} microphones but the mixture has "
            f"{mixture.available} channels{picked}: list one position for each channel."
        )
    if len(args.position) != mics.shape[1]:
        raise InputError(
            f"--position has {len(args.position)} coordinates but the microphones have "
            f"{mics.shape[1]}: give as many for both."
        )
    steering = free_field_rtf(mics, args.position, Stft(mixture.rate).frequencies)
    distance = np.linalg.norm(mics - args.position, axis=1).min()
    if distance > _FAR_METRES:
        far = f"The target is {distance:.4g} m from the array. --position is in metres"
        if unit != "m":
            metres = " ".join(f"{value * UNITS[unit]:g}" for value in args.position)
            raise InputError(f"{far}, though {args.geometry} is in {unit}: did you mean {metres}?")
        warn(f"{far}.")
    return steering


def first_channel(recording: AudioFiles) -> np.ndarray:
    return np.concatenate([block[0].copy() for block in recording.blocks()])


def _clean_target(reference: AudioFiles, mixture: AudioFiles) -> np.ndarray:
    if abs(reference.duration - mixture.duration) > LENGTH_SLACK_SECONDS:
        raise InputError(
            f"The reference lasts {reference.duration:.2f} s but the mixture lasts "
            f"{mixture.duration:.2f} s: give the clean target of this same recording."
        )
    clean = resample(first_channel(reference), reference.rate, mixture.rate)[: mixture.length]
    if not clean.any():
        raise InputError("The reference is silent: give the clean target, or leave it out.")
    return np.pad(clean, (0, mixture.length - clean.size))
