"""Functions that draw results and scenes with matplotlib.

Every function draws on `ax` if it is given, and otherwise on a figure of its own. In a notebook
that is pyplot's current figure, and is shown once. Elsewhere pyplot is left alone: save the figure
with `ax.figure.savefig`, or pass axes from `plt.subplots`.
"""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "style": "colour new_figure",
        "narrowband": "plot_beam_pattern plot_polar_pattern plot_response_over_time plot_sinr",
        "segments": "plot_bearings plot_race plot_segments",
        "room": "plot_floor_plan plot_floor_response",
        "audio": "plot_si_sdr_over_time plot_spectrogram",
        "animation": "save_animation",
        "experiments": "plot_report",
    },
)
