"""Constrained layout for a figure that is built again and again with the same panels."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from segbf_edu.plots.axis_cache import look_of


class SteadyLayout(ConstrainedLayoutEngine):
    """Puts the panels where they were in the last picture, if their labels need the same room.

    Measuring every label takes half of the time of a picture. It also makes the panels shake while
    a slider moves.
    """

    def __init__(self) -> None:
        super().__init__()
        self._needs: list[object] = []
        self._boxes: list[Bbox] = []
        self._places: list[tuple[float, float]] = []

    def execute(self, fig: Figure) -> None:
        needs = [self.get(), *_needs_of_figure(fig)]
        if fig.subfigs or needs != self._needs:
            super().execute(fig)
            self._needs = needs
            self._boxes = [ax.get_position(original=True) for ax in fig.axes]
            self._places = [text.get_position() for text in fig.texts]
            return
        for ax, box in zip(fig.axes, self._boxes, strict=True):
            if ax.get_in_layout() and _is_laid_out(ax):
                ax.set_position(box)
                ax.set_in_layout(True)  # `set_position` takes it out
        for text, place in zip(fig.texts, self._places, strict=True):
            if text.get_text() in (fig.get_suptitle(), fig.get_supxlabel(), fig.get_supylabel()):
                text.set_position(place)


def _is_laid_out(ax: Axes) -> bool:
    """False for axes that `add_axes` put in a place of the user's choice."""
    return ax.get_subplotspec() is not None or ax.get_label() == "<colorbar>"


def _needs_of_figure(figure: Figure) -> Iterator[object]:
    """All that decides how much room the panels get."""
    yield figure.get_size_inches().tolist(), figure.dpi
    yield [(text.get_position(), _extent(text)) for text in figure.texts]
    yield [_legend_needs(legend) for legend in figure.legends]
    for ax in figure.axes:
        yield from _needs_of_panel(ax)


def _needs_of_panel(ax: Axes) -> Iterator[object]:
    yield ax.name, ax.get_visible(), ax.axison, ax.get_in_layout(), len(ax.child_axes)
    yield ax.get_position(original=True).bounds  # before any layout: its place in the grid
    if ax.get_aspect() != "auto":
        yield ax.get_aspect(), ax.get_data_ratio()
    yield [_legend_needs(each) for each in ax.get_children() if isinstance(each, Legend)]
    yield [_extent(each) for each in ax.get_children() if isinstance(each, Text)]
    for axis in ax.xaxis, ax.yaxis:
        yield look_of(axis), _tick_labels(axis)


def _tick_labels(axis: Axis) -> list[object]:
    """The labels in view, and whether each is so near an end that it may stick out of the panel."""
    ticks = list(axis.get_majorticklocs())
    formatter = axis.get_major_formatter()
    labels = formatter.format_ticks(ticks)
    low, high, *places = axis.get_transform().transform([*axis.get_view_interval(), *ticks])
    found: list[object] = [formatter.get_offset()]
    for label, place in zip(labels, places, strict=True):
        off_centre = abs((place - low) / (high - low) - 0.5)
        in_view = off_centre < 0.501
        near_an_end = off_centre > 0.48
        if in_view:
            found.append((label, near_an_end))
    return found


def _extent(text: Text) -> object:
    """Roughly the size of a text. A change of a few letters, as in a number, does not count."""
    words = text.get_text()
    return bool(words), words.count("\n"), len(words) // 8, text.get_fontsize(), text.get_rotation()


def _legend_needs(legend: Legend) -> list[object]:
    return [legend.get_bbox_to_anchor().bounds, *map(_extent, legend.get_texts())]
