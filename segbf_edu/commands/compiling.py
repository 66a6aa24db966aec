"""Fills the cache of compiled code for a server, in a process that gives its memory back."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_LOWEST_PRIORITY = 19


@contextmanager
def compiling(*, opening_first: bool = False) -> Iterator[Callable[[], None]]:
    """Start compiling. Gives a function that prints the progress, until the server may start.

    With `opening_first`, that is as soon as the opening view can run. The rest is then compiled at
    low priority, until the block ends.
    """
    print("Preparing the compiled code. The first time, this takes some seconds.", flush=True)
    program = f"from {__name__} import compile_all; compile_all({opening_first})"
    command = [sys.executable, "-P", "-c", program]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:

        def wait() -> None:
            for line in process.stdout or ():
                print(line, end="", flush=True)

        try:
            yield wait
        finally:
            process.terminate()


def compile_all(opening_first: bool) -> None:
    """The child process. It closes its output when the server need wait no longer."""
    from segbf_edu.engine.warming import FIRST, REST

    awaited = FIRST if opening_first else FIRST | REST
    for number, (name, step) in enumerate(awaited.items(), 1):
        print(f"  {number} of {len(awaited)}: {name}", flush=True)
        step()
    if not opening_first:
        return
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    _lower_priority()
    for step in REST.values():
        step()


def _lower_priority() -> None:
    """Leave the processor to the server, its kernels and the browser."""
    if not hasattr(os, "nice"):  # Windows
        return
    os.nice(_LOWEST_PRIORITY)
    # Linux first shares the time equally between sessions, and each kernel has its own session.
    # So this process needs one too, with a low priority as a whole.
    with suppress(OSError):
        os.setsid()
        Path("/proc/self/autogroup").write_text(str(_LOWEST_PRIORITY))
