"""Lesson 10's figures: boundaries on speech, beam patterns, an ablation and rounding errors."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.experiments import Run, Trial
from segbf_edu.lessons.lesson10.experiments import TRUE_BEARING
from segbf_edu.plots import style
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_cuts", "plot_ladder", "plot_protection", "plot_rounding_error"]


def draw_teacher(ax: Axes, trial: Trial, bin: int) -> None:
    """Draw the clean target's level in one bin, in dB relative to its peak over all bins."""
    magnitude = np.abs(trial.stft.forward(trial.reference))
    relative = magnitude[bin] / magnitude.max()
    levels = np.maximum(20 * np.log10(relative + 1e-9), -50)
    times = trial.stft.times(len(levels))
    colour = style.colour("target")
    ax.fill_between(times, levels, -50, color=colour, alpha=0.45, lw=0, label="Teacher (oracle)")
    ax.set(xlim=(0, times[-1]), ylim=(-50, 3), xlabel="Time (s)", ylabel="Level (dB)")


def plot_cuts(trial: Trial, run: Run, hertz: Sequence[float], hops: Sequence[float]) -> Figure:
    """Plot the segment boundaries in a few bins, with the target's level and the change points.

    Parameters
    ----------
    trial
        The recording, with its clean target.
    run
        The result on `trial` of a method that segments each bin separately.
    hertz
        The frequencies to show, in Hz. Each gets a panel for its nearest bin.
    hops
        The times at which the interferers change seats, in seconds.

    Returns
    -------
    Figure
        One panel for each frequency.
    """
    figure = style.new_figure(8, 0.9 + 1.25 * len(hertz))
    axes = figure.subplots(len(hertz), squeeze=False)[:, 0]
    bin_spacing = trial.stft.frequencies[1]
    for ax, frequency in zip(axes, hertz, strict=True):
        k = round(frequency / bin_spacing)
        draw_teacher(ax, trial, k)
        boundaries = trial.stft.times(np.array(run.result.starts[k][1:]))
        ax.vlines(boundaries, -50, 3, color=style.colour("paper"), label="Segment boundaries")
        ax.vlines(hops, -50, 3, style.colour("truth"), "--", label="Students change seats")
        ax.label_outer()
        style.title(ax, f"{trial.stft.frequencies[k]:.0f} Hz")
    handles, labels = axes[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot_protection(plain: np.ndarray, weighted: np.ndarray, scene: NarrowbandScene) -> Axes:
    """Plot the beam patterns of unweighted and weighted MPDR, with the response to the target.

    Parameters
    ----------
    plain
        The weights of unweighted MPDR, shape (mics,).
    weighted
        The weights of weighted MPDR, shape (mics,).
    scene
        The scene from `bursty_talker`, whose target is at 3°.

    Returns
    -------
    Axes
        The response in dB against the bearing in degrees.
    """
    ax = style.axes(None, 8, 3.2)
    angles = np.linspace(-90, 90, 1441)

    def draw_pattern(w: np.ndarray, name: str, colour: str) -> None:
        responses = np.conj(w) @ scene.steering_for(angles)
        levels = 20 * np.log10(np.abs(responses) + 1e-9)
        at_target = np.interp(TRUE_BEARING, angles, levels)
        ax.plot(angles, levels, color=colour, label=f"{name}: target at {at_target:+.0f} dB")

    draw_pattern(plain, "Unweighted", style.colour("window"))
    draw_pattern(weighted, "Weighted", style.colour("weighted"))
    interferer = scene.bearings[0, 0]
    ax.axvline(TRUE_BEARING, color=style.colour("target"), linestyle="--", label="Target")
    ax.axvline(interferer, color=style.colour("interferer"), linestyle="--", label="Interferer")
    ax.set(xlim=(-90, 90), ylim=(-50, 25), xticks=range(-90, 91, 30))
    ax.set(xlabel="Bearing (°)", ylabel="Response (dB)")
    style.legend(ax, loc="lower left")
    return ax


def plot_ladder(
    runs: Sequence[Run],
    best_window: float,
    *,
    labels: Iterable[str] = (),
    baseline: str = "Best unweighted window",
) -> Axes:
    """Plot an ablation: one bar for the SI-SDR improvement of each run.

    Parameters
    ----------
    runs
        The results of several methods on one recording, from top to bottom.
    best_window
        The SI-SDR improvement of a window that was tuned on that recording (an oracle), in dB.
    labels
        One label for each run. By default, the methods' own labels.
    baseline
        That window's label.

    Returns
    -------
    Axes
        The bars, with `best_window` as a dashed line.
    """
    ax = style.axes(None, 8, 1.2 + 0.36 * len(runs))
    colours = [style.colour(run.method.name) for run in runs]
    ax.barh(range(len(runs)), [run.gain for run in runs], 0.7, color=colours)
    for row, run in enumerate(runs):  # in a column at the right, where the line cannot cross them
        ax.text(1, row, f"{run.gain:.1f}", transform=ax.get_yaxis_transform(), va="center")
    names = list(labels)
    if not names:
        names = [run.method.label for run in runs]
    ax.set_yticks(range(len(runs)), names)
    label = f"{baseline} (oracle), {best_window:.1f} dB"
    ax.axvline(best_window, color=style.colour("oracle"), linestyle="--", label=label)
    ax.set(ylim=(len(runs) - 0.4, -1.4), xlabel="SI-SDR improvement (dB)")
    style.legend(ax, loc="upper left")
    return ax


def plot_rounding_error(errors: Mapping[float, float]) -> Axes:
    """Plot the recursion's rounding error against the diagonal loading.

    Parameters
    ----------
    errors
        For each loading δ, the error relative to the direct solution, as a ratio.

    Returns
    -------
    Axes
        The curve, on logarithmic axes.
    """
    ax = style.axes(None, 7, 3)
    loadings = list(errors)
    values = np.maximum(list(errors.values()), 1e-17)  # a logarithmic axis cannot show 0
    ax.loglog(loadings, values, "o-", color=style.INK)
    ax.set(ylim=(1e-17, 1e3), xlabel="Diagonal loading δ", ylabel="Relative error of the recursion")
    ax.grid(True)
    return ax
