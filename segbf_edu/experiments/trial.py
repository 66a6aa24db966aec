"""One recording, ready for any number of methods to be run on it and scored."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.audio.enhancement import as_audio
from segbf_edu.audio.metrics import Scores, score, si_sdr, si_sdr_over_time
from segbf_edu.audio.rtf import estimate_rtf
from segbf_edu.audio.scaling import Scaled
from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.results import segments_per_bin
from segbf_edu.errors import InputError
from segbf_edu.experiments.kept import KEPT, checksum
from segbf_edu.files import Audio, resample
from segbf_edu.methods import running
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes.recording import Recording


class HasOutput(Protocol):
    """A beamformer's result, or anything else with output spectra (bins, frames)."""

    @property
    def output(self) -> np.ndarray: ...


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The outcome of one method on a trial, as from `Trial.run`.

    Parameters
    ----------
    method
        The method, with the settings that were used.
    result
        As from `beamform`: it has `output` (bins, frames), `weights_at` and, for a segmented
        method, `starts`.
    samples : (samples,)
        The enhanced waveform.
    gain
        The SI-SDR improvement over the first microphone, in dB.
    rtf
        How the steering vectors were estimated, or None if they were given.
    rate
        The sample rate, in Hz.
    """

    method: Method
    result: Any  # its attributes depend on the method, which may be a user's function
    samples: np.ndarray
    gain: float
    rtf: str | None = None
    rate: int | None = None

    @property
    def segments_per_bin(self) -> float | None:
        """The mean number of segments in a bin, or None for a method without segments."""
        return segments_per_bin(self.result)

    def __repr__(self) -> str:
        text = f"{self.method.label}: SI-SDR improvement {self.gain:.1f} dB"
        if self.rtf not in (None, self.method.rtf):
            text += f", with the {self.rtf} RTF (enhance would use the {self.method.rtf} RTF)"
        return f"Run({text})"


class Trial:
    """A recording with its spectra and steering vectors, on which methods are run and scored.

    Scores compare the output with the target alone at the first microphone. For a recording of your
    own, use `Trial.from_audio`.

    Parameters
    ----------
    recording
        From `render` or `render_measured`.
    steering : (bins, mics)
        By default, the relative transfer function (RTF) estimated from the calibration recordings.
    rtf : {"whitening", "regression"}
        How that RTF is estimated. All methods get the same one, so that they compare fairly.
        `enhance` uses "regression" for the blend: give that to reproduce its score.

    Attributes
    ----------
    spectra : (bins, mics, frames)
        The mixture's STFT.
    steering : (bins, mics)
        The target's steering vectors.
    microphone, reference : (samples,)
        The mixture, and the target alone, at the first microphone.
    rate
        The sample rate, in Hz.
    stft
        The transform that is used.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from segbf_edu.scenes import load_scene, render
    >>> trial = Trial(render(replace(load_scene("changing-seats"), duration=1)))
    >>> run = trial.run("paper", penalty=10)
    >>> run.samples.shape, run.gain > 0
    ((16000,), True)
    """

    def __init__(
        self, recording: Recording, *, steering: np.ndarray | None = None, rtf: str = "whitening"
    ) -> None:
        if not isinstance(recording, Recording):
            raise InputError(
                "A trial needs a Recording: get one from render or render_measured, "
                "or give your own samples to Trial.from_audio."
            )
        self.recording = recording
        self.rate = recording.rate
        self.reference = recording.reference
        self.microphone = recording.mixture[0]
        self.stft = Stft(recording.rate)
        self.rtf = rtf if steering is None else None
        if steering is None:
            takes = [take for take in (recording.target_take, recording.noise_take) if take.size]
            steering = estimate_rtf(*map(self.stft.forward, takes), rtf=rtf)
        given = checks.numbers("steering", steering)
        self.steering = checks.plain_vectors(given, (1, *recording.mixture.shape))

    @classmethod
    def from_audio(
        cls,
        mixture: ArrayLike | Audio,
        rate: int | None = None,
        *,
        target: ArrayLike | Audio,
        reference: ArrayLike | Audio,
        noise: ArrayLike | Audio | None = None,
        rtf: str = "whitening",
    ) -> Trial:
        """Make a trial from your own signals: arrays, or `Audio` objects from `read_audio`.

        Parameters
        ----------
        mixture : (mics, n)
            What the microphones recorded.
        rate
            The sample rate of the arrays, in Hz. By default, that of an `Audio` mixture.
        target : (mics, m)
            A calibration recording: a few seconds of the target alone, to estimate the RTF.
        reference : (n,) or (mics, n)
            The target's part of the mixture, at the first microphone. Only the scores use it.
        noise : (mics, k)
            A few seconds of the background noise alone.
        rtf : {"whitening", "regression"}
            How the RTF is estimated.

        Returns
        -------
        Trial
            Ready for `run`.
        """
        if rate is None and not isinstance(mixture, Audio):
            raise InputError("An array has no sample rate: give rate, in Hz.")
        mixed = as_audio(mixture, rate or 0, "The mixture")

        def samples(given: ArrayLike | Audio, name: str, channels: set[int]) -> np.ndarray:
            audio = as_audio(given, rate or mixed.rate, name)
            if audio.channels not in channels:
                raise InputError(
                    f"{name} has {audio.channels} channel(s) but the mixture has {mixed.channels}: "
                    "record both with the same microphones."
                )
            return resample(audio.samples, audio.rate, mixed.rate)

        if mixed.channels < 2:
            raise InputError("The mixture is mono: a beamformer needs at least two microphones.")
        mics = {mixed.channels}
        clean = samples(reference, "The reference", mics | {1})[0]
        if abs(len(clean) - mixed.length) > 1:  # resampling may round the length
            raise InputError(
                f"The reference has {len(clean)} samples but the mixture has {mixed.length}: "
                "give the target's own part of this very mixture."
            )
        images = np.pad(clean, (0, 1))[None, None, : mixed.length]
        quiet = mixed.samples[:, :0]
        if noise is not None:
            quiet = samples(noise, "The noise-only recording", mics)
        take = samples(target, "The target-only recording", mics)
        return cls(Recording(mixed.rate, mixed.samples, images, take, quiet), rtf=rtf)

    @cached_property
    def spectra(self) -> np.ndarray:
        """The mixture's STFT, `(bins, mics, frames)`.

        The bins differ widely in level. Before giving them to `online_segmented` or another
        function with an absolute C or δ, scale them with `segbf_edu.audio.scale_by_level`.
        """
        return self._transformed(complex)

    def _transformed(self, dtype: type) -> np.ndarray:
        mixture = self.recording.mixture
        bins, frames = self.stft.forward(self.microphone).shape
        spectra: np.ndarray = np.empty((bins, len(mixture), frames), dtype)
        for mic, samples in enumerate(mixture):  # one at a time: a large array's copies are large
            spectra[:, mic] = self.stft.forward(samples)
        return spectra

    def rest(self) -> None:
        """Free the memory of the spectra and the costs. They are computed again when needed."""
        KEPT.forget(self)
        has_all_waveforms = len(self.recording.mixture) == self.steering.shape[-1]
        if has_all_waveforms:  # a lean trial could not compute the spectra again
            vars(self).pop("spectra", None)

    @cached_property
    def input_si_sdr(self) -> float:
        """SI-SDR at the first microphone, in dB."""
        return si_sdr(self.microphone, self.reference)

    def lean(self, *, single: bool = False) -> Trial:
        """Make a copy that uses less memory.

        It keeps all the spectra, but only the first microphone's waveforms, which scores need.

        Parameters
        ----------
        single
            Store the spectra in single precision, like a rendered mixture.

        Returns
        -------
        Trial
            The copy.
        """
        trial = copy(self)
        if not single:
            trial.spectra = self.spectra
        elif "spectra" in vars(self):  # a lean trial has too few waveforms to compute them again
            trial.spectra = self.spectra.astype(np.complex64, copy=False)
        else:
            trial.spectra = self._transformed(np.complex64)
        trial.microphone = self.microphone.copy()
        trial.reference = self.reference.copy()
        trial.recording = replace(
            self.recording,
            mixture=trial.microphone[None],
            images=trial.reference[None, None],
            target_take=self.recording.target_take[:1].copy(),
            noise_take=self.recording.noise_take[:1].copy(),
        )
        return trial

    def run(self, method: MethodLike, **settings: object) -> Run:
        """Beamform every bin with one method, and score the output.

        Every method gets this trial's steering vectors, by default from the whitening RTF.
        `enhance` uses the regression RTF for the blend, so its score differs.

        The next run is quicker, because the scaled spectra are kept. So are the segment costs of
        "shared", which depend on neither C nor τ. All trials together keep at most 100 MB.

        Parameters
        ----------
        method
            One of `METHODS`, a `Method`, or your own function.
        **settings
            Values that replace the method's own, such as `penalty=10`. With `offline=True`, a
            segmented method uses the offline search.

        Returns
        -------
        Run
            With the output `samples`, and the SI-SDR improvement `gain` in dB.
        """
        method = Method.of(method, **settings)
        return self.finish(method, running.run(scaled_for(self, method), method))

    def finish(self, method: Method, result: HasOutput) -> Run:
        """Convert a beamformer's output spectra to samples, and compute their SI-SDR improvement.

        Parameters
        ----------
        method
            The method that gave the result.
        result
            Anything with an `output` (bins, frames), as from `beamform`.

        Returns
        -------
        Run
            As from `run`.
        """
        if not hasattr(result, "output"):
            raise InputError(
                f"finish needs a beamformer's result, not {type(result).__name__}. For output "
                "spectra, use trial.gain(trial.waveform(output))."
            )
        samples = self.waveform(result.output)
        return Run(method, result, samples, self.gain(samples), self.rtf, self.rate)

    def waveform(self, output: np.ndarray) -> np.ndarray:
        """Convert a beamformer's output spectra to samples.

        Parameters
        ----------
        output : (bins, frames)
            The spectra.

        Returns
        -------
        ndarray, (samples,)
            As long as the recording.
        """
        spectra = checks.array("The output", output)
        samples = self.stft.inverse(spectra, len(self.reference))
        # The inverse transform would cut a longer recording's spectra short, without a word.
        frames = math.ceil(len(self.reference) / self.stft.hop) + 1
        if spectra.shape[-1] > frames:
            raise InputError(
                f"The output has {spectra.shape[-1]} frames, but this trial has {frames}: "
                "give an output of this trial's spectra."
            )
        return samples

    def gain(self, estimate: Run | np.ndarray) -> float:
        """Compute the SI-SDR improvement, which is much quicker than `score`.

        Parameters
        ----------
        estimate
            A `Run`, or a waveform (samples,).

        Returns
        -------
        float
            Its SI-SDR minus that of the first microphone, in dB.
        """
        return si_sdr(_samples(estimate), self.reference) - self.input_si_sdr

    def gain_over_time(
        self, estimate: Run | np.ndarray, *, seconds: float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Compute the SI-SDR improvement in a sliding window.

        Parameters
        ----------
        estimate
            A `Run`, or a waveform (samples,).
        seconds
            The window's length.

        Returns
        -------
        times : ndarray, (windows,)
            The centre of each window, in seconds.
        improvement : ndarray, (windows,)
            In dB, and NaN where the target pauses.
        """
        times, after = si_sdr_over_time(
            _samples(estimate), self.reference, self.rate, seconds=seconds
        )
        _, before = si_sdr_over_time(self.microphone, self.reference, self.rate, seconds=seconds)
        return times, after - before

    def score(self, estimate: Run | np.ndarray, *, pesq: bool = True) -> Scores:
        """Compute SI-SDR, its improvement, STOI and PESQ.

        Parameters
        ----------
        estimate
            A `Run`, or a waveform (samples,).
        pesq
            Compute PESQ, if its package is installed.

        Returns
        -------
        Scores
            With `si_sdr` and `si_sdr_gain` in dB, `stoi` and `pesq`.
        """
        return score(
            _samples(estimate), self.reference, self.rate, before=self.microphone, pesq=pesq
        )


def scaled_for(trial: Trial, method: Method) -> Scaled:
    """The trial's spectra as `method` learns from them: from an earlier run, if they were kept."""
    if method.scaling is None:
        return Scaled.of(*checks.spectra(trial.spectra, trial.steering), None)
    # `trial.spectra` is not made just for this, or each trial would hold a copy outside the limit.
    spectra = vars(trial).get("spectra")
    steering = checks.steering(trial.steering)
    spectra_checksum = None if spectra is None else checksum(spectra)
    source = (checksum(steering), spectra_checksum)
    if scaled := KEPT.find(trial, method.scaling, source):
        return scaled
    if spectra is None:
        spectra = trial._transformed(complex)
    spectra, steering = checks.spectra(spectra, steering)
    return KEPT.scale(trial, method.scaling, source, spectra, steering)


def _samples(estimate: Run | np.ndarray) -> np.ndarray:
    return estimate.samples if isinstance(estimate, Run) else estimate
