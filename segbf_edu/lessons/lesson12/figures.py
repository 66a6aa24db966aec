"""Lesson 12's figure: each bin's own boundaries, and those that the bins vote for."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from segbf_edu.errors import InputError
from segbf_edu.experiments import Run, Trial
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts, frequency_axes, mark_hops

__all__ = ["plot_confetti"]


def plot_confetti(trial: Trial, run: Run, voted: Sequence[int] | None = None) -> Axes:
    """Plot a dot for each segment boundary of each frequency bin.

    Parameters
    ----------
    trial
        The recording.
    run
        The result on `trial` of a method that segments each bin separately.
    voted
        The first frame of each segment of a shared partition. If it is given, its boundaries and
        the true change points are drawn too.

    Returns
    -------
    Axes
        Time in seconds against frequency, up to 4 kHz.
    """
    segments = run.segments_per_bin
    if segments is None:
        raise InputError('run has no segments: give the run of a method such as "paper".')
    ax = style.axes(None, 8, 3.4)
    draw_cuts(ax, run.result.starts, trial.stft)
    frequency_axes(ax, len(trial.reference) / trial.rate)
    style.title(ax, f"{segments - 1:.0f} boundaries per bin, on average")
    if voted is not None:
        colour = style.colour("offline")
        draw_cuts(ax, voted, trial.stft, every=1, color=colour, linewidth=3, label="The vote")
        mark_hops(ax, trial.recording.changes, "Change points")
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax
