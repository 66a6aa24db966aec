"""Lesson 6's figures: look-ahead, the three costs, computation, and where the method wins."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.plots import style
from segbf_edu.plots.narrowband import mark_changes, trailing_mean
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_costs_by_age", "plot_growth", "plot_live", "plot_margins", "plot_work"]

# Each value of the `cost` argument, and its name in a figure.
COST_NAMES = {"prior": "a priori", "exact": "exact", "posterior": "a posteriori"}
_LEGEND = {"window": "window: best length, same δ (oracle)"}


def draw_lookahead(
    axes: Sequence[Axes],
    outputs: Mapping[str, Mapping[str, np.ndarray]],
    chosen: str,
    scene: NarrowbandScene,
) -> None:
    """Draw each method's error over time at the `chosen` look-ahead, and its mean at every one.

    `outputs[look-ahead][method]` is an output of shape (snapshots,).
    """
    over_time, overall = axes
    mark_changes(over_time, scene.change_points)
    for name, output in outputs[chosen].items():
        colour = style.colour(name)
        label = _LEGEND.get(name, name)
        power = trailing_mean(abs(output - scene.target) ** 2, 20) / scene.target_power
        over_time.plot(10 * np.log10(power), color=colour, linewidth=1.4, label=label)

        errors = {L: error_db(by_method[name], scene) for L, by_method in outputs.items()}
        overall.plot(list(errors), list(errors.values()), ".-", color=colour)
        overall.plot(chosen, errors[chosen], "o", color=colour, markersize=9)
    over_time.set(xlim=(0, len(scene.target)), ylim=(-25, 20), xlabel="Snapshot")
    over_time.set_ylabel("Error (dB),\nmean of last 20")
    overall.set(xlabel="Look-ahead L (snapshots)", ylabel="Error (dB),\nwhole scene")
    for ax in axes:
        ax.grid(True, axis="y")
    style.legend(over_time, loc="upper left", ncols=3)


def plot_costs_by_age(costs: np.ndarray, *, ax: Axes | None = None) -> Axes:
    """Plot the three costs of a snapshot against the number that a candidate has already learnt.

    Parameters
    ----------
    costs
        Shape (candidates, snapshots, 3), relative to the target's power. The last axis holds the
        a priori, exact and a posteriori cost.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        Each cost in dB, averaged over the candidates.
    """
    ax = style.axes(ax, 8.0, 3.4)
    means = np.mean(np.abs(costs), axis=0)
    ages = np.arange(len(means))
    for index, name in enumerate(COST_NAMES.values()):
        level = 10 * np.log10(means[:, index] + 1e-12)
        ax.plot(ages, level, ".-", color=style.series_colour(index), linewidth=2, label=name)
    ax.axhline(0, color=style.colour("target"), linestyle="--", label="the target's power")
    ax.set(ylim=(-25, 20), xlabel="Snapshots already learnt")
    ax.set_ylabel("Cost of the next snapshot (dB)")
    ax.grid(True)
    style.legend(ax, ncols=4)
    return ax


def plot_work(lengths: Sequence[int], work: Mapping[str, Sequence[tuple[int, float]]]) -> Figure:
    """Plot how each search's computation grows with the length of the recording.

    Parameters
    ----------
    lengths
        The lengths that were tried, in snapshots.
    work
        For each search's name, one pair for each length: the number of candidate updates, and the
        running time in seconds.

    Returns
    -------
    Figure
        The counts beside the times, on logarithmic axes. The legends give the fitted slopes.
    """
    figure = style.new_figure(8.0, 3.6)
    counted, timed = figure.subplots(1, 2)
    updates = {}
    seconds = {}
    for name, runs in work.items():
        updates[name] = [count for count, _ in runs]
        seconds[name] = [time for _, time in runs]

    _draw_slopes(counted, lengths, updates)
    counted.set_ylabel("Updates of a candidate")
    style.title(counted, "Counted")
    plot_growth(lengths, seconds, ax=timed)
    style.title(timed, "Timed on this machine")
    return figure


def plot_growth(
    lengths: Sequence[int], seconds: Mapping[str, Sequence[float]], *, ax: Axes | None = None
) -> Axes:
    """Plot each search's running time against the length of the recording.

    Parameters
    ----------
    lengths
        The lengths that were tried, in snapshots.
    seconds
        For each search's name, its running time at each length, in seconds.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The times on logarithmic axes. The legend gives the fitted slopes.
    """
    ax = style.axes(ax, 8.0, 3.6)
    milliseconds = {name: 1000 * np.maximum(times, 1e-6) for name, times in seconds.items()}
    _draw_slopes(ax, lengths, milliseconds)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylabel("Time (ms)")
    return ax


def _draw_slopes(ax: Axes, lengths: Sequence[int], curves: Mapping[str, ArrayLike]) -> None:
    """Draw each curve on logarithmic axes, with its fitted slope in the legend.

    A curve is named "method" or "method, setting". It has the method's colour, and a curve with a
    setting is dashed.
    """
    for index, (name, values) in enumerate(curves.items()):
        slope, _ = np.polyfit(np.log(lengths), np.log(values), 1)
        method, _, setting = name.partition(",")
        thick = index == 0  # so that the first line still shows under an equal one
        ax.loglog(
            lengths,
            values,
            "s--" if setting else "o-",
            color=style.COLOURS.get(method, style.INK),
            linewidth=4 if thick else 1.5,
            markersize=9 if thick else 5,
            label=style.plain(f"{name}: slope {slope:.1f}"),
        )
    ax.minorticks_off()
    ax.set_xticks(lengths, [str(length) for length in lengths])
    ax.set_xlabel("Snapshots T")
    ax.grid(True)
    style.legend(ax, loc="upper left", handlelength=2.5)


def plot_live(candidates: Sequence[Sequence[int]], *, ax: Axes | None = None) -> Axes:
    """Mark the candidates that the online search keeps at each snapshot.

    Parameters
    ----------
    candidates
        For each snapshot, the starts of the candidates that are kept.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        One mark for each update of a candidate. The title gives their number.
    """
    ax = style.axes(ax, 6.0, 3.8)
    frames = len(candidates)
    counts = [len(starts) for starts in candidates]
    times = np.repeat(np.arange(frames), counts)
    ax.plot(times, np.concatenate(candidates), "s", color=style.colour("online"), markersize=2)
    ax.set(xlim=(-2, frames), ylim=(-4, frames), xlabel="Snapshot n", ylabel="Candidate's start i")
    style.title(ax, f"{len(times):,} updates of a candidate")
    return ax


def plot_margins(margins: Mapping[str, Sequence[float]], *, ax: Axes | None = None) -> Axes:
    """Plot Algorithm 1's lead over a sliding window in each kind of scene.

    Parameters
    ----------
    margins
        For each kind of scene, the lead in dB on each seed. It is positive if Algorithm 1 wins.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        A bar for each mean, and a dot for each seed.
    """
    ax = style.axes(ax, 8.0, 3.0)
    for row, values in enumerate(margins.values()):
        mean = float(np.mean(values))
        winner = "online" if mean > 0 else "window"
        ax.barh(row, mean, 0.6, color=style.colour(winner))
        heights = np.full(len(values), row)
        ax.plot(values, heights, "o", color=style.INK, markersize=4, mec="white", mew=0.5)
    ax.axvline(0, color=style.INK, linewidth=1)
    ax.set_yticks(range(len(margins)), [style.plain(name) for name in margins])
    ax.set(ylim=(len(margins) - 0.5, -0.5), xlim=(-4, 4))
    ax.set_xlabel("← the window wins          Lead (dB)          Algorithm 1 wins →")
    style.title(ax, "The best window length against the best C, with the same δ")
    ax.grid(True, axis="x")
    return ax
