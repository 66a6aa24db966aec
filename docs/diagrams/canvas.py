"""A small drawing surface for the diagrams. Lengths are in pixels, and y points down."""

import hashlib
import io
import json
from collections.abc import Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.text import Text
from PIL import Image, PngImagePlugin

from segbf_edu.plots.style import INK

WIDTH = 700
TEXT, SMALL, FORMULA = 18, 16, 23  # font sizes; a phone shows a diagram at about half its size
Point = Sequence[float] | np.ndarray

# In the default font for mathematics, ν looks like v.
_SETTINGS: Any = {"mathtext.fontset": "cm", "lines.scale_dashes": False, "svg.hashsalt": "diagram"}


def tint(colour: str, strength: float = 0.2) -> str:
    """Mix a colour with white. A strength of 1 leaves it unchanged."""
    return to_hex(1 - strength * (1 - np.array(to_rgb(colour))))


class Canvas:
    """Collects the shapes of one diagram, and draws them in that order on a white background."""

    def __init__(self, height: int) -> None:
        self.height = height
        self._shapes: list[tuple[type, list[Any], dict[str, Any]]] = []

    def _add(self, kind: type, *geometry: Any, **style: Any) -> None:
        rounded = [(np.round(value, 2) + 0.0).tolist() for value in geometry]
        self._shapes.append((kind, rounded, style))

    def text(self, at: Point, text: str, colour: str = INK, **style: Any) -> None:
        """Write text, centred on `at` unless `ha` says otherwise. `$...$` is mathematics."""
        defaults = {"size": TEXT, "ha": "center", "va": "center", "linespacing": 1.3}
        if text.startswith("$") and text.endswith("$"):
            defaults["size"] = FORMULA
        self._add(Text, *at, text=text, color=colour, **defaults | style)

    def line(
        self, *points: Point, colour: str = INK, width: float = 2, dashed: bool = False
    ) -> None:
        """Join the points with straight lines."""
        dashes = (0, (6, 4)) if dashed else "-"
        self._add(Line2D, *np.array(points).T, color=colour, lw=width, ls=dashes)

    def arrow(
        self, *points: Point, colour: str = INK, width: float = 2, dashed: bool = False
    ) -> None:
        """Join the points, with an arrowhead at the last one."""
        tip = np.array(points[-1], float)
        along = (tip - points[-2]) / np.linalg.norm(tip - points[-2])
        base, across = tip - 11 * along, 5 * np.array([-along[1], along[0]])
        self.line(*points[:-1], base, colour=colour, width=width, dashed=dashed)
        self._add(Polygon, [tip, base + across, base - across], fc=colour, lw=0)

    def span(self, start: Point, end: Point, colour: str = INK) -> None:
        """Mark a distance with a double arrow."""
        for tip in (start, end):
            self.arrow(np.add(start, end) / 2, tip, colour=colour, width=1.5)

    def box(
        self, x: Point, y: Point, fill: str, text: str = "", edge: str = "none", **style: Any
    ) -> None:
        """Draw a box over the ranges `x` and `y`. `style` applies to its text."""
        corner, size = (x[0], y[0]), (x[1] - x[0], y[1] - y[0])
        shape = "round,pad=0,rounding_size=4"
        self._add(FancyBboxPatch, corner, *size, boxstyle=shape, fc=fill, ec=edge, lw=2)
        if text:
            self.text(np.array([x, y]).mean(axis=1), text, **style)

    def disc(self, at: Point, radius: float, fill: str, text: str = "", edge: str = "none") -> None:
        """Draw a filled circle, with text in it."""
        self._add(Circle, at, radius, fc=fill, ec=edge, lw=2)
        if text:
            self.text(at, text)

    def polygon(self, *points: Point, fill: str, edge: str = "none") -> None:
        """Draw a filled polygon."""
        self._add(Polygon, points, fc=fill, ec=edge, lw=2)

    def fingerprint(self) -> str:
        """A hash of the shapes. Unlike a file's bytes, it is the same with every matplotlib."""
        shapes = [(kind.__name__, *rest) for kind, *rest in self._shapes]
        described = json.dumps([WIDTH, self.height, _SETTINGS, shapes])
        return f"shapes-{hashlib.sha256(described.encode()).hexdigest()[:16]}"

    def svg(self) -> bytes:
        """The diagram as an SVG file, which contains the fingerprint and needs no font."""
        metadata = {"Date": None, "Creator": None, "Identifier": self.fingerprint()}
        drawn = self._save(format="svg", metadata=metadata)
        drawn = drawn.replace(b'pt" height', b'" height', 1).replace(b'pt" view', b'" view', 1)
        return b" ".join(drawn.split()).replace(b"> <", b">\n<") + b"\n"

    def png(self) -> bytes:
        """The diagram as a PNG file with a palette, which contains the fingerprint."""
        picture = Image.open(io.BytesIO(self._save(format="png"))).convert("RGB")
        notes, file = PngImagePlugin.PngInfo(), io.BytesIO()
        notes.add_text("Comment", self.fingerprint())
        few_colours = picture.quantize(256)
        few_colours.save(file, "png", optimize=True, pnginfo=notes)
        return file.getvalue()

    def _save(self, **options: Any) -> bytes:
        with matplotlib.style.context(["default", _SETTINGS]):
            # At 72 dots per inch, one point is one pixel.
            figure = Figure(figsize=(WIDTH / 72, self.height / 72), dpi=72, facecolor="white")
            ax = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(self.height, 0))
            ax.set_axis_off()
            for kind, geometry, style in self._shapes:
                ax.add_artist(kind(*geometry, **style, zorder=1, clip_on=False))
            file = io.BytesIO()
            figure.savefig(file, **options)
        return file.getvalue()
