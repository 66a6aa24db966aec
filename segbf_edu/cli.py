"""The `segbf-edu` command line."""

import argparse
import errno
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import version
from types import FrameType
from typing import TextIO

from segbf_edu.commands.console import safe_printing
from segbf_edu.errors import InputError, InputWarning

COMMANDS = ("dashboard", "lab", "enhance", "simulate", "reproduce", "compare", "mark", "export")


def build_parser(commands: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="segbf-edu",
        description="A course, dashboards and tools on segmented adaptive beamforming.",
        epilog="Start with `segbf-edu dashboard`. Every command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('segbf-edu')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in commands:
        import_module(f"segbf_edu.commands.{name}").add_parser(subparsers)
    return parser


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show a warning about the input as one line, without a source location."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(
            message: Warning | str,
            category: type[Warning],
            filename: str,
            lineno: int,
            file: TextIO | None = None,
            line: str | None = None,
        ) -> None:
            if issubclass(category, InputWarning):
                from tqdm import tqdm

                tqdm.write(f"segbf-edu: warning: {message}", file=sys.stderr)  # above any bar
            else:
                usual(message, category, filename, lineno, file, line)

        warnings.showwarning = show
        warnings.simplefilter("default", InputWarning)
        yield


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Clean up after `kill` as after Ctrl-C, so that no temporary file is left."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        sys.exit(128 + number)

    usual = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def _fail(message: str, status: int) -> int:
    print(f"segbf-edu: {message}", file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 on success, 2 for bad input and 130 after Ctrl-C."""
    with safe_printing(sys.stdout, sys.stderr) as console:
        status = _run(sys.argv[1:] if argv is None else argv)
        console.flush()
        # It is no error if a program such as `head` closes the pipe. Windows reports EINVAL then.
        if console.failure and console.failure.errno not in (errno.EPIPE, errno.EINVAL):
            reason = console.failure.strerror
            return _fail(f"error: The printed output is incomplete ({reason}).", status or 1)
        return status


def _run(argv: Sequence[str]) -> int:
    try:
        # Only the command asked for is imported.
        names_a_command = bool(argv) and argv[0] in COMMANDS
        parser = build_parser(argv[:1] if names_a_command else COMMANDS)
        args = parser.parse_args(argv or ["--help"])
        with _plain_warnings(), _tidy_termination():
            return args.run(args)
    except InputError as error:
        return _fail(f"error: {error}", 2)
    except OSError as error:
        return _fail(f"error: {error}", 1)
    except MemoryError:
        return _fail("error: Out of memory: use fewer channels or a shorter recording.", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
