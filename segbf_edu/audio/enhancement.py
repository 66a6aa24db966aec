"""Enhance a whole recording, in memory or from disk."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.audio.calibration import Take, steering_from_takes
from segbf_edu.audio.microphone_checks.dropout_concealment import bridge_dropouts
from segbf_edu.audio.microphone_checks.monitor import ChannelMonitor
from segbf_edu.audio.microphone_checks.unusable_channels import (
    channel_names,
    channel_number,
    usable_channels,
)
from segbf_edu.audio.realtime import CalibratedEnhancer, Enhancer, checked_steering
from segbf_edu.audio.rtf import RTFS
from segbf_edu.audio.stft import Stft, checked_samples
from segbf_edu.audio.target_loss import LossWarning
from segbf_edu.checks import choice
from segbf_edu.errors import InputError, warn
from segbf_edu.files.reading import Audio, AudioFiles
from segbf_edu.files.resampling import checked_rate
from segbf_edu.limits import MAX_CHANNELS, MAX_LOADED_SAMPLES, MAX_OFFLINE_SECONDS, apart
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.methods.running import in_bands

Progress = Callable[[float], object]
Span = tuple[float, float]


def enhance(
    mixture: ArrayLike,
    rate: int,
    *,
    target: ArrayLike | Audio | None = None,
    noise: ArrayLike | Audio | None = None,
    target_span: Span | None = None,
    noise_span: Span | None = None,
    steering: ArrayLike | None = None,
    method: MethodLike = "blend",
    rtf: str | None = None,
    progress: Progress | None = None,
) -> np.ndarray:
    """Extract one talker, the target, from a recording with several microphones.

    Say where the target is with exactly one of `target`, `target_span` and `steering`. Channels
    that are dead, duplicated or do not fit the calibration are left out, with an `InputWarning`.

    The blend follows a target who sways by a few centimetres. The other adaptive methods then
    cancel the target's consonants. With any method, a large loss usually gives a warning.

    Parameters
    ----------
    mixture : shape (mics, n)
        The recording.
    rate : Hz
        The sample rate.
    target : shape (mics, any length)
        A calibration recording of the target alone: samples at `rate`, or an `Audio` at any rate.
    noise : shape (mics, any length)
        An optional calibration recording of the background without the target, in the same form.
    target_span, noise_span : (start, end), in seconds
        A part of the mixture to use in place of `target`, or of `noise`.
    steering : shape (bins, mics)
        The target's steering vectors in the bins of `Stft(rate)`, as from `free_field_rtf`.
    method
        A name from `METHODS`, such as "paper" for Algorithm 1, or a `Method` with its settings. Or
        your own function, which is given the spectra of the whole recording: see `Method`.
    rtf : {"whitening", "regression"}
        How the relative transfer function is estimated: see `estimate_rtf`. The default is
        regression for the blend, and the paper's whitening for every other method.
    progress
        A function that is called with the fraction done, from 0 to 1.

    Returns
    -------
    output : shape (n,)
        The target, aligned with and at the level of the target at the first microphone.

    Notes
    -----
    A `Trial` uses whitening for the blend too, so its scores for the blend differ from these.

    Examples
    --------
    The target reaches both microphones equally. It is alone for a second, and then an interferer
    starts. The output is much closer to the target than the first microphone is:

    >>> from segbf_edu.audio import si_sdr
    >>> talker, interferer = np.random.default_rng(0).normal(size=(2, 4 * 8000))
    >>> interferer[:8000] = 0
    >>> mixture = np.array([talker + interferer, talker - 0.5 * interferer])
    >>> output = enhance(mixture, 8000, target_span=(0, 1), method="paper")
    >>> output.shape
    (32000,)
    >>> si_sdr(output, talker) > si_sdr(mixture[0], talker) + 10
    True
    """
    pieces = enhanced_blocks(
        as_audio(mixture, rate, "The mixture"),
        target=None if target is None else as_audio(target, rate, "The target-only recording"),
        noise=None if noise is None else as_audio(noise, rate, "The noise-only recording"),
        target_span=target_span,
        noise_span=noise_span,
        steering=steering,
        method=method,
        rtf=rtf,
        progress=progress,
    )
    return np.concatenate(list(pieces))


def as_audio(given: ArrayLike | Audio, rate: int, name: str) -> Audio:
    """Check samples (mics, n), and return them as an `Audio`. An `Audio` keeps its own rate."""
    if isinstance(given, Audio):
        return as_audio(given.samples, given.rate, name)
    samples = np.atleast_2d(checked_samples(given, name))
    if samples.ndim != 2 or len(samples) > MAX_CHANNELS:
        raise InputError(
            f"{name} has shape {samples.shape}: give (mics, n), "
            f"with at most {MAX_CHANNELS} microphones."
        )
    return Audio(samples, checked_rate(rate))


def enhanced_blocks(
    mixture: Audio | AudioFiles,
    *,
    target: Audio | AudioFiles | None = None,
    noise: Audio | AudioFiles | None = None,
    target_span: Span | None = None,
    noise_span: Span | None = None,
    steering: ArrayLike | None = None,
    method: MethodLike = "blend",
    rtf: str | None = None,
    progress: Progress | None = None,
    starts: list[Any] | None = None,
    steering_progress: Progress | None = None,
) -> Iterator[np.ndarray]:
    """Yield the output of `enhance` in blocks. All the input is checked before this returns.

    After the last block, a list given as `starts` holds the segment starts, as from `beamform`.
    `steering_progress` reports on the estimation of the RTF, which is slow on a large array.
    """
    method = Method.of(method)
    if mixture.channels < 2:
        raise InputError(
            "The mixture is mono, and a beamformer needs at least two microphones: "
            "give a multichannel file, or one file for each microphone."
        )
    if not method.streams:
        _check_length(mixture, method)
    stft = Stft(mixture.rate)
    target_take = Take.of("target", target, target_span, mixture)
    noise_take = Take.of("noise", noise, noise_span, mixture)
    given = None if steering is None else checked_steering(steering, stft, mixture.channels)
    rtf = choice("rtf", method.rtf if rtf is None else rtf, RTFS)
    steering = _steering(target_take, noise_take, given, mixture, rtf, steering_progress)
    if starts is None:
        starts = []
    run = _streamed if method.streams else _all_at_once
    return run(mixture, steering, method, progress or _ignore_progress, starts, given is None)


def _ignore_progress(fraction: float) -> None:
    """The progress function for a caller who gave none."""


def _check_length(mixture: Audio | AudioFiles, method: Method) -> None:
    # The spectra take twice the memory of the samples.
    most = min(MAX_OFFLINE_SECONDS, MAX_LOADED_SAMPLES / (2 * mixture.channels * mixture.rate))
    if mixture.duration > most:
        limit, duration = apart(most, mixture.duration)
        raise InputError(
            f"The {method.name} method takes at most {limit} s of such a mixture, not {duration} "
            "s: shorten it, or choose a method that streams, such as paper without look-ahead."
        )


def _steering(
    target: Take | None,
    noise: Take | None,
    given: np.ndarray | None,
    mixture: Audio | AudioFiles,
    rtf: str,
    progress: Progress | None,
) -> np.ndarray:
    """The steering vectors, with zeros at the microphones to leave out."""
    if (target is None) == (given is None):
        raise InputError(
            "Say where the target is in exactly one way: "
            "a recording of it alone, a span of the mixture, or steering from its position."
        )
    usable = usable_channels(mixture.blocks())
    if target is None:
        steering = np.asarray(given)
        if noise is not None:
            warn(
                "The noise-only recording is not used, "
                "as the steering does not come from a target-only recording."
            )
    else:
        steering = steering_from_takes(target, noise, Stft(mixture.rate), rtf, progress)
        live = np.asarray(steering.any(axis=0))
        if (usable & ~live).any():
            names = channel_names(usable & ~live)
            warn(f"{names} dead or only hiss in the target-only recording, and left out.")
        if not live[0]:
            followed = channel_number(live.argmax())
            first = channel_number(0)
            warn(f"The output follows the target at channel {followed}, not channel {first}.")
    left = np.count_nonzero(usable & steering.any(axis=0))
    if left == 0:
        source = "steering" if target is None else "target-only recording"
        raise InputError(
            f"No channel works in both the mixture and the {source}: check the channel order."
        )
    if left == 1:
        warn("Only one channel is left, so nothing can be suppressed.")
    return steering * usable


def _streamed(
    mixture: Audio | AudioFiles,
    steering: np.ndarray,
    method: Method,
    progress: Progress,
    starts: list[Any],
    calibrated: bool,
) -> Iterator[np.ndarray]:
    kind = CalibratedEnhancer if calibrated else Enhancer
    enhancer = kind(steering, mixture.rate, method=method)
    done = 0
    for block in mixture.blocks():
        yield enhancer.process(block)
        done += block.shape[-1]
        progress(done / mixture.length)
    rest = enhancer.finish()
    starts += enhancer.starts or []
    yield rest


def _all_at_once(
    mixture: Audio | AudioFiles,
    steering: np.ndarray,
    method: Method,
    progress: Progress,
    starts: list[Any],
    calibrated: bool,
) -> Iterator[np.ndarray]:
    stft = Stft(mixture.rate)
    monitor = ChannelMonitor(steering, stft, calibrated=calibrated)
    spectra = np.concatenate([*map(monitor.push, mixture.blocks()), monitor.finish()], axis=-1)
    steering = monitor.steering
    heard = np.asarray(spectra.any(axis=0))
    bridge_dropouts(spectra, steering)
    result = in_bands(spectra, steering, method, progress=progress)
    loss = LossWarning(steering, method)
    loss.check(spectra, heard, result.output)
    loss.finish()
    starts += getattr(result, "starts", None) or []
    yield stft.inverse(result.output, mixture.length)
