"""Stand in for a microphone that is silent while others are not."""

import numpy as np

from segbf_edu._types import Array


def bridged(x: Array, steering: Array, heard: Array) -> Array:
    """The frame x (bins, mics), with what the mics `heard` predict of the target at the others.

    To a beamformer, a silent microphone seems to hear the target free of all noise. It would take
    all the weight and mute the output. One that is filled in like this is as good as left out.
    """
    if heard.all() or not heard.any():
        return x
    known = steering * heard
    power = np.sum(np.abs(known) ** 2, axis=1)
    target = np.sum(known.conj() * x, axis=1) / np.where(power, power, 1)
    return np.where(heard, x, steering * target[:, None])


def bridge_dropouts(spectra: Array, steering: Array) -> None:
    """In place, fill each frame in which a microphone is digitally silent."""
    heard = np.asarray(spectra.any(axis=0))
    for n in np.flatnonzero(~heard.all(axis=0)):
        spectra[..., n] = bridged(spectra[..., n], steering, heard[:, n])
