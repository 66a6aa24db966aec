"""Figures of audio: spectrograms with their segment boundaries, and SI-SDR over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from segbf_edu.audio.metrics import si_sdr_over_time
from segbf_edu.audio.stft import Stft
from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts

RANGE_DB = 55.0
CUTS: dict[str, Any] = {"color": "#7df9ff", "linewidth": 1.3, "capstyle": "butt"}
_FULL_SCALE_TOP_DB = -24.0  # suits speech at the level that rooms are rendered at


def levels_db(samples: np.ndarray, stft: Stft) -> np.ndarray:
    """The spectrogram (bins, frames) in dB, about 0 for a full-scale tone."""
    if samples.ndim != 1:
        raise InputError(f"A spectrogram is of one channel, (n,), not of shape {samples.shape}.")
    return 20 * np.log10(np.abs(stft.forward(samples)) * np.pi / stft.size + 1e-30)


def loudest_db(samples: np.ndarray, stft: Stft) -> float:
    """The level that only a thousandth of the spectrogram exceeds."""
    return float(np.percentile(levels_db(samples, stft), 99.9))


def plot_spectrogram(
    samples: ArrayLike,
    rate: int = 16000,
    *,
    starts: Sequence[Sequence[int]] | Sequence[int] | None = None,
    reference: ArrayLike | None = None,
    highest: float = 4000.0,
    title: str | None = None,
    colourbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a spectrogram, and any segment boundaries on it.

    The colour scale does not depend on `samples`, so that spectrograms can be compared.

    Parameters
    ----------
    samples : (samples,)
        One channel.
    rate
        The sample rate, in Hz.
    starts
        The `starts` of a segmented result, in frames. If each bin has its own, they are drawn for
        about 32 evenly spaced bins, since more would hide the spectrogram.
    reference : (samples,)
        A signal, such as the microphone's, whose loudest parts are 0 dB. By default, 0 dB is full
        scale.
    highest
        The highest frequency shown, in Hz.
    title
        A heading for the panel.
    colourbar
        Add a colour bar.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> tone = 0.05 * np.sin(2 * np.pi * 440 * np.arange(16000) / 16000)
    >>> plot_spectrogram(tone, starts=[0, 10]).figure.savefig("tone.png")
    """
    ax, stft, samples = style.axes(ax, 8.0, 2.8), Stft(rate), np.asarray(samples)
    levels, top = levels_db(samples, stft), _FULL_SCALE_TOP_DB
    if reference is not None:
        levels, top = levels - loudest_db(np.asarray(reference), stft), 0.0
    highest = min(highest, rate / 2)
    bins = int(np.searchsorted(stft.frequencies, highest, side="right"))
    tick, spacing = stft.hop / rate, stft.frequencies[1] / 1000
    image = ax.imshow(
        levels[:bins],
        extent=(-tick / 2, (levels.shape[1] - 0.5) * tick, -spacing / 2, (bins - 0.5) * spacing),
        origin="lower",
        aspect="auto",
        cmap=style.SPECTROGRAM,
        vmin=top - RANGE_DB,
        vmax=top,
    )
    if starts is not None:
        draw_cuts(ax, starts, stft, every=max(1, round(bins / 32)), label="New segment", **CUTS)
        style.legend(ax, facecolor=style.INK, labelcolor="white", handlelength=0.8)
    ax.set(xlim=(0, len(samples) / rate), ylim=(0, highest / 1000))
    ax.set(xlabel="Time (s)", ylabel="Frequency (kHz)")
    if colourbar:
        ax.figure.colorbar(image, ax=ax, label="Level (dB)", pad=0.015)
    if title:
        style.title(ax, title)
    return ax


def share_of_cuts(starts: Sequence[Sequence[int]], frames: int, reach: int = 2) -> np.ndarray:
    """For each frame, the share of bins in which a segment starts within `reach` frames of it."""
    rows = np.repeat(np.arange(len(starts)), [len(own) - 1 for own in starts])
    cuts = np.array([start for own in starts for start in own[1:]], int)
    near = np.zeros((len(starts), frames), bool)
    for shift in range(-reach, reach + 1):
        near[rows, np.clip(cuts + shift, 0, frames - 1)] = True
    return near.mean(axis=0)


def plot_si_sdr_over_time(
    takes: Mapping[str, ArrayLike],
    reference: ArrayLike,
    rate: int = 16000,
    *,
    seconds: float = 1.0,
    colours: Mapping[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the SI-SDR of several signals over time. Lines break where the target pauses.

    Parameters
    ----------
    takes : dict of (samples,)
        The signals, by name. One named like a method ("paper", "microphone") gets its colour.
    reference : (samples,)
        The clean target.
    rate
        The sample rate, in Hz.
    seconds
        The length of the window in which each value is computed.
    colours
        Other colours, by the signals' names.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    ax, reference = style.axes(ax, 8.0, 2.8), np.asarray(reference)
    for index, (name, samples) in enumerate(takes.items()):
        usual = style.COLOURS.get(str(name).lower(), style.series_colour(index))
        times, scores = si_sdr_over_time(samples, reference, rate, seconds=seconds)
        ax.plot(times, scores, color=(colours or {}).get(name, usual), label=style.plain(name))
    ax.set(xlim=(0, len(reference) / rate), xlabel="Time (s)", ylabel="SI-SDR (dB)")
    ax.grid(axis="y")
    if takes:
        style.legend(ax, loc="lower right", ncols=min(len(takes), 4))
    return ax
