"""A figure that is redrawn often, and encoded as PNG as quickly as possible."""

import struct
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from segbf_edu.plots.axis_cache import AxisCache
from segbf_edu.plots.steady_layout import SteadyLayout
from segbf_edu.plots.style import DPI, new_figure


class Canvas:
    """A reusable figure.

    Without `layout`, every picture starts from an empty figure. The panels' places, and any axis
    that is as it was, are then taken from the last picture.

    With it, `layout(figure)` makes the axes once. Ticks and labels take most of matplotlib's time,
    so they are cached as pixels until one of them changes, and only the data is redrawn. Artists
    that `layout` makes with `animated=True` are kept between pictures: give them new values.
    """

    def __init__(self, size: tuple[float, float], layout: Callable[[Figure], Any] | None) -> None:
        self.size, self.figure = size, new_figure(*size)
        self._keeps_axes = layout is not None
        if layout is None:
            self.figure.set_layout_engine(SteadyLayout())
        self._surface = layout(self.figure) if layout else self.figure
        self._fixed = {child for ax in self.figure.axes for child in ax.get_children()}
        self._axis_cache = AxisCache()
        self._background: Any = None
        self._background_of: object = None

    def begin(self) -> Any:
        """Remove the last picture's data. Returns what `layout` returned, or else the figure."""
        if not self._keeps_axes:
            for ax in self.figure.axes:
                self.figure.delaxes(ax)  # `clear` alone would first reset each, which is slow
            self.figure.clear()
            return self.figure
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
        canvas: Any = self.figure.canvas
        if self._keeps_axes:
            self._draw_over_background(canvas)
        else:
            with self._axis_cache.used_for(self.figure):
                canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _data(self, ax: Axes) -> list[Artist]:
        return [child for child in ax.get_children() if child not in self._fixed]

    def _draw_over_background(self, canvas: Any) -> None:
        panels = [ax for ax in self.figure.axes if ax.get_visible()]
        data = [
            artist
            for ax in panels
            for artist in sorted(ax.get_children(), key=lambda artist: artist.get_zorder())
            if artist.get_visible() and (artist.get_animated() or artist not in self._fixed)
        ]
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
    rows = np.pad(np.asarray(image).reshape(image.height, -1), ((0, 0), (1, 0)))  # 0: no filter
    header = struct.pack(">IIBBBBB", *image.size, 8, 2, 0, 0, 0)  # 8-bit RGB
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
