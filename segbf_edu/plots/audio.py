"""Figures of audio: spectrograms with their segment boundaries, and SI-SDR over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias, overload

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.audio.metrics import si_sdr_over_time
from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.beamformers.results import partitions_of
from segbf_edu.errors import InputError
from segbf_edu.experiments.oracle_tuning import BestWindow
from segbf_edu.experiments.trial import Run
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts
from segbf_edu.plots.inputs import named
from segbf_edu.plots.narrowband import mark_changes
from segbf_edu.plots.runs import (
    Panels,
    Room,
    changes_of,
    check_match,
    colours_of,
    panels_for,
    recording_of,
    stft_of,
)

Signal: TypeAlias = Run | BestWindow | ArrayLike
_Starts: TypeAlias = Sequence[Sequence[int]] | Sequence[int]

RANGE_DB = 55.0
CUTS = style.LineStyle(color="#7df9ff", linewidth=1.3, capstyle="butt")
_FULL_SCALE_TOP_DB = -24.0  # suits speech at the level that rooms are rendered at


def levels_db(samples: np.ndarray, stft: Stft) -> np.ndarray:
    """The spectrogram (bins, frames) in dB, about 0 for a full-scale tone."""
    if samples.ndim != 1:
        raise InputError(f"A spectrogram is of one channel, (n,), not of shape {samples.shape}.")
    return 20 * np.log10(np.abs(stft.forward(samples)) * np.pi / stft.size + 1e-30)


def loudest_db(samples: np.ndarray, stft: Stft) -> float:
    """The level that only a thousandth of the spectrogram exceeds."""
    return float(np.percentile(levels_db(samples, stft), 99.9))


@overload
def plot_spectrogram(
    samples: Mapping[str, Signal], rate: int | Room | None = None, *, starts: _Starts | None = None,
    reference: ArrayLike | None = None, highest: float = 4000.0, title: str | None = None,
    colourbar: bool = True, ax: Panels | None = None,
) -> dict[str, Axes]: ...  # fmt: skip
@overload
def plot_spectrogram(
    samples: Signal, rate: int | Room | None = None, *, starts: _Starts | None = None,
    reference: ArrayLike | None = None, highest: float = 4000.0, title: str | None = None,
    colourbar: bool = True, ax: Axes | None = None,
) -> Axes: ...  # fmt: skip
def plot_spectrogram(
    samples: Signal | Mapping[str, Signal],
    rate: int | Room | None = None,
    *,
    starts: _Starts | None = None,
    reference: ArrayLike | None = None,
    highest: float = 4000.0,
    title: str | None = None,
    colourbar: bool = True,
    ax: Axes | Panels | None = None,
) -> Axes | dict[str, Axes]:
    """Draw a spectrogram, and any segment boundaries on it.

    The colour scale does not depend on `samples`, so that spectrograms can be compared.

    Parameters
    ----------
    samples
        A `Run`, the result of `best_window`, or one channel (samples,). A dict from name to any of
        these gives a panel each.
    rate
        The `Scene` or `Trial`, or the sample rate in Hz. By default, that of the run, or 16000.
    starts
        The `starts` of a segmented result, in frames. By default, those of the run. If each bin has
        its own, they are drawn for about 32 evenly spaced bins, since more would hide the picture.
    reference : (samples,)
        A signal whose loudest parts are 0 dB. By default, that is the first microphone of the scene
        or trial. Without either, 0 dB is full scale.
    highest
        The highest frequency shown, in Hz.
    title
        A heading for the panel.
    colourbar
        Add a colour bar.
    ax
        Where to draw. By default, on a new figure. For a dict, give a list of axes, or a dict with
        the same names.

    Returns
    -------
    Axes
        The axes that were drawn on. For a dict of runs, a dict of axes with the same names.

    Examples
    --------
    >>> tone = 0.05 * np.sin(2 * np.pi * 440 * np.arange(16000) / 16000)
    >>> plot_spectrogram(tone, starts=[0, 10]).figure.savefig("tone.png")
    """
    runs: dict[str, Signal] = named(samples)
    stft = _stft_for(runs, rate)
    if isinstance(rate, Room):
        for run in runs.values():
            check_match(run, rate)
        if reference is None:
            reference = recording_of(rate).mixture[0]
    zero_db = None
    if reference is not None:
        zero_db = loudest_db(checks.array("The reference", reference), stft)
    checks.refuse_masked("starts", starts)
    given_partitions = None if starts is None else Partitions.parse(_rounded(starts))
    several = isinstance(samples, Mapping)
    if several:
        panels = panels_for(runs, ax, (8.0, 2.2), stacked=True)
    else:
        panels = dict.fromkeys(runs, style.axes(ax, 8.0, 2.8))
    for name, panel in panels.items():
        run = runs[name]
        partitions = given_partitions
        if starts is None and isinstance(run, Run):
            partitions = partitions_of(run.result)
        signal = _samples(name, run)
        image = _draw_spectrogram(panel, signal, stft, partitions, zero_db, highest)
        if colourbar:
            panel.figure.colorbar(image, ax=panel, label="Level (dB)", pad=0.015)
        if several:
            style.default_title(panel, f"{title}: {name}" if title else name)
        elif title:
            style.title(panel, title)
    return panels if several else panel


def _rounded(frames: object) -> object:
    """Nested lists with their numbers rounded. Frames computed from seconds need not be whole."""
    if isinstance(frames, float | np.floating):
        return np.round(frames)
    if isinstance(frames, list | tuple) or (isinstance(frames, np.ndarray) and frames.ndim > 0):
        return [_rounded(each) for each in frames]
    return frames


def _samples(name: str, run: Signal) -> np.ndarray:
    samples = (
        run.samples
        if isinstance(run, Run | BestWindow)
        else checks.array(f"The signal {name!r}", run)
    )
    if samples.dtype == object:
        raise InputError(
            f"Cannot draw {name!r}, which is of type {type(run).__name__}: give a Run from "
            "trial.run, or samples such as trial.microphone."
        )
    return samples


def _stft_for(runs: Mapping[str, Signal], rate: int | Room | None) -> Stft:
    """The transform at the given rate, or else at that of the room or the runs, or at 16 kHz."""
    if rate is None or isinstance(rate, Room):
        return stft_of(rate, *runs.values()) or Stft()
    return Stft(rate)


def _draw_spectrogram(
    ax: Axes,
    samples: np.ndarray,
    stft: Stft,
    partitions: Partitions | None,
    zero_db: float | None,
    highest: float,
) -> AxesImage:
    """`zero_db` is the level at the top of the colour scale, or None for levels re full scale."""
    rate = stft.rate
    levels = levels_db(samples, stft)
    top = _FULL_SCALE_TOP_DB
    if zero_db is not None:
        levels = levels - zero_db
        top = 0.0
    highest = min(highest, rate / 2)
    bins = int(np.searchsorted(stft.frequencies, highest, side="right"))
    frames = levels.shape[1]
    hop = stft.hop / rate  # in seconds
    bin_khz = stft.frequencies[1] / 1000
    image = ax.imshow(
        levels[:bins],
        extent=(-hop / 2, (frames - 0.5) * hop, -bin_khz / 2, (bins - 0.5) * bin_khz),
        origin="lower",
        aspect="auto",
        cmap=style.SPECTROGRAM,
        vmin=top - RANGE_DB,
        vmax=top,
    )
    if partitions is not None:
        look = CUTS | style.LineStyle(label="New segment")
        draw_cuts(ax, partitions, stft, every=max(1, round(bins / 32)), **look)
        style.legend(ax, facecolor=style.INK, labelcolor="white", handlelength=0.8)
    ax.set(xlim=(0, len(samples) / rate), ylim=(0, highest / 1000))
    ax.set(xlabel="Time (s)", ylabel="Frequency (kHz)")
    return image


def share_of_cuts(starts: Sequence[Sequence[int]], frames: int, reach: int = 2) -> np.ndarray:
    """For each frame, the share of bins in which a segment starts within `reach` frames of it."""
    rows = np.repeat(np.arange(len(starts)), [len(own) - 1 for own in starts])
    cuts = np.array([start for own in starts for start in own[1:]], int)
    near = np.zeros((len(starts), frames), bool)
    for shift in range(-reach, reach + 1):
        near[rows, np.clip(cuts + shift, 0, frames - 1)] = True
    return near.mean(axis=0)


def plot_si_sdr_over_time(
    takes: Signal | Mapping[str, Signal],
    reference: Room | ArrayLike,
    rate: int | None = None,
    *,
    seconds: float = 1.0,
    colours: Mapping[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the SI-SDR of several signals over time. Lines break where the target pauses.

    Parameters
    ----------
    takes
        A `Run`, the result of `best_window`, a signal (samples,), or a dict from name to any of
        these. One named like a method ("paper", "microphone", "best window") gets its colour.
    reference
        The `Trial` or `Scene`, or the clean target (samples,). With a trial or scene, the first
        microphone and the true changes are drawn too. A scene is rendered, so a trial is quicker.
    rate
        The sample rate, in Hz. By default, that of the trial, scene or run, or 16000.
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
    runs: dict[str, Signal] = named(takes)
    if isinstance(reference, Room):
        if rate not in (None, reference.rate):
            raise InputError(f"The recording is at {reference.rate} Hz: leave rate={rate} out.")
        for run in runs.values():
            check_match(run, reference)
        recording = recording_of(reference)
        rate = recording.rate
        clean = recording.reference
        if "microphone" not in (str(name).lower() for name in runs):
            runs["microphone"] = recording.mixture[0]
    else:
        rate = _stft_for(runs, rate).rate
        clean = checks.array("The reference", reference)
    ax = style.axes(ax, 8.0, 2.8)
    chosen = colours_of(runs) | dict(colours or {})
    for name, run in runs.items():
        signal = _samples(name, run)
        times, scores = si_sdr_over_time(signal, clean, rate, seconds=seconds)
        ax.plot(times, scores, color=chosen[name], label=style.plain(name))
    if isinstance(reference, Room):
        mark_changes(ax, changes_of(reference))
        low, high = ax.get_ylim()  # whole tens of dB, so that they seldom move with a slider
        ax.set_ylim(10 * np.floor(low / 10), 10 * np.ceil(high / 10))
    ax.set(xlim=(0, len(clean) / rate), xlabel="Time (s)", ylabel="SI-SDR (dB)")
    ax.grid(axis="y")
    if runs:
        style.legend(ax, loc="lower right", ncols=min(len(runs), 4))
    return ax
