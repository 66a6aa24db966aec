"""Segment boundaries in each frequency bin, on axes of time and frequency."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.errors import InputError
from segbf_edu.plots import style


def draw_cuts(
    ax: Axes,
    starts: Partitions | Sequence[int] | Sequence[Sequence[int]],
    stft: Stft,
    *,
    every: int = 1,
    **look: Unpack[style.LineStyle],
) -> None:
    """A mark at each boundary, on axes of seconds and kHz.

    Where each bin has its own `starts`, one bin in `every` is drawn, that many bins high.
    """
    bins = len(stft.frequencies)
    partitions = starts if isinstance(starts, Partitions) else Partitions.parse(starts)
    if partitions.shared:
        height = bins - 1
        marks = [(start, height / 2) for start in partitions.starts[0][1:]]
    elif partitions.batch == (bins,):
        height = every
        drawn = range(every // 2, bins, every)
        marks = [(start, k) for k in drawn for start in partitions.starts[k][1:]]
    else:
        raise InputError(
            f"starts must hold one list for each of the {bins} bins: "
            "give the .starts of a result from this rate."
        )
    frames, centres = np.reshape(marks, (-1, 2)).T
    bin_khz = stft.frequencies[1] / 1000
    bottoms = (centres - height / 2) * bin_khz
    tops = (centres + height / 2) * bin_khz
    usual = style.LineStyle(color=style.colour("paper"), linewidth=1.8, capstyle="round")
    ax.vlines(stft.times(frames), bottoms, tops, **(usual | look))


def frequency_axes(ax: Axes, seconds: float) -> None:
    """Time and frequency, up to 4 kHz."""
    ax.set(xlim=(0, seconds), ylim=(0, 4), yticks=range(5))
    ax.set(xlabel="Time (s)", ylabel="Frequency (kHz)")


def mark_hops(ax: Axes, times: Sequence[float], label: str = "Change points") -> None:
    """A dashed line at each of these seconds, with one entry in the legend."""
    for index, time in enumerate(times):
        name = "_" if index else label
        ax.axvline(time, color=style.colour("truth"), linestyle="--", linewidth=1, label=name)
