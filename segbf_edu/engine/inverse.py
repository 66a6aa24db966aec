"""Invert many small positive definite matrices. With LAPACK, most of the time is call overhead."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.jit import can_compile, kernel


@kernel
def _invert(R: Array, T: Array, inverse: Array) -> None:
    """With R = UᴴU, row operations turn [R, I] into [U, T], and R⁻¹ is TᴴT."""
    size = R.shape[1]
    for k in range(len(R)):
        U = R[k]
        for i in range(size):
            for j in range(size):
                T[i, j] = 1.0 if i == j else 0.0
        for i in range(size):
            scale = U[i, i].real ** -0.5
            for j in range(size):
                U[i, j] *= scale
                T[i, j] *= scale
            for row in range(i + 1, size):
                times = U[i, row].conjugate()
                for j in range(row, size):
                    U[row, j] -= times * U[i, j]
                for j in range(i + 1):
                    T[row, j] -= times * T[i, j]
            for row in range(i + 1):
                times = T[i, row].conjugate()
                for j in range(i + 1):
                    inverse[k, row, j] += times * T[i, j]


def inverses(R: Array) -> Array:
    """`np.linalg.inv` of Hermitian R (count, size, size)."""
    if not can_compile():
        return np.linalg.inv(R.astype(complex))
    overwritten = np.array(R, complex, order="C")
    work = np.empty(R.shape[1:], complex)
    inverse = np.zeros(R.shape, complex)
    _invert(overwritten, work, inverse)
    return inverse
