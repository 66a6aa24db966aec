"""Lesson 5's interactive figures: the candidates' totals, and the effects of C and τ."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from segbf_edu import online_segmented
from segbf_edu.errors import InputError
from segbf_edu.experiments.narrowband_scores import detection, error_db
from segbf_edu.lessons.lesson05.figures import plot_handicaps
from segbf_edu.plots.narrowband import mark_changes
from segbf_edu.plots.segments import draw_segments_and_sinr
from segbf_edu.scenes import NarrowbandScene
from segbf_edu.widgets.controls import penalty_control, slider, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["delay_view", "race_view"]

_RUN_UP = 25  # snapshots shown before the switch


def race_view(scene: NarrowbandScene, *, penalty: float, loading: float, tau: int = 4) -> LiveView:
    """Step through the candidates' totals, up to Algorithm 1's first switch of candidate.

    Parameters
    ----------
    scene
        The narrowband scene to process.
    penalty
        The penalty C for each segment, in units of power. It must be low enough for a switch.
    loading
        The diagonal loading δ, in units of power.
    tau
        A finished segment must be longer than this many snapshots.

    Returns
    -------
    LiveView
        An interactive figure with a slider for the snapshot.
    """
    result = online_segmented(scene.x, scene.steering, penalty, loading, tau)
    if len(result.starts) < 2:
        raise InputError("Algorithm 1 starts no new segment in this scene: lower the penalty.")
    switch = result.detected_at[1]
    race = result.race()
    first = max(1, switch - _RUN_UP)

    def draw(ax: Axes, now: int) -> str:
        mark_changes(ax, scene.change_points)
        plot_handicaps(race, cur=0, first=first, now=now, span=_RUN_UP + 2, C=penalty, ax=ax)
        if now == switch:
            return f"The candidate that started at {result.starts[1]} leads, and becomes active."
        gap = np.min(race[first : now + 1, now]) - race[0, now]
        return f"The best later candidate is {gap:.1f} behind. The dotted line is the change point."

    start = min(first + 12, switch)
    controls = {"now": slider("Snapshot", start, first, switch, help="Step with the arrow keys.")}
    return LiveView(
        draw,
        controls,
        alt="Each later candidate's total minus the active candidate's, over time",
        layout=lambda figure: figure.subplots(),
    )


def delay_view(scene: NarrowbandScene, *, penalty: float, loading: float) -> LiveView:
    """Show how C and τ affect Algorithm 1's boundaries, detection delays and false alarms.

    Parameters
    ----------
    scene
        The narrowband scene to process.
    penalty
        The first value of the slider for the penalty C, in units of power.
    loading
        The diagonal loading δ, in units of power.

    Returns
    -------
    LiveView
        An interactive figure with sliders for τ and C.
    """

    def draw(axes: Sequence[Axes], penalty: float, tau: int) -> str:
        result = online_segmented(scene.x, scene.steering, penalty, loading, tau)
        draw_segments_and_sinr(axes, {"online": result}, scene)
        found = detection(result, scene.change_points)
        delays = ["missed" if np.isnan(delay) else f"{delay:.0f}" for delay in found.delays]
        return figures(
            {
                "Delay at each change (snapshots)": ", ".join(delays) if delays else "no changes",
                "False alarms": str(found.extra),
                "Error": level(error_db(result.output, scene)),
            }
        )

    controls = {
        "tau": steps(
            "Length τ",
            4,
            (0, 2, 4, 8, 20, 50, 150),
            help="A finished segment must be longer than this many snapshots.",
        ),
        "penalty": penalty_control(penalty),
    }
    return LiveView(
        draw,
        controls,
        alt="The online segments under the true ones, and the SINR over time",
        tour=[
            {"tau": 4},
            {"tau": 50},
            {"tau": 150},
            {"penalty": 3},
            {"penalty": 100},
            {"penalty": 300},
        ],
        layout=lambda figure: figure.subplots(2, sharex=True, height_ratios=[1, 2]),
    )
