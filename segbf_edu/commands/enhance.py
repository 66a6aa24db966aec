"""`segbf-edu enhance`: extract one talker from a multichannel recording, streaming from disk."""

import argparse
import ast
from collections.abc import Iterator
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from segbf_edu.audio.rtf import RTFS
from segbf_edu.commands.arguments import Argument, Subparsers
from segbf_edu.errors import InputError
from segbf_edu.files.paths import user_path
from segbf_edu.files.python_files import load_function, names_code
from segbf_edu.files.text import readable
from segbf_edu.limits import MAX_LOADED_SAMPLES
from segbf_edu.methods.method import METHODS, Method
from segbf_edu.segmentation import COSTS

if TYPE_CHECKING:
    from segbf_edu.commands.enhance_inputs import Inputs
    from segbf_edu.files.reading import AudioFiles

_NO_PARTITION = (
    "--segments needs one partition for all bins, which {} does not have: add --method shared."
)
# With more channels or samples than this, the checks and the steering get a progress bar.
_MANY_CHANNELS = 16
_MANY_SAMPLES = 2e7


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "enhance",
        help="extract one talker from a multichannel recording",
        description="Extract one talker. The output is one channel with the rate and length of "
        "the mixture, aligned with and at the level of the target at the first microphone.",
        epilog="Example: segbf-edu enhance mixture.wav -o enhanced.wav --target target.wav",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("mixture", nargs="+", metavar="MIX", help="a multichannel file, or a file per microphone")
    add("-o", "--output", required=True, type=user_path, metavar="OUT", help="a .wav or .flac file")
    add(
        "--channels",
        nargs="+",
        metavar="N",
        help="use only these channels of the mixture and the calibration recordings, in this "
        "order, like 2-5 or 3,1,2; they count from 1, and the first is the reference microphone",
    )
    add(
        "--reference",
        metavar="CLEAN",
        help="the clean target at the first microphone; prints SI-SDR, STOI and PESQ",
    )
    add(
        "--segments",
        type=user_path,
        metavar="FILE",
        help="with --method shared, or a function that returns one list of starts: "
        "write its segments as an Audacity label track",
    )
    add("--quiet", action="store_true", help="show no progress")

    add = parser.add_argument_group("where the target is (choose one)").add_argument
    add("--target", nargs="+", metavar="FILE", help="a calibration recording of the target alone")
    add(
        "--target-span",
        nargs=2,
        type=float,
        metavar=("START", "END"),
        help="seconds of the mixture in which the target is alone",
    )
    add("--geometry", type=Path, metavar="FILE", help="a line of x y z for each microphone")
    add(
        "--position",
        nargs="+",
        type=float,
        metavar="M",
        help="with --geometry: the target's x y z in metres",
    )

    add = parser.add_argument_group("background without the target (optional)").add_argument
    add("--noise", nargs="+", metavar="FILE", help="a calibration recording of the background")
    add(
        "--noise-span",
        nargs=2,
        type=float,
        metavar=("START", "END"),
        help="seconds of the mixture that hold only background",
    )

    beamformer = parser.add_argument_group("beamformer (each method has its own defaults)")
    add = beamformer.add_argument
    add(
        "--method",
        default="blend",
        metavar="NAME",
        help=f"{', '.join(METHODS)}; or FILE.py:FUNCTION, which runs that file. "
        "The default is blend; paper is Algorithm 1 in each bin",
    )
    flags = {}  # the option for each setting of a `Method`

    def add_setting(flag: str, **keywords: Unpack[Argument]) -> None:
        action = beamformer.add_argument(flag, default=None, **keywords)
        flags[action.dest] = flag

    add_setting(
        "--penalty",
        type=float,
        metavar="C",
        help="penalty for each segment, relative to the power in each frequency bin",
    )
    add_setting(
        "--loading",
        type=float,
        metavar="DELTA",
        help="diagonal loading, relative to the power in each frequency bin",
    )
    add_setting(
        "--tau", type=int, metavar="FRAMES", help="segments are longer than this (32 ms a frame)"
    )
    add_setting(
        "--cost",
        choices=COSTS,
        help="the segment cost: a posteriori output power as in the paper, the exact least power, "
        "or a priori output power",
    )
    add_setting(
        "--max-window", type=int, metavar="FRAMES", help="how far back a new segment may start"
    )
    add_setting(
        "--window",
        type=int,
        metavar="FRAMES",
        help="length of a sliding window, or memory of exponential forgetting",
    )
    add_setting(
        "--lookahead", type=int, metavar="FRAMES", help="also learn from this many later frames"
    )
    add_setting(
        "--no-postfilter",
        dest="postfilter",
        action="store_false",
        help="turn off the blend's post-filter: it is then distortionless, but suppresses less",
    )
    add_setting(
        "--absolute",
        action="store_true",
        help="use --penalty and --loading as the paper does: the same in every bin, in the units "
        "of the STFT's |x|^2",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other setting, such as a keyword of your function; may be repeated",
    )
    add(
        "--rtf",
        choices=RTFS,
        help="how the steering vectors (the relative transfer function) are estimated "
        "(default: regression for blend, otherwise whitening)",
    )
    parser.set_defaults(run=run, setting_flags=flags)


def run(args: argparse.Namespace) -> int:
    from segbf_edu.audio.microphone_checks.unusable_channels import numbered
    from segbf_edu.audio.stft import Stft
    from segbf_edu.commands.enhance_inputs import open_inputs
    from segbf_edu.commands.progress import following
    from segbf_edu.files.atomic import atomic_path
    from segbf_edu.files.reading import AudioFiles
    from segbf_edu.files.tables import label_text
    from segbf_edu.files.writing import output_format, write_blocks

    output_format(args.output)
    method = _method(args)
    ways = [way for way in (args.target, args.target_span, args.geometry) if way is not None]
    if len(ways) != 1:
        raise InputError(
            "Say where the target is with exactly one of --target, --target-span, "
            "or --geometry with --position."
        )
    inputs = open_inputs(args)
    mixture = inputs.mixture
    _check_memory(method, mixture, args.setting_flags)

    starts: list[int] = []
    what = f"Enhancing {mixture.channels} channels"
    with (
        numbered(mixture.numbers),
        atomic_path(args.segments) if args.segments else nullcontext() as labels,
    ):
        blocks = _start(args, inputs, method, starts)
        if labels:
            blocks = _with_one_partition(blocks, starts, method)
        with closing(following(blocks, mixture.length, what, shown=not args.quiet)) as shown:
            write_blocks(args.output, shown, mixture.rate, (1, mixture.length))
        if labels:
            seconds = Stft(mixture.rate).times(starts)
            labels.write_text(label_text(seconds, mixture.duration))
    if not args.quiet:
        print(f"Wrote {args.output} ({method.label}, {mixture.duration:.1f} s).")
        if args.segments:
            noun = "segments" if len(starts) > 1 else "segment"
            print(f"Wrote {args.segments} ({len(starts)} {noun}).")
    if inputs.clean is not None:
        _print_scores(AudioFiles(args.output), mixture, inputs.clean)
    return 0


def _start(
    args: argparse.Namespace, inputs: "Inputs", method: Method, starts: list[int]
) -> Iterator[np.ndarray]:
    """Check the files and find the steering. The output's blocks are made on demand."""
    from segbf_edu.audio.enhancement import enhanced_blocks
    from segbf_edu.commands.progress import stages

    named = {
        "mixture": inputs.mixture,
        "target-only recording": inputs.target,
        "noise-only recording": inputs.noise,
    }
    files = {name: each for name, each in named.items() if each}
    samples = sum(each.channels * each.length for each in files.values())
    slow = inputs.mixture.channels > _MANY_CHANNELS or samples > _MANY_SAMPLES
    with stages("Checking the files", shown=slow and not args.quiet) as note:
        for name, each in files.items():
            each.on_read = partial(note, f"Analysing the {name}")
        blocks = enhanced_blocks(
            inputs.mixture,
            target=inputs.target,
            noise=inputs.noise,
            target_span=args.target_span,
            noise_span=args.noise_span,
            steering=inputs.steering,
            method=method,
            rtf=args.rtf,
            starts=starts,
            steering_progress=partial(note, "Finding the steering"),
        )
    inputs.mixture.on_read = lambda share: None
    return blocks


def _with_one_partition(
    blocks: Iterator[np.ndarray], starts: list[int], method: Method
) -> Iterator[np.ndarray]:
    """Pass the blocks on, then check for one partition. A user's function must have run first."""
    yield from blocks
    if not starts or not np.isscalar(starts[0]):
        raise InputError(_NO_PARTITION.format(method.name))


def _has(method: Method, setting: str) -> bool:
    """Whether the option applies. --no-postfilter applies only where the post-filter is on."""
    if setting == "postfilter":
        return bool(method.values.get(setting))
    return setting in method.settings


def _method(args: argparse.Namespace) -> Method:
    method = Method(load_function(args.method) if names_code(args.method) else args.method)
    given = {}
    for name, flag in args.setting_flags.items():
        value = getattr(args, name)
        if value is None:
            continue
        if not _has(method, name):
            users = ", ".join(each for each in METHODS if _has(Method(each), name))
            raise InputError(
                f"The method {method.name} has no {flag}: "
                f"leave it out, or choose a --method from {users}."
            )
        given[name] = value
    for assignment in map(readable, args.set):
        name, equals, text = assignment.partition("=")
        if name not in method.settings or not equals:
            known = ", ".join(method.settings) or "none"
            raise InputError(
                f"--set needs NAME=VALUE with a setting of {method.name}, "
                f"not {assignment}. Its settings: {known}."
            )
        try:
            given[name] = ast.literal_eval(text)
        except (ValueError, SyntaxError):
            given[name] = text
    if args.segments and method.built_in and not method.definition.shared:
        raise InputError(_NO_PARTITION.format(method.name))
    return Method.of(method, **given)


def _check_memory(method: Method, mixture: "AudioFiles", flags: dict[str, str]) -> None:
    """Refuse a sliding window or a search window that would need too much memory."""
    from segbf_edu.audio.stft import Stft

    hop = Stft(mixture.rate).hop
    for name, setting in method.definition.settings.items():
        if setting.vectors:
            most = MAX_LOADED_SAMPLES // (2 * setting.vectors * hop * mixture.channels)
            if min(getattr(method, name), mixture.length / hop) > most:
                raise InputError(
                    f"{flags[name]} {getattr(method, name)} needs too much memory on "
                    f"{mixture.channels} channels at {mixture.rate} Hz: use at most {most}."
                )


def _print_scores(output: "AudioFiles", mixture: "AudioFiles", clean: np.ndarray) -> None:
    from segbf_edu.audio.metrics import score
    from segbf_edu.commands.enhance_inputs import first_channel

    before = score(first_channel(mixture), clean, mixture.rate)
    after = score(first_channel(output), clean, mixture.rate)
    print(f"{'':12}{'microphone 1':>14}{'enhanced':>10}{'change':>8}")
    for label, name in (("SI-SDR (dB)", "si_sdr"), ("STOI", "stoi"), ("PESQ", "pesq")):
        old = getattr(before, name)
        new = getattr(after, name)
        old_text = "-" if old is None else f"{old:.2f}"
        new_text = "-" if new is None else f"{new:.2f}"
        change = "-" if None in (old, new) else f"{new - old:+.2f}"
        print(f"{label:12}{old_text:>14}{new_text:>10}{change:>8}")
    for note in dict.fromkeys(after.notes + before.notes):
        print(note)
