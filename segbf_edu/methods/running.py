"""Run any `Method` on spectra: all at once, some bins at a time, or block by block."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scale, Scaled
from segbf_edu.beamformers.streaming import Boundaries
from segbf_edu.errors import InputError
from segbf_edu.methods.method import Method, MethodLike

BAND = 32  # bins


def beamform(spectra: ArrayLike, steering: ArrayLike, method: MethodLike = "blend") -> Any:
    """Run a method on spectra.

    Parameters
    ----------
    spectra : array, shape (bins, mics, frames)
        In order of frequency, as from `Stft.forward`.
    steering : array, shape (bins, mics)
        The target's relative transfer function.
    method : str, Method or function
        See `Method`.

    Returns
    -------
    result
        With `output` (bins, frames) and `weights_at`. A segmented method adds `starts`: one list
        for each bin, or for "shared" one in all. Costs are in the units of the scaled snapshots.
    """
    method = Method.of(method)
    return run(Scaled.of(*checks.spectra(spectra, steering), method.scaling), method)


def run(data: Scaled, method: Method) -> Any:
    """`beamform`, on spectra that have been checked, and scaled for this method."""
    return data.restore(method.definition.run(data, method))


class Joined(NamedTuple):
    """What is kept of each band's result."""

    output: Array
    starts: list[list[int]] | None


def margin_for(method: Method) -> int:
    """How many bins on each side to run and drop, because the method shares powers with them."""
    return 4 * (method.weighted or bool(method.values.get("postfilter")))


def in_bands(
    spectra: Array,
    steering: Array,
    method: Method,
    scale: Callable[..., Scaled] = Scaled.of,
    progress: Callable[[float], object] = lambda share: None,
) -> Any:
    """`beamform` in less memory, where the bins can be run apart. The weights are then not kept."""
    steering, margin = steering.astype(complex), margin_for(method)
    if method.definition.whole_band:
        result = run(scale(spectra, steering, method.scaling), method)
        progress(1.0)
        return result
    outputs, starts = [], list[list[int]]()
    for first in range(0, len(spectra), BAND):
        low = max(first - margin, 0)
        bins, kept = slice(low, first + BAND + margin), slice(first - low, first - low + BAND)
        x = spectra[bins].astype(complex, copy=False)
        result = run(scale(x, steering[bins], method.scaling), method)
        outputs.append(result.output[kept])
        starts += getattr(result, "starts", [])[kept]
        del result
        progress(min((first + BAND) / len(spectra), 1.0))
    return Joined(np.concatenate(outputs), starts or None)


class Stream(Boundaries):
    """`process` gives the output of `beamform`, for one checked block at a time."""

    def __init__(self, steering: Array, method: Method) -> None:
        if not (method.streams and method.definition.stream):
            raise InputError(
                f"The method {method.name} needs the whole recording and cannot stream: "
                "use enhance, or a method such as paper, without look-ahead."
            )
        super().__init__(() if method.definition.shared else steering.shape[:1])
        self._scale = Scale(steering, method.scaling)
        self._step = method.definition.stream(self._scale.steering, method)

    def process(self, x: Array) -> Array:
        data = self._scale.advance(x)
        z, active = self._step(data.x, data.sigma)
        if active is not None:
            self._note(active)
        return data.restore(z)
