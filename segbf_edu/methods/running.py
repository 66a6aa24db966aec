"""Run any `Method` on spectra: all at once, some bins at a time, or block by block."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scale, Scaled, Scaling
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.lazy_weights import no_weights
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.beamformers.results import PartitionResult, Result, partitions_of
from segbf_edu.beamformers.streaming import Boundaries
from segbf_edu.errors import InputError
from segbf_edu.methods.method import Method, MethodLike

BAND = 32  # bins


def beamform(spectra: ArrayLike, steering: ArrayLike, method: MethodLike = "blend") -> Any:
    """Run a method on STFT spectra.

    Unlike `enhance`, this does not check the microphones for faults.

    Parameters
    ----------
    spectra : shape (bins, mics, frames)
        In order of frequency, as from `Stft.forward`.
    steering : shape (bins, mics)
        The target's relative transfer function, as from `estimate_rtf`.
    method
        A name from `METHODS`, such as "paper" for Algorithm 1, a `Method`, or your own function.

    Returns
    -------
    result
        With `output` (bins, frames), for `Stft.inverse`, and the method `weights_at`. A segmented
        method adds `starts`: one list of frames for each bin, or a single list for "shared". Its
        costs are in the units of the normalised snapshots: see `scale_by_level`.

    Examples
    --------
    In each of three bins, an interferer moves from microphone 0 to microphone 1 at frame 20:

    >>> spectra = np.tile(np.repeat([[1, 0], [0, 1]], 20, axis=1), (3, 1, 1))
    >>> result = beamform(spectra, np.ones((3, 2)), Method("paper", penalty=1, loading=0.1))
    >>> result.output.shape, result.starts
    ((3, 40), [[0, 20], [0, 20], [0, 20]])
    """
    method = Method.of(method)
    given = plausibility.as_spectra("spectra", spectra)
    plausibility.check_axes("spectra", given)
    plausibility.check_phases("spectra", given)
    x, nu = checks.spectra(given, steering)
    return run(Scaled.of(x, nu, method.scaling), method)


def run(data: Scaled, method: Method) -> Result:
    """`beamform`, on spectra that have been checked, and scaled for this method."""
    if _is_absolute(method):
        plausibility.check_loading(data.x, method.loading)
    return _run_bins(data, method)


def _is_absolute(method: Method) -> bool:
    return method.built_in and method.absolute


def _run_bins(data: Scaled, method: Method) -> Result:
    definition = method.definition
    if definition.offline and method.offline:
        return data.restore(definition.offline(data, method))
    return data.restore(definition.run(data, method))


def margin_for(method: Method) -> int:
    """How many extra bins a band needs on each side, as the method averages neighbouring bins."""
    averages = method.weighted or method.values.get("postfilter")
    return 4 if averages else 0


def in_bands(
    spectra: Array,
    steering: Array,
    method: Method,
    scale: Callable[[Array, Array, Scaling], Scaled] = Scaled.of,
    progress: Callable[[float], object] = lambda share: None,
) -> Result:
    """`beamform` in less memory: a band of bins at a time, if possible. That keeps no weights."""
    steering = steering.astype(complex)
    if method.definition.whole_band:
        result = run(scale(spectra, steering, method.scaling), method)
        progress(1.0)
        return result
    if _is_absolute(method):
        plausibility.check_loading(spectra, method.loading)
    margin = margin_for(method)
    outputs = []
    joined = Partitions([], [], batch=(len(spectra),))
    for first in range(0, len(spectra), BAND):
        low = max(first - margin, 0)
        with_margins = slice(low, first + BAND + margin)
        band = slice(first - low, first - low + BAND)  # within those bins
        x = spectra[with_margins].astype(complex, copy=False)
        result = _run_bins(scale(x, steering[with_margins], method.scaling), method)
        outputs.append(result.output[band])
        partitions = partitions_of(result)
        if partitions is not None:
            joined.starts.extend(partitions.starts[band])
            joined.known_at.extend(partitions.known_at[band])
        del result  # it refers to the scaled spectra
        progress(min((first + BAND) / len(spectra), 1.0))
    output = np.concatenate(outputs)
    if joined.starts:
        return PartitionResult(output, no_weights, joined)
    return Result(output, no_weights)


class Stream(Boundaries):
    """`process` gives the output of `beamform`, for one checked block at a time."""

    def __init__(self, steering: Array, method: Method) -> None:
        if not (method.streams and method.definition.stream):
            raise InputError(
                f"The method {method.name} needs the whole recording and cannot stream: "
                "use enhance, or a method such as paper, without look-ahead or offline=True."
            )
        super().__init__(() if method.definition.shared else steering.shape[:1])
        self._scale = Scale(steering, method.scaling)
        self._loading_watch = None
        if _is_absolute(method):
            self._loading_watch = plausibility.LoadingWatch(method.loading)
        self._step = method.definition.stream(self._scale.steering, method)

    @property
    def partitions(self) -> Partitions:
        """The segments so far. Later blocks extend these lists."""
        return self._partitions

    def process(self, x: Array) -> Array:
        if self._loading_watch is not None:
            self._loading_watch.check(x)
        data = self._scale.advance(x)
        z, active = self._step(data.x, data.sigma)
        if active is not None:
            self._note(active)
        return data.restore(z)
