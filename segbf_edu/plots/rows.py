"""Rows of segments on a time axis. Every figure, lesson and dashboard draws them with this."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from segbf_edu._types import Array
from segbf_edu.plots import style

_HALF_HEIGHT = 0.38  # of a box, where the rows are 1 apart
_MOST_MARKS = 40  # more detections than this would hide the segments


@dataclass(frozen=True, eq=False)
class Row:
    """One partition. Its times are in the unit of the axis: seconds, or snapshots."""

    name: str
    colour: str
    starts: Sequence[float] | Array  # the first is 0
    detected_at: Sequence[float] | Array = ()  # for an online search: one for each start


def true_row(changes: Sequence[float] | Array, name: str = "truth") -> Row:
    """The true segments, from the change points."""
    return Row(name, style.MUTED, [0, *changes])


def draw_rows(ax: Axes, rows: Sequence[Row], end: float, *, mark_size: float = 7.5) -> None:
    """Draw segments as boxes in alternate shades, with a triangle where each was detected."""
    for level, row in enumerate(rows):
        top = level - _HALF_HEIGHT
        bottom = level + _HALF_HEIGHT
        spans = pairwise([*row.starts, end])
        corners = [[(a, top), (b, top), (b, bottom), (a, bottom)] for a, b in spans]
        shades = [to_rgba(row.colour, 0.9), to_rgba(row.colour, 0.35)]
        ax.add_collection(PolyCollection(corners, facecolors=shades, linewidths=0), autolim=False)
        detections = row.detected_at[1:]
        if 0 < len(detections) <= _MOST_MARKS:
            marks = Line2D(detections, [level] * len(detections), linestyle="", marker="v")
            marks.set(color=style.INK, markeredgecolor="white", markersize=style.points(mark_size))
            ax.add_line(marks)
    ax.set_yticks(range(len(rows)), [style.plain(row.name) for row in rows])
    ax.set_xlim(0, end)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.spines["left"].set_visible(False)
