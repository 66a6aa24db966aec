"""Lesson 11's figures: a sweep, and the impulse response that is measured with it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import signal

from segbf_edu.lessons.lesson11.experiments import RATE, error_db, true_responses
from segbf_edu.plots import style

__all__ = ["plot_measured", "plot_sweep"]


def plot_sweep(samples: np.ndarray, *, title: str = "The sweep", ax: Axes | None = None) -> Axes:
    """Plot a spectrogram with a logarithmic frequency axis, where an exponential sweep is straight.

    Parameters
    ----------
    samples
        One channel, shape (samples,), at 16 kHz.
    title
        The heading of the plot.
    ax
        The axes to draw on. By default, a new figure.

    Returns
    -------
    Axes
        The spectrogram, from 50 Hz to 8 kHz.
    """
    ax = style.axes(ax, 7, 2.8)
    transform = signal.ShortTimeFFT.from_window("hann", RATE, 512, 256, scale_to="magnitude")
    levels = 20 * np.log10(np.abs(transform.stft(np.real(samples))) + 1e-9)
    times = transform.t(len(samples))
    ax.pcolormesh(times, transform.f[1:], levels[1:], cmap=style.SPECTROGRAM, vmin=-70, vmax=0)
    ax.set(yscale="log", ylim=(50, RATE / 2), xlim=(0, len(samples) / RATE))
    ax.set_yticks([125, 500, 2000, 8000], ["125", "500", "2000", "8000"])
    ax.minorticks_off()
    ax.set(xlabel="Time (s)", ylabel="Frequency (Hz)")
    style.title(ax, title)
    return ax


def draw_envelope(ax: Axes, response: np.ndarray, start: float, label: str, colour: str) -> None:
    """Draw a response's level in blocks of 2 ms. Its first tap is at a lag of `start` seconds."""
    step = RATE // 500
    blocks = np.abs(response[: len(response) // step * step]).reshape(-1, step)
    levels = 10 * np.log10(np.mean(blocks**2, axis=1) + 1e-18)
    times = start + np.arange(len(levels)) * step / RATE
    ax.plot(times, levels, color=colour, label=label, linewidth=1)
    ax.set(ylim=(-100, -10), xlabel="Lag (s)", ylabel="Level (dB)")


def plot_measured(response: np.ndarray) -> Figure:
    """Plot a measured impulse response together with the simulator's exact one.

    Parameters
    ----------
    response
        The response from seat 0 to the first microphone, shape (taps,), at 16 kHz.

    Returns
    -------
    Figure
        The first 20 ms of both responses, and their decay in dB.
    """
    figure = style.new_figure(8, 3)
    true = true_responses(0)[0]
    early, whole = figure.subplots(1, 2)
    shown = RATE // 50
    true_colour = style.colour("oracle")
    measured_colour = style.series_colour(1)
    lags_ms = 1000 * np.arange(shown) / RATE
    early.plot(lags_ms, true[:shown], color=true_colour, linewidth=2.5)
    early.plot(lags_ms, np.real(response)[:shown], color=measured_colour, linewidth=1)
    early.set(xlabel="Lag (ms)", ylabel="Pressure (1 at one metre)")
    style.title(early, "The first 20 ms")
    draw_envelope(whole, true, 0, "True (oracle)", true_colour)
    draw_envelope(whole, response[: RATE * 6 // 10], 0, "Measured", measured_colour)
    style.title(whole, f"The decay. Error {error_db(response[: len(true)], true):.0f} dB")
    style.legend(whole)
    return figure
