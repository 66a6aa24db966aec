"""Enhance a whole recording, in memory or from disk."""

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
    warn,
)
from segbf_edu.audio.realtime import Enhancer, checked_steering
from segbf_edu.audio.rtf import RTFS
from segbf_edu.audio.stft import Stft, checked_samples
from segbf_edu.checks import choice
from segbf_edu.errors import InputError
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
    """Extract the target from a `(mics, n)` mixture.

    The result is `(n,)`, aligned with and at the level of the target at the first microphone.
    Say where the target is in one of three ways:

    - `target`: a take of it alone, as `(mics, n)` at `rate` or as an `Audio` at any rate;
    - `target_span`: (start, end) in seconds, where it is alone in the mixture;
    - `steering`: `(bins, mics)`, for example from `free_field_rtf`.

    `noise` or `noise_span` gives the background without the target, and is optional. Channels
    that are dead, duplicated or do not fit the take are left out, with an `InputWarning`.
    `progress` is called with the fraction done. `rtf` is as in `estimate_rtf`: by default
    regression for the blend, and the paper's whitening for every other method. A `Trial` uses
    whitening for the blend too, so its scores for the blend differ from those of `enhance`.

    `method` is a name, a `Method` or your own function, which gets the whole recording at once.
    """
    pieces = enhanced_blocks(
        as_audio(mixture, rate, "The mixture"),
        target=None if target is None else as_audio(target, rate, "The target take"),
        noise=None if noise is None else as_audio(noise, rate, "The noise take"),
        target_span=target_span,
        noise_span=noise_span,
        steering=steering,
        method=method,
        rtf=rtf,
        progress=progress,
    )
    return np.concatenate(list(pieces))


def as_audio(given: ArrayLike | Audio, rate: int, name: str) -> Audio:
    """Checked samples (mics, n). An `Audio` keeps its own rate."""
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
    """`enhance` in pieces. All the input is checked before this returns.

    A list given as `starts` holds a segmented method's, as from `beamform`, after the last piece.
    `steering_progress` follows the RTF's estimate, which on a large array is slow.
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
    steering = _steering(
        Take.of("target", target, target_span, mixture),
        Take.of("noise", noise, noise_span, mixture),
        None if steering is None else checked_steering(steering, stft, mixture.channels),
        mixture,
        choice("rtf", method.rtf if rtf is None else rtf, RTFS),
        steering_progress,
    )
    run = _streamed if method.streams else _all_at_once
    return run(
        mixture, steering, method, progress or (lambda _: None), [] if starts is None else starts
    )


def _check_length(mixture: Audio | AudioFiles, method: Method) -> None:
    # The spectra take twice the memory of the samples.
    most = min(MAX_OFFLINE_SECONDS, MAX_LOADED_SAMPLES / (2 * mixture.channels * mixture.rate))
    if mixture.duration > most:
        limit, duration = apart(most, mixture.duration)
        raise InputError(
            f"The {method.name} method takes at most {limit} s of such a mixture, not {duration} "
            "s: cut it, or choose a method that streams, such as paper without look-ahead."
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
            "a take of it alone, a span of the mixture, or steering from its position."
        )
    usable = usable_channels(mixture.blocks())
    if target is None:
        steering = np.asarray(given)
        if noise is not None:
            warn("The noise take is not used, as the steering does not come from a target take.")
    else:
        steering = steering_from_takes(target, noise, Stft(mixture.rate), rtf, progress)
        live = np.asarray(steering.any(axis=0))
        if (usable & ~live).any():
            names = channel_names(usable & ~live)
            warn(f"{names} dead or only hiss in the target take, and left out.")
        if not live[0]:
            followed, first = channel_number(live.argmax()), channel_number(0)
            warn(f"The output follows the target at channel {followed}, not channel {first}.")
    left = np.count_nonzero(usable & steering.any(axis=0))
    if left == 0:
        raise InputError(
            "No channel works in both the mixture and the target take: check the channel order."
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
) -> Iterator[np.ndarray]:
    enhancer, done = Enhancer(steering, mixture.rate, method=method), 0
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
) -> Iterator[np.ndarray]:
    stft = Stft(mixture.rate)
    watch = ChannelMonitor(steering, stft)
    spectra = np.concatenate([*map(watch.push, mixture.blocks()), watch.finish()], axis=-1)
    steering = watch.steering
    bridge_dropouts(spectra, steering)
    result = in_bands(spectra, steering, method, progress=progress)
    starts += getattr(result, "starts", None) or []
    yield stft.inverse(result.output, mixture.length)
