"""Figures: a result goes in, matplotlib axes come out.

Every function draws on `ax` if it is given, and otherwise on a figure of its own, which a notebook
shows when the call is the last line of a cell. pyplot is never used.
"""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "colour": "style",
        "new_figure": "style",
        "plot_beam_pattern": "narrowband",
        "plot_polar_pattern": "narrowband",
        "plot_race": "segments",
        "plot_response_over_time": "narrowband",
        "plot_segments": "segments",
        "plot_sinr": "narrowband",
        "plot_floor_plan": "room",
        "plot_floor_response": "room",
        "plot_report": "experiments",
        "plot_si_sdr_over_time": "audio",
        "plot_spectrogram": "audio",
    },
)
