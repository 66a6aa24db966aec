"""How kernels are compiled, and what happens if this version of numba cannot compile them.

The fastest code needs an option and some functions that numba does not make public. So there are
two fallbacks, and each gives a warning once:

- If the option is refused, kernels are compiled without it.
- If that fails too, kernels run as ordinary Python. `can_compile` is then false, and callers that
  have readable code for the same job use that.
"""

import threading
import zlib
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from segbf_edu._types import Array
from segbf_edu.engine.simd_lanes import WIDTH, abs2, as_complex, complexes
from segbf_edu.files.code_cache import cached, warn_once

P = ParamSpec("P")
R = TypeVar("R")

# Kernels allocate nothing, so they need no reference counts, which would cost more than the
# arithmetic in the short inner loops.
_FAST_OPTIONS = {"_nrt": False}

_SOURCE_FILES = sorted(Path(__file__).parent.glob("*.py"))
_SOURCE_CHECKSUM = zlib.crc32(b"".join(file.read_bytes() for file in _SOURCE_FILES))
_COMPILING = threading.Lock()


class Kernel(Generic[P, R]):
    """A function that is compiled, or loaded from disk, when it is first called."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        self.compiled: Callable[P, R] | None = None
        self._failed = False

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self.compiled is None:
            self._compile_once(args)
        if self.compiled is not None:
            return self.compiled(*args, **kwargs)
        with np.errstate(all="ignore"):  # compiled code does not warn of infinities either
            return self.function(*args, **kwargs)

    def _compile_once(self, arguments: tuple[object, ...]) -> None:
        with _COMPILING:
            if self.compiled is not None or self._failed:
                return
            try:
                self.compiled = _compile(self.function, arguments)
            except Exception as error:  # a change within numba can raise any kind
                self._failed = True
                warn_once(
                    "cannot compile the beamformers, so they run as Python code. The results are "
                    "the same, but can take a thousand times as long",
                    error,
                )


def _compile(function: Callable[P, R], arguments: tuple[object, ...]) -> Callable[P, R]:
    """Compile with the fast options, or else without them."""
    import_module("segbf_edu.engine.lane_instructions")
    try:
        return _compile_with(_FAST_OPTIONS, function, arguments)
    except Exception as error:
        compiled = _compile_with({}, function, arguments)
        warn_once("refuses an option, so the compiled beamformers are slower", error)
        return compiled


def _compile_with(
    options: dict[str, bool], function: Callable[P, R], arguments: tuple[object, ...]
) -> Callable[P, R]:
    """Compile for the types of these arguments. Nothing runs, so a failure changes no data."""
    njit: Callable[..., Callable[[Callable[P, R]], Callable[P, R]]] = numba.njit
    compiled = njit(nogil=True, error_model="numpy", **options)(function)
    if not is_jitted(compiled):
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    cached(compiled)
    compiled.compile(tuple(numba.typeof(argument) for argument in arguments))
    return compiled


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Compile a function that Python calls, and keep the machine code on disk.

    Give it positional arguments only. numba notices changes to a kernel's own file, and no others,
    so the name carries a checksum of them all.
    """
    function.__qualname__ += f"_{_SOURCE_CHECKSUM:08x}"
    return Kernel(function)


def step(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call a function. It is compiled with the options of the kernel that calls it."""
    return register_jitable(function)


@kernel
def _smallest_kernel(memory: Array) -> None:
    values = complexes(memory)
    values[0] = as_complex(abs2(values[0]) + 1.0)


@cache
def can_compile() -> bool:
    """Whether numba can compile kernels. If it cannot, the first call gives the warning."""
    _smallest_kernel(np.zeros((1, 2, WIDTH)))
    return _smallest_kernel.compiled is not None
