"""Lesson 5: the accuracy of Woodbury's update, and the race over time."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.exercises.notebook import is_yours
from segbf_edu.plots import style
from segbf_edu.plots.narrowband import mark_changes, trailing_mean
from segbf_edu.plots.segments import plot_segments
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_drift", "plot_run"]

_SMOOTH = 5  # snapshots


def plot_drift(gaps: Sequence[float], *, ax: Axes | None = None) -> Axes:
    """The relative gap between an updated inverse and a fresh one, after each snapshot."""
    ax = style.axes(ax, 8.0, 2.8)
    ax.semilogy(np.clip(gaps, 1e-17, 50), color=style.colour("online"), linewidth=1.5)
    ax.set(xlim=(0, len(gaps)), ylim=(1e-17, 100), xlabel="Snapshot")
    ax.set_ylabel("Relative gap")
    ax.grid(True)
    return ax


def plot_run(z: np.ndarray, starts: Sequence[int], library: Any, scene: NarrowbandScene) -> Figure:
    """A student's run of Algorithm 1 over the library's: the segments, and the error."""
    figure = style.new_figure(8.0, 4.2)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[1, 1.6])
    whose = "yours" if is_yours("woodbury_update", "race_step", "switch_rule") else "preview"
    plot_segments({"online": library, whose: SimpleNamespace(starts=starts)}, scene, ax=top)
    top.set_xlabel("")
    mark_changes(bottom, scene.change_points)
    for label, output, options in (
        ("online (the library's)", library.output, {"color": style.colour("online"), "lw": 4}),
        (whose, z, {"color": style.INK, "lw": 1}),
    ):
        power = trailing_mean(np.abs(output - scene.target) ** 2, _SMOOTH)
        bottom.plot(10 * np.log10(power + 1e-12), label=label, **options)
    bottom.set(ylim=(-25, 25), xlabel="Snapshot", ylabel=f"Error (dB),\nmean of last {_SMOOTH}")
    style.legend(bottom, ncols=2)
    return figure


def plot_handicaps(
    race: np.ndarray, cur: int, first: int, now: int, span: int, C: float, ax: Axes
) -> None:
    """Each challenger's total above the active candidate's, from snapshot `first` to `now`."""
    times = np.arange(first, now + 1)
    behind = race[first : now + 1, first : now + 1] - race[cur, first : now + 1]
    ax.axhline(0, color=style.colour("online"), linewidth=2.5, label="the active candidate")
    ax.axhline(C, color=style.MUTED, linewidth=0.8, linestyle="--")
    ax.plot(times, behind.T, color="#9aa5b1", linewidth=1)
    ax.plot(times, np.diag(behind), ".", color=style.MUTED, label="a challenger is born")
    leader = int(np.argmin(behind[:, -1]))
    name = f"the best challenger: start {first + leader}"
    ax.plot(times, behind[leader], color=style.INK, linewidth=2.2, label=name)
    ax.plot(now, max(behind[leader, -1], -C / 2), "*", color=style.INK, markersize=13)
    ax.set(xlim=(first - 0.5, first + span), ylim=(-0.6 * C, 1.3 * C), xlabel="Snapshot")
    ax.set_yticks([0, C / 2, C], ["0", "C/2", "C"])
    ax.set_ylabel("Total cost above the active one's")
    style.legend(ax, loc="lower left")
