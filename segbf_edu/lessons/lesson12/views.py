"""Lesson 12's widgets: how many voters it takes, and what an oracle could gain."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio import Method, scale_by_level
from segbf_edu.experiments import Trial
from segbf_edu.experiments.restarts import known_after, never_cutting, true_starts
from segbf_edu.lessons.lesson12 import experiments as lesson
from segbf_edu.plots import style
from segbf_edu.plots.cuts import mark_hops
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["oracle_view", "vote_view"]

REACH = 30  # frames on each side of a cut
NEAR = 8  # frames, a quarter of a second
LAGS = np.arange(-10, 70)  # frames from a hop


def vote_view(
    trial: Trial, pool_costs: Callable[..., np.ndarray], cut_savings: Callable[..., np.ndarray]
) -> LiveView:
    """What a cut saves in some bins' pooled table, and the best partition of that table."""
    tables_of = cache(partial(lesson.cost_tables, trial))
    hops, colour = np.array(true_starts(trial)[1:]), style.colour("offline")

    def draw(ax: Axes, count: int, weighted: bool, penalty: float) -> str:
        tables, power = tables_of(weighted=weighted)
        step = len(tables) // count
        table = pool_costs(tables[step // 2 :: step], power[step // 2 :: step])
        savings, cuts = np.real(cut_savings(table, REACH)), lesson.best_starts(table, penalty)[1:]
        ax.plot(trial.stft.times(REACH + np.arange(len(savings))), savings, color=style.MUTED)
        ax.plot(trial.stft.times(cuts), 0 * cuts, "^", c=colour, ms=9, clip_on=False, label="Cuts")
        mark_hops(ax, trial.recording.changes)
        ax.set(xlim=(0, len(trial.reference) / trial.rate), ylim=(0, 7))
        ax.set(xlabel="Time (s)", ylabel=f"A cut's saving, h = {REACH}")
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
        found = int((np.abs(cuts[:, None] - hops) <= NEAR).any(axis=0).sum())
        return figures({"Hops found": str(found), "Other cuts": str(len(cuts) - found)})

    controls = {
        "count": c.steps("Voters", 1, (1, 2, 4, 8, 16, 32, 64), help="Bins, evenly spread."),
        "weighted": c.checkbox("Weighted", False, help="Learn in the pauses, as in lesson 10."),
        "penalty": c.steps("Penalty C", 3, (0.5, 1, 2, 3, 4, 8, 16), help="The price of a cut."),
    }
    return LiveView(
        draw,
        controls,
        alt="What a cut would save at each moment, with the cuts that are made and the true hops",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(),
        tour=[{"count": n, "weighted": on} for on in (False, True) for n in (1, 4, 16, 64)],
    )


def oracle_view(trial: Trial, start_in_force: Callable[..., np.ndarray]) -> LiveView:
    """The restart oracle, which waits before each switch, against the vote and never cutting."""
    player, vote, starts = Player(), trial.run("shared"), true_starts(trial)
    data = scale_by_level(trial.spectra, trial.steering, weighted=True)
    never = trial.run(never_cutting(trial, Method("shared")))
    stale = lesson.errors_around_hops(trial, never.result.output, LAGS)

    def draw(ax: Axes, wait: int, loading: float) -> str:
        found_at = np.array(known_after(starts, wait))
        in_force = start_in_force(np.array(starts), found_at, data.x.shape[-1])
        output = lesson.output_since(data, in_force, loading)
        ax.axhline(0, color=style.colour("long-window"), linewidth=1, label="Never cut")
        lines = ("The vote", "shared", vote.result.output), ("Oracle", "oracle", output)
        for name, colour, z in lines:
            excess = lesson.errors_around_hops(trial, z, LAGS) - stale
            ax.plot(LAGS, excess, color=style.colour(colour), label=name)
        ax.set(xlim=LAGS[[0, -1]], ylim=(-5, 9), xlabel="Frames since the hop")
        ax.set_ylabel("Error, against never cutting (dB)")
        style.legend(ax, ncols=3)
        takes = {"Oracle": trial.waveform(output), "The vote": vote.samples}
        takes["Never cut"] = never.samples
        player.set_takes(takes, trial.rate)
        return figures({f"Gain: {name}": level(trial.gain(take)) for name, take in takes.items()})

    controls = {
        "wait": c.steps(
            "Wait (frames)", 0, lesson.WAITS, help="From a hop to the oracle's switch."
        ),
        "loading": c.steps("Loading δ", 0.01, lesson.LOADINGS, help="The oracle's only."),
    }
    return LiveView(
        draw,
        controls,
        alt="The error around a hop, of the oracle and of the vote, against never cutting",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(),
        below=[player],
    )
