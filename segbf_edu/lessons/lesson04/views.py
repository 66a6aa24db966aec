"""Lesson 4's interactive figures: the effect of the penalty, and the recursion step by step."""

from itertools import pairwise
from typing import Any

import numpy as np

from segbf_edu import offline_segmented
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.lessons.lesson04 import figures as plots
from segbf_edu.plots.segments import draw_segments_and_sinr
from segbf_edu.scenes import NarrowbandScene, custom_narrowband_scene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.controls import penalty_control
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["penalty_view", "table_view"]

_SIZE, _PENALTY = 8, 5.0


def penalty_view(scene: NarrowbandScene, *, loading: float, tau: int = 0) -> LiveView:
    """Show the best offline partition and its SINR, for a choice of penalties.

    Parameters
    ----------
    scene
        The scene to segment.
    loading
        The diagonal loading δ, which is added to the sum of x xᴴ.
    tau
        The initial value of τ. Every segment except the last must be longer than τ snapshots.

    Returns
    -------
    LiveView
        An interactive figure, with sliders for the penalty C and for τ.
    """

    def draw(axes: Any, penalty: float, tau: int) -> str:
        result = offline_segmented(scene.x, scene.steering, penalty, loading, tau)
        draw_segments_and_sinr(axes, {"offline": result}, scene, smooth=1)
        return figures(
            {
                "Segments": str(len(result.starts)),
                "Output energy": f"{np.sum(np.abs(result.output) ** 2):,.0f}",
                "Error": level(error_db(result.output, scene)),
            }
        )

    return LiveView(
        draw,
        {
            "penalty": penalty_control(10),
            "tau": c.steps(
                "Minimum τ",
                tau,
                sorted({0, 4, 20, tau}),
                help="Boundaries are at least τ + 1 snapshots apart.",
            ),
        },
        alt="The best partition below the true one, and its SINR over time",
        tour=[
            *({"penalty": penalty} for penalty in (0.1, 1, 3, 10, 300, 1000)),
            {"penalty": 0.1, "tau": 4},
        ],
        layout=lambda figure: figure.subplots(2, sharex=True, height_ratios=[1, 2]),
    )


def table_view() -> LiveView:
    """Step through the dynamic programme on eight snapshots, and then backtrack.

    Returns
    -------
    LiveView
        An interactive figure of the cost table, the totals and the back-pointers, with a slider for
        the step.
    """
    scene = custom_narrowband_scene([{0: -45, 4: 25}], mics=2, frames=_SIZE, interferer_db=15)
    result = offline_segmented(scene.x, scene.steering, _PENALTY, loading=1.0, tau=0)
    table, back, E = result.cost_table().round(1), result.back_pointers, np.zeros(_SIZE + 1)
    for n, i in enumerate(back):  # use the rounded costs, so that the displayed sums are exact
        E[n] = E[i - 1] + _PENALTY + table[i, n]
    segments = [(i, after - 1) for i, after in pairwise([*result.starts, _SIZE])][::-1]
    steps = {f"n = {n}": n for n in range(_SIZE)}
    steps |= {f"back {k + 1}": _SIZE + k for k in range(len(segments))}

    def layout(figure: Any) -> Any:
        return figure.subplot_mosaic("AB;C.", width_ratios=[1.15, 1], height_ratios=[4, 1])

    def draw(axes: Any, step: int) -> str:
        n = min(step, _SIZE - 1)
        found = segments[: step - n]
        plots.plot_table_step(table, found or [(i, n) for i in range(n + 1)], axes["A"])
        plots.plot_totals(np.append(0, E[:n]), _PENALTY, table[: n + 1, n], _SIZE, axes["B"])
        plots.plot_memory(E[: n + 1], back, [j for _, j in found] or [n], _SIZE, axes["C"])
        if not found:
            return (
                f"For snapshots 0 to {n}, the best last segment starts at {back[n]}. "
                f"Store E[{n}] = {E[n]:.1f} and back[{n}] = {back[n]}."
            )
        i, j = found[-1]
        then = f"Continue from snapshot {i - 1}." if i else f"Done: the starts are {result.starts}."
        return f"back[{j}] is {i}, so a segment runs from {i} to {j}. {then}"

    return LiveView(
        draw,
        {"step": c.steps("Step", 2, steps, help="Go forward to n = 7, then backtrack.")},
        alt="A table of segment costs, the totals of each start, and the best costs so far",
        tour=[{"step": step} for step in steps.values()],
        size=(7.4, 4.2),
        layout=layout,
    )
