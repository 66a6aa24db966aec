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
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["who_wins"]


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
    absolute, player = trial is not None, Player()
    room = trial or Trial(render(with_flite_voices(load_scene("classroom")))).lean()
    fixed = room.run("delay-and-sum").gain
    loadings: Sequence[float] | Mapping[str, float]
    penalties: Sequence[float] | Mapping[str, float]
    if absolute:
        loadings = penalties = {f"{value:g} P": value for value in (2.4, 24, 240, 2400)}
        toured, first_penalty = (2400, 240, 2.4), 240
    else:
        loadings, penalties = (0.01, 0.1, 1, 10, 100), (0.1, 1, 10, 100, 1000)
        toured, first_penalty = (1, 10, 0.1), 10

    def run(method: Method) -> Run:
        return room.run(made_absolute(method, room) if absolute else method)

    @cache
    def gain(method: Method) -> float:
        return run(method).gain

    def draw(ax: Axes, averaged: bool, loading: float, penalty: float) -> str:
        windows = [Method("window", window=k, loading=loading, averaged=averaged) for k in WINDOWS]
        paper = run(Method("paper", penalty=penalty, loading=loading))
        best = run(max(windows, key=gain))
        draw_against_windows(ax, paper.gain, {"Windows": [gain(window) for window in windows]})
        ax.axhline(fixed, color=style.colour("delay-and-sum"), linestyle=":", label="Delay-and-sum")
        ax.set_ylim((fixed - 2, fixed + 3.5) if absolute else (0, 11))
        style.legend(ax, ncols=3)
        takes = {"Algorithm 1": paper.samples, "Best of the six": best.samples}
        player.set_takes({"Microphone": room.microphone, **takes}, room.rate)
        return figures(
            {
                "Algorithm 1 minus the best of the six": level(paper.gain - best.gain),
                "Segments per bin": f"{paper.segments_per_bin:.1f}",
            }
        )

    ways = {"the average": True, "the sum": False}
    controls = {
        "averaged": c.choice("Add δ to", True, ways, help="How the windows are loaded."),
        "loading": c.steps("Loading δ", toured[0], loadings, help="All methods use it."),
        "penalty": c.steps("Penalty C", first_penalty, penalties, help="Algorithm 1 only."),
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
            for loading in toured
            for averaged in (True, False)
        ],
    )
