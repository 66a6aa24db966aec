"""How kernels are compiled."""

import zlib
from functools import partial
from pathlib import Path
from typing import Any

import numba

from segbf_edu.files.code_cache import cached

# Kernels allocate nothing, so they need no reference counts, which would cost more than the
# arithmetic in the short inner loops.
_jit: Any = partial(numba.njit, nogil=True, error_model="numpy", _nrt=False)
_SOURCE = zlib.crc32(
    b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
)


def kernel(function: Any) -> Any:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba notices changes to a kernel's own file only, so the name carries a checksum of them all.
    """
    function.__qualname__ += f"_{_SOURCE:08x}"
    return cached(_jit(function))


def step(function: Any) -> Any:
    """Compile a function that only kernels call."""
    return _jit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)
