"""The start page's figure: where the paper's method cuts."""

from matplotlib.axes import Axes

from segbf_edu.experiments import Run, Trial
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts, frequency_axes, mark_hops

__all__ = ["plot_cuts"]


def plot_cuts(trial: Trial, run: Run) -> Axes:
    """Draw each frequency's cuts, with the times at which the interferers really moved.

    Parameters
    ----------
    trial : Trial
        A recording whose interferers hop.
    run : Run
        The result of a segmented method on it.

    Returns
    -------
    Axes
        Time along the bottom and frequency up the side, with a dot for each cut.
    """
    ax = style.axes(None, 8, 3.4)
    draw_cuts(ax, run.result.starts, trial.stft)
    mark_hops(ax, trial.recording.changes, label="The students change seats")
    frequency_axes(ax, len(trial.reference) / trial.rate)
    style.title(ax, "Each dot is a cut at one frequency")
    style.legend(ax, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax
