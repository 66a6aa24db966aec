"""Lesson 5's figures: a run of Algorithm 1, its candidates' totals, and rounding error."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.beamformers.results import OnlineResult
from segbf_edu.exercises.notebook import is_yours
from segbf_edu.plots import style
from segbf_edu.plots.narrowband import mark_changes, trailing_mean
from segbf_edu.plots.segments import plot_segments
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_drift", "plot_run"]

_SMOOTH = 5  # the error is averaged over this many snapshots


def plot_drift(gaps: Sequence[float], *, ax: Axes | None = None) -> Axes:
    """Plot the rounding error of an inverse that is updated by the matrix inversion lemma.

    Parameters
    ----------
    gaps
        Shape (snapshots,). The relative difference between the updated inverse and a directly
        computed one, after each snapshot.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The differences on a logarithmic scale.
    """
    ax = style.axes(ax, 8.0, 2.8)
    ax.semilogy(np.clip(gaps, 1e-17, 50), color=style.colour("online"), linewidth=1.5)
    ax.set(xlim=(0, len(gaps)), ylim=(1e-17, 100), xlabel="Snapshot")
    ax.set_ylabel("Relative difference")
    ax.grid(True)
    return ax


def plot_run(
    z: np.ndarray, starts: Sequence[int], library: OnlineResult, scene: NarrowbandScene
) -> Figure:
    """Compare your run of Algorithm 1 with the library's.

    Parameters
    ----------
    z
        Your beamformer's output, shape (snapshots,).
    starts
        The first snapshot of each of your segments.
    library
        The result of `online_segmented` on the same scene.
    scene
        The scene, which gives the true change points and the clean target.

    Returns
    -------
    Figure
        The segments of both runs, above their errors in dB over time.
    """
    figure = style.new_figure(8.0, 4.2)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[1, 1.6])
    whose = "yours" if is_yours("woodbury_update", "race_step", "switch_rule") else "preview"
    plot_segments({"online": library, whose: SimpleNamespace(starts=starts)}, scene, ax=top)
    top.set_xlabel("")
    mark_changes(bottom, scene.change_points)
    library_error = _smoothed_error_db(library.output, scene)
    bottom.plot(library_error, color=style.colour("online"), lw=4, label="online (the library's)")
    bottom.plot(_smoothed_error_db(z, scene), color=style.INK, lw=1, label=whose)
    bottom.set(ylim=(-25, 25), xlabel="Snapshot", ylabel=f"Error (dB),\nmean of last {_SMOOTH}")
    style.legend(bottom, ncols=2)
    return figure


def _smoothed_error_db(output: np.ndarray, scene: NarrowbandScene) -> np.ndarray:
    power = trailing_mean(np.abs(output - scene.target) ** 2, _SMOOTH)
    return 10 * np.log10(power + 1e-12)


def plot_handicaps(
    race: np.ndarray, cur: int, first: int, now: int, span: int, C: float, ax: Axes
) -> None:
    """Draw each later candidate's total minus the active one's, from snapshot `first` to `now`.

    `race[i, n]` is candidate i's total at snapshot n. The time axis is `span` snapshots wide.
    """
    times = np.arange(first, now + 1)
    shown = slice(first, now + 1)
    behind = race[shown, shown] - race[cur, shown]
    ax.axhline(0, color=style.colour("online"), linewidth=2.5, label="the active candidate")
    ax.axhline(C, color=style.MUTED, linewidth=0.8, linestyle="--")
    ax.plot(times, behind.T, color="#9aa5b1", linewidth=1)
    ax.plot(times, np.diag(behind), ".", color=style.MUTED, label="a new candidate starts")
    leader = int(np.argmin(behind[:, -1]))
    name = f"the best later candidate: start {first + leader}"
    ax.plot(times, behind[leader], color=style.INK, linewidth=2.2, label=name)
    star_height = max(behind[leader, -1], -C / 2)  # keeps the star inside the axes
    ax.plot(now, star_height, "*", color=style.INK, markersize=13)
    ax.set(xlim=(first - 0.5, first + span), ylim=(-0.6 * C, 1.3 * C), xlabel="Snapshot")
    ax.set_yticks([0, C / 2, C], ["0", "C/2", "C"])
    ax.set_ylabel("Total minus the active total")
    style.legend(ax, loc="lower left")
