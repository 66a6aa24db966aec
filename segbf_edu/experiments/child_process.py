"""Runs a user's method in a process of its own, which may crash or hang without harm."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.files.python_files import MAX_STUDENT_BYTES, limit_memory, load_function
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import beamform

# A function from spectra and steering vectors to the output spectra and the seconds it took.
Timed = Callable[[Array, Array], tuple[Array, float]]

_loaded: list[Method] = []  # in the method's own process


def timed(method: Method, x: Array, steering: Array) -> tuple[Array, float]:
    began = time.perf_counter()
    return beamform(x, steering, method).output, time.perf_counter() - began


@contextmanager
def isolated(method: Method | str, timeout: float) -> Iterator[Timed]:
    """`timed` for a method or a FILE.py:FUNCTION. Whatever goes wrong raises `InputError`."""
    # The pool replaces a process that has grown by 300 MB, so any call may be a process's first.
    pool = ProcessPoolExecutor(1, initializer=_prepare)

    def call(function: Callable[..., Any], *arguments: Any, limit: float | None = timeout) -> Any:
        try:
            return pool.submit(_guarded, function, *arguments).result(limit)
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
        call(_load, method)
        yield lambda x, steering: call(_run, method, x, steering)
    finally:
        pool.shutdown(kill_workers=True)


def _guarded(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except KeyboardInterrupt:  # raised again in the caller, it would end the whole contest
        raise InputError("It was interrupted.") from None
    except (InputError, MemoryError) as error:
        if not isinstance(error.__context__ or error, MemoryError):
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
        sys.path.append(str(Path(method.rpartition(":")[0]).expanduser().absolute().parent))
        method = Method(load_function(method))
    _loaded.append(method)


def _run(method: Method | str, x: Array, steering: Array) -> tuple[Array, float]:
    if not _loaded:
        _load(method)
    return timed(_loaded[0], x, steering)
