"""Lesson 9's figures: the paper's table, two forms of loading, and margins with error bars."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.plots import style
from segbf_edu.plots.experiments import draw_against_windows, draw_published
from segbf_edu.scenes import custom_narrowband_scene

__all__ = ["plot_beside_paper", "plot_error_bars", "plot_two_loadings"]

LOADING = 100.0
BEARING = 45.0


def plot_beside_paper(gain: float, windows: Mapping[str, Sequence[float]]) -> Figure:
    """Plot the paper's Table 1 beside your own results.

    Parameters
    ----------
    gain
        Algorithm 1's SI-SDR improvement, in dB.
    windows
        For each line's label, the SI-SDR improvements in dB of the paper's six windows: 20, 70,
        120, 200, 400 and 1200 frames.

    Returns
    -------
    Figure
        The paper's results on the left, and yours on the right.
    """
    figure = style.new_figure(8, 3.2)
    theirs, ours = figure.subplots(1, 2, sharey=True)
    draw_published(theirs)
    draw_against_windows(ours, gain, windows)
    style.title(ours, "Our room")
    _, top = ours.get_ylim()
    ours.set_ylim(0, top + 0.5)
    ours.label_outer()
    style.legend(ours, loc="lower right")
    return figure


def plot_two_loadings(averaged_weights: Callable[..., np.ndarray]) -> Figure:
    """Compare the beam patterns when the same δ is added to a sum and to an average.

    Parameters
    ----------
    averaged_weights
        The function of exercise 9.1, which takes snapshots, a steering vector and δ.

    Returns
    -------
    Figure
        Both patterns and that of delay-and-sum, for windows of 20 and 1200 snapshots.
    """
    scene = custom_narrowband_scene([BEARING], mics=4, frames=1200, interferer_db=10)
    angles = np.linspace(-90, 90, 721)
    waves = scene.steering_for(angles)
    nu = scene.steering

    def draw_pattern(ax: Axes, w: np.ndarray, line: str, colour: str, label: str) -> None:
        response = 20 * np.log10(np.abs(np.conj(w) @ waves) + 1e-9)
        ax.plot(angles, response, line, color=colour, label=label)

    figure = style.new_figure(8, 3.1)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, length in zip(axes, (20, 1200), strict=True):
        X = scene.x[:, :length]
        on_sum = mvdr_weights(loaded_covariance(X, LOADING), nu)
        on_average = averaged_weights(X, nu, LOADING)
        draw_pattern(ax, on_sum, "-", style.colour("long-window"), "δ on the sum")
        draw_pattern(ax, on_average, "-", style.colour("window"), "δ on the average")
        draw_pattern(ax, nu / len(nu), ":", style.colour("delay-and-sum"), "Delay-and-sum")
        ax.axvline(BEARING, color=style.colour("interferer"), linestyle="--", label="Interferer")
        ax.set(xlim=(-90, 90), ylim=(-50, 5), xticks=range(-90, 91, 45))
        ax.set(xlabel="Bearing (°)", ylabel="Response (dB)")
        ax.label_outer()
        style.title(ax, f"Window of {length}")
    handles, labels = axes[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)
    return figure


def plot_error_bars(
    paired_margin: Callable[..., tuple[float, float]],
    pairs: Mapping[str, tuple[np.ndarray, np.ndarray]],
) -> Axes:
    """Plot Algorithm 1's margins over the sliding window, with error bars.

    Parameters
    ----------
    paired_margin
        The function of exercise 9.4, which returns the mean difference and its standard error.
    pairs
        For each row's label, Algorithm 1's scores and the window's: in dB, each of shape (seeds,).

    Returns
    -------
    Axes
        In each row, every seed's difference, and their mean with its 95% confidence interval.
    """
    ax = style.axes(None, 8, 1.2 + 0.55 * len(pairs))
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for row, (ours, theirs) in enumerate(pairs.values()):
        seeds = len(ours)
        ax.plot(ours - theirs, np.full(seeds, row + 0.2), ".", color=style.MUTED)

        # The 95% confidence interval, from Student's t distribution.
        mean, standard_error = paired_margin(ours, theirs)
        half_width = stats.t.ppf(0.975, df=seeds - 1) * abs(standard_error)
        ax.errorbar(mean, row, xerr=half_width, fmt="o", color=style.colour("paper"), capsize=4)
        ax.text(mean, row - 0.17, f"{mean:z.2f} ± {half_width:.2f}", ha="center", size=9, bbox=box)
    ax.axvline(0, color=style.INK, linewidth=0.8)
    ax.set_yticks(range(len(pairs)), list(pairs))
    ax.set(ylim=(len(pairs) - 0.5, -0.6), xlabel="Algorithm 1 minus the window (dB)")
    ax.margins(x=0.1)
    style.title(ax, "Mean and 95% confidence interval; a grey dot is one seed")
    return ax
