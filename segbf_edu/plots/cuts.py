"""Segment boundaries in each frequency bin, on axes of time and frequency."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.lazy_weights import is_one_list
from segbf_edu.errors import InputError
from segbf_edu.plots import style


def draw_cuts(ax: Axes, starts: Any, stft: Stft, *, every: int = 1, **look: Any) -> None:
    """A mark at each boundary, on axes of seconds and kHz.

    Where each bin has its own `starts`, one bin in `every` is drawn, that many bins high.
    """
    bins = len(stft.frequencies)
    if is_one_list(starts):
        marks, every = [(start, (bins - 1) / 2) for start in starts[1:]], bins - 1
    elif len(starts) == bins:
        marks = [(start, k) for k in range(every // 2, bins, every) for start in starts[k][1:]]
    else:
        raise InputError(
            f"starts must hold one list for each of the {bins} bins: "
            "give the .starts of a result from this rate."
        )
    (frames, rows), spacing = np.reshape(marks, (-1, 2)).T, stft.frequencies[1] / 1000
    look = {"color": style.colour("paper"), "linewidth": 1.8, "capstyle": "round", **look}
    ax.vlines(
        stft.times(frames), (rows - every / 2) * spacing, (rows + every / 2) * spacing, **look
    )


def frequency_axes(ax: Axes, seconds: float) -> None:
    """Time and frequency, up to 4 kHz."""
    ax.set(xlim=(0, seconds), ylim=(0, 4), yticks=range(5))
    ax.set(xlabel="Time (s)", ylabel="Frequency (kHz)")


def mark_hops(ax: Axes, times: Sequence[float], label: str = "Change points") -> None:
    """A dashed line at each of these seconds, with one entry in the legend."""
    for index, time in enumerate(times):
        name = "_" if index else label
        ax.axvline(time, color=style.colour("truth"), linestyle="--", linewidth=1, label=name)
