"""Find the channels of a mixture that are dead or duplicated, and name channels in warnings."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from segbf_edu.audio.rtf import is_live
from segbf_edu.errors import warn

# Channels whose correlation is this close to ±1 are copies, up to gain and rounding.
_COPY = 1e-9
_NUMBERS: ContextVar[Sequence[int] | None] = ContextVar("numbers", default=None)


@contextmanager
def numbered(numbers: Sequence[int]) -> Iterator[None]:
    """Let messages call the channels by these numbers, as when they were picked from a file."""
    token = _NUMBERS.set(numbers)
    try:
        yield
    finally:
        _NUMBERS.reset(token)


def channel_number(row: int | np.integer) -> int:
    """The number of a row in messages. By default channels count from 1, as in audio editors."""
    numbers = _NUMBERS.get()
    return int(row) + 1 if numbers is None else numbers[int(row)]


def channel_names(which: np.ndarray) -> str:
    """The start of a sentence about these channels."""
    *others, last = (str(channel_number(row)) for row in np.flatnonzero(which))
    if not others:
        return f"Channel {last} is"
    return f"Channels {', '.join(others)} and {last} are"


def channel_covariance(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """`(channels, channels)` products of the changes from one sample to the next.

    Taking differences makes a channel that is stuck at a constant count as silent.
    """
    steps = (np.diff(block) for block in blocks)
    return np.asarray(sum(step @ step.T for step in steps))


def usable_channels(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """True for each channel that is neither dead nor a copy. The others get a warning."""
    products = channel_covariance(blocks)
    power = products.diagonal()
    usable = is_live(power)
    if not usable.any():
        warn("The mixture is silent, so the output is too.")
        return ~usable
    if not usable.all():
        warn(f"{channel_names(~usable)} dead in the mixture, and left out.")
    size = np.sqrt(power)
    same = np.abs(products) > (1 - _COPY) * np.outer(size, size)
    for channel in np.flatnonzero(usable):
        originals = np.flatnonzero(same[channel, :channel] & usable[:channel])
        if originals.size:
            usable[channel] = False
            copy = channel_number(channel)
            original = channel_number(originals[0])
            warn(f"Channel {copy} duplicates channel {original}, and is left out.")
    return usable
