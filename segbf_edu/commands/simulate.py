"""`segbf-edu simulate`: render a scene to the files that `enhance` reads."""

import argparse
import os
import shlex
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from segbf_edu.commands.arguments import Subparsers
from segbf_edu.errors import InputError
from segbf_edu.files.outputs import check_ours, check_outputs
from segbf_edu.files.paths import one_path, user_path
from segbf_edu.files.text import readable

if TYPE_CHECKING:
    from segbf_edu.scenes.recording import Recording
    from segbf_edu.scenes.scene import Scene

FILES = ("mixture", "target", "noise", "reference")
HIGHEST_PEAK = 0.99
_COMMENT = "segbf-edu simulate"  # in the header, to tell these files from real recordings


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="render a room scene to audio files",
        description="Simulate a room scene, and write four files. mixture.wav is what the "
        "microphones record. target.wav and noise.wav are calibration recordings of the target "
        "alone and of the background alone. reference.wav is the clean target at the first "
        "microphone.",
        epilog="Example: segbf-edu simulate classroom -o recordings",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    parser.add_argument("scene", metavar="SCENE", help="a .toml file, or a preset like classroom")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("-o", "--output", type=user_path, metavar="FOLDER", help="where to write the four files")
    add("--print", action="store_true", help="only check the scene, and print it as a file to edit")
    parser.add_argument("--quiet", action="store_true", help="show no progress and no summary")


def run(args: argparse.Namespace) -> int:
    from segbf_edu.commands import progress
    from segbf_edu.files import atomic_path
    from segbf_edu.files.writing import write_with_comment
    from segbf_edu.scenes.scene_files import load_scene, presets
    from segbf_edu.scenes.scene_writing import scene_text

    is_preset = args.scene in presets()
    source = args.scene if is_preset else one_path(args.scene)
    scene = load_scene(source)
    if args.print:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")  # as TOML is, whatever the console uses
        print(readable(scene_text(scene)), end="")
        return 0
    paths = [args.output / f"{name}.wav" for name in FILES]
    _refuse_to_overwrite_speech(scene, paths)
    check_outputs(paths, [] if is_preset else [source])
    if not _are_from_an_earlier_release(paths):
        for path in paths:
            check_ours(path, _is_simulated, "choose another folder")

    from segbf_edu.scenes.rendering import render

    # The four files appear together or not at all, and a bad folder is refused before the wait.
    with ExitStack() as stack:
        partials = [stack.enter_context(atomic_path(path)) for path in paths]
        with progress.bar("Simulating", shown=not args.quiet) as bar:
            recording = render(scene, progress=partial(progress.advance, bar))
        takes = recording.mixture, recording.target_take, recording.noise_take, recording.reference
        peaks = [float(max(take.max(), -take.min())) for take in takes]
        gain = HIGHEST_PEAK / max(*peaks, HIGHEST_PEAK)
        for path, take in zip(partials, takes, strict=True):
            write_with_comment(path, take * gain, recording.rate, _COMMENT)
    if not args.quiet:
        _summarise(scene, recording, paths, gain)
    return 0


def _refuse_to_overwrite_speech(scene: "Scene", paths: list[Path]) -> None:
    speech = [source.voice for source in scene.sources if os.path.isfile(source.voice)]
    for path in paths:
        real = os.path.realpath(path)
        if os.path.exists(real) and any(os.path.samefile(real, voice) for voice in speech):
            raise InputError(f"{path} is speech that this scene uses: choose another folder.")


def _is_simulated(path: Path) -> bool:
    from segbf_edu.files.decoding import header_of

    header = header_of(path)
    return header is not None and header.comment == _COMMENT


def _are_from_an_earlier_release(paths: list[Path]) -> bool:
    """Those have no comment. They are four floating-point files that fit together."""
    from segbf_edu.files.decoding import header_of

    headers = [header for header in map(header_of, paths) if header and not header.comment]
    if len(headers) < len(paths) or any(header.subtype != "FLOAT" for header in headers):
        return False
    mixture, target, noise, reference = headers
    have_one_array = mixture.channels == target.channels == noise.channels
    return have_one_array and reference.channels == 1 and reference.length == mixture.length


def _summarise(scene: "Scene", recording: "Recording", paths: list[Path], gain: float) -> None:
    mixture, target, noise, reference = map(str, paths)
    measured = "not measurable" if recording.t60 is None else f"{recording.t60:.2f} s measured"
    print(f"Wrote {', '.join(path.name for path in paths)} to {paths[0].parent}.")
    print(f"{len(recording.mixture)} channels, {scene.duration:g} s at {scene.rate} Hz.")
    print(f"T60: {scene.t60:.2f} s requested, {measured}.")
    if gain < 1:
        print(f"All four were scaled by {gain:.3g}, so that none clips.")
    command = ["segbf-edu", "enhance", mixture, "-o", str(paths[0].with_name("enhanced.wav"))]
    command += ["--target", target, "--reference", reference]
    if recording.noise_take.any():
        command += ["--noise", noise]
    print("Next:", subprocess.list2cmdline(command) if os.name == "nt" else shlex.join(command))
