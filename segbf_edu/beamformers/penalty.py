"""Choosing the penalty C by a formula: Schwarz's Bayesian information criterion. Lesson 14."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.batches import each_bin
from segbf_edu.errors import InputError

BLOCK = 50  # snapshots; short enough that most blocks hold no change point
_ROUNDING = 1e-10  # an amplitude this far below that of a bin's snapshots counts as zero


def bic_penalty(x: ArrayLike, steering: ArrayLike) -> float:
    """Compute the penalty C from the Bayesian information criterion, without a clean reference.

    With p microphones and T frames, C = σ² (p − ½) ln T for complex data, and σ² p ln T for real
    data. σ² is the least output power while the scene is stationary. It is estimated in blocks of
    50 frames (2p, if that is more), and the median is taken, so a few changes do not disturb it.
    A microphone that only repeats others is not counted in p.

    The rule assumes abrupt changes, an accurate steering vector and a target of constant power.
    Its C is too large for interferers that drift, and too small for the loud parts of speech. It
    reads all of x, so it is not causal.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex, with at least twice as many frames as microphones.
    steering : shape (..., mics)
        The target's steering vector ν.

    Returns
    -------
    float
        C, in the units of |output|². If x is multiplied by a, it is multiplied by |a|². The
        searches use one C for all bins, so this is the mean over the bins that are not silent.
        It suits them all only if their levels are similar.

    Examples
    --------
    >>> from segbf_edu import online_segmented
    >>> from segbf_edu.scenes import narrowband_scene
    >>> scene = narrowband_scene("still", mics=8)
    >>> C = bic_penalty(scene.x, scene.steering)
    >>> round(C)
    54
    >>> online_segmented(scene.x, scene.steering, penalty=C, loading=100).starts
    [0]
    """
    x, nu = checks.snapshots(x, steering)
    plausibility.check_snapshots(x)
    mics, frames = x.shape[-2:]
    if frames < 2 * mics:
        raise InputError(
            f"x is too short to estimate the output power: it needs at least {2 * mics} frames, "
            f"twice the number of microphones, and has {frames}."
        )
    if not x.any():
        raise InputError("x is silent, so there is no output power to set the penalty by.")
    of_bins = [_penalty_of_bin(X, v) for X, v in each_bin(x, nu) if X.any()]
    found = [C for C in of_bins if C is not None]
    if not found:
        raise InputError(
            "Some weights make the output exactly zero, so there is no output power to set the "
            "penalty by. Remove any microphone that is silent or a copy of another. Simulated "
            "snapshots need a target or noise."
        )
    penalty = sum(C / len(found) for C in found)
    if not 0 < penalty < math.inf:
        raise InputError("The output power is beyond the range of floating point: rescale x.")
    return penalty


def _penalty_of_bin(X: Array, nu: Array) -> float | None:
    """The rule for snapshots (mics, frames). None if the output can be cancelled in every block."""
    mics, frames = X.shape
    peak = float(np.abs(X).max())
    nu_peak = float(np.abs(nu).max())

    # Rotate the snapshots so that row 0 lies along ν. The other rows then hold no target, and
    # Capon's output is what remains of row 0 after a least-squares fit of those rows to it.
    rotation, triangle = np.linalg.qr(nu[:, None] / nu_peak, mode="complete")
    rotated = rotation.conj().T @ (X / peak)
    unit = peak / nu_peak / float(abs(triangle[0, 0]))  # turns row 0 into delay-and-sum's output

    block_length = max(BLOCK, 2 * mics)
    blocks = np.array_split(rotated, max(frames // block_length, 1), axis=1)
    powers = [power for power in map(_least_power, blocks) if power > 0]
    if not powers:
        return None
    power = float(np.median(powers)) * unit * unit

    # A segment has its free weights and its start as parameters. BIC charges ln T for each real
    # parameter, against −2 ln(likelihood): that is cost/σ² if real, and 2 cost/σ² if complex.
    free_weights = _target_free_basis(rotated).shape[0]
    if np.iscomplexobj(X):
        return power * (2 * free_weights + 1) * math.log(frames) / 2
    return power * (free_weights + 1) * math.log(frames)


def _least_power(block: Array) -> float:
    """An unbiased estimate of σ² from rotated snapshots, or 0 if the output can be cancelled."""
    basis = _target_free_basis(block)
    output = block[0] - (basis.conj() @ block[0]) @ basis
    amplitude = float(np.linalg.norm(output))
    if amplitude <= _ROUNDING * np.linalg.norm(block):
        return 0.0
    # Each free weight cancels one snapshot's share of the energy, and a silent snapshot has none.
    return amplitude**2 / (np.count_nonzero(block.any(axis=0)) - len(basis))


def _target_free_basis(rotated: Array) -> Array:
    """Orthonormal rows that span all rows but the first: one for each free weight."""
    _, sizes, rows = np.linalg.svd(rotated[1:], full_matrices=False)
    return rows[sizes > _ROUNDING * np.linalg.norm(rotated)]
