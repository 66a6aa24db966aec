"""Lesson 9's widget: one comparison, and the unstated choices that decide who wins it."""

from functools import cache

from matplotlib.axes import Axes

from segbf_edu.experiments import Trial
from segbf_edu.experiments.paper_room import WINDOWS
from segbf_edu.lessons.lesson09.figures import draw_contest
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.scenes import load_scene, render
from segbf_edu.scenes.speech import with_flite_voices
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["who_wins"]


def who_wins() -> LiveView:
    """Algorithm 1 against the paper's six windows in the classroom, all at one loading."""
    trial, player = Trial(render(with_flite_voices(load_scene("classroom")))).lean(), Player()

    @cache
    def gain(method: Method) -> float:
        return trial.run(method).gain

    def draw(ax: Axes, averaged: bool, loading: float, penalty: float) -> str:
        windows = [Method("window", window=k, loading=loading, averaged=averaged) for k in WINDOWS]
        paper = trial.run(Method("paper", penalty=penalty, loading=loading))
        best = trial.run(max(windows, key=gain))
        draw_contest(ax, paper.gain, {"Windows": [gain(window) for window in windows]})
        fixed, grey = gain(Method("delay-and-sum")), style.colour("delay-and-sum")
        ax.axhline(fixed, color=grey, linestyle=":", label="Delay-and-sum")
        ax.set_ylim(0, 11)
        style.legend(ax, ncols=3)
        takes = {"Algorithm 1": paper.samples, "Best window": best.samples}
        player.set_takes({"Microphone": trial.microphone, **takes}, trial.rate)
        return figures(
            {
                "Algorithm 1 minus the best window": level(paper.gain - best.gain),
                "Segments per bin": f"{paper.segments_per_bin:.1f}",
            }
        )

    ways = {"the average": True, "the sum": False}
    controls = {
        "averaged": c.choice("Add δ to", True, ways, help="How the windows are loaded."),
        "loading": c.steps("Loading δ", 1, (0.01, 0.1, 1, 10, 100), help="The same δ for all."),
        "penalty": c.steps("Penalty C", 10, (0.1, 1, 10, 100, 1000), help="Algorithm 1 only."),
    }
    return LiveView(
        draw,
        controls,
        alt="SI-SDR gain of six sliding windows and of Algorithm 1",
        size=(6.4, 3.2),
        layout=lambda figure: figure.subplots(),
        below=[player],
        tour=[
            {"averaged": averaged, "loading": loading}
            for loading in (1, 10, 0.1)
            for averaged in (True, False)
        ],
    )
