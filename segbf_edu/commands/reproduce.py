"""`segbf-edu reproduce`: the paper's experiments, and ours."""

import argparse
from pathlib import Path

from segbf_edu.commands.arguments import Argument, Subparsers
from segbf_edu.commands.publishing import check_folder, publish
from segbf_edu.errors import InputError
from segbf_edu.files.paths import expanded, one_path, user_path

_FLAGS: dict[str, Argument] = {
    "--speech": {
        "metavar": "FOLDER",
        "type": Path,
        "help": "real talkers: a file or subfolder for each, or VCTK, CMU ARCTIC or LibriSpeech "
        "as downloaded (default: the bundled synthetic voices)",
    },
    "--reverberant": {
        "metavar": "FOLDER",
        "type": Path,
        "help": "impulse responses of a second, reverberant room, with 8 microphones and 8 "
        "positions (5 for changes), for more scenes",
    },
    "--channels": {
        "metavar": "N",
        "type": int,
        "help": "how many microphones to draw (default: a quarter, but at least 8; 40 in the "
        "simulated room)",
    },
    "folders": {
        "nargs": "*",
        "metavar": "FOLDER",
        "help": "impulse responses of 5 or more positions: one folder for each measured room",
    },
    "--hop": {"action": "store_true", "help": "the interferers change seats every 2 to 5 s"},
    "--seed": {"metavar": "N", "type": int, "help": "picks channels and positions (default: 0)"},
    "--absolute": {
        "action": "store_true",
        "help": "run the methods of table1, with one C and one delta for all bins",
    },
    "--interferer-db": {
        "metavar": "DB",
        "type": float,
        "help": "how much louder than the target each interferer talks (default: 5)",
    },
    "--penalty": {
        "metavar": "C",
        "type": float,
        "help": "Algorithm 1's penalty for each segment, in the same units as --loading",
    },
    "--loading": {
        "metavar": "DELTA",
        "type": float,
        "help": "diagonal loading of Algorithm 1 and the windows: a multiple of each bin's level "
        "or, in table1 and with --absolute, of the whole recording's mean power",
    },
    "--tau": {
        "metavar": "FRAMES",
        "type": int,
        "help": "Algorithm 1's segments are longer than this",
    },
}
_OWN = ("run", "experiment", "output", "quiet")  # not passed on to the experiment
_SETTINGS = ("--penalty", "--loading", "--tau")


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "reproduce",
        help="run the paper's experiments, and ours",
        description="Run an experiment, print its table, and write scores.csv, summary.csv, "
        "figure.png, settings.json and the first trial's audio to a folder.",
    )
    kinds = parser.add_subparsers(title="experiments", dest="experiment", required=True)

    def add(
        name: str, text: str, quick: str, flags: tuple[str, ...], seeds: int = 0, folder: str = ""
    ) -> None:
        kind = kinds.add_parser(
            name, help=text, description=f"Run {text}.", argument_default=argparse.SUPPRESS
        )
        kind.add_argument(
            "-o",
            "--output",
            metavar="FOLDER",
            type=user_path,
            default=Path("results") / name,
            help=f"where to write; an earlier run's files are replaced (default: results/{name})",
        )
        kind.add_argument("--quiet", action="store_true", default=False, help="show no progress")
        size = kind.add_mutually_exclusive_group()
        size.add_argument("--quick", action="store_true", help=f"a small run: {quick}")
        if seeds:
            size.add_argument(
                "--seeds",
                metavar="N",
                type=int,
                help=f"how many random versions of each scene (default: {seeds})",
            )
        for flag in flags:
            kind.add_argument(flag, **_FLAGS[flag])
        if folder:
            kind.add_argument("folder", nargs="?", metavar="FOLDER", help=folder)
        kind.set_defaults(run=run)

    add(
        "table1",
        "the paper's Table 1, with one C and one delta for all bins, and a control experiment",
        "one seed, 12 microphones, 12 s",
        ("--speech", "--interferer-db", *_SETTINGS),
        seeds=2,
    )
    add(
        "room",
        "the toolkit's methods in the paper's room: 30 microphones, three walking interferers",
        "one seed, 12 microphones, 12 s",
        ("--speech", *_SETTINGS),
        seeds=3,
    )
    add(
        "measured",
        "the paper's real-room experiment: four talkers, each the target in turn, 60 s",
        "8 microphones, 8 s, no PESQ",
        ("--speech", "--channels", "--hop", "--seed", "--absolute", *_SETTINGS),
        folder="the Massive Distributed Microphone Array Dataset, or one multichannel file of "
        "impulse responses for each position, and optionally noise.wav (default: a simulated room)",
    )
    add(
        "ablation",
        "weighting, segmenting and blending against the best window, on held-out scenes",
        "two scenes of 6 s",
        ("--speech", "--reverberant"),
        seeds=1,
        folder="impulse responses of 9 positions and 31 microphones, for four more scenes",
    )
    add(
        "mishaps",
        "enhance on held-out scenes whose microphones fail or change after calibration",
        "two scenes of 6 s",
        ("--speech", "--reverberant"),
        seeds=1,
        folder="impulse responses of 9 positions and 31 microphones, for more scenes",
    )
    add(
        "changes",
        "change-point detection by the shared partition in random rooms, against an oracle",
        "two scenes of 8 s",
        ("--speech", "--reverberant"),
        folder="impulse responses of 5 or more positions and 10 or more microphones, "
        "for more scenes",
    )
    add(
        "lookahead",
        "Algorithm 1 and the shared partition against the best window with the same look-ahead",
        "one simulated scene of 6 s, and one for each FOLDER",
        ("--speech", "folders"),
    )
    add(
        "narrowband",
        "the narrowband scenes, on which Algorithm 1 wins, ties and loses",
        "two scenes, two seeds",
        (),
        seeds=10,
    )


def run(args: argparse.Namespace) -> int:
    from segbf_edu import experiments

    options = {name: value for name, value in vars(args).items() if name not in _OWN}
    sources = []
    for name in ("folder", "speech", "reverberant"):
        if options.get(name):
            options[name] = one_path(options[name])
            sources.append(options[name])
    if "folders" in options:
        options["folders"] = expanded(*options["folders"])
        sources += options["folders"]
    _check_outside(args.output, sources)
    check_folder(args.output, (path for source in sources for path in source.rglob("*")))
    experiment = getattr(experiments, f"reproduce_{args.experiment}")
    publish(experiment(**options, progress=not args.quiet), args.output)
    return 0


def _check_outside(folder: Path, sources: list[Path]) -> None:
    """A report's audio must not land among the recordings that the next run reads."""
    for output in (folder, folder / "audio"):
        for source in sources:
            if output.resolve().is_relative_to(source.resolve()):
                raise InputError(f"{output} is inside the input {source}: give -o another folder.")
