"""`segbf-edu mark`: mark a folder or a zip of handed-in notebooks into a CSV file."""

import argparse
import math
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from segbf_edu.commands.arguments import Subparsers
from segbf_edu.errors import InputError, warn
from segbf_edu.files.outputs import check_ours, check_outputs
from segbf_edu.files.paths import expanded, one_path, user_path

if TYPE_CHECKING:
    from segbf_edu.course.marker.gradebooks import Gradebook
    from segbf_edu.course.marker.hand_ins import HandIn
    from segbf_edu.course.marker.marking import Marks
    from segbf_edu.course.marker.platform_names import Student

_SOURCES = (".zip", ".ipynb")
WARNING = (
    "Marking runs the students' code with your permissions, and is not a sandbox: "
    "use a container or a spare account."
)
# Moodle skips a row if its record is newer than the row's date, or if it cannot parse that date.
_MOODLE_ADVICE = (
    'In Moodle, upload the worksheet first, before any feedback files, and tick "Allow updating '
    'records that have been modified more recently in Moodle than in the spreadsheet". '
    "Otherwise Moodle may skip grades."
)


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "mark",
        help="mark a folder or a zip of handed-in notebooks (runs the students' code)",
        description="Run each notebook in FOLDER, its subfolders and its zips, check its answers, "
        f"and write one row for each hand-in. Saved outputs are ignored. {WARNING}",
        allow_abbrev=False,
    )
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="the hand-ins, or the zip from Moodle or Canvas"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=user_path,
        required=True,
        metavar="MARKS.csv",
        help="the file to write",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=180.0,
        metavar="SECONDS",
        help="time for each notebook, after which the running statement is stopped and later cells "
        "get 30 s at most (default: %(default)g)",
    )
    parser.add_argument(
        "--lesson",
        metavar="N",
        help="mark all as this lesson, or as `tutorial` (default: recognise each)",
    )
    parser.add_argument(
        "--exercises",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.py",
        help="a file of your own exercises; may be repeated",
    )
    parser.add_argument(
        "--feedback",
        type=user_path,
        metavar="FOLDER",
        help="also write a page for each student there",
    )
    parser.add_argument(
        "--gradebook",
        type=Path,
        metavar="FILE.csv",
        help="Moodle's grading worksheet or Canvas's gradebook export; a copy with the grades "
        "filled in is written beside the marks, ready to import",
    )
    parser.add_argument(
        "--assignment",
        metavar="NAME",
        help="the column to fill, if a Canvas gradebook has several assignments",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from segbf_edu.course.marker.gradebooks import read_gradebook
    from segbf_edu.course.notebooks import lesson_named

    if args.lesson is not None:
        args.lesson = lesson_named(args.lesson)
    args.folder = one_path(args.folder)
    args.exercises = expanded(*args.exercises)
    if args.gradebook:
        args.gradebook = one_path(args.gradebook)
    _check(args)
    book = read_gradebook(args.gradebook, args.assignment) if args.gradebook else None
    if book and book.sheet.in_code_page:
        warn(
            f"{args.gradebook} is not in UTF-8, so it is read as Windows-1252, as Excel saves it. "
            f"If its names or comments look wrong, download it from {book.platform} again."
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        works = _gather(args, book, Path(scratch))
        pages = _plan_outputs(works, args)
        marked = _mark_all(works, pages, args)
    if book:
        _fill_in(book, marked, _filled_path(args))
    elif _filled_path(args).is_file():
        warn(f"{_filled_path(args)} has the grades of an earlier run: --gradebook renews it.")
    return 0


def _check(args: argparse.Namespace) -> None:
    from segbf_edu.course.marker.marks_table import COLUMNS
    from segbf_edu.exercises.catalogue import all_lessons, load

    source = args.folder
    if not source.is_dir() and not (source.is_file() and source.suffix.lower() in _SOURCES):
        raise InputError(f"{source} is not a folder or a zip: give the one that holds the work.")
    if args.output.suffix.lower() != ".csv":
        raise InputError(
            f"The marks are a CSV file: give a name ending in .csv, not {args.output}."
        )
    if args.assignment is not None and not args.gradebook:
        raise InputError("--assignment names a column of a gradebook: give --gradebook too.")
    _check_tables(args)
    if not 0 < args.timeout < math.inf:
        raise InputError(f"--timeout must be a positive number of seconds, not {args.timeout:g}.")
    if args.lesson is not None and args.lesson not in all_lessons():
        known = ", ".join(map(str, all_lessons()))
        raise InputError(f"Lesson {args.lesson} has no exercises: choose from {known}.")
    names = {exercise.name for exercise in load(*args.exercises)}
    if clash := names.intersection(COLUMNS):
        raise InputError(f"The marks have a column called {min(clash)!r}: rename that exercise.")


def _tables(args: argparse.Namespace) -> list[Path]:
    """The CSV files that will be written."""
    return [args.output, _filled_path(args)] if args.gradebook else [args.output]


def _check_tables(args: argparse.Namespace) -> None:
    from segbf_edu.course.marker.gradebooks import is_gradebook
    from segbf_edu.course.marker.marks_table import is_marks_table

    check_outputs(_tables(args), filter(None, (args.folder, args.gradebook, *args.exercises)))
    advice = "give -o another name"
    if args.gradebook:
        check_ours(_filled_path(args), is_gradebook, advice)
    elif is_gradebook(args.output):
        advice += ". To fill it in, give it to --gradebook"
    check_ours(args.output, is_marks_table, advice)


def _filled_path(args: argparse.Namespace) -> Path:
    return Path(args.output).with_stem(f"{args.output.stem}-to-import")


def _gather(args: argparse.Namespace, book: "Gradebook | None", scratch: Path) -> list["HandIn"]:
    from segbf_edu.course.marker.hand_ins import hand_ins
    from segbf_edu.course.marker.unpacking import files_in
    from segbf_edu.course.pages import is_ours

    # The teacher's own files may lie among the hand-ins.
    ours = (args.output, _filled_path(args), args.gradebook, *args.exercises)
    teachers = {path.resolve() for path in ours if path}
    if args.feedback:
        teachers |= {page.resolve() for page in args.feedback.glob("*.html") if is_ours(page)}
    files = files_in(args.folder, scratch)
    files = [file for file in files if not (file.path and file.path.resolve() in teachers)]
    if not files or not files[0].name.parts:
        problem = files[0].problem if files else ""
        raise InputError(f"{args.folder} has nothing to mark. {problem or 'It is empty.'}")
    ids = [entry.id for entry in book.entries] if book else []
    works = hand_ins(files, ids)
    if book and not any(book.entries_of(work.student) for work in works):
        raise InputError(
            f"Nobody in {args.gradebook} has a hand-in in {args.folder}. Download both from the "
            f"same assignment in {book.platform}, and keep the names that it gives the files."
        )
    for work in works:
        if book:
            work.student = book.with_group(work.student)
        for path in args.exercises:
            work.lend(path)
    return works


def _plan_outputs(works: list["HandIn"], args: argparse.Namespace) -> dict["Student", Path]:
    """Name each student's page, and refuse the outputs now if any of them would do harm."""
    from segbf_edu.course.marker.feedback import page_paths

    if not args.feedback:
        return {}
    pages = page_paths((work.student for work in works), args.feedback)
    check_outputs([*_tables(args), *pages.values()])
    return pages


def _mark_all(
    works: list["HandIn"], pages: dict["Student", Path], args: argparse.Namespace
) -> dict["HandIn", "Marks"]:
    from segbf_edu.course.marker.feedback import write_feedback
    from segbf_edu.course.marker.marking import Marks, mark
    from segbf_edu.course.marker.marks_table import rows
    from segbf_edu.course.pages import warn_of_earlier
    from segbf_edu.files import csv_text

    print(WARNING, file=sys.stderr, flush=True)
    marked = dict.fromkeys(works, Marks("not marked", troubles=["Marking stopped before it."]))
    output = args.output
    saved = 0
    try:
        for count, work in enumerate(works, 1):
            marks = mark(
                work, seconds=args.timeout, lesson=args.lesson, exercise_files=args.exercises
            )
            marked[work] = marks
            # The byte-order mark makes Excel read accented names correctly.
            content = csv_text(rows(marked)).encode("utf-8-sig")
            output = _save(content, output)
            saved = count
            if pages:
                theirs = {each: marked[each] for each in works if each.student == work.student}
                write_feedback(pages[work.student], theirs)
            score = "" if marks.score is None else f"{marks.score} of {len(marks.passed)}, "
            print(f"[{count}/{len(works)}] {work.name}: {score}{marks.status}", flush=True)
    finally:
        if 0 < saved < len(works):
            print(f"{output} has the marks of the first {saved}.", file=sys.stderr)
    if pages:
        warn_of_earlier(args.feedback.glob("*.html"), pages.values())
    flagged = sum(row["status"] != "ok" or bool(row["flags"]) for row in rows(marked))
    advice = f" Read the status and the flags of {flagged} of its {saved} rows." if flagged else ""
    written = f"{output} and the pages in {args.feedback}" if pages else output
    print(f"Wrote {written}.{advice}")
    return marked


def _fill_in(book: "Gradebook", marked: dict["HandIn", "Marks"], path: Path) -> None:
    from segbf_edu.course.marker.grades import fill_in

    summary, remarks = fill_in(book, marked)
    if book.platform == "Moodle":
        summary += f" {_MOODLE_ADVICE}"
    path = _save(book.content(), path)
    print(f"Wrote {path} for {book.platform} to import. {summary}")
    for heading, people in remarks.items():
        print(f"{heading}:", *people, sep="\n  ", flush=True)
    if remarks and book.platform == "Moodle":  # long lists push the advice off the screen
        print(f"Remember: {_MOODLE_ADVICE}", file=sys.stderr)


def _save(content: bytes, path: Path) -> Path:
    """Write a file, and return its path: another one if it is locked, as by Excel on Windows."""
    from segbf_edu.files import atomic_path

    try:
        with atomic_path(path) as temporary:
            temporary.write_bytes(content)
    except PermissionError:
        handle, name = tempfile.mkstemp(".csv", f"{path.stem}-", path.parent)
        with open(handle, "wb") as spare:
            spare.write(content)
        message = f"{path} is open in another program, so the marks go to {name}."
        warn(message, stacklevel=1)
        return Path(name)
    return path
