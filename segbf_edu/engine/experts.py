"""`blending.Experts`, compiled.

The other kernels work in a basis that depends on ν. These work on the microphone signals directly,
so that ν and the gains may change at any frame. A triangular factor does not store its last pivot,
so each vector here has one extra entry, which stays zero.
"""

import math

import numpy as np

from segbf_edu._types import Array
from segbf_edu.blending import EXPERTS, FADES
from segbf_edu.engine.bin_groups import complex_lanes, real_lanes
from segbf_edu.engine.jit import kernel
from segbf_edu.engine.simd_lanes import (
    WIDTH,
    abs2,
    add_inner,
    add_product,
    as_complex,
    complexes,
    real,
    reals,
    spread,
)
from segbf_edu.engine.triangular_factor import accumulate, apply, decompose, packed_size


@kernel
def _spread_over_lanes(x: Array, vectors: Array) -> None:
    """Write x (bins, mics) into vectors (groups, mics + 1). Spare lanes repeat the last bin."""
    for group in range(len(vectors)):
        for lane in range(WIDTH):
            for m in range(x.shape[1]):
                value = x[min(group * WIDTH + lane, len(x) - 1), m]
                vectors[group, m, 0, lane] = value.real
                vectors[group, m, 1, lane] = value.imag


@kernel
def _listen(
    frame: Array, steering: Array, sums: Array, loadings: Array, scratch: Array, e: Array, q: Array
) -> None:
    """Write every expert's output into e, and its novelty into q."""
    R = complexes(sums)
    deltas = reals(loadings)
    factor = complexes(scratch)[0]
    u = complexes(scratch)[1]
    v = complexes(scratch)[2]
    for group in range(len(R)):
        x = complexes(frame)[group]
        nu = complexes(steering)[group]
        for expert in range(R.shape[1] * len(deltas)):
            memory, loading = divmod(expert, len(deltas))
            decompose(R[group, memory], deltas[loading, group], len(x), factor)
            # With S = G D Gᴴ, these leave u = G⁻¹ν and v = G⁻¹x, and e = uᴴD⁻¹v / uᴴD⁻¹u.
            rho = apply(factor, nu, u)[1]
            apply(factor, x, v)
            total = as_complex(spread(0.0))
            at = 0  # the index of D[k] in the packed factor
            for k in range(len(x) - 1):
                total = add_inner(total, (1.0 / real(factor[at])) * u[k], v[k])
                at += len(x) - k
            output = (1.0 / rho) * total

            # q = bᴴS⁻¹b with b = x − eν, so G⁻¹b = v − eu.
            novelty = spread(0.0)
            at = 0
            for k in range(len(x) - 1):
                residual = add_product(v[k], -1.0 * output, u[k])
                novelty = novelty + abs2(residual) / real(factor[at])
                at += len(x) - k
            complexes(e)[expert, group] = output
            reals(q)[expert, group] = novelty


@kernel
def _learn(frame: Array, sums: Array, fades: Array, weight: Array) -> None:
    """R ← λR + weight × x xᴴ, for every memory."""
    R = complexes(sums)
    for group in range(len(R)):
        x = complexes(frame)[group]
        for memory in range(R.shape[1]):
            accumulate(R[group, memory], reals(fades)[memory, group], reals(weight)[group], x)


class Experts:
    """The blend couples neighbouring bins, so this processes all bins, one frame at a time."""

    def __init__(self, steering: Array) -> None:
        self._bins, mics = steering.shape
        groups = math.ceil(self._bins / WIDTH)
        size = packed_size(mics + 1)
        self._frame = complex_lanes(groups, mics + 1)
        self.nu = steering
        self._steering = complex_lanes(groups, mics + 1)
        self._sums = complex_lanes(groups, len(FADES), size)
        self._scratch = complex_lanes(3, size + 1)
        self._e = complex_lanes(EXPERTS, groups)
        self._q = real_lanes(EXPERTS, groups)
        # The row and the column of each entry of a packed matrix.
        columns, rows = np.triu_indices(mics + 1)
        self._rows = rows[:size]
        self._columns = columns[:size]

    def _lanes(self, values: Array) -> Array:
        """(..., bins) as (..., groups, lanes). Spare lanes hold 1."""
        lanes = np.ones((*values.shape[:-1], len(self._frame) * WIDTH))
        lanes[..., : self._bins] = values
        return lanes.reshape(*values.shape[:-1], -1, WIDTH)

    def _bins_of(self, lanes: Array) -> Array:
        """(experts, groups, lanes) as (experts, bins)."""
        return lanes.reshape(len(lanes), -1)[:, : self._bins]

    def _fill(self, vectors: Array, x: Array) -> Array:
        _spread_over_lanes(np.array(x, complex, order="C"), vectors)
        return vectors

    def listen(self, x: Array, loadings: Array) -> tuple[Array, Array]:
        frame = self._fill(self._frame, x)
        deltas = self._lanes(loadings)
        steering = self._fill(self._steering, self.nu)
        _listen(frame, steering, self._sums, deltas, self._scratch, self._e, self._q)
        e = self._e[:, :, 0] + 1j * self._e[:, :, 1]
        return self._bins_of(e), self._bins_of(self._q)

    def learn(self, x: Array, weight: Array, heard: Array) -> None:
        fades = np.where(heard, FADES[:, None], 1.0)
        frame = self._fill(self._frame, x)
        _learn(frame, self._sums, self._lanes(fades), self._lanes(weight))

    def rescale(self, factors: Array) -> None:
        padded = np.append(factors, 0)
        self._sums *= (padded[self._rows] * padded[self._columns])[:, None, None]
