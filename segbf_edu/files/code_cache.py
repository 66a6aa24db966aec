"""Keeps compiled code on disk where that is possible. A faulty cache costs only compiling time.

numba's own `cache=True` raises an error if no folder is writable, if the disk is full, or if one
of its files is damaged. The replacement here uses parts of numba that are not public. If they
change, there is no cache, and a warning says so.
"""

from __future__ import annotations

import contextlib
import pickle
import zlib
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, TypeVar

import numba
from numba.extending import is_jitted

from segbf_edu.errors import warn

if TYPE_CHECKING:
    from numba.core.caching import IndexDataCacheFile

Compiled = TypeVar("Compiled", bound=Callable[..., object])

TESTED_NUMBA = "0.68"  # the newest release that the tests have run on
_warned: set[str] = set()


def warn_once(problem: str, cause: Exception) -> None:
    """Warn that this version of numba has a problem, unless that has been said already."""
    if problem in _warned:
        return
    _warned.add(problem)
    lines = [line.strip() for line in str(cause).splitlines() if line.strip()]
    summary = " ".join(lines[:2])[:200]
    warn(
        f"numba {numba.__version__} {problem} ({type(cause).__name__}: {summary}). "
        f"Update segbf-edu, or install numba {TESTED_NUMBA}."
    )


def cached(compiled: Compiled) -> Compiled:
    """Give a function that `numba.njit` made a cache on disk.

    The cache is beside the source, or in the user's cache folder if the install is read-only.
    Where neither can be written, each process compiles the function once.
    """
    if not is_jitted(compiled):  # NUMBA_DISABLE_JIT is set
        return compiled
    attributes = vars(compiled)
    try:
        if "_cache" not in attributes:
            raise AttributeError("a compiled function has no attribute '_cache'")
        attributes["_cache"] = _TolerantCache(attributes["py_func"])
    except (RuntimeError, OSError):
        pass  # no folder is writable
    except Exception as error:
        _warn_of_no_cache(error)
    return compiled


def _warn_of_no_cache(cause: Exception) -> None:
    warn_once("cannot keep compiled code on disk, so each start takes longer", cause)


class _TolerantCache:
    """numba's cache for one function, which never raises an error when it loads or saves."""

    def __init__(self, function: Callable[..., object]) -> None:
        from numba.core.caching import FunctionCache

        self._inner = FunctionCache(function)
        source_stamp = self._inner._impl.locator.get_source_stamp()
        self._inner._cache_file = _CheckedFiles(self._inner._cache_file, source_stamp)

    def __getattr__(self, name: str) -> object:
        return getattr(self._inner, name)

    def load_overload(self, *args: object) -> object:
        try:
            return self._inner.load_overload(*args)
        except Exception:  # unpickling a damaged file can raise any kind
            with contextlib.suppress(Exception):
                self._inner.flush()  # so that the code that is compiled now can be saved
            return None

    def save_overload(self, *args: object) -> None:
        try:
            self._inner.save_overload(*args)
        except (AttributeError, TypeError) as error:  # a method has gone, or has other arguments
            _warn_of_no_cache(error)
        except Exception:
            pass  # the disk is full, or a file is damaged


class _CheckedFiles:
    """Stores machine code with a checksum, and with a note of what it was compiled from.

    Damaged machine code would crash Python. And when a disk fills up, numba may write its index
    but not the code, so that the index points to an older file with other code in it.
    """

    def __init__(self, files: IndexDataCacheFile, source_stamp: object) -> None:
        from numba.core.serialize import dumps

        self._dumps = dumps
        self._files = files
        self._origin = (numba.__version__, source_stamp)

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Hashable, code: object) -> None:
        content = self._dumps((self._origin, key, code))
        self._files.save(key, (zlib.crc32(content), content))

    def load(self, key: Hashable) -> object:
        """The code that was saved under this key, or None."""
        saved = self._files.load(key)
        if saved is None:
            return None
        checksum, content = saved
        if checksum != zlib.crc32(content):
            return None
        origin, saved_key, code = pickle.loads(content)
        if origin != self._origin or saved_key != key:
            return None
        return code
