"""Lesson 12's figure: every bin's own cuts, and the ones that the bins vote for."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from segbf_edu.experiments import Run, Trial
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts, frequency_axes, mark_hops

__all__ = ["plot_confetti"]


def plot_confetti(trial: Trial, run: Run, voted: Sequence[int] | None = None) -> Axes:
    """A dot for each cut of each bin. With the `voted` starts, those too, and the true hops."""
    ax = style.axes(None, 8, 3.4)
    draw_cuts(ax, run.result.starts, trial.stft)
    frequency_axes(ax, len(trial.reference) / trial.rate)
    style.title(ax, f"{run.segments_per_bin - 1:.0f} cuts in the average bin")
    if voted is not None:
        look = {"color": style.colour("offline"), "linewidth": 3, "label": "The vote"}
        draw_cuts(ax, voted, trial.stft, every=1, **look)
        mark_hops(ax, trial.recording.changes)
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax
