"""The beamformers that segmentation is measured against. Shapes are as in `online_segmented`."""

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
    """The result of given weights: (..., mics, 1), or (..., mics, frames) if they change."""
    return Result(np.vecdot(weights.mT, x.mT), Stored(weights))


def delay_and_sum(x: ArrayLike, steering: ArrayLike) -> Result:
    """w = ν/‖ν‖²: align the microphones on the target and average. It learns nothing."""
    x, nu = checks.snapshots(x, steering)
    return filtered(x, (nu / np.vecdot(nu, nu)[..., None])[..., None])


def batch_capon(x: ArrayLike, steering: ArrayLike, *, loading: float = 1.0) -> Result:
    """One set of weights, from δI plus the sum over all the snapshots. Not causal."""
    x, nu = checks.snapshots(x, steering)
    delta, whole = checks.loading(loading), (np.array([0]), np.array([x.shape[-1]]))
    weights = [span_weights(X, v, delta, whole) for X, v in zip(*flat(x, nu), strict=True)]
    return filtered(x, np.reshape(weights, (*nu.shape, 1)))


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
    return filtered(x, capon.mvdr_weights(R, nu[..., None, :]).mT)


class Memory(NamedTuple):
    """What a beamformer of fixed memory learns from: `window` snapshots, or with 0 all, faded."""

    delta: float
    window: int = 0
    fade: float = 1.0

    @classmethod
    def sliding(cls, window: int, loading: float, averaged: bool) -> "Memory":
        K = checks.count("window", window, least=1)
        return cls(checks.loading(loading) * (K if averaged else 1), K)

    @classmethod
    def fading(cls, memory: float, loading: float) -> "Memory":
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
    """Weights from δI plus the sum over the `window` snapshots before the current one.

    That is how Algorithm 1 is loaded. With `averaged`, δ is added to the sum divided by `window`,
    which loads the beamformer `window` times harder. With a `lookahead` of L frames, the window for
    frame m ends at frame m + L, or at the last frame. So L = `window` // 2 centres it on m.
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
    """Weights from δI plus all earlier snapshots, faded by λ = 1 − 1/`memory` at each frame."""
    return Memory.fading(memory, loading).run(*checks.snapshots(x, steering), engine)
