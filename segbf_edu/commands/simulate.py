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

from segbf_edu.errors import InputError

if TYPE_CHECKING:
    from segbf_edu.scenes.recording import Recording
    from segbf_edu.scenes.scene import Scene

FILES = ("mixture", "target", "noise", "reference")
HIGHEST_PEAK = 0.99


def add_parser(subparsers: argparse._SubParsersAction) -> None:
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
    add("-o", "--output", type=Path, metavar="FOLDER", help="where to write the four files")
    add("--print", action="store_true", help="only check the scene, and print it as a file to edit")
    parser.add_argument("--quiet", action="store_true", help="show no progress and no summary")


def run(args: argparse.Namespace) -> int:
    from segbf_edu.commands import progress
    from segbf_edu.files import atomic_path, write_audio
    from segbf_edu.scenes.scene_files import load_scene
    from segbf_edu.scenes.scene_writing import scene_text

    scene = load_scene(args.scene)
    if args.print:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")  # as TOML is, whatever the console uses
        print(scene_text(scene), end="")
        return 0
    paths = [args.output / f"{name}.wav" for name in FILES]
    _refuse_to_overwrite_speech(scene, paths)

    from segbf_edu.scenes.rendering import render

    # The four files appear together or not at all, and a bad folder is refused before the wait.
    with ExitStack() as stack:
        partials = [stack.enter_context(atomic_path(path)) for path in paths]
        with progress.bar("Simulating", shown=not args.quiet) as bar:
            recording = render(scene, progress=partial(progress.advance, bar))
        takes = recording.mixture, recording.target_take, recording.noise_take, recording.reference
        peak = max(float(max(take.max(), -take.min())) for take in takes)
        gain = HIGHEST_PEAK / max(peak, HIGHEST_PEAK)
        for path, take in zip(partials, takes, strict=True):
            write_audio(path, take * gain, recording.rate)
    if not args.quiet:
        _summarise(scene, recording, paths, gain)
    return 0


def _refuse_to_overwrite_speech(scene: "Scene", paths: list[Path]) -> None:
    speech = [source.voice for source in scene.sources if os.path.isfile(source.voice)]
    for path in paths:
        if path.exists() and any(path.samefile(voice) for voice in speech):
            raise InputError(f"{path} is speech that this scene uses: choose another folder.")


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
