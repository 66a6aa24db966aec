"""Find the channels of a mixture that a beamformer is better off without."""

import warnings
from collections.abc import Iterable

import numpy as np

from segbf_edu.audio.rtf import is_live
from segbf_edu.errors import InputWarning

# Channels whose correlation is this close to ±1 are copies, up to gain and rounding.
_COPY = 1e-9


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def channel_names(which: np.ndarray) -> str:
    """The start of a sentence about these channels, counting from 1 as audio editors do."""
    *others, last = (str(index + 1) for index in np.flatnonzero(which))
    return f"Channels {', '.join(others)} and {last} are" if others else f"Channel {last} is"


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
            warn(f"Channel {channel + 1} duplicates channel {originals[0] + 1}, and is left out.")
    return usable
