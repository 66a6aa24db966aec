"""Lesson 12's interactive figures: the number of voters, and the restart oracle."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio import Method, scale_by_level
from segbf_edu.experiments import Trial
from segbf_edu.experiments.restarts import known_after, never_cutting, true_starts
from segbf_edu.lessons.lesson12 import experiments
from segbf_edu.plots import style
from segbf_edu.plots.cuts import mark_hops
from segbf_edu.widgets.controls import checkbox, steps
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
    change_points = np.array(true_starts(trial)[1:])

    @cache
    def cost_tables(weighted: bool) -> tuple[np.ndarray, np.ndarray]:
        return experiments.cost_tables(trial, weighted=weighted)

    def draw(ax: Axes, count: int, weighted: bool, penalty: float) -> str:
        tables, power = cost_tables(weighted)
        spacing = len(tables) // count
        voters = slice(spacing // 2, None, spacing)
        table = pool_costs(tables[voters], power[voters])
        savings = np.real(cut_savings(table, REACH))
        boundaries = experiments.best_starts(table, penalty)[1:]

        frames = REACH + np.arange(len(savings))
        ax.plot(trial.stft.times(frames), savings, color=style.MUTED)
        times = trial.stft.times(boundaries)
        heights = np.zeros(len(boundaries))
        colour = style.colour("offline")
        ax.plot(times, heights, "^", color=colour, ms=9, clip_on=False, label="Boundaries")
        mark_hops(ax, trial.recording.changes, "Change points")
        ax.set(xlim=(0, len(trial.reference) / trial.rate), ylim=(0, 7))
        ax.set(xlabel="Time (s)", ylabel=f"A boundary's saving, h = {REACH}")
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)

        near = np.abs(boundaries[:, None] - change_points) <= NEAR  # (boundaries, change points)
        found = np.count_nonzero(near.any(axis=0))
        return figures(
            {
                "Change points found": str(found),
                "Other boundaries": str(len(boundaries) - found),
            }
        )

    controls = {
        "count": steps(
            "Voters",
            1,
            (1, 2, 4, 8, 16, 32, 64),
            help="How many bins vote. They are evenly spaced.",
        ),
        "weighted": checkbox("Weighted", False, help="Weight the snapshots, as in lesson 10."),
        "penalty": steps(
            "Penalty C", 3, (0.5, 1, 2, 3, 4, 8, 16), help="The cost of each new segment."
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The saving of a boundary at each time, with the boundaries and the change points",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(),
        tour=[
            {"count": count, "weighted": weighted}
            for weighted in (False, True)
            for count in (1, 4, 16, 64)
        ],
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
    player = Player()
    vote = trial.run("shared")
    starts = true_starts(trial)
    data = scale_by_level(trial.spectra, trial.steering, weighted=True)
    unsegmented = trial.run(never_cutting(trial, Method("shared")))
    baseline = experiments.errors_around_hops(trial, unsegmented.result.output, LAGS)

    def extra_error(output: np.ndarray) -> np.ndarray:
        return experiments.errors_around_hops(trial, output, LAGS) - baseline

    def draw(ax: Axes, wait: int, loading: float) -> str:
        found_at = np.array(known_after(starts, wait))
        in_force = start_in_force(np.array(starts), found_at, data.x.shape[-1])
        output = experiments.output_since(data, in_force, loading)

        ax.axhline(0, color=style.colour("long-window"), linewidth=1, label="No segmentation")
        ax.plot(
            LAGS, extra_error(vote.result.output), color=style.colour("shared"), label="The vote"
        )
        ax.plot(LAGS, extra_error(output), color=style.colour("oracle"), label="Oracle")
        ax.set(xlim=LAGS[[0, -1]], ylim=(-5, 9), xlabel="Frames since the change point")
        ax.set_ylabel("Error relative to\nno segmentation (dB)")
        style.legend(ax, ncols=3)

        takes = {
            "Oracle": trial.waveform(output),
            "The vote": vote.samples,
            "No segmentation": unsegmented.samples,
        }
        player.set_takes(takes, trial.rate)
        gains = {}
        for name, samples in takes.items():
            gains[f"SI-SDR improvement: {name}"] = level(trial.gain(samples))
        return figures(gains)

    controls = {
        "wait": steps(
            "Wait (frames)",
            0,
            experiments.WAITS,
            help="How long after a change point the oracle switches.",
        ),
        "loading": steps(
            "Loading δ",
            0.01,
            experiments.LOADINGS,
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
