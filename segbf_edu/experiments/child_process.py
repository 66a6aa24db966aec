"""Runs a user's method in a process of its own, which may crash or hang without harm."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.files.python_files import MAX_STUDENT_BYTES, limit_memory, load_function
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import beamform

Returned = TypeVar("Returned")

_loaded: list[Method] = []  # in the method's own process


class TimedOutput(NamedTuple):
    """A method's output spectra, and how long it took to compute them."""

    output: Array
    seconds: float


Timed = Callable[[Array, Array], TimedOutput]  # a function of spectra and steering vectors


def timed(method: Method, x: Array, steering: Array) -> TimedOutput:
    began = time.perf_counter()
    output = beamform(x, steering, method).output
    return TimedOutput(output, time.perf_counter() - began)


@contextmanager
def isolated(method: Method | str, timeout: float) -> Iterator[Timed]:
    """`timed` for a method or a FILE.py:FUNCTION. Whatever goes wrong raises `InputError`."""
    # The pool replaces a process that has grown by 300 MB, so any call may be a process's first.
    pool = ProcessPoolExecutor(1, initializer=_prepare)

    def call(job: Callable[[], Returned], limit: float | None = timeout) -> Returned:
        try:
            return pool.submit(_guarded, job).result(limit)
        except InputError:
            raise
        except TimeoutError:
            raise InputError(f"It was stopped after {timeout:g} s, the time limit.") from None
        except BrokenProcessPool:
            raise InputError("Its process died: it crashed, or ran out of memory.") from None
        except Exception as error:
            raise InputError(f"It cannot be run: {type(error).__name__}: {error}") from None

    try:
        call(os.getpid, limit=None)  # starting Python does not count against the limit
        call(partial(_load, method))
        yield lambda x, steering: call(partial(_run, method, x, steering))
    finally:
        pool.shutdown(kill_workers=True)


def _guarded(job: Callable[[], Returned]) -> Returned:
    try:
        return job()
    except KeyboardInterrupt:  # raised again in the caller, it would end the whole contest
        raise InputError("It was interrupted.") from None
    except (InputError, MemoryError) as error:
        cause = error if error.__context__ is None else error.__context__
        if not isinstance(cause, MemoryError):
            raise
        gigabytes = MAX_STUDENT_BYTES // 2**30
        raise InputError(f"It ran out of memory: the limit is {gigabytes} GB. {error}") from None


def _prepare() -> None:
    """What the method prints is dropped, `input()` fails at once, and its memory is limited."""
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(nothing, stream)
    os.environ["MPLBACKEND"] = "agg"  # so that plt.show() opens no window
    limit_memory()


def _load(method: Method | str) -> None:
    if isinstance(method, str):
        # The function may import a file beside its own only when it is called.
        file, _, _ = method.rpartition(":")
        sys.path.append(str(Path(file).expanduser().absolute().parent))
        method = Method(load_function(method))
    _loaded.append(method)


def _run(method: Method | str, x: Array, steering: Array) -> TimedOutput:
    if not _loaded:
        _load(method)
    return timed(_loaded[0], x, steering)
