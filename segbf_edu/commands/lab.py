"""`segbf-edu lab`: copy the lessons into a folder of the student's own and open JupyterLab."""

import argparse
import os
from pathlib import Path

from segbf_edu.commands import serving
from segbf_edu.commands.arguments import Subparsers
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import notebooks_dir


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "lab",
        help="copy the lessons to a folder and open them in JupyterLab",
        description="Copy the lessons and the pages of the manual that FOLDER lacks into it, and "
        "open JupyterLab there. A file that is already there is never changed: delete it to get a "
        "fresh copy.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("segbf-lessons"),
        metavar="FOLDER",
        help="where your work is kept (default: %(default)s)",
    )
    parser.add_argument("--solutions", action="store_true", help="copy the solutions too")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    serving.add_server_options(parser, 8888)
    parser.set_defaults(run=run)


def copy_lessons(folder: Path, *, solutions: bool = False) -> tuple[list[Path], list[Path]]:
    """Copy what is missing. Return the files copied, and those that were already there."""
    from segbf_edu.course.handout import handout
    from segbf_edu.files.atomic import atomic_path

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give a folder for the lessons.")
    copied = []
    kept = []
    for name, content in handout(notebooks_dir(), solutions=solutions):
        if os.path.lexists(folder / name):
            kept.append(Path(name))
            continue
        # Copy no permissions: a read-only install must not give read-only lessons.
        with atomic_path(folder / name) as temporary:
            temporary.write_bytes(content)
        copied.append(Path(name))
    return copied, kept


def run(args: argparse.Namespace) -> int:
    # With no address for MathJax, Voilà uses its own copy instead of one from the internet.
    settings = serving.server_config("ServerApp", args, mathjax_url=None, mathjax_config=None)
    folder = args.folder.expanduser().resolve()
    copied, kept = copy_lessons(folder, solutions=args.solutions)
    print(f"Lessons in {folder}: {len(copied)} copied, {len(kept)} left as they were.", flush=True)
    if args.copy_only:
        return 0
    serving.prepare_environment()
    serving.warm_up()

    from jupyterlab.labapp import LabApp

    start = min((path.name for path in notebooks_dir().glob("*.ipynb")), default="")
    settings["ServerApp"] |= {
        "root_dir": str(folder),
        "allow_root": True,  # Containers often have no other user.
        # Jupyter hands the browser its token in a hidden file, which Ubuntu's snaps cannot read.
        "use_redirect_file": not os.path.isdir("/snap"),
    }
    settings["LabApp"] = {
        "default_url": f"/lab/tree/{start}",
        "open_browser": not args.no_browser,
    }
    flags = [
        f"--{owner}.{name}={value}"
        for owner, values in settings.items()
        for name, value in values.items()
    ]
    LabApp.launch_instance(flags)
    return 0
