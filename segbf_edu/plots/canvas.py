"""A figure that is redrawn often, and encoded as PNG as quickly as possible."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable
from typing import Generic, TypeVar, overload

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from segbf_edu.plots.axis_cache import AxisCache
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.plots.steady_layout import SteadyLayout
from segbf_edu.plots.style import DPI, new_figure

# What a picture is drawn on: the figure, or whatever `layout` returns.
Surface = TypeVar("Surface", covariant=True)


class Canvas(Generic[Surface]):
    """A reusable figure.

    Without `layout`, every picture starts from an empty figure. The panels' places, and any axis
    that is as it was, are then taken from the last picture.

    With it, `layout(figure)` makes the axes once. Ticks and labels take most of matplotlib's time,
    so they are cached as pixels until one of them changes, and only the data is redrawn. Artists
    that `layout` makes with `animated=True` are kept between pictures: give them new values.
    """

    _surface: Surface

    @overload
    def __init__(self: Canvas[Figure], size: tuple[float, float], layout: None) -> None: ...
    @overload
    def __init__(self, size: tuple[float, float], layout: Callable[[Figure], Surface]) -> None: ...
    @overload
    def __init__(
        self: Canvas[object], size: tuple[float, float], layout: Callable[[Figure], object] | None
    ) -> None: ...
    def __init__(
        self: Canvas[object], size: tuple[float, float], layout: Callable[[Figure], object] | None
    ) -> None:
        self.size = size
        self._keeps_axes = layout is not None
        with without_pyplot():
            self.figure = new_figure(*size)
            if layout is None:
                self.figure.set_layout_engine(SteadyLayout())
                self._surface = self.figure
            else:
                self._surface = layout(self.figure)
        self._fixed = {child for ax in self.figure.axes for child in ax.get_children()}
        self._axis_cache = AxisCache()
        self._background: object = None  # pixels, in a form that only matplotlib reads
        self._background_of: object = None

    def begin(self) -> Surface:
        """Remove the last picture's data. Returns what `layout` returned, or else the figure."""
        if not self._keeps_axes:
            for ax in self.figure.axes:
                self.figure.delaxes(ax)  # `clear` alone would first reset each, which is slow
            self.figure.clear()
            return self._surface
        for ax in self.figure.axes:
            data = self._data(ax)
            for artist in data:
                artist.remove()
            if data:
                ax.containers.clear()
                ax.set_prop_cycle(None)
                ax.relim()
        return self._surface

    def png(self, scale: float = 1.0) -> bytes:
        """The picture, encoded."""
        return _png(self.image(scale))

    def image(self, scale: float = 1.0) -> Image.Image:
        """The picture, with `scale` pixels for each pixel of its nominal size."""
        self.figure.set_dpi(DPI * scale)
        canvas = self.figure.canvas
        assert isinstance(canvas, FigureCanvasAgg)
        if self._keeps_axes:
            self._draw_over_background(canvas)
        else:
            with self._axis_cache.used_for(self.figure):
                canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _data(self, ax: Axes) -> list[Artist]:
        return [child for child in ax.get_children() if child not in self._fixed]

    def _redrawn(self, ax: Axes) -> list[Artist]:
        """The artists that are not part of the background, from the back to the front."""
        visible = [artist for artist in ax.get_children() if artist.get_visible()]
        changing = [each for each in visible if each.get_animated() or each not in self._fixed]
        return sorted(changing, key=lambda artist: artist.get_zorder())

    def _draw_over_background(self, canvas: FigureCanvasAgg) -> None:
        panels = [ax for ax in self.figure.axes if ax.get_visible()]
        data = [artist for ax in panels for artist in self._redrawn(ax)]
        if self._background is None:
            # Place the axes once, with legends and all, so that they never move afterwards.
            if engine := self.figure.get_layout_engine():
                engine.execute(self.figure)
            self.figure.set_layout_engine("none")
        if self._decorations(panels) != self._background_of:
            for artist in data:
                artist.set_visible(False)
            try:
                canvas.draw()
            finally:
                for artist in data:
                    artist.set_visible(True)
            self._background = canvas.copy_from_bbox(self.figure.bbox)
            self._background_of = self._decorations(panels)
        canvas.restore_region(self._background)
        for artist in data:
            self.figure.draw_artist(artist)

    def _decorations(self, panels: list[Axes]) -> object:
        """Everything that the background depends on."""
        found: list[object] = [self.figure.dpi, [text.get_text() for text in self.figure.texts]]
        for ax in panels:
            found += [id(ax), ax.axison, ax.get_xlim(), ax.get_ylim(), ax.get_aspect()]
            found += [ax.get_title(side) for side in ("left", "center", "right")]
            for axis in (ax.xaxis, ax.yaxis):
                ticks = list(axis.get_majorticklocs())
                found += [axis.get_label_text(), axis.get_scale(), ticks]
                found += [axis.get_major_formatter().format_ticks(ticks)]
        return found


def _png(image: Image.Image) -> bytes:
    """Encode without row filters: for figures, as small as Pillow's PNG and twice as quick."""
    pixels = np.asarray(image).reshape(image.height, -1)
    rows = np.pad(pixels, ((0, 0), (1, 0)))  # each row begins with 0, which means "no filter"
    header = struct.pack(">IIBBBBB", *image.size, 8, 2, 0, 0, 0)  # 8-bit RGB
    parts = [
        b"\x89PNG\r\n\x1a\n",
        _chunk(b"IHDR", header),
        _chunk(b"IDAT", zlib.compress(rows.data, 1)),
        _chunk(b"IEND", b""),
    ]
    return b"".join(parts)


def _chunk(name: bytes, data: bytes) -> bytes:
    """One part of a PNG file: its length, name, data and checksum."""
    body = name + data
    return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))
