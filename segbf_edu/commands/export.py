"""`segbf-edu export`: the course as web pages that need no Python and no network."""

import argparse
from pathlib import Path

from segbf_edu.commands.arguments import Subparsers
from segbf_edu.errors import InputError
from segbf_edu.files.paths import expanded, user_path


def add_parser(subparsers: Subparsers) -> None:
    """Add the `export` command and its options."""
    parser = subparsers.add_parser(
        "export",
        help="write the course as static HTML, with its figures and sound",
        description="Run the lessons, or your own notebooks, and write each as one HTML file, "
        "with an index.html. The pages work offline. Each interactive figure gets a slider that "
        "steps through a few settings, and exercises are left blank.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "notebooks",
        type=Path,
        nargs="*",
        metavar="NOTEBOOK",
        help="your own .ipynb files, in place of the lessons or after those of --lessons",
    )
    parser.add_argument(
        "-o", "--output", type=user_path, required=True, metavar="FOLDER", help="where the pages go"
    )
    parser.add_argument(
        "--lessons",
        nargs="*",
        metavar="N",
        help="only these, in the index too (0 is the start page, and `tutorial` the tutorial; "
        "all if no N is given)",
    )
    parser.add_argument(
        "--solutions", action="store_true", help="with the answers and the notes for teachers"
    )
    parser.add_argument(
        "--slides",
        action="store_true",
        help="write NAME-slides.html from a notebook's slide metadata (default: the tutorial's)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Export the chosen notebooks, and return the exit status."""
    from segbf_edu.course.exporter.deck import export_decks
    from segbf_edu.course.exporter.export import export
    from segbf_edu.course.notebooks import lesson_files, lesson_named
    from segbf_edu.exercises.catalogue import TUTORIAL

    only_own = args.notebooks and args.lessons is None
    if only_own and args.solutions:
        raise InputError("--solutions is for the lessons: add --lessons, or leave it out.")
    chosen = [lesson_named(text) for text in args.lessons or ()]
    if args.slides and not chosen:
        chosen = [TUTORIAL]
    lessons = [] if only_own else lesson_files(chosen, solutions=args.solutions)
    write = export_decks if args.slides else export
    notebooks = list(dict.fromkeys(lessons + expanded(*args.notebooks)))
    for page in write(notebooks, args.output):
        print(f"Wrote {page}", flush=True)
    return 0
