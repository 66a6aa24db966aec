"""The paper's time-domain model: several taps of each microphone, stacked into one snapshot."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.errors import InputError


def stack_taps(samples: ArrayLike, taps: int) -> Array:
    """Stack delayed samples into snapshots, so that any beamformer here works in the time domain.

    Parameters
    ----------
    samples : shape (mics, n)
        The microphones' signals.
    taps
        The length of each microphone's filter, in samples.

    Returns
    -------
    x : shape (mics × taps, n)
        Snapshot t is x₀[t], …, x₀[t − taps + 1], x₁[t], …, with zeros before the first sample.

    Examples
    --------
    >>> stack_taps([[1, 2, 3], [4, 5, 6]], 2)[:, 1]
    array([2., 1., 5., 4.])
    """
    x = checks.numbers("samples", samples)
    L = checks.count("taps", taps, least=1)
    if x.ndim != 2 or x.size == 0:
        raise InputError(f"samples must have shape (mics, samples), not {x.shape}.")
    if len(x) * L > checks.MAX_SNAPSHOT:
        raise InputError(
            f"{len(x)} microphones with {L} taps exceed the {checks.MAX_SNAPSHOT} entries of a "
            "snapshot: use fewer taps, and check that samples is (mics, samples)."
        )
    checks.fits_in_memory("The snapshots", x.size * L, "use fewer taps, or a shorter signal")
    padded = np.pad(x, [(0, 0), (L - 1, 0)])
    delayed = sliding_window_view(
        padded, x.shape[1], axis=1
    )  # (mics, taps, n), longest delay first
    return np.array(delayed[:, ::-1]).reshape(len(x) * L, -1)
