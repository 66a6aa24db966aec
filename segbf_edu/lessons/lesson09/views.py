"""Lesson 9's interactive figure: how the form of the loading decides which method wins."""

from collections.abc import Mapping, Sequence
from functools import cache

from matplotlib.axes import Axes

from segbf_edu.experiments import Run, Trial
from segbf_edu.experiments.paper_room import WINDOWS
from segbf_edu.experiments.table_rows import made_absolute
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.plots.experiments import draw_against_windows
from segbf_edu.scenes import load_scene, render
from segbf_edu.scenes.speech import with_flite_voices
from segbf_edu.widgets.controls import choice, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["who_wins"]


def _classroom() -> Trial:
    scene = with_flite_voices(load_scene("classroom"))
    return Trial(render(scene)).lean()


def who_wins(trial: Trial | None = None) -> LiveView:
    """Compare Algorithm 1 with the paper's six sliding windows, all with the same δ.

    Parameters
    ----------
    trial
        The recording to use. C and δ are then the same in every bin, in multiples of its mean
        power P. By default the classroom is used, with C and δ relative to each bin's power.

    Returns
    -------
    LiveView
        An interactive figure of the SI-SDR improvements, with an audio player. Its controls set
        C, δ, and whether the windows add δ to their average or to their sum.
    """
    player = Player()
    absolute = trial is not None  # whether C and δ are the same in every bin
    room = _classroom() if trial is None else trial
    fixed_gain = room.run("delay-and-sum").gain

    loadings: Sequence[float] | Mapping[str, float]
    penalties: Sequence[float] | Mapping[str, float]
    if absolute:
        loadings = {f"{value:g} P": value for value in (2.4, 24, 240, 2400)}
        penalties = loadings
        first_penalty = 240
        toured_loadings = (2400, 240, 2.4)
        gain_limits = (fixed_gain - 2, fixed_gain + 3.5)
    else:
        loadings = (0.01, 0.1, 1, 10, 100)
        penalties = (0.1, 1, 10, 100, 1000)
        first_penalty = 10
        toured_loadings = (1, 10, 0.1)
        gain_limits = (0, 11)

    def run(method: Method) -> Run:
        if absolute:
            method = made_absolute(method, room)
        return room.run(method)

    @cache
    def gain(method: Method) -> float:
        return run(method).gain

    def draw(ax: Axes, averaged: bool, loading: float, penalty: float) -> str:
        windows = [Method("window", window=k, loading=loading, averaged=averaged) for k in WINDOWS]
        paper = run(Method("paper", penalty=penalty, loading=loading))
        best = run(max(windows, key=gain))

        window_gains = [gain(window) for window in windows]
        draw_against_windows(ax, paper.gain, {"Windows": window_gains})
        grey = style.colour("delay-and-sum")
        ax.axhline(fixed_gain, color=grey, linestyle=":", label="Delay-and-sum")
        ax.set_ylim(gain_limits)
        style.legend(ax, ncols=3)

        takes = {
            "Microphone": room.microphone,
            "Algorithm 1": paper.samples,
            "Best of the six": best.samples,
        }
        player.set_takes(takes, room.rate)
        return figures(
            {
                "Algorithm 1 minus the best of the six": level(paper.gain - best.gain),
                "Segments per bin": f"{paper.segments_per_bin:.1f}",
            }
        )

    ways = {"the average": True, "the sum": False}
    controls = {
        "averaged": choice("Add δ to", True, ways, help="How the windows are loaded."),
        "loading": steps("Loading δ", toured_loadings[0], loadings, help="All methods use it."),
        "penalty": steps("Penalty C", first_penalty, penalties, help="Algorithm 1 only."),
    }
    return LiveView(
        draw,
        controls,
        alt="SI-SDR improvement of six sliding windows and of Algorithm 1",
        size=(6.4, 3.2),
        layout=lambda figure: figure.subplots(),
        below=[player],
        tour=[
            {"averaged": averaged, "loading": loading}
            for loading in toured_loadings
            for averaged in (True, False)
        ],
    )
