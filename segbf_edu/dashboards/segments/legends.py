"""The legends in "Segments and nulls". They never change, so they are drawn once."""

from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D


def legend_at(
    figure: FigureBase,
    handles: list[Line2D],
    anchor: tuple[float, float],
    loc: Literal["lower right", "lower center"],
    *,
    columns: int = 4,
    spacing: float = 1.0,
    line_length: float = 1.5,
) -> None:
    """A compact legend, whose point `loc` is at `anchor`, in fractions of the figure."""
    figure.legend(
        handles=handles,
        loc=loc,
        bbox_to_anchor=anchor,
        ncols=columns,
        columnspacing=spacing,
        handlelength=line_length,
        frameon=False,
        fontsize=9,
        handletextpad=0.4,
        borderaxespad=0,
        borderpad=0.3,
    )


def beside_title(
    ax: Axes,
    handles: list[Line2D],
    *,
    right: float | None = None,
    columns: int = 4,
    spacing: float = 1.0,
) -> None:
    """A legend level with the panel's title, where it hides no data.

    It ends at the panel's edge, or at `right`, which is a fraction of the figure's width.
    """
    box = ax.get_position()
    anchor = (box.x1 if right is None else right, box.y1)
    legend_at(ax.figure, handles, anchor, "lower right", columns=columns, spacing=spacing)


def line(label: str, colour: str, linestyle: Literal["-", "--", ":"] = "-") -> Line2D:
    return Line2D([], [], color=colour, linestyle=linestyle, linewidth=2, label=label)


def mark(label: str, marker: str, colour: str) -> Line2D:
    size = 11 if marker == "*" else 7
    return Line2D([], [], color=colour, marker=marker, markersize=size, linestyle="", label=label)
