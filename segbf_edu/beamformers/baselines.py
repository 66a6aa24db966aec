"""The beamformers that segmentation is compared with."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import capon, checks
from segbf_edu._types import Array
from segbf_edu.beamformers.batches import flat, is_fast, like
from segbf_edu.beamformers.given_segments import output_of
from segbf_edu.beamformers.lazy_weights import Recent, Stored, span_weights
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError


def filtered(x: Array, weights: Array) -> Result:
    """Apply given weights, of shape (..., mics, 1), or (..., mics, frames) if they change."""
    return Result(np.vecdot(weights.mT, x.mT), Stored(weights))


def delay_and_sum(x: ArrayLike, steering: ArrayLike) -> Result:
    """Align the microphones on the target and average them: w = ν/‖ν‖². It learns nothing.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.

    Returns
    -------
    Result
        With `output`, of shape (..., frames), and the method `weights_at`.

    Examples
    --------
    >>> delay_and_sum([[1, 2, 3], [3, 2, 1]], [1, 1]).output.round(2)
    array([2., 2., 2.])
    """
    x, nu = checks.snapshots(x, steering)
    return filtered(x, (nu / np.vecdot(nu, nu)[..., None])[..., None])


def batch_capon(x: ArrayLike, steering: ArrayLike, *, loading: float = 1.0) -> Result:
    """Beamform with one set of Capon weights, learnt from all the snapshots. It is not causal.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    loading
        Diagonal loading δ > 0, in the units of |x|². It is added to the sum of x xᴴ.

    Returns
    -------
    Result
        With `output`, of shape (..., frames), and the method `weights_at`.
    """
    x, nu = checks.snapshots(x, steering)
    delta, whole = checks.loading(loading), (np.array([0]), np.array([x.shape[-1]]))
    weights = [span_weights(X, v, delta, whole) for X, v in zip(*flat(x, nu), strict=True)]
    return filtered(x, np.reshape(weights, (*nu.shape, 1)))


def oracle_mvdr(x: ArrayLike, steering: ArrayLike, covariance: ArrayLike) -> Result:
    """Beamform with the true covariance. No real array knows it, so this is only a bound.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    covariance : shape (..., mics, mics), or (..., mics, mics, frames) if it changes
        The covariance of the interference and noise. It must be positive definite.

    Returns
    -------
    Result
        With `output`, of shape (..., frames), and the method `weights_at`.
    """
    x, nu = checks.snapshots(x, steering)
    R, still = checks.numbers("covariance", covariance), (*nu.shape, nu.shape[-1])
    if R.shape not in (still, (*still, x.shape[-1])):
        raise InputError(
            f"covariance must have shape {still} or {(*still, x.shape[-1])}, not {R.shape}."
        )
    R = np.moveaxis(R.reshape(*still, -1), -1, -3)
    try:
        np.linalg.cholesky(R)
    except np.linalg.LinAlgError:
        raise InputError(
            "covariance must be positive definite: add the sensor noise to its diagonal."
        ) from None
    return filtered(x, capon.mvdr_weights(R, nu[..., None, :]).mT)


class Memory(NamedTuple):
    """A fixed memory: the last `window` snapshots or, if that is 0, forgetting by `fade`."""

    delta: float
    window: int = 0
    fade: float = 1.0

    @classmethod
    def sliding(cls, window: int, loading: float, averaged: bool) -> Memory:
        K = checks.count("window", window, least=1)
        return cls(checks.loading(loading) * (K if averaged else 1), K)

    @classmethod
    def fading(cls, memory: float, loading: float) -> Memory:
        return cls(checks.loading(loading), 0, 1 - 1 / checks.number("memory", memory, least=1))

    def stream(self, steering: Array) -> Any:
        from segbf_edu.engine.fixed_memory import FixedMemory

        return FixedMemory(steering, self.delta, window=self.window, fade=self.fade)

    def run(self, x: Array, nu: Array, engine: str = "auto", lookahead: int = -1) -> Result:
        (delta, K, lam), (xs, nus) = self, flat(x, nu)
        rule = Recent(x, nu, delta, K or x.shape[-1], lam, lookahead)
        if lookahead >= 0:
            return Result(output_of(rule, is_fast(engine)), rule)
        if is_fast(engine):
            z = self.stream(nus).advance(xs, last=True)
        else:
            one_bin: Any = capon.sliding_window if K else capon.forgetting
            z = [one_bin(X, v, K or lam, delta) for X, v in zip(xs, nus, strict=True)]
        return Result(like(x, z), rule)


def sliding_mpdr(
    x: ArrayLike,
    steering: ArrayLike,
    window: int = 70,
    loading: float = 1.0,
    engine: str = "auto",
    *,
    averaged: bool = False,
    lookahead: int | None = None,
) -> Result:
    """Beamform with Capon weights that are learnt from a sliding window of earlier snapshots.

    MPDR (minimum power distortionless response) means that the covariance includes the target.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    window : frames
        The length K of the window. It ends just before the frame that is filtered.
    loading
        Diagonal loading δ > 0, in the units of |x|². It is added to the sum of x xᴴ, as in
        Algorithm 1.
    engine : {"auto", "fast", "reference"}
        "reference" runs the readable Python code. The other two run compiled code.
    averaged
        Add δ to the sum divided by K. This makes the loading K times heavier.
    lookahead : frames
        With a look-ahead L, the window for frame m ends at frame m + L, or at the last frame.
        So L = K // 2 centres the window on m.

    Returns
    -------
    Result
        With `output`, of shape (..., frames), and the method `weights_at`.

    Examples
    --------
    An interferer reaches only microphone 0. The beamformer learns to use microphone 1:

    >>> x = np.array([[10, 10, 10, 10], [0, 0, 0, 0]])
    >>> result = sliding_mpdr(x, [1, 1], window=2)
    >>> result.output.round(2)
    array([5.  , 0.1 , 0.05, 0.05])
    >>> result.weights_at(3).round(2)
    array([0., 1.])
    """
    memory = Memory.sliding(window, loading, averaged)
    return memory.run(*checks.snapshots(x, steering), engine, checks.lookahead(lookahead))


def forgetting_mpdr(
    x: ArrayLike,
    steering: ArrayLike,
    *,
    memory: float = 70.0,
    loading: float = 1.0,
    engine: str = "auto",
) -> Result:
    """Beamform with Capon weights learnt from all earlier snapshots, with exponential forgetting.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    memory : frames
        At least 1. The sum of x xᴴ is multiplied by λ = 1 − 1/`memory` at each frame.
    loading
        Diagonal loading δ > 0, in the units of |x|². It is added to that sum, and does not decay.
    engine : {"auto", "fast", "reference"}
        "reference" runs the readable Python code. The other two run compiled code.

    Returns
    -------
    Result
        With `output`, of shape (..., frames), and the method `weights_at`.
    """
    return Memory.fading(memory, loading).run(*checks.snapshots(x, steering), engine)
