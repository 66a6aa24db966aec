"""The short-time Fourier transform, of a whole signal or of one that arrives in blocks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.fft import irfft, rfft

from segbf_edu import checks
from segbf_edu.beamformers import plausibility
from segbf_edu.errors import InputError
from segbf_edu.files.resampling import checked_rate
from segbf_edu.limits import MAX_CHANNELS

HOP_SECONDS = 0.032
_LARGEST_SAMPLE = 1e100


@dataclass(frozen=True)
class Stft:
    """The short-time Fourier transform (STFT), with frames of 64 ms and a hop of 32 ms.

    At 16 kHz that is 1024 and 512 samples. Frame m is centred on sample `m * hop`. Every sample
    lies in two frames, so `inverse` undoes `forward` exactly, even at both ends. Both use a
    square-root Hann window.

    Parameters
    ----------
    rate : Hz
        The sample rate.

    Examples
    --------
    >>> stft, samples = Stft(16000), np.ones((4, 16000))
    >>> spectra = stft.forward(samples)
    >>> spectra.shape  # (bins, mics, frames)
    (513, 4, 33)
    >>> np.allclose(stft.inverse(spectra, 16000), samples)
    True
    """

    rate: int = 16000

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", checked_rate(self.rate))

    @property
    def hop(self) -> int:
        """Samples from one frame to the next."""
        return round(HOP_SECONDS * self.rate)

    @property
    def size(self) -> int:
        """Samples in a frame."""
        return 2 * self.hop

    @property
    def frequencies(self) -> np.ndarray:
        """The centre of each bin, in hertz."""
        return np.fft.rfftfreq(self.size, 1 / self.rate)

    def times(self, frames: int | ArrayLike) -> np.ndarray:
        """Convert frame numbers to times.

        Parameters
        ----------
        frames
            An array of frame numbers. A single number n stands for frames 0 to n − 1.

        Returns
        -------
        times : seconds
            The centre of each frame.
        """
        numbers = checks.reals("frames", frames)
        if numbers.ndim == 0:
            checks.fits_in_memory("The times", float(numbers), "give fewer frames")
            numbers = np.arange(int(numbers))
        return numbers * self.hop / self.rate

    @cached_property
    def _window(self) -> np.ndarray:
        return np.sin(np.pi * np.arange(self.size) / self.size)

    def forward(self, samples: ArrayLike) -> np.ndarray:
        """Transform samples to spectra.

        Parameters
        ----------
        samples : shape (mics, n) or (n,)
            Real samples at this transform's rate.

        Returns
        -------
        spectra : shape (bins, mics, frames) or (bins, frames)
            Complex spectra. `frequencies` and `times` give their axes.
        """
        samples = checked_samples(samples, "The signal")
        padding = [(0, 0)] * samples.ndim
        padding[-1] = (self.hop, self._end_padding(samples.shape[-1]))
        return self._whole_frames(np.pad(samples, padding))

    def _end_padding(self, length: int) -> int:
        """How many zeros must follow `length` samples, so that the last one lies in two frames."""
        to_whole_hop = -length % self.hop
        return to_whole_hop + self.hop

    def _whole_frames(self, samples: np.ndarray) -> np.ndarray:
        """The spectra of the frames that lie wholly inside `samples`."""
        if samples.shape[-1] < self.size:
            return np.zeros((self.hop + 1, *samples.shape[:-1], 0), complex)
        # SciPy's ShortTimeFFT gives the same numbers, but loops in Python and is slow to import.
        frames = sliding_window_view(samples, self.size, axis=-1)[..., :: self.hop, :]
        spectra = np.empty((self.hop + 1, *frames.shape[:-1]), complex)
        for mic in np.ndindex(samples.shape[:-1]):
            spectra[:, *mic] = rfft(frames[mic] * self._window).T
        return spectra

    def inverse(self, spectra: ArrayLike, length: int) -> np.ndarray:
        """Transform spectra back to samples, by overlap-add.

        Parameters
        ----------
        spectra : shape (bins, frames) or (bins, mics, frames)
            Such as a beamformer's output.
        length
            The number of samples in the signal that the spectra came from.

        Returns
        -------
        samples : shape (length,) or (mics, length)
            The real signal.
        """
        spectra = checks.array("The array of spectra", spectra)
        bins = self.hop + 1
        if spectra.ndim < 2 or len(spectra) != bins:
            advice = ""
            if bins in spectra.shape[1:]:
                axis = spectra.shape.index(bins)
                advice = f" They look transposed: use np.moveaxis(spectra, {axis}, 0)."
            raise InputError(
                f"Spectra of shape {spectra.shape} do not fit {self.rate} Hz: "
                f"give ({bins} bins, frames).{advice}"
            )
        if not np.iscomplexobj(spectra):
            plausibility.check_phases("The array of spectra", spectra)
        covered = (spectra.shape[-1] - 1) * self.hop
        if not 0 < length <= covered:
            order = ", and spectra (bins, mics, frames)" if spectra.ndim == 3 else ""
            raise InputError(
                f"{spectra.shape[-1]} frames hold 1 to {covered} samples, not {length}: "
                f"give the length of the signal that they came from{order}."
            )
        frames = irfft(np.moveaxis(spectra, 0, -1).astype(complex), self.size) * self._window
        overlapped = frames[..., :-1, self.hop :] + frames[..., 1:, : self.hop]
        return overlapped.reshape(*spectra.shape[1:-1], -1)[..., :length]


def checked_samples(samples: ArrayLike, name: str) -> np.ndarray:
    """Finite real samples with time last, or an InputError that calls them `name`."""
    checks.refuse_masked(name, samples)
    try:
        samples = np.asanyarray(samples)
    except ValueError as error:
        raise InputError(
            f"{name} has channels of unequal length: trim them to one length."
        ) from error
    samples = checks.array(name, samples)
    if samples.dtype.kind not in "fiu" or samples.ndim == 0:
        raise InputError(f"{name} is not an array of real samples: give (mics, n) or (n,).")
    if samples.size == 0:
        raise InputError(f"{name} is empty: give at least one sample.")
    if samples.ndim > 1 and samples.shape[-2] > max(MAX_CHANNELS, samples.shape[-1]):
        raise InputError(
            f"{name} has shape {samples.shape}, which looks transposed: "
            "give (mics, n), with time last."
        )
    if not np.isfinite(samples).all():
        raise InputError(f"{name} holds NaN or infinite samples: repair or remove them.")
    samples = samples.astype(float, copy=False)
    if max(samples.max(), -samples.min()) > _LARGEST_SAMPLE:
        raise InputError(f"{name} has samples whose power overflows floating point: rescale it.")
    return samples


class Analyser:
    """`Stft.forward` of `(mics, n)` blocks: each frame comes out as soon as it is complete."""

    def __init__(self, stft: Stft, mics: int) -> None:
        self._stft = stft
        self._pending = np.zeros((mics, stft.hop))

    def push(self, block: np.ndarray) -> np.ndarray:
        samples = np.concatenate([self._pending, block], axis=-1)
        spectra = self._stft._whole_frames(samples)
        self._pending = samples[:, spectra.shape[-1] * self._stft.hop :].copy()
        return spectra

    def finish(self) -> np.ndarray:
        """The last frames, which reach past the end of the signal."""
        mics, pending = self._pending.shape
        return self.push(np.zeros((mics, self._stft._end_padding(pending))))


class Synthesiser:
    """`Stft.inverse` of `(bins, frames)` blocks: a sample comes out once both its frames are in."""

    def __init__(self, stft: Stft) -> None:
        self._stft = stft
        self._last = np.zeros((stft.hop + 1, 0), complex)

    def push(self, block: np.ndarray) -> np.ndarray:
        spectra = np.concatenate([self._last, block], axis=-1)
        self._last = spectra[:, -1:].copy()
        length = (spectra.shape[-1] - 1) * self._stft.hop
        return self._stft.inverse(spectra, length) if length > 0 else np.zeros(0)
