"""Level normalisation. It makes C and δ relative, so that one setting suits every bin and level."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.lazy_weights import Rescaled
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError
from segbf_edu.weighting import (
    PILOT_LOADING,
    PILOT_WINDOW,
    RunningLevel,
    microphone_power,
    snapshot_variance,
)

if TYPE_CHECKING:
    from segbf_edu.beamformers.cost_cache import KeptCosts

Scaling = Literal["level", "weighted"] | None
AnyResult = TypeVar("AnyResult", bound=Result)


def balanced(steering: Array) -> tuple[Array, Array]:
    """Scale the steering to ‖ν‖² = mics. Also return the factor (bins, 1) that restores outputs.

    Output power is then in the same units as mean microphone power, even if the target is weak at
    the reference microphone. A zero vector gets a factor of 0.
    """
    rms = np.sqrt(microphone_power(steering))[:, None]
    back = np.divide(1, rms, out=np.zeros_like(rms), where=rms > 0)
    return np.where(rms > 0, steering * back, 1), back


@dataclass(frozen=True, eq=False)
class Scaled:
    """Normalised spectra and steering, from `scale_by_level`. `restore` undoes the scaling.

    Attributes
    ----------
    x : shape (bins, mics, frames)
        The spectra divided by σ.
    steering : shape (bins, mics)
        The steering vectors, scaled so that ‖ν‖² is the number of microphones.
    sigma : shape (bins, frames)
        The scale σ.
    back : shape (bins, 1)
        The factor by which the steering was multiplied, or None if nothing was scaled.
    kept
        A cache in which "shared" keeps its costs for the next run, by loading and cost. Or None.
    """

    x: Array
    steering: Array
    sigma: Array
    back: Array | None
    kept: dict[tuple[float, str], KeptCosts | None] | None = None

    @staticmethod
    def of(x: Array, steering: Array, scaling: Scaling) -> Scaled:
        """Scale spectra as `scale_by_level` does, without checking them.

        Parameters
        ----------
        x : shape (bins, mics, frames)
            The microphones' spectra.
        steering : shape (bins, mics)
            The target's steering vector ν in each bin.
        scaling : {"level", "weighted", None}
            Level normalisation, weighted snapshots, or no scaling.

        Returns
        -------
        Scaled
            The scaled spectra and steering.
        """
        return Scale(steering, scaling).advance(x, last=True)

    @overload
    def restore(self, result: AnyResult) -> AnyResult: ...

    @overload
    def restore(self, result: Array) -> Array: ...

    def restore(self, result: Result | Array) -> Result | Array:
        """Convert a beamformer's result back to the scale of the original spectra.

        Parameters
        ----------
        result
            A result for `x` and `steering`, or only its output, of shape (bins, frames).

        Returns
        -------
        result
            The same kind of object, with its output and any weights at the original scale.
        """
        if self.back is None:
            return result
        if not isinstance(result, Result):
            checks.refuse_masked("The output", result)
            if np.shape(result) != self.sigma.shape:
                raise InputError(
                    f"An output has shape (bins, frames) = {self.sigma.shape}, "
                    f"not {np.shape(result)}."
                )
            return result * (self.sigma * self.back)
        rule = Rescaled(result._rule, self.back)
        return replace(result, output=self.restore(result.output), _rule=rule)


class Scale:
    """Scales spectra block by block: level normalisation, weighted snapshots, or no scaling."""

    def __init__(self, steering: Array, scaling: Scaling) -> None:
        from segbf_edu.engine.fixed_memory import FixedMemory

        self.steering = steering
        self._back: Array | None = None
        if scaling:
            self.steering, self._back = balanced(steering)
        self._level = RunningLevel(len(steering))
        self._pilot = None
        if scaling == "weighted":
            self._pilot = FixedMemory(self.steering, PILOT_LOADING, window=PILOT_WINDOW)

    def advance(self, x: Array, *, last: bool = False) -> Scaled:
        """The next spectra (bins, mics, frames), scaled."""
        if self._back is None:
            return Scaled(x, self.steering, np.broadcast_to(1.0, x[:, 0].shape), None)
        power = microphone_power(x)
        variance = self._level.advance(power)
        if self._pilot:
            z = self._pilot.advance(x / np.sqrt(variance)[:, None], last=last)
            variance = snapshot_variance((z.real**2 + z.imag**2) * variance, power)
        sigma = np.sqrt(variance)
        return Scaled(x / sigma[:, None], self.steering, sigma, self._back)


def scale_by_level(spectra: ArrayLike, steering: ArrayLike, *, weighted: bool = False) -> Scaled:
    """Normalise the level of spectra, so that one penalty C and one loading δ suit every bin.

    The bins of speech differ in power by 40 dB or more. `online_segmented` and the other functions
    of `segbf_edu` take absolute C and δ, so on unscaled spectra they are badly tuned in nearly
    every bin. The methods of `beamform` use this scaling. It is causal.

    Parameters
    ----------
    spectra : shape (bins, mics, frames)
        As from `Stft.forward`.
    steering : shape (bins, mics)
        The target's relative transfer function.
    weighted
        Divide each snapshot by its own σ, as the weighted methods do. By default each bin is
        divided by the root of its mean microphone power so far.

    Returns
    -------
    scaled : Scaled
        Beamform `scaled.x` with `scaled.steering`. Then `scaled.restore(...)` converts the result,
        or an output (bins, frames), back to the scale of `spectra`.

    Examples
    --------
    >>> from segbf_edu import online_segmented
    >>> from segbf_edu.audio import beamform
    >>> x, steering = np.random.default_rng(0).normal(size=(5, 3, 40)), np.ones((5, 3))
    >>> scaled = scale_by_level(x, steering)
    >>> result = scaled.restore(online_segmented(scaled.x, scaled.steering, 50, 10))
    >>> np.allclose(result.output, beamform(x, steering, "paper").output)
    True
    """
    scaling: Scaling = "weighted" if checks.flag("weighted", weighted) else "level"
    given = plausibility.as_spectra("spectra", spectra)
    plausibility.check_axes("spectra", given)
    plausibility.check_phases("spectra", given)
    x, nu = checks.spectra(given, steering)
    return Scaled.of(x, nu, scaling)
