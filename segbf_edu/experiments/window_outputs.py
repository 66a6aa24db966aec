"""The outputs of many sliding windows on the same spectra, which are normalised only once."""

import numpy as np

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled, Scaling, balanced
from segbf_edu.beamformers.baselines import Memory
from segbf_edu.beamformers.results import Result
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import run
from segbf_edu.restarting import window_spans

BAND_VALUES = 200_000  # the spectra are converted in bands of bins with about so many values
KEPT_VALUES = 4_000_000  # spectra up to this size (64 MB) are kept in their converted form


class WindowOutputs:
    """Call it with a window's `Method` to get that window's output (bins, frames).

    `sigma` (bins, frames) is the scale by which the method divides each snapshot.
    """

    def __init__(self, spectra: Array, steering: Array, sigma: Array) -> None:
        from segbf_edu.engine.spans import SpanFilter

        self._spectra = spectra
        self._sigma = sigma
        self._steering, self._back = balanced(steering.astype(complex))
        self._bands = _bands(spectra)
        self._kept: dict[int, SpanFilter] = {}

    def __call__(self, method: Method) -> Array:
        from segbf_edu.engine.spans import SpanFilter

        if method.postfilter:
            x = self._spectra / self._sigma[:, None]
            return run(Scaled(x, self._steering, self._sigma, self._back), method).output
        delta = Memory.sliding(method.window, method.loading, method.averaged).delta
        frames = self._spectra.shape[-1]
        spans = window_spans(method.window, frames, checks.lookahead(method.lookahead))
        output = np.empty(self._sigma.shape, complex)
        for band in self._bands:
            sigma = self._sigma[band]
            engine = self._kept.get(band.start)
            if engine is None:
                engine = SpanFilter(self._spectra[band] / sigma[:, None], self._steering[band])
            if self._spectra.size <= KEPT_VALUES:
                self._kept[band.start] = engine
            output[band] = engine.output(delta, *spans) * (sigma * self._back[band])
        return output


def running_sigma(spectra: Array, steering: Array, scaling: Scaling) -> Array:
    """The causal scale σ (bins, frames) of `Scaled`, computed in little memory."""
    sigma = np.empty(spectra[:, 0].shape)
    for band in _bands(spectra):
        # Weighted snapshots average each bin's power with that of its two neighbours.
        wider = slice(max(band.start - 1, 0), band.stop + 1)
        scaled = Scaled.of(spectra[wider].astype(complex), steering[wider].astype(complex), scaling)
        sigma[band] = scaled.sigma[band.start - wider.start : band.stop - wider.start]
    return sigma


def whole_file_sigma(spectra: Array) -> Array:
    """The root of each bin's mean power over the whole recording, as (bins, frames)."""
    frames = spectra.shape[-1]
    power = np.vecdot(spectra, spectra).real.mean(axis=1, keepdims=True) / frames
    return np.broadcast_to(np.sqrt(np.where(power > 0, power, 1.0)), (len(spectra), frames))


def whole_file_window(
    x: Array,
    steering: Array,
    *,
    window: int = 70,
    loading: float = 1.0,
    lookahead: int | None = None,
) -> Result:
    """A sliding window whose loading is relative to each bin's power over the whole recording."""
    sigma = whole_file_sigma(x)
    nu, back = balanced(steering)
    scaled = Scaled(x / sigma[:, None], nu, sigma, back)
    memory = Memory.sliding(window, loading, averaged=False)
    return scaled.restore(memory.run(scaled.x, nu, lookahead=checks.lookahead(lookahead)))


def _bands(spectra: Array) -> list[slice]:
    """Slices of whole groups of eight bins, which is what the engine works on."""
    width = 8 * max(BAND_VALUES // (8 * spectra[0].size), 1)
    return [slice(first, first + width) for first in range(0, len(spectra), width)]
