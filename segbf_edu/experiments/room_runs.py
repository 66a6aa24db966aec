"""The results of `Trial.run`, piece by piece, so that the spectra are never copied whole."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from segbf_edu.audio.beamforming import beamform, open_stream
from segbf_edu.audio.methods import Method
from segbf_edu.audio.stft import Analyser
from segbf_edu.experiments.trial import Trial
from segbf_edu.scenes.recording import Recording

_BAND_BINS = 64
_BLOCK_FRAMES = 32


class FrugalTrial(Trial):
    """A trial that can let go of its spectra, which are large and quick to make again."""

    def __init__(self, recording: Recording) -> None:
        super().__init__(replace(recording, mixture=recording.mixture[:1]))
        used_up = np.empty((0, 0))
        self.recording = replace(recording, target_take=used_up, noise_take=used_up)
        self.rest()

    @cached_property
    def spectra(self) -> np.ndarray:  # type: ignore[override]
        mixture = self.recording.mixture
        bins, frames = self.stft.forward(mixture[0]).shape
        spectra = np.empty((bins, len(mixture), frames), complex)
        for mic, samples in enumerate(mixture):
            spectra[:, mic] = self.stft.forward(samples)
        return spectra

    def rest(self) -> None:
        """Free the spectra until they are next needed."""
        vars(self).pop("spectra", None)


def is_plain(method: Method) -> bool:
    """Whether it learns from unweighted snapshots, each bin on its own.

    C and δ mean the same to all such methods.
    """
    return method.name in ("paper", "offline", "window", "forgetting")


def samples_of(trial: Trial, method: Method) -> np.ndarray:
    """The enhanced waveform."""
    output = _in_bands(trial, method)[0] if is_plain(method) else _in_blocks(trial, method)
    return trial.waveform(output)


def samples_and_starts(trial: Trial, method: Method) -> tuple[np.ndarray, Any]:
    """The waveform, and each bin's segment starts if the method has any."""
    if not method.segmented:
        return samples_of(trial, method), None
    if is_plain(method):
        output, starts = _in_bands(trial, method)
        return trial.waveform(output), starts
    run = trial.run(method)
    return run.samples, run.result.starts


def weights_of(trial: Trial, method: Method, k: int) -> np.ndarray:
    """(mics, frames) in bin k."""
    first, last = (k, k + 1) if is_plain(method) else (0, len(trial.spectra))
    result = beamform(trial.spectra[first:last], trial.steering[first:last], method)
    return result.weights_at(np.arange(trial.spectra.shape[-1]), bin=k - first)


def _in_bands(trial: Trial, method: Method) -> tuple[np.ndarray, list[list[int]]]:
    output = np.empty_like(trial.spectra[:, 0])
    starts: list[list[int]] = []
    for first in range(0, len(output), _BAND_BINS):
        band = slice(first, first + _BAND_BINS)
        result = beamform(trial.spectra[band], trial.steering[band], method)
        output[band] = result.output
        starts += result.starts if method.segmented else []
    return output, starts


def _in_blocks(trial: Trial, method: Method) -> np.ndarray:
    mixture, step = trial.recording.mixture, _BLOCK_FRAMES * trial.stft.hop
    analyser, stream = Analyser(trial.stft, len(mixture)), open_stream(trial.steering, method)
    blocks = np.split(mixture, range(step, mixture.shape[-1], step), axis=-1)
    outputs = [stream.process(x) for x in map(analyser.push, blocks) if x.size]
    return np.hstack([*outputs, stream.process(analyser.finish())])
