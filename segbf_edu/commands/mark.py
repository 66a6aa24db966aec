"""`segbf-edu mark`: mark a folder of handed-in notebooks into a CSV file."""

import argparse
import math
import sys
import warnings
from pathlib import Path

from segbf_edu.errors import InputError, InputWarning

WARNING = (
    "Marking runs the students' code with your permissions, and is no sandbox: "
    "use a container or a spare account."
)


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "mark",
        help="mark a folder of handed-in notebooks (runs the students' code)",
        description="Run each notebook in FOLDER and its subfolders, check the answers that it "
        f"defines, and write one row for each. Saved outputs are ignored. {WARNING}",
        allow_abbrev=False,
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the handed-in notebooks")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="MARKS.csv", help="the file to write"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=180.0,
        metavar="SECONDS",
        help="time limit for running each notebook (default: %(default)g)",
    )
    parser.add_argument(
        "--lesson", type=int, metavar="N", help="mark all as this lesson (default: recognise each)"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from segbf_edu.course.marking import handed_in, mark
    from segbf_edu.exercises.catalogue import lesson_numbers
    from segbf_edu.files import atomic_path, csv_text

    if not args.folder.is_dir():
        raise InputError(f"{args.folder} is not a folder: give the one that holds the notebooks.")
    if args.output.suffix.lower() != ".csv":
        raise InputError(
            f"The marks are a CSV file: give a name ending in .csv, not {args.output}."
        )
    if not 0 < args.timeout < math.inf:
        raise InputError(f"--timeout must be a positive number of seconds, not {args.timeout:g}.")
    if args.lesson is not None and args.lesson not in lesson_numbers():
        known = ", ".join(map(str, lesson_numbers()))
        raise InputError(f"Lesson {args.lesson} has no exercises: choose from {known}.")
    files = [path for path in handed_in(args.folder) if path.resolve() != args.output.resolve()]
    notebooks = [path for path in files if path.suffix.lower() == ".ipynb"]
    if not notebooks:
        raise InputError(f"{args.folder} holds no .ipynb files: unpack any archives first.")
    if others := [path.name for path in files if path not in notebooks]:
        listed = ", ".join(others[:5]) + (f" and {len(others) - 5} more" if others[5:] else "")
        warnings.warn(f"Not notebooks, so not marked: {listed}.", InputWarning, stacklevel=1)

    print(WARNING, file=sys.stderr, flush=True)
    rows = []
    # Opened first, so that a place that cannot be written is refused before the long wait.
    with atomic_path(args.output) as temporary:
        for count, path in enumerate(notebooks, 1):
            name = path.relative_to(args.folder).as_posix().encode(errors="replace").decode()
            row = mark(path, seconds=args.timeout, lesson=args.lesson).row(name)
            rows.append(row)
            score = "" if row["passed"] is None else f"{row['passed']} of {row['out_of']}, "
            print(f"[{count}/{len(notebooks)}] {name}: {score}{row['status']}", flush=True)
        # The byte-order mark makes Excel read accented names correctly.
        temporary.write_bytes(csv_text(rows).encode("utf-8-sig"))
    print(f"Wrote {args.output}.")
    return 0
