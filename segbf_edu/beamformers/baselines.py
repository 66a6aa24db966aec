"""The beamformers that segmentation is compared with."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import capon, checks
from segbf_edu._types import Array
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.batches import each_bin, flat, is_fast, like
from segbf_edu.beamformers.given_segments import output_of
from segbf_edu.beamformers.lazy_weights import Recent, Stored, span_weights
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError

if TYPE_CHECKING:
    from segbf_edu.engine.fixed_memory import FixedMemory


def filtered(x: Array, weights: Array) -> Result:
    """Apply given weights, of shape (..., mics, 1), or (..., mics, frames) if they change."""
    return Result(np.vecdot(weights.mT, x.mT), Stored(weights))


def matched(x: Array, nu: Array) -> Result:
    """`delay_and_sum`, for checked input."""
    weights = nu / np.vecdot(nu, nu)[..., None]
    return filtered(x, weights[..., None])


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
    plausibility.check_snapshots(x)
    return matched(x, nu)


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
    delta = checks.loading(loading)
    plausibility.check_snapshots(x)
    plausibility.check_loading(x, delta)
    begin = np.array([0])
    end = np.array([x.shape[-1]])
    weights = [span_weights(X, v, delta, (begin, end)) for X, v in each_bin(x, nu)]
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
    plausibility.check_snapshots(x)
    R = checks.numbers("covariance", covariance)
    constant_shape = (*nu.shape, nu.shape[-1])
    changing_shape = (*constant_shape, x.shape[-1])
    if R.shape not in (constant_shape, changing_shape):
        raise InputError(
            f"covariance must have shape {constant_shape} or {changing_shape}, not {R.shape}."
        )
    R = np.moveaxis(R.reshape(*constant_shape, -1), -1, -3)  # (..., 1 or frames, mics, mics)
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
        delta = checks.loading(loading)
        return cls(delta * K if averaged else delta, window=K)

    @classmethod
    def fading(cls, memory: float, loading: float) -> Memory:
        delta = checks.loading(loading)
        frames = checks.number("memory", memory, least=1)
        return cls(delta, fade=1 - 1 / frames)

    def stream(self, steering: Array) -> FixedMemory:
        from segbf_edu.engine.fixed_memory import FixedMemory

        return FixedMemory(steering, self.delta, window=self.window, fade=self.fade)

    def rule(self, x: Array, nu: Array, lookahead: int = -1) -> Recent:
        """How to compute the weights at any frame."""
        return Recent(x, nu, self.delta, self.window or x.shape[-1], self.fade, lookahead)

    def run(self, x: Array, nu: Array, engine: str = "auto", lookahead: int = -1) -> Result:
        """Beamform checked input."""
        rule = self.rule(x, nu, lookahead)
        if lookahead >= 0:
            return Result(output_of(rule, is_fast(engine)), rule)
        if is_fast(engine):
            xs, nus = flat(x, nu)
            z = self.stream(nus).advance(xs, last=True)
        else:
            z = np.array([self._readable(X, v) for X, v in each_bin(x, nu)])
        return Result(like(x, z), rule)

    def _readable(self, X: Array, nu: Array) -> Array:
        if self.window:
            return capon.sliding_window(X, nu, self.window, self.delta)
        return capon.forgetting(X, nu, self.fade, self.delta)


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
        "reference" runs the readable Python code, and "fast" the compiled code. "auto" is "fast",
        unless the installed numba cannot compile it.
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
    x, nu = checks.snapshots(x, steering)
    plausibility.check_snapshots(x)
    plausibility.check_loading(x, checks.loading(loading))
    return memory.run(x, nu, engine, checks.lookahead(lookahead))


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
        "reference" runs the readable Python code, and "fast" the compiled code. "auto" is "fast",
        unless the installed numba cannot compile it.

    Returns
    -------
    Result
        With `output`, of shape (..., frames), and the method `weights_at`.
    """
    fading = Memory.fading(memory, loading)
    x, nu = checks.snapshots(x, steering)
    plausibility.check_snapshots(x)
    plausibility.check_loading(x, fading.delta)
    return fading.run(x, nu, engine)
