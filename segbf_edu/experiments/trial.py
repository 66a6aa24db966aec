"""One recording, ready for any number of methods to be run on it and scored."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.audio.enhancement import as_audio
from segbf_edu.audio.metrics import Scores, score, si_sdr, si_sdr_over_time
from segbf_edu.audio.rtf import estimate_rtf
from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.results import segments_per_bin
from segbf_edu.errors import InputError
from segbf_edu.files import Audio, resample
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.methods.running import beamform
from segbf_edu.scenes.recording import Recording


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What one method made of a trial."""

    method: Method
    result: Any  # as from `beamform`: .output (bins, frames), .weights_at, and any .starts
    samples: np.ndarray  # the enhanced waveform
    gain: float  # SI-SDR over that of the first microphone, in dB
    rtf: str | None = None  # how the steering was estimated, unless it was given

    @property
    def segments_per_bin(self) -> float | None:
        """The mean number of segments in a bin, for a method that segments."""
        return segments_per_bin(self.result)

    def __repr__(self) -> str:
        text = f"{self.method.label}: SI-SDR gain {self.gain:.1f} dB"
        if self.rtf not in (None, self.method.rtf):
            text += f", with the {self.rtf} RTF (enhance would use the {self.method.rtf} RTF)"
        return f"Run({text})"


class Trial:
    """A recording with its spectra and the target's steering vectors, each computed once.

    Scores compare with the target alone at the first microphone. For a recording of your own, use
    `Trial.from_audio`.

    Parameters
    ----------
    recording : Recording
        From `render` or `render_measured`.
    steering : array, shape (bins, mics), optional
        By default, the relative transfer function (RTF) from the calibration takes.
    rtf : {"whitening", "regression"}
        How that RTF is estimated. A trial steers all methods alike, so that they compare fairly.
        `enhance` steers the blend by regression: give "regression" to score the blend as it does.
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
        self.steering = steering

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
    ) -> "Trial":
        """A trial on your own samples. Each signal is an array, or an `Audio` from `read_audio`.

        Parameters
        ----------
        mixture : array, shape (mics, n)
            What the microphones heard.
        rate : int, optional
            The sample rate of the arrays, in Hz. By default, that of an `Audio` mixture.
        target : array, shape (mics, m)
            A few seconds of the target alone, from which the steering is estimated.
        reference : array, shape (n,) or (mics, n)
            The target's part of the mixture, at the first microphone. Only the scores use it.
        noise : array, shape (mics, k), optional
            A few seconds of the background alone.
        rtf : {"whitening", "regression"}
            As in `Trial`.
        """
        if rate is None and not isinstance(mixture, Audio):
            raise InputError("An array has no sample rate: give rate, in Hz.")
        mixed = as_audio(mixture, rate or 0, "The mixture")

        def samples(given: Any, name: str, channels: set[int]) -> np.ndarray:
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
        quiet = mixed.samples[:, :0] if noise is None else samples(noise, "The noise take", mics)
        take = samples(target, "The target take", mics)
        return cls(Recording(mixed.rate, mixed.samples, images, take, quiet), rtf=rtf)

    @cached_property
    def spectra(self) -> np.ndarray:
        """The mixture's STFT, `(bins, mics, frames)`.

        The bins differ widely in level. Before giving them to `online_segmented` or another
        function with an absolute C or δ, scale them with `segbf_edu.audio.scale_by_level`.
        """
        return self._transformed(complex)

    def _transformed(self, dtype: type) -> np.ndarray:
        first, mixture = self.stft.forward(self.microphone), self.recording.mixture
        spectra: np.ndarray = np.empty((len(first), len(mixture), first.shape[-1]), dtype)
        for mic, samples in enumerate(mixture):  # one at a time: a large array's copies are large
            spectra[:, mic] = self.stft.forward(samples)
        return spectra

    def rest(self) -> None:
        """Free the spectra, which are large and quick to make again, until they are needed."""
        if len(self.recording.mixture) == self.steering.shape[-1]:  # a lean trial cannot
            vars(self).pop("spectra", None)

    @cached_property
    def input_si_sdr(self) -> float:
        """SI-SDR at the first microphone, in dB."""
        return si_sdr(self.microphone, self.reference)

    def lean(self, *, single: bool = False) -> "Trial":
        """A copy whose recording keeps only the first microphone, which is all that scores need.

        With `single` its spectra are stored in single precision, as a rendered mixture is.
        """
        trial = copy(self)
        trial.spectra = self._transformed(np.complex64) if single else self.spectra
        trial.microphone, trial.reference = self.microphone.copy(), self.reference.copy()
        trial.recording = replace(
            self.recording,
            mixture=trial.microphone[None],
            images=trial.reference[None, None],
            target_take=self.recording.target_take[:1].copy(),
            noise_take=self.recording.noise_take[:1].copy(),
        )
        return trial

    def run(self, method: MethodLike, **settings: Any) -> Run:
        """Beamform every bin with a named method, a `Method` or your own function.

        `settings` replace the method's own. Every method gets this trial's steering, by default
        the whitening RTF. `enhance` steers the blend with the regression RTF, and so scores it
        differently.
        """
        method = Method.of(method, **settings)
        return self.finish(method, beamform(self.spectra, self.steering, method))

    def finish(self, method: Method, result: Any) -> Run:
        """The waveform and the gain of a result."""
        samples = self.waveform(result.output)
        return Run(method, result, samples, self.gain(samples), self.rtf)

    def waveform(self, output: np.ndarray) -> np.ndarray:
        """Samples from any beamformer's output `(bins, frames)`."""
        return self.stft.inverse(output, len(self.reference))

    def gain(self, estimate: Run | np.ndarray) -> float:
        """SI-SDR gain in dB: the quick score."""
        return si_sdr(_samples(estimate), self.reference) - self.input_si_sdr

    def gain_over_time(
        self, estimate: Run | np.ndarray, *, seconds: float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Times, and the SI-SDR gain in dB over the `seconds` around each."""
        times, after = si_sdr_over_time(
            _samples(estimate), self.reference, self.rate, seconds=seconds
        )
        _, before = si_sdr_over_time(self.microphone, self.reference, self.rate, seconds=seconds)
        return times, after - before

    def score(self, estimate: Run | np.ndarray, *, pesq: bool = True) -> Scores:
        """SI-SDR, its gain, STOI and, if installed, PESQ."""
        return score(
            _samples(estimate), self.reference, self.rate, before=self.microphone, pesq=pesq
        )


def _samples(estimate: Run | np.ndarray) -> np.ndarray:
    return estimate.samples if isinstance(estimate, Run) else estimate
