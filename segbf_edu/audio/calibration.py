"""Estimate the target's steering vectors from calibration recordings of any rate and length."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from segbf_edu.audio.dc_removal import CentringAnalyser
from segbf_edu.audio.microphone_checks.hiss import hiss_in_take
from segbf_edu.audio.microphone_checks.unusable_channels import channel_covariance
from segbf_edu.audio.rtf import covariance, rtf_from_covariances
from segbf_edu.audio.stft import Stft
from segbf_edu.errors import InputError, warn
from segbf_edu.files.reading import Audio, AudioFiles

_SHORTEST_SECONDS = 0.1
_AMPLE_SECONDS = 1.0
_BINS_AT_ONCE = 32


@dataclass(frozen=True)
class Take:
    """A calibration recording: samples `start` to `stop` of `audio`.

    `role` is "target" for the target alone, or "noise" for the background alone.
    """

    role: str
    audio: Audio | AudioFiles
    start: int
    stop: int

    @classmethod
    def of(
        cls,
        role: str,
        audio: Audio | AudioFiles | None,
        span: tuple[float, float] | None,
        mixture: Audio | AudioFiles,
    ) -> "Take | None":
        """Use a separate recording, or a span of the mixture. Returns None if neither is given."""
        if span is None:
            if audio is None:
                return None
            if audio.channels != mixture.channels:
                channels = "1 channel" if audio.channels == 1 else f"{audio.channels} channels"
                raise InputError(
                    f"The {role}-only recording has {channels} but the mixture has "
                    f"{mixture.channels}: record both with the same microphones."
                )
            return cls(role, audio, 0, audio.length)
        if audio is not None:
            raise InputError(
                f"There is both a {role}-only recording and a {role} span: give one of them."
            )
        # A span may run a little past the end, because the user may have rounded the duration.
        if np.shape(span) != (2,) or not 0 <= span[0] < span[1] <= mixture.duration + 0.1:
            raise InputError(
                f"The {role} span {span} does not fit the mixture: give a start and a later end, "
                f"in seconds from 0 to {mixture.duration:.2f}."
            )
        start, stop = (min(round(seconds * mixture.rate), mixture.length) for seconds in span)
        return cls(role, mixture, start, stop)

    def __post_init__(self) -> None:
        if self.seconds < _SHORTEST_SECONDS:
            raise InputError(
                f"The {self.role}-only recording lasts only {self.seconds:.2f} s: "
                "give a few seconds."
            )

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) / self.audio.rate

    def is_silent(self) -> bool:
        return not channel_covariance(self.audio.blocks(self.start, self.stop)).any()

    def covariance(self, stft: Stft) -> np.ndarray:
        """Σ x xᴴ as (bins, mics, mics), in the bins of `stft`. It is zero above this audio's band.

        A frame lasts equally long at every sample rate. So bin k has the same frequency at every
        rate, and no resampling is needed.
        """
        own = Stft(self.audio.rate)
        mics = self.audio.channels
        total = np.zeros((stft.frequencies.size, mics, mics), complex)
        nearest = np.rint(stft.frequencies / own.frequencies[1]).astype(int)
        nearest = nearest[nearest < own.frequencies.size]
        analyser = CentringAnalyser(own, mics)

        def add(spectra: np.ndarray) -> None:
            for first in range(0, nearest.size, _BINS_AT_ONCE):
                bins = nearest[first : first + _BINS_AT_ONCE]
                total[first : first + bins.size] += covariance(spectra[bins])

        for block in self.audio.blocks(self.start, self.stop):
            add(analyser.push(block))
        add(analyser.finish())
        return total


def _is_only_hiss(covariances: np.ndarray, frames: float) -> bool:
    """Whether the largest eigenvalues are no larger than independent sensor noise would give."""
    power = np.einsum("kmm->k", covariances).real
    loudest = np.argsort(power)[-_BINS_AT_ONCE:]
    share = np.linalg.eigvalsh(covariances[loudest])[:, -1].sum() / power[loudest].sum()
    mics = covariances.shape[-1]
    chance = (1 + np.sqrt(mics / frames)) ** 2 / mics  # The Marchenko-Pastur law's upper limit.
    if chance >= 0.7:  # With so few frames or microphones, a talker would look like hiss too.
        return False
    return bool(share < chance)


def steering_from_takes(
    target: Take,
    noise: Take | None,
    stft: Stft,
    rtf: str,
    progress: Callable[[float], object] | None = None,
) -> np.ndarray:
    """The RTF in the bins of `stft`. It is zero at microphones that did not pick up the target."""
    if target.is_silent():
        raise InputError(
            "The target-only recording is silent: give one in which the target speaks alone."
        )
    if target.seconds < _AMPLE_SECONDS:
        warn(
            f"The target-only recording lasts only {target.seconds:.2f} s. "
            "A few seconds work better."
        )
    if noise is not None and noise.is_silent():
        warn("The noise-only recording is silent, and is not used.")
        noise = None
    covariances = target.covariance(stft)
    frames = target.seconds * stft.rate / stft.hop
    if _is_only_hiss(covariances, frames):
        raise InputError(
            "The target-only recording is silent except for hiss: "
            "give one in which the target speaks alone."
        )
    deaf = hiss_in_take(covariances, frames)
    covariances[:, deaf, :] = 0
    covariances[:, :, deaf] = 0
    background = None if noise is None else noise.covariance(stft)
    return rtf_from_covariances(covariances, background, rtf, progress)
