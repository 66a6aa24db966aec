"""Lesson 8's figures: a room's response and decay, an outdated null, and window lengths."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.lessons.lesson08.experiments import bins_near, null_on_student, talker_covariance
from segbf_edu.plots import style
from segbf_edu.scenes import Scene

__all__ = ["plot_decay", "plot_gain_by_window", "plot_impulse_response", "plot_stale_null"]

_MOVES_CM = (0, 1, 2, 5, 10, 15, 20, 30)


def plot_impulse_response(response: np.ndarray, rate: int) -> Axes:
    """Plot the first 100 ms of a room impulse response.

    Parameters
    ----------
    response
        The impulse response, shape (taps,).
    rate
        The sample rate, in Hz.

    Returns
    -------
    Axes
        The response over time, with its largest peak labelled as the direct sound.
    """
    ax = style.axes(None, 8, 2.8)
    milliseconds = 1000 * np.arange(len(response)) / rate
    ax.plot(milliseconds, response, color=style.INK, linewidth=0.8)
    peak = np.argmax(np.abs(response))
    point = (milliseconds[peak], response[peak])
    ax.annotate("direct sound", point, xytext=(6, -6), textcoords="offset points")
    ax.set(xlim=(0, 100), xlabel="Time since the clap (ms)", ylabel="Pressure (1 at one metre)")
    return ax


def plot_decay(
    decay_curve: Callable[[np.ndarray], np.ndarray], responses: Mapping[str, np.ndarray], rate: int
) -> Axes:
    """Plot energy decay curves, and measure the reverberation time T60 from each.

    Parameters
    ----------
    decay_curve
        The function of exercise 8.1, which turns an impulse response into its decay curve in dB.
    responses
        Each curve's label and its impulse response, shape (taps,).
    rate
        The sample rate, in Hz.

    Returns
    -------
    Axes
        Each curve with a line fitted from −5 to −25 dB. The legend gives the measured T60.
    """
    ax = style.axes(None, 8, 3.3)
    ax.axhspan(-25, -5, color=style.FAINT, alpha=0.6, linewidth=0)
    for index, (name, response) in enumerate(responses.items()):
        trimmed = np.trim_zeros(response, "b")  # "b" removes only those at the back
        with np.errstate(divide="ignore", invalid="ignore"):
            curve = np.real(decay_curve(trimmed))
        times = np.arange(len(curve)) / rate
        colour = style.series_colour(index + 1)
        fitted = (curve <= -5) & (curve >= -25)
        label = name
        if fitted.sum() > 1:
            slope, intercept = np.polyfit(times[fitted], curve[fitted], 1)
            ax.axline((0, intercept), slope=slope, color=colour, linestyle=":", linewidth=1)
            t60 = -60 / slope
            label = f"{name}, measured {t60:.2f} s"
        ax.plot(times, curve, color=colour, label=label)
    ax.set(xlim=(0, 0.9), ylim=(-60, 3), xlabel="Time (s)", ylabel="Energy still to come (dB)")
    style.legend(ax)
    return ax


def plot_stale_null(suppression_db: Callable[..., float], scene: Scene) -> Figure:
    """Plot how the suppression by fixed weights falls as Student A moves from the seat.

    Parameters
    ----------
    suppression_db
        The function of exercise 8.2, which takes weights and a covariance and returns dB.
    scene
        The classroom. It is simulated without reflections, and with its own T60.

    Returns
    -------
    Figure
        For each of the two rooms, the suppression against distance at 500 Hz and 3000 Hz.
    """
    figure = style.new_figure(8, 3.2)
    left, right = figure.subplots(1, 2, sharey=True)
    _draw_suppression(left, suppression_db, replace(scene, t60=0.0))
    style.title(left, "Anechoic")
    _draw_suppression(right, suppression_db, scene)
    style.title(right, f"Reverberant, T60 = {scene.t60:g} s")
    style.legend(right)
    return figure


def _draw_suppression(ax: Axes, suppression_db: Callable[..., float], room: Scene) -> None:
    weights = null_on_student(room)
    covariances = [talker_covariance(room, moved=cm / 100) for cm in _MOVES_CM]
    for index, hertz in enumerate((500, 3000)):
        bins = bins_near(hertz, room.rate)
        depths = []
        for R in covariances:
            each_bin = [suppression_db(weights[k], R[k]) for k in bins]
            depths.append(np.mean(each_bin))
        colour = style.series_colour(2 * index + 1)
        ax.plot(_MOVES_CM, np.real(depths), "o-", ms=4, color=colour, label=f"{hertz} Hz")
    ax.set(xlabel="Distance moved (cm)", ylabel="Suppression (dB)")
    ax.grid(axis="y")
    ax.label_outer()


def plot_gain_by_window(windows: Sequence[int], gains: Mapping[str, Sequence[float]]) -> Axes:
    """Plot the SI-SDR improvement against the length of the sliding window.

    Parameters
    ----------
    windows
        The window lengths, in frames.
    gains
        For each line's label, the SI-SDR improvement in dB at each length.

    Returns
    -------
    Axes
        One line for each entry of `gains`.
    """
    ax = style.axes(None, 7, 3)
    for index, (name, values) in enumerate(gains.items()):
        ax.semilogx(windows, values, "o-", color=style.series_colour(2 * index + 1), label=name)
    ax.set_xticks(windows, [str(window) for window in windows])
    ax.minorticks_off()
    ax.set(xlabel="Window (frames)", ylabel="SI-SDR improvement (dB)")
    ax.grid(axis="y")
    style.legend(ax, loc="lower right")
    return ax
