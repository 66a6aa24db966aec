"""Enhance a stream of samples: the STFT, a beamformer in each bin, and the inverse STFT."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.audio.microphone_checks.dropout_concealment import bridge_dropouts
from segbf_edu.audio.microphone_checks.monitor import ChannelMonitor
from segbf_edu.audio.stft import Stft, Synthesiser, checked_samples
from segbf_edu.audio.target_loss import LossWarning
from segbf_edu.beamformers.partitions import FrameLists
from segbf_edu.errors import InputError
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import Stream


def checked_steering(steering: ArrayLike, stft: Stft, mics: int | None = None) -> np.ndarray:
    """A finite `(bins, mics)` array with no zero vector, or an InputError."""
    steering = checks.array("The steering", steering)
    if steering.dtype.kind not in "biufc":
        raise InputError("The steering is not an array of numbers: give it as (bins, mics).")
    steering = steering.astype(complex)
    if steering.ndim == 3 and steering.shape[2] == 1:  # a column vector for each bin
        steering = steering[..., 0]
    bins = stft.frequencies.size
    if steering.ndim != 2 or len(steering) != bins or mics not in (None, steering.shape[1]):
        transposed = steering.ndim == 2 and steering.shape[1] == bins
        advice = " It looks transposed: give steering.T." if transposed else ""
        raise InputError(
            f"The steering has shape {steering.shape}: at {stft.rate} Hz give "
            f"({bins}, {mics or 'mics'}), one vector for each bin.{advice}"
        )
    if not np.isfinite(steering).all():
        raise InputError("The steering holds NaN or infinite values: estimate it again.")
    if not steering.any(axis=1).all():
        raise InputError("A steering vector is zero: give the target's response in every bin.")
    return steering


class Enhancer:
    """Enhance audio block by block as it arrives, in constant memory.

    The pieces that `process` and `finish` return join up to one signal, which is as long as the
    input and aligned with it. That signal does not depend on the sizes of the blocks. Each sample
    comes out less than one STFT frame, 64 ms, after it went in.

    Constant offsets are removed. A microphone that fails, or no longer fits the steering, is left
    out with an `InputWarning`. A large loss of the target's consonants usually gives one too.

    Parameters
    ----------
    steering : shape (bins, mics)
        From `estimate_rtf` or `free_field_rtf`, in the bins of `Stft(rate)`. A microphone whose
        steering is zero in every bin is left out.
    rate : Hz
        The sample rate.
    method
        A name from `METHODS`, or a `Method`. It must be able to stream, so "offline", look-ahead
        and your own function are refused.

    Examples
    --------
    >>> enhancer = Enhancer(np.ones((513, 2)), 16000, method="delay-and-sum")
    >>> blocks = np.random.default_rng(0).normal(size=(3, 2, 1000))
    >>> pieces = [enhancer.process(block) for block in blocks] + [enhancer.finish()]
    >>> [len(piece) for piece in pieces]
    [0, 1024, 1024, 952]
    """

    _calibrated = False  # whether warnings may speak of a target-only recording

    def __init__(self, steering: ArrayLike, rate: int, *, method: Method | str = "blend") -> None:
        stft = Stft(rate)
        steering = checked_steering(steering, stft)
        self._mics = steering.shape[1]
        self._monitor = ChannelMonitor(steering, stft, calibrated=self._calibrated)
        self._method = Method.of(method)
        self._stream = Stream(self._monitor.steering, self._method)
        self._loss = LossWarning(self._monitor.steering, self._method)
        self._synthesiser = Synthesiser(stft)
        self._owed = 0  # samples that have come in, and have not yet gone out
        self._finished = False

    @property
    def starts(self) -> FrameLists | None:
        """The segment starts so far, in frames, as from `beamform`. None if the method has none."""
        return self._stream.starts if self._method.segmented else None

    def process(self, block: ArrayLike) -> np.ndarray:
        """Enhance the next block. If the block is refused, nothing changes and the stream goes on.

        Parameters
        ----------
        block : shape (mics, n)
            The next samples. n may differ from call to call.

        Returns
        -------
        output : shape (m,)
            The output samples that are now complete. There may be none.
        """
        self._check_open()
        block = checks.array("The block", block)
        shape = block.shape
        mics = self._mics
        if len(shape) != 2 or shape[0] != mics:
            raise InputError(f"The block has shape {shape}: give ({mics}, n), with time last.")
        if shape[1] == 0:
            return np.zeros(0)
        samples = checked_samples(block, "The block")
        self._owed += shape[1]
        return self._beamform(self._monitor.push(samples))

    def finish(self) -> np.ndarray:
        """End the stream.

        Returns
        -------
        output : shape (m,)
            The remaining output samples.
        """
        self._check_open()
        self._finished = True
        rest = self._beamform(self._monitor.finish())
        self._loss.finish()
        return rest

    def _check_open(self) -> None:
        if self._finished:
            raise InputError("This stream has finished: make a new Enhancer for more audio.")

    def _beamform(self, spectra: np.ndarray) -> np.ndarray:
        if spectra.shape[-1] == 0:
            return np.zeros(0)
        heard = np.asarray(spectra.any(axis=0))
        if not self._method.definition.conceals_dropouts:
            bridge_dropouts(spectra, self._monitor.steering)
        output = self._stream.process(spectra)
        self._loss.check(spectra, heard, output)
        samples = self._synthesiser.push(output)[: self._owed]
        self._owed -= samples.size
        return samples


class CalibratedEnhancer(Enhancer):
    """An `Enhancer` whose steering is known to come from a target-only recording."""

    _calibrated = True
