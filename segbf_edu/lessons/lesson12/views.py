"""Lesson 12's interactive figures: the number of voters, and the restart oracle."""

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

REACH = 30  # frames on each side of a boundary
NEAR = 8  # frames, a quarter of a second
LAGS = np.arange(-10, 70)  # frames from a change point


def vote_view(
    trial: Trial, pool_costs: Callable[..., np.ndarray], cut_savings: Callable[..., np.ndarray]
) -> LiveView:
    """Show the saving of a boundary in the pooled costs of several bins, and the optimal partition.

    Parameters
    ----------
    trial
        The recording, with its change points.
    pool_costs
        The function of exercise 12.3. It takes the cost tables (bins, T, T) and the powers (bins,),
        and returns one table (T, T).
    cut_savings
        The function of exercise 12.2. It takes a table (T, T) and a number of frames h, and returns
        the savings (T − 2h + 1,).

    Returns
    -------
    LiveView
        The saving over time. The controls are the number of voters, the weighting and the penalty.
    """
    tables_of = cache(partial(lesson.cost_tables, trial))
    hops, colour = np.array(true_starts(trial)[1:]), style.colour("offline")

    def draw(ax: Axes, count: int, weighted: bool, penalty: float) -> str:
        tables, power = tables_of(weighted=weighted)
        step = len(tables) // count
        table = pool_costs(tables[step // 2 :: step], power[step // 2 :: step])
        savings, cuts = np.real(cut_savings(table, REACH)), lesson.best_starts(table, penalty)[1:]
        ax.plot(trial.stft.times(REACH + np.arange(len(savings))), savings, color=style.MUTED)
        marks = trial.stft.times(cuts), 0 * cuts
        ax.plot(*marks, "^", c=colour, ms=9, clip_on=False, label="Boundaries")
        mark_hops(ax, trial.recording.changes, "Change points")
        ax.set(xlim=(0, len(trial.reference) / trial.rate), ylim=(0, 7))
        ax.set(xlabel="Time (s)", ylabel=f"A boundary's saving, h = {REACH}")
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
        found = int((np.abs(cuts[:, None] - hops) <= NEAR).any(axis=0).sum())
        return figures(
            {"Change points found": str(found), "Other boundaries": str(len(cuts) - found)}
        )

    controls = {
        "count": c.steps(
            "Voters",
            1,
            (1, 2, 4, 8, 16, 32, 64),
            help="How many bins vote. They are evenly spaced.",
        ),
        "weighted": c.checkbox("Weighted", False, help="Weight the snapshots, as in lesson 10."),
        "penalty": c.steps(
            "Penalty C", 3, (0.5, 1, 2, 3, 4, 8, 16), help="The cost of each new segment."
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The saving of a boundary at each time, with the boundaries and the change points",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(),
        tour=[{"count": n, "weighted": on} for on in (False, True) for n in (1, 4, 16, 64)],
    )


def oracle_view(trial: Trial, start_in_force: Callable[..., np.ndarray]) -> LiveView:
    """Compare the restart oracle with the vote, and with a beamformer without segmentation.

    Parameters
    ----------
    trial
        The recording, with its clean target and its change points.
    start_in_force
        The function of exercise 12.4. It takes the segments' starts, the frames at which they were
        detected and the number of frames T. It returns the active candidate's start, shape (T,).

    Returns
    -------
    LiveView
        The error around a change point, with a player. The controls are the oracle's wait and its
        diagonal loading.
    """
    player, vote, starts = Player(), trial.run("shared"), true_starts(trial)
    data = scale_by_level(trial.spectra, trial.steering, weighted=True)
    never = trial.run(never_cutting(trial, Method("shared")))
    stale = lesson.errors_around_hops(trial, never.result.output, LAGS)

    def draw(ax: Axes, wait: int, loading: float) -> str:
        found_at = np.array(known_after(starts, wait))
        in_force = start_in_force(np.array(starts), found_at, data.x.shape[-1])
        output = lesson.output_since(data, in_force, loading)
        ax.axhline(0, color=style.colour("long-window"), linewidth=1, label="No segmentation")
        lines = ("The vote", "shared", vote.result.output), ("Oracle", "oracle", output)
        for name, colour, z in lines:
            excess = lesson.errors_around_hops(trial, z, LAGS) - stale
            ax.plot(LAGS, excess, color=style.colour(colour), label=name)
        ax.set(xlim=LAGS[[0, -1]], ylim=(-5, 9), xlabel="Frames since the change point")
        ax.set_ylabel("Error relative to\nno segmentation (dB)")
        style.legend(ax, ncols=3)
        takes = {"Oracle": trial.waveform(output), "The vote": vote.samples}
        takes["No segmentation"] = never.samples
        player.set_takes(takes, trial.rate)
        gains = {name: level(trial.gain(take)) for name, take in takes.items()}
        return figures({f"SI-SDR improvement: {name}": gain for name, gain in gains.items()})

    controls = {
        "wait": c.steps(
            "Wait (frames)",
            0,
            lesson.WAITS,
            help="How long after a change point the oracle switches.",
        ),
        "loading": c.steps(
            "Loading δ",
            0.01,
            lesson.LOADINGS,
            help="The oracle's diagonal loading. The others keep 0.01.",
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The errors of the oracle and the vote around a change point, against no segmentation",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(),
        below=[player],
    )
