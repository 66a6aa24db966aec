"""Lesson 4's interactive figures: the effect of the penalty, and the recursion step by step."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu import offline_segmented
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.lessons.lesson04.figures import plot_memory, plot_table_step, plot_totals
from segbf_edu.plots.segments import draw_segments_and_sinr
from segbf_edu.scenes import NarrowbandScene, custom_narrowband_scene
from segbf_edu.widgets.controls import penalty_control, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["penalty_view", "table_view"]

# The small example of `table_view`.
_SIZE = 8  # snapshots
_PENALTY = 5.0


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

    def draw(axes: Sequence[Axes], penalty: float, tau: int) -> str:
        result = offline_segmented(scene.x, scene.steering, penalty, loading, tau)
        draw_segments_and_sinr(axes, {"offline": result}, scene, smooth=1)
        energy = np.sum(np.abs(result.output) ** 2)
        return figures(
            {
                "Segments": str(len(result.starts)),
                "Output energy": f"{energy:,.0f}",
                "Error": level(error_db(result.output, scene)),
            }
        )

    taus = sorted({0, 4, 20, tau})
    controls = {
        "penalty": penalty_control(10),
        "tau": steps("Minimum τ", tau, taus, help="Boundaries are at least τ + 1 snapshots apart."),
    }
    return LiveView(
        draw,
        controls,
        alt="The best partition below the true one, and its SINR over time",
        tour=[
            {"penalty": 0.1},
            {"penalty": 1},
            {"penalty": 3},
            {"penalty": 10},
            {"penalty": 300},
            {"penalty": 1000},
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
    back = result.back_pointers

    # Compute E from the rounded costs, so that the displayed sums are exact.
    table = result.cost_table().round(1)
    E = np.zeros(_SIZE + 1)
    for n, i in enumerate(back):
        E[n] = E[i - 1] + _PENALTY + table[i, n]

    # Each segment's first and last snapshot, in the order in which backtracking finds them.
    edges = [*result.starts, _SIZE]
    segments = [(start, stop - 1) for start, stop in pairwise(edges)]
    segments.reverse()

    def layout(figure: Figure) -> Mapping[str, Axes]:
        return figure.subplot_mosaic(
            [["table", "totals"], ["memory", "."]], width_ratios=[1.15, 1], height_ratios=[4, 1]
        )

    def draw(axes: Mapping[str, Axes], step: int) -> str:
        if step < _SIZE:
            return draw_forward(axes, step)
        return draw_backward(axes, segments[: step - _SIZE + 1])

    def draw_forward(axes: Mapping[str, Axes], n: int) -> str:
        column = [(i, n) for i in range(n + 1)]
        draw_panels(axes, n, highlight=column)
        return (
            f"For snapshots 0 to {n}, the best last segment starts at {back[n]}. "
            f"Store E[{n}] = {E[n]:.1f} and back[{n}] = {back[n]}."
        )

    def draw_backward(axes: Mapping[str, Axes], found: list[tuple[int, int]]) -> str:
        draw_panels(axes, _SIZE - 1, highlight=found)
        i, j = found[-1]
        caption = f"back[{j}] is {i}, so a segment runs from {i} to {j}."
        if i == 0:
            return f"{caption} Done: the starts are {result.starts}."
        return f"{caption} Continue from snapshot {i - 1}."

    def draw_panels(axes: Mapping[str, Axes], n: int, highlight: list[tuple[int, int]]) -> None:
        before = np.append(0, E[:n])  # E[i − 1] for each start i
        ends = [j for _, j in highlight]
        plot_table_step(table, highlight, axes["table"])
        plot_totals(before, _PENALTY, table[: n + 1, n], _SIZE, axes["totals"])
        plot_memory(E[: n + 1], back, ends, _SIZE, axes["memory"])

    forward = {f"n = {n}": n for n in range(_SIZE)}
    backward = {f"back {k + 1}": _SIZE + k for k in range(len(segments))}
    positions = forward | backward
    controls = {"step": steps("Step", 2, positions, help="Go forward to n = 7, then backtrack.")}
    return LiveView(
        draw,
        controls,
        alt="A table of segment costs, the totals of each start, and the best costs so far",
        tour=[{"step": step} for step in positions.values()],
        size=(7.4, 4.2),
        layout=layout,
    )
