"""Functions that draw results and scenes with matplotlib.

Every function draws on `ax` if it is given, and otherwise on a figure of its own. In a notebook
that is pyplot's current figure, and is shown once. Elsewhere pyplot is left alone: save the figure
with `ax.figure.savefig`, or pass axes from `plt.subplots`.
"""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.plots.animation import save_animation as save_animation
    from segbf_edu.plots.audio import plot_si_sdr_over_time as plot_si_sdr_over_time
    from segbf_edu.plots.audio import plot_spectrogram as plot_spectrogram
    from segbf_edu.plots.experiments import plot_report as plot_report
    from segbf_edu.plots.narrowband import plot_beam_pattern as plot_beam_pattern
    from segbf_edu.plots.narrowband import plot_polar_pattern as plot_polar_pattern
    from segbf_edu.plots.narrowband import plot_response_over_time as plot_response_over_time
    from segbf_edu.plots.narrowband import plot_sinr as plot_sinr
    from segbf_edu.plots.room import plot_floor_plan as plot_floor_plan
    from segbf_edu.plots.room import plot_floor_response as plot_floor_response
    from segbf_edu.plots.segments import plot_bearings as plot_bearings
    from segbf_edu.plots.segments import plot_race as plot_race
    from segbf_edu.plots.segments import plot_segments as plot_segments
    from segbf_edu.plots.style import colour as colour
    from segbf_edu.plots.style import new_figure as new_figure
else:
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
