"""The results of `Trial.run`, piece by piece, so that the spectra are never copied whole."""

from typing import Any

import numpy as np

from segbf_edu.audio.beamforming import beamform, open_stream
from segbf_edu.audio.methods import Method
from segbf_edu.experiments.trial import Trial

_BAND_BINS = 64
_BLOCK_FRAMES = 32


def is_plain(method: Method) -> bool:
    """Whether it learns from unweighted snapshots, each bin on its own.

    C and δ mean the same to all such methods.
    """
    return method.name in ("paper", "offline", "window", "forgetting")


def samples_of(trial: Trial, method: Method) -> np.ndarray:
    """The enhanced waveform."""
    if is_plain(method):
        return _in_bands(trial, method)[0]
    stream = open_stream(trial.steering, method)
    cuts = range(_BLOCK_FRAMES, trial.spectra.shape[-1], _BLOCK_FRAMES)
    blocks = np.split(trial.spectra, cuts, axis=-1)
    return trial.waveform(np.hstack([stream.process(block) for block in blocks]))


def samples_and_starts(trial: Trial, method: Method) -> tuple[np.ndarray, Any]:
    """The waveform, and each bin's segment starts if the method has any."""
    if not method.segmented:
        return samples_of(trial, method), None
    if is_plain(method):
        return _in_bands(trial, method)
    run = trial.run(method)
    return run.samples, run.result.starts


def weights_of(trial: Trial, method: Method, k: int) -> np.ndarray:
    """(mics, frames) in bin k."""
    first, last = (k, k + 1) if is_plain(method) else (0, len(trial.spectra))
    result = beamform(trial.spectra[first:last], trial.steering[first:last], method)
    return result.weights_at(np.arange(trial.spectra.shape[-1]), bin=k - first)


def _in_bands(trial: Trial, method: Method) -> tuple[np.ndarray, list[list[int]]]:
    output, starts = np.empty_like(trial.spectra[:, 0]), []
    for first in range(0, len(output), _BAND_BINS):
        band = slice(first, first + _BAND_BINS)
        result = beamform(trial.spectra[band], trial.steering[band], method)
        output[band] = result.output
        starts += result.starts if method.segmented else []
    return trial.waveform(output), starts
