"""Conceal dropouts: replace a microphone that is silent while the others are not."""

import numpy as np

from segbf_edu._types import Array


def bridged(x: Array, steering: Array, heard: Array) -> Array:
    """Fill the silent microphones of the frame x (bins, mics) with a prediction of the target.

    The prediction uses the microphones `heard`. Without it, a silent microphone would seem free of
    all noise, so the beamformer would give it all the weight and the output would be silent. With
    it, the microphone adds no information, as if it had been left out.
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
