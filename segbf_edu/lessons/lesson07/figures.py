"""Lesson 7's figures: beam patterns over frequency, spectrograms, and errors of an RTF."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from segbf_edu.audio.stft import Stft
from segbf_edu.lessons.lesson07.experiments import BEARING, RATE, response_db, tap_weights
from segbf_edu.plots import style
from segbf_edu.plots.audio import plot_spectrogram

__all__ = ["plot_rtf_errors", "plot_spectrograms", "plot_tap_response"]

_ANGLES = np.linspace(-90, 90, 241)
_RANGE = Normalize(-40, 10)  # dB
_BINS_PER_BAND = 16  # 250 Hz


def response_axes(figure: Figure) -> Axes:
    """Empty axes of bearing and frequency, with their colour bar."""
    ax = figure.add_subplot()
    ax.set(xlabel="Bearing (°)", ylabel="Frequency (kHz)", xticks=range(-90, 91, 30))
    figure.colorbar(ScalarMappable(_RANGE, style.HEAT), ax=ax, label="Response (dB)", pad=0.02)
    return ax


def draw_response(weights: np.ndarray, ax: Axes) -> None:
    """The beam pattern of each bin's weights, (bins, mics), as one row of an image."""
    image = response_db(weights, _ANGLES)
    extent = (-90, 90, 0, RATE / 2000)
    ax.imshow(image, style.HEAT, _RANGE, aspect="auto", origin="lower", extent=extent)
    _mark_bearing(ax, 0, "target ", align="right")
    _mark_bearing(ax, BEARING, " interferer", align="left")
    ax.set(xlim=(-90, 90), ylim=(0, 4))


def _mark_bearing(ax: Axes, bearing: float, label: str, align: str) -> None:
    ax.axvline(bearing, color="white", linestyle="--", linewidth=1)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
    ax.text(bearing, 3.88, label, ha=align, va="top", size=9, color=style.INK, bbox=box)


def plot_tap_response(w: np.ndarray, mics: int) -> Axes:
    """Plot the response of a tapped-delay-line beamformer over bearing and frequency.

    Parameters
    ----------
    w
        The weights, shape (mics × taps,), in the order that `stack_taps` uses.
    mics
        The number of microphones in the lesson's uniform linear array.

    Returns
    -------
    Axes
        An image in dB, in which each row is the beam pattern at one frequency.
    """
    ax = response_axes(style.new_figure(7, 3.4))
    draw_response(tap_weights(w, mics), ax)
    style.title(ax, f"{mics} microphones, each with a filter of length Q = {len(w) // mics}")
    return ax


def plot_spectrograms(takes: Mapping[str, np.ndarray], rate: int = RATE) -> Figure:
    """Plot several signals' spectrograms, one below another, on one colour scale.

    Parameters
    ----------
    takes
        Each panel's title and its signal, shape (samples,). The first signal sets the scale.
    rate
        The sample rate, in Hz.

    Returns
    -------
    Figure
        One panel for each signal.
    """
    figure = style.new_figure(8, 0.6 + 1.6 * len(takes))
    axes = figure.subplots(len(takes), sharex=True, squeeze=False)[:, 0]
    first = next(iter(takes.values()))
    for ax, (name, samples) in zip(axes, takes.items(), strict=True):
        plot_spectrogram(samples, rate, reference=first, title=name, colourbar=False, ax=ax)
        ax.label_outer()
    figure.colorbar(axes[0].images[0], ax=axes, label="Level (dB)", pad=0.015, aspect=35)
    return figure


def plot_rtf_errors(estimates: Mapping[str, np.ndarray], truth: np.ndarray) -> Axes:
    """Plot the angle between estimated steering vectors and a reference RTF, over frequency.

    Parameters
    ----------
    estimates
        Each estimate's name and its steering vectors, shape (513 bins, mics), at 16 kHz.
    truth
        The relative transfer function (RTF) to compare them with, of the same shape.

    Returns
    -------
    Axes
        Each estimate's angle in degrees, averaged over bands of 250 Hz.
    """
    ax = style.axes(None, 8, 3)
    kilohertz = _band_means(Stft(RATE).frequencies) / 1000
    for index, (name, rtf) in enumerate(estimates.items()):
        lengths = np.linalg.norm(rtf, axis=1) * np.linalg.norm(truth, axis=1)
        cosine = np.abs(np.vecdot(rtf, truth)) / lengths
        angle = np.degrees(np.arccos(np.minimum(cosine, 1)))
        colour = style.series_colour(index + 1)
        ax.plot(kilohertz, _band_means(angle), "o-", ms=3, color=colour, label=name)
    ax.set(xlim=(0, 4), ylim=(0, 90), yticks=range(0, 91, 30))
    ax.set(xlabel="Frequency (kHz)", ylabel="Angle between the vectors (°)")
    ax.grid(axis="y")
    style.title(ax, "Each steering vector against the RTF without the fan (0° is best)")
    style.legend(ax, ncols=len(estimates))
    return ax


def _band_means(values: np.ndarray) -> np.ndarray:
    """Average one value for each bin over bands of neighbouring bins, leaving out 0 Hz."""
    return values[1:].reshape(-1, _BINS_PER_BAND).mean(axis=1)
