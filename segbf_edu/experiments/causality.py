"""Test whether a method is causal: change its later input, and compare its earlier output.

Each test is one more run of the method, so not every frame can be tried. A method that always
looks ahead fails at any frame. The others look ahead only at the start, or only when they switch,
so most of the tests are there.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.experiments.weight_changes import weight_changes

OutputOf = Callable[[Array], Array]  # from spectra (bins, mics, frames) to output (bins, frames)
# From spectra and a frame, the cut, to the frames that replace those from the cut on.
Future = Callable[[Array, int], Array]

_NO_CHANGE = 1e-5  # of the size of an output frame: a smaller difference does not count
_NUDGE = 1e-6  # a relative change of the input that alters little but the rounding errors
_ABOVE_ROUNDING = 1000  # how many times larger than the rounding errors a difference must be
_EARLY_CUTS = (1, 2, 6, 15)


@dataclass(frozen=True)
class Peek:
    """Proof that a method is not causal: its output at `frame` depends on frame `cut` or later."""

    frame: int
    cut: int


class NotRepeatableError(Exception):
    """The method gave two different outputs for the same input, so it cannot be tested."""


def is_causal(output_of: OutputOf, x: Array, output: Array, changes: Sequence[int]) -> bool | None:
    """True if `find_peek` finds none, and None if the output is not repeatable."""
    try:
        return find_peek(output_of, x, output, changes) is None
    except NotRepeatableError:
        return None


def find_peek(output_of: OutputOf, x: Array, output: Array, changes: Sequence[int]) -> Peek | None:
    """Search for an output frame that depends on later frames of x.

    `output` is what `output_of(x)` gave. `changes` are the frames at which talkers move.
    """
    for cut, future in _tests(output_of, x, output, changes):
        if not 0 < cut < x.shape[-1]:
            continue
        altered = _with_future(x, cut, future)
        try:
            other = output_of(altered)
        except InputError:  # a causal method may diverge on loud input, or fail on quiet input
            altered = _with_future(x, cut, _recent_past)
            other = output_of(altered)
        differences = _differences(other, output)[:cut]
        if differences.max() <= _NO_CHANGE:
            continue
        _check_repeatable(output_of, x, output)
        # A causal filter that is computed with an FFT over time spreads its rounding errors back.
        nudged = output_of(_with_future(x, cut, _nudged))
        rounding = _differences(nudged, output)[:cut].max()
        changed = differences > max(_NO_CHANGE, _ABOVE_ROUNDING * rounding)
        if changed.any():
            _check_repeatable(output_of, altered, other)
            return Peek(frame=int(np.argmax(changed)), cut=cut)
    return None


def _tests(
    output_of: OutputOf, x: Array, output: Array, changes: Sequence[int]
) -> Iterator[tuple[int, Future]]:
    """Each frame from which the input is to be replaced, and what replaces it."""
    frames = x.shape[-1]
    # One is odd and one even, so that they cannot both lie on the edge of a method's blocks.
    yield 2 * (frames // 6) + 1, _loud_talker
    yield 2 * (2 * frames // 5), _near_silence
    for cut in _EARLY_CUTS:
        yield cut, _loud_talker
    # Keep the first frame that new weights filter, and take away whatever came after it. A
    # switching rule may have reacted to a rise in level, a change of direction or a fall in level.
    largest = np.argsort(-weight_changes(x, output), kind="stable").tolist()
    for future in (_near_silence, _recent_past, _loud_talker):
        for frame in largest[:2]:
            yield frame + 1, future
    for frame in largest[2:4]:
        yield frame + 1, _recent_past
    for change in changes[:1]:
        yield change + 3, _recent_past
    for cut in _suspected_cuts(output_of, x, output):
        yield cut, _loud_talker


def _suspected_cuts(output_of: OutputOf, x: Array, output: Array) -> list[int]:
    """Try every frame in one run, by cutting each bin at a different frame.

    An output that changes before its own bin's cut is no proof, because a causal method may combine
    the bins. So the cut with the largest such change is returned, to be tried in all bins.
    """
    bins, _, frames = x.shape
    cuts = 1 + np.arange(bins) % max(frames - 1, 1)
    kept = np.arange(frames) < cuts[:, None]
    try:
        other = output_of(np.where(kept[:, None], x, _loud_talker(x, 0)))
    except InputError:
        return []
    change = np.where(kept, np.abs(other - output), 0).max(axis=1)
    change /= np.abs(output).max(axis=1) + np.finfo(float).tiny
    return [int(cuts[np.argmax(change)])] if change.max() > _NO_CHANGE else []


def _differences(other: Array, output: Array) -> Array:
    """The size of the difference in each frame, relative to the RMS size of an output frame."""
    size = np.linalg.norm(output) / np.sqrt(output.shape[-1])
    return np.linalg.norm(other - output, axis=0) / max(size, 1e-100)


def _check_repeatable(output_of: OutputOf, x: Array, output: Array) -> None:
    if _differences(output_of(x), output).max() > _NO_CHANGE:
        raise NotRepeatableError


def _with_future(x: Array, cut: int, future: Future) -> Array:
    return np.concatenate([x[..., :cut], future(x, cut)], axis=-1)


def _loud_talker(x: Array, cut: int) -> Array:
    """Noise from a new direction, 20 dB above each bin's mean level, over weaker sensor noise."""
    bins, mics, frames = x.shape
    normal = np.random.default_rng(cut).standard_normal
    level = np.sqrt(np.mean(np.abs(x) ** 2, axis=(1, 2), keepdims=True))
    talker = normal((bins, mics, 1)) * normal((bins, 1, frames - cut))
    return level * (10 * talker + normal(talker.shape))


def _near_silence(x: Array, cut: int) -> Array:
    return 1e-3 * _recent_past(x, cut)


def _recent_past(x: Array, cut: int) -> Array:
    """The frames from a little before the cut, backwards in time: the scene without a change."""
    kept = max(cut - 4, 1)
    return x[..., kept - 1 - np.arange(x.shape[-1] - cut) % kept]


def _nudged(x: Array, cut: int) -> Array:
    return (1 + _NUDGE) * x[..., cut:]
