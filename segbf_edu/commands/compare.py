"""`segbf-edu compare`: score your own beamformers against ours."""

import argparse
from pathlib import Path

from segbf_edu.commands.arguments import Subparsers
from segbf_edu.commands.publishing import check_folder, publish
from segbf_edu.files.paths import user_path
from segbf_edu.files.python_files import file_of, functions_named, names_code


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "compare",
        help="score your own beamformers against ours",
        description="Score methods against Algorithm 1, the blend and the best window, on a fixed "
        "set of scenes. If a method fails or hangs, the others are still scored. This runs the "
        "files that you name, with your permissions: read a stranger's file first.",
        epilog="Example: segbf-edu compare mine.py:canceller other.py:rule --quick -o results",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add(
        "methods",
        nargs="+",
        metavar="METHOD",
        help="FILE.py:FUNCTION, or a named method such as shared. For a whole class, put wildcards "
        "in quotes: 'handed-in/*.py:beamformer'",
    )
    add(
        "-o",
        "--output",
        metavar="FOLDER",
        type=user_path,
        default=Path("results") / "compare",
        help="where to write; an earlier run's files are replaced (default: results/compare)",
    )
    add(
        "--half",
        choices=("tuning", "test"),
        default="test",
        help="which half of the scenes: use tuning while you choose settings, and test (the "
        "default) to report",
    )
    add("--quick", action="store_true", help="use only three of the twelve scenes")
    add("--seed", type=int, metavar="N", help="draw new rooms, on which nobody can have tuned")
    add(
        "--timeout",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="a method's time limit for one scene of 10 s (default: 60)",
    )
    add("--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    from segbf_edu.experiments import compare

    patterns = filter(names_code, args.methods)
    code = [file_of(function) for pattern in patterns for function in functions_named(pattern)]
    check_folder(args.output, code)
    report = compare(
        args.methods,
        half=args.half,
        quick=args.quick,
        seed=args.seed,
        timeout=args.timeout,
        progress=not args.quiet,
    )
    publish(report, args.output)
    return 0
