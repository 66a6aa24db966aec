"""The legends in "Segments and nulls". They never change, so they are drawn once."""

from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

LOOK: dict = {
    "ncols": 4,
    "frameon": False,
    "fontsize": 9,
    "handlelength": 1.5,
    "handletextpad": 0.4,
    "columnspacing": 1.0,
    "borderaxespad": 0,
    "borderpad": 0.3,
}


def beside_title(ax: Axes, handles: list[Line2D], **options: Any) -> None:
    """A legend level with the panel's title, where it hides no data."""
    corner = ax.get_position().corners()[-1]
    options = {**LOOK, "bbox_to_anchor": tuple(corner), **options}
    ax.figure.legend(handles=handles, loc="lower right", **options)


def line(label: str, colour: str, linestyle: Literal["-", "--", ":"] = "-") -> Line2D:
    return Line2D([], [], color=colour, linestyle=linestyle, linewidth=2, label=label)


def mark(label: str, marker: str, colour: str) -> Line2D:
    size = 11 if marker == "*" else 7
    return Line2D([], [], color=colour, marker=marker, markersize=size, linestyle="", label=label)
