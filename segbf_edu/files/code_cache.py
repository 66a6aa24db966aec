"""Keeps compiled code on disk where that is possible. A faulty cache costs only compiling time.

numba's own `cache=True` raises an error if no folder is writable, if the disk is full, or if one
of its files is damaged.
"""

import contextlib
import pickle
import zlib
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def cached(compiled: Any) -> Any:
    """Give a function that `numba.njit` made a cache on disk.

    The cache is beside the source, or in the user's cache folder if the install is read-only.
    Where neither can be written, each process compiles the function once.
    """
    with contextlib.suppress(Exception):
        compiled._cache = _TolerantCache(compiled.py_func)
    return compiled


class _TolerantCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_file, self._impl.locator.get_source_stamp())

    def load_overload(self, *args: Any) -> Any:
        try:
            return super().load_overload(*args)
        except Exception:  # unpickling a damaged file can raise any kind
            with contextlib.suppress(OSError):
                self.flush()  # so that the code that is compiled now can be saved
            return None

    def save_overload(self, *args: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*args)


class _CheckedFiles:
    """Stores machine code with a checksum, and with a note of what it was compiled from.

    Damaged machine code would crash Python. And when a disk fills up, numba may write its index
    but not the code, so that the index points to an older file with other code in it.
    """

    def __init__(self, files: Any, source_stamp: Any) -> None:
        self._files, self._origin = files, (numba.__version__, source_stamp)
        self.flush = files.flush

    def save(self, key: Any, code: Any) -> None:
        content = dumps((self._origin, key, code))
        self._files.save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load(key) or (None, b"")
        if checksum != zlib.crc32(content):
            return None
        origin, saved_key, code = pickle.loads(content)
        return code if (origin, saved_key) == (self._origin, key) else None
