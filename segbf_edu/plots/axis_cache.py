"""Keeps each axis of a figure as pixels, for the next picture that has the same axis.

Matplotlib takes longer to make and draw the ticks, their labels and the grid than all the data.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axis import Axis, Tick
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from segbf_edu.plots.notebook import Axes


@dataclass(frozen=True, eq=False)
class _Layer:
    """RGBA pixels with the bottom row first, and the place of their lower left corner."""

    left: int
    bottom: int
    pixels: np.ndarray


class AxisCache:
    """Holds the layers of the last picture, each under a description of how it looks."""

    def __init__(self) -> None:
        self._layers: dict[str, _Layer] = {}

    @contextmanager
    def used_for(self, figure: Figure) -> Iterator[None]:
        """While the figure is drawn in this block, an axis that is unchanged is only copied."""
        earlier = self._layers
        self._layers = {}
        panels = [ax for ax in figure.axes if type(ax) is Axes]  # not polar, and not 3-D
        axes = [axis for ax in panels for axis in (ax.xaxis, ax.yaxis) if _is_plain(axis)]
        for axis in axes:
            vars(axis)["draw"] = partial(self._draw, axis, look_of(axis), earlier)
        try:
            yield
        finally:
            for axis in axes:
                vars(axis).pop("draw", None)

    def _draw(
        self, axis: Axis, look: str, earlier: dict[str, _Layer], renderer: RendererAgg
    ) -> None:
        key = repr([look, _scale(axis), renderer.width, renderer.height, renderer.dpi])
        layer = earlier[key] if key in earlier else _layer_of(axis, renderer)
        self._layers[key] = layer
        if layer.pixels.size:
            renderer.draw_image(renderer.new_gc(), layer.left, layer.bottom, layer.pixels)


def _layer_of(axis: Axis, like: RendererAgg) -> _Layer:
    """Draw the axis alone on a transparent ground, and cut off the empty margins."""
    renderer = RendererAgg(like.width, like.height, like.dpi)
    type(axis).draw(axis, renderer)
    pixels = np.asarray(renderer.buffer_rgba())[::-1]
    rows = np.flatnonzero(pixels[..., 3].any(axis=1))
    columns = np.flatnonzero(pixels[rows, :, 3].any(axis=0))
    if not len(rows):
        return _Layer(0, 0, np.empty((0, 0, 4), np.uint8))
    inked = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return _Layer(int(columns[0]), int(rows[0]), inked.copy())


def _scale(axis: Axis) -> list[object]:
    """Where the axis is, and its ticks. These are known only once the figure has been laid out."""
    found: list[object] = [axis.axes.bbox.bounds, list(axis.get_view_interval())]
    for ticks, formatter in (
        (axis.get_majorticklocs(), axis.get_major_formatter()),
        (axis.get_minorticklocs(), axis.get_minor_formatter()),
    ):
        places = axis.get_transform().transform(np.asarray(ticks, float))
        found += [places.tolist(), formatter.format_ticks(list(ticks)), formatter.get_offset()]
    return found


def _ticks(axis: Axis) -> list[Tick]:
    """The ticks that exist so far. Those that matplotlib makes later are copies of the first."""
    return [*axis.majorTicks, *axis.minorTicks]


def _texts(axis: Axis) -> list[Text]:
    labels = [label for tick in _ticks(axis) for label in (tick.label1, tick.label2)]
    return [axis.label, axis.get_offset_text(), *labels]


def _is_plain(axis: Axis) -> bool:
    """False if a text has a box or an outline, which `look_of` does not describe."""
    return not any(text.get_bbox_patch() or text.get_path_effects() for text in _texts(axis))


def look_of(axis: Axis) -> str:
    """A description that changes whenever the fonts, colours, lines or labels do."""
    ticks = _ticks(axis)
    lines = [line for tick in ticks for line in (tick.tick1line, tick.tick2line, tick.gridline)]
    return repr(
        [
            axis.get_visible(),
            axis.get_scale(),
            axis.get_label_position(),
            axis.labelpad,
            [tick.get_visible() for tick in ticks],
            [_line_look(line) for line in lines],
            [_text_look(text) for text in _texts(axis)],
        ]
    )


def _line_look(line: Line2D) -> list[object]:
    if not line.get_visible():
        return []
    stroke = line.get_color(), line.get_alpha(), line.get_linewidth(), line.get_linestyle()
    mark = line.get_marker(), line.get_markersize()
    edge = line.get_markeredgecolor(), line.get_markeredgewidth()
    return [stroke, mark, edge, line.get_transform().transform((0, 0)).tolist()]


def _text_look(text: Text) -> list[object]:
    if not text.get_visible():
        return []
    font = hash(text.get_fontproperties()), text.get_color(), text.get_alpha()
    alignment = text.get_horizontalalignment(), text.get_verticalalignment(), text.get_rotation()
    place = text.get_transform().transform(text.get_position()).tolist()
    return [text.get_text(), font, alignment, place]
