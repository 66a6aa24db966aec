"""Numbers that hold eight frequency bins at once. Each bin's place is called a lane.

Each step of the recursions depends on the one before, so a compiler cannot vectorise them. But the
bins are independent. So a kernel is written for one bin, in ordinary arithmetic, on values that are
vectors of eight doubles. Lanes never mix, so a bin's answer depends neither on its neighbours nor
on the threads.

This file defines the operations in NumPy, where a value is an array of eight numbers. So a kernel
can also run without being compiled. `lane_instructions.py` tells numba how to compile each of them.
Kernels may use these functions, and the operators + - * / < <= == and &.

In memory a real value is a last axis of 8 floats, and a complex one two last axes (2, 8).
`reals` and `complexes` view such arrays, inside a kernel, as arrays of lane values.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from segbf_edu._types import Array

WIDTH = 8

# Each of these has the shape (WIDTH,).
RealLanes = NDArray[np.floating]
ComplexLanes = NDArray[np.complexfloating]
Mask = NDArray[np.bool_]


def spread(number: float) -> RealLanes:
    """The same real number in every lane."""
    return np.full(WIDTH, number, float)


def as_complex(value: RealLanes) -> ComplexLanes:
    """A real value as a complex one."""
    return value.astype(complex)


def conj(z: ComplexLanes) -> ComplexLanes:
    """The complex conjugate."""
    return z.conj()


def real(z: ComplexLanes) -> RealLanes:
    """The real part."""
    return z.real


def abs2(z: ComplexLanes) -> RealLanes:
    """The squared magnitude of a complex value."""
    return z.real**2 + z.imag**2


def add_product(s: ComplexLanes, a: ComplexLanes, b: ComplexLanes) -> ComplexLanes:
    """s + a·b. It compiles to four fused multiply-adds."""
    return s + a * b


def add_inner(s: ComplexLanes, a: ComplexLanes, b: ComplexLanes) -> ComplexLanes:
    """s + conj(a)·b. It compiles to four fused multiply-adds."""
    return s + a.conj() * b


def where(mask: Mask, inside: Array | float, outside: Array | float) -> Array:
    """`inside` in the lanes of the mask, and `outside` in the others. Both are real, or complex."""
    return np.where(mask, inside, outside)


def any_lane(mask: Mask) -> bool:
    """Whether the mask holds in some lane."""
    return bool(mask.any())


def all_lanes(mask: Mask) -> bool:
    """Whether the mask holds in every lane."""
    return bool(mask.all())


class LaneArray:
    """An array whose entries are lane values. `shape` leaves out the axes within a value.

    As in NumPy, an index for every axis gives a copy of one entry. Fewer indices, or a slice, give
    another `LaneArray` on the same memory.
    """

    def __init__(self, memory: Array, value_axes: int) -> None:
        self._memory = memory
        self._value_axes = value_axes

    @property
    def shape(self) -> tuple[int, ...]:
        return self._memory.shape[: -self._value_axes]

    def __len__(self) -> int:
        return len(self._memory)

    def __getitem__(self, index: int | slice | tuple[int, ...]) -> Any:
        part = self._memory[index]
        if part.ndim > self._value_axes:
            return LaneArray(part, self._value_axes)
        if self._value_axes == 1:
            return part.copy()
        return part[0] + 1j * part[1]

    def __setitem__(self, index: int | tuple[int, ...], value: RealLanes | ComplexLanes) -> None:
        if self._value_axes == 1:
            self._memory[index] = value
        else:
            parts = self._memory[index]
            parts[0] = value.real
            parts[1] = value.imag


def reals(memory: Array) -> LaneArray:
    """View floats (..., 8) as an array (...) of real lane values."""
    return LaneArray(memory, 1)


def complexes(memory: Array) -> LaneArray:
    """View floats (..., 2, 8) as an array (...) of complex lane values."""
    return LaneArray(memory, 2)
