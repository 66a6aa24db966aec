"""The beamformers that segmentation is measured against. Shapes are as in `online_segmented`."""

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import capon, checks
from segbf_edu.arrays import Array
from segbf_edu.batches import flat, is_fast, like
from segbf_edu.errors import InputError
from segbf_edu.results import Result
from segbf_edu.weights import Recent, Stored, span_weights


def _filtered(x: Array, weights: Array) -> Result:
    return Result(np.vecdot(weights.mT, x.mT), Stored(weights))


def delay_and_sum(x: ArrayLike, steering: ArrayLike) -> Result:
    """w = ν/‖ν‖²: align the microphones on the target and average. It learns nothing."""
    x, nu = checks.snapshots(x, steering)
    return _filtered(x, (nu / np.vecdot(nu, nu)[..., None])[..., None])


def batch_capon(x: ArrayLike, steering: ArrayLike, *, loading: float = 1.0) -> Result:
    """One set of weights, from δI plus the sum over all the snapshots. Not causal."""
    x, nu = checks.snapshots(x, steering)
    delta, whole = checks.loading(loading), (np.array([0]), np.array([x.shape[-1]]))
    weights = [span_weights(X, v, delta, whole) for X, v in zip(*flat(x, nu), strict=True)]
    return _filtered(x, np.reshape(weights, (*nu.shape, 1)))


def oracle_mvdr(x: ArrayLike, steering: ArrayLike, covariance: ArrayLike) -> Result:
    """MVDR from the true covariance, which no real array knows: a bound, not a method.

    `covariance` is (..., mics, mics), or (..., mics, mics, frames) if it changes.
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
    return _filtered(x, capon.mvdr_weights(R, nu[..., None, :]).mT)


def sliding_mpdr(
    x: ArrayLike,
    steering: ArrayLike,
    window: int = 70,
    loading: float = 1.0,
    engine: str = "auto",
    *,
    averaged: bool = False,
) -> Result:
    """Weights from δI plus the sum over the `window` snapshots before the current one.

    That is how Algorithm 1 is loaded. With `averaged`, δ is added to the sum divided by `window`,
    which loads the beamformer `window` times harder.
    """
    x, nu = checks.snapshots(x, steering)
    K = checks.count("window", window, least=1)
    delta = checks.loading(loading) * (K if averaged else 1)
    xs, nus = flat(x, nu)
    if is_fast(engine):
        from segbf_edu.engine.fixed import FixedMemory

        z = FixedMemory(nus, delta, window=K).advance(xs, last=True)
    else:
        z = np.array([capon.sliding_window(X, v, K, delta) for X, v in zip(xs, nus, strict=True)])
    return Result(like(x, z), Recent(x, nu, delta, K))


def forgetting_mpdr(
    x: ArrayLike,
    steering: ArrayLike,
    *,
    memory: float = 70.0,
    loading: float = 1.0,
    engine: str = "auto",
) -> Result:
    """Weights from δI plus all earlier snapshots, faded by λ = 1 − 1/`memory` at each frame."""
    x, nu = checks.snapshots(x, steering)
    lam, delta = 1 - 1 / checks.number("memory", memory, least=1), checks.loading(loading)
    xs, nus = flat(x, nu)
    if is_fast(engine):
        from segbf_edu.engine.fixed import FixedMemory

        z = FixedMemory(nus, delta, fade=lam).advance(xs, last=True)
    else:
        z = np.array([capon.forgetting(X, v, lam, delta) for X, v in zip(xs, nus, strict=True)])
    return Result(like(x, z), Recent(x, nu, delta, x.shape[-1], lam))
