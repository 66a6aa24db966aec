"""The start page's figure: the segment boundaries that the paper's method finds."""

from matplotlib.axes import Axes

from segbf_edu.experiments import Run, Trial
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts, frequency_axes, mark_hops

__all__ = ["plot_cuts"]


def plot_cuts(trial: Trial, run: Run) -> Axes:
    """Plot the segment boundaries at each frequency, and the true change points.

    Parameters
    ----------
    trial
        A simulated recording in which the interferers change seats.
    run
        The result of `trial.run` for a method that makes segments.

    Returns
    -------
    Axes
        Frequency (kHz) against time (s), with a dot for each boundary.
    """
    ax = style.axes(None, 8, 3.4)
    draw_cuts(ax, run.result.starts, trial.stft)
    mark_hops(ax, trial.recording.changes, label="The students change seats")
    frequency_axes(ax, len(trial.reference) / trial.rate)
    style.title(ax, "Each dot is a segment boundary")
    style.legend(ax, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax
