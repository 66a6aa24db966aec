"""Lesson 4's figures: the table of segment costs, and the steps of the dynamic programme."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import Rectangle

from segbf_edu.plots import style
from segbf_edu.plots.narrowband import mark_changes
from segbf_edu.plots.segments import plot_segments
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_cost_table", "plot_one_cut", "plot_partition"]

_HIGHLIGHT = "#bfe0f5"
_BACKGROUND = "#f5f7fa"


def plot_one_cut(
    cuts: Sequence[int], costs: Sequence[float], scene: NarrowbandScene, *, ax: Axes | None = None
) -> Axes:
    """Plot the total cost of two segments against the position of their boundary.

    Parameters
    ----------
    cuts
        The boundaries that were tried. Each is the index of the second segment's first snapshot.
    costs
        The sum of the two segments' costs, for each of these boundaries.
    scene
        The scene, whose true change points are marked.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        The cost against the boundary's position.
    """
    ax = style.axes(ax, 8.0, 3.0)
    mark_changes(ax, scene.change_points)
    ax.plot(cuts, np.real(costs), color=style.colour("offline"), linewidth=2)
    ax.set(xlim=(0, scene.x.shape[-1]), ylabel="Cost of the two segments")
    ax.set_xlabel("First snapshot of the second segment (dotted lines: the true change points)")
    ax.grid(True, axis="y")
    return ax


def plot_cost_table(table: np.ndarray, scene: NarrowbandScene, *, ax: Axes | None = None) -> Axes:
    """Plot the cost of every possible segment, divided by its length, as an image.

    Parameters
    ----------
    table
        The costs, of shape (frames, frames). `table[i, j]` is the cost of the segment from snapshot
        i to snapshot j, both included.
    scene
        The scene, whose true change points are marked.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        The image, with a row for each start i and a column for each end j.
    """
    ax = style.axes(ax, 6.0, 4.6)
    starts, ends = np.indices(table.shape)
    lengths = np.maximum(ends - starts + 1, 1)
    per_snapshot = table / lengths
    image = ax.imshow(per_snapshot.clip(min=0.3), cmap=style.HEAT, norm=LogNorm(0.5, 20))
    bar = ax.figure.colorbar(image, ax=ax, label="Cost per snapshot", format="{x:g}")
    bar.set_ticks([0.5, 1, 2, 5, 10, 20])
    for change in scene.change_points:
        ax.plot(change, change, "o", color="white", mec=style.INK)
        ax.annotate("change point ", (change, change), ha="right", va="top", size=9)
    ax.set(xlabel="Last snapshot j", ylabel="First snapshot i")
    return ax


def plot_partition(
    starts: Sequence[int], scene: NarrowbandScene, *, ax: Axes | None = None
) -> Axes:
    """Plot a partition below the scene's true segments.

    Parameters
    ----------
    starts
        The index of each segment's first snapshot, in increasing order from 0.
    scene
        The scene that was segmented.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        Two rows of segments, against the snapshot index.
    """
    return plot_segments({"offline": SimpleNamespace(starts=list(starts))}, scene, ax=ax)


def plot_table_step(table: np.ndarray, highlight: Sequence[tuple[int, int]], ax: Axes) -> None:
    """Draw a small cost table with its numbers. `highlight` lists entries (i, j) to colour."""
    size = len(table)
    for i in range(size):
        for j in range(i, size):
            _draw_cell(ax, i, j, highlighted=(i, j) in highlight)
            ax.text(j, i, f"{table[i, j]:.1f}", ha="center", va="center", size=9, color=style.INK)
    ax.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5), xticks=range(size), yticks=range(size))
    ax.set_ylabel("Start i")
    style.title(ax, "Cost of the segment from i to n")


def plot_totals(before: np.ndarray, C: float, last: np.ndarray, size: int, ax: Axes) -> None:
    """Draw a bar of E[i − 1] + C + 𝓔(i, n) for each start i. A star marks the shortest."""
    starts = np.arange(len(last))
    totals = before + C + last
    ax.barh(starts, before, 0.7, color=style.MUTED, label="E[i − 1]")
    ax.barh(starts, C, 0.7, left=before, color=style.series_colour(1), label="C")
    ax.barh(starts, last, 0.7, left=before + C, color="#8cc6ec", label="segment")
    for i, total in enumerate(totals):
        x = min(total, 37)  # keeps the text inside the axes
        if i == np.argmin(totals):
            ax.text(x, i, f" {total:.1f} ★", va="center", size=9, weight="bold")
        else:
            ax.text(x, i, f" {total:.1f}", va="center", size=9, weight="normal")
    ax.set(xlim=(0, 45), ylim=(size - 0.5, -0.5), yticks=range(size), xlabel="Total cost")
    style.legend(ax, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3)
    if legend := ax.get_legend():
        legend.set_in_layout(False)  # it extends into the figure's empty corner
    style.title(ax, "Total if the last segment starts at i")


def plot_memory(
    E: np.ndarray, back: np.ndarray, highlight: Sequence[int], size: int, ax: Axes
) -> None:
    """Draw the entries of `E` and `back` computed so far. `highlight` lists columns to colour."""
    for n in range(size):
        for row in range(2):
            _draw_cell(ax, row, n, highlighted=n in highlight)
        if n < len(E):
            ax.text(n, 0, f"{E[n]:.1f}", ha="center", va="center", size=9)
            ax.text(n, 1, str(back[n]), ha="center", va="center", size=9)
    ax.set(xlim=(-0.5, size - 0.5), ylim=(1.5, -0.5), xticks=range(size), xlabel="End n")
    ax.set_yticks([0, 1], ["E[n]", "back[n]"])


def _draw_cell(ax: Axes, row: int, column: int, *, highlighted: bool) -> None:
    colour = _HIGHLIGHT if highlighted else _BACKGROUND
    corner = (column - 0.5, row - 0.5)
    ax.add_patch(Rectangle(corner, 1, 1, facecolor=colour, edgecolor="white"))
