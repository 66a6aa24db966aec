"""A picture of constant shape that shows when it is being computed, and any error."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import TypedDict

import anywidget
import traitlets as t
from matplotlib.axes import Axes

from segbf_edu.files.bundled import asset, script
from segbf_edu.plots.canvas import Canvas
from segbf_edu.plots.style import DPI
from segbf_edu.widgets.compatibility import widget_by_id
from segbf_edu.widgets.inputs import FROM_PAGE
from segbf_edu.widgets.updates import TURN, working

_SENDING = threading.RLock()
_HIGHEST_SCALE = 2.0  # a denser screen gets no more pixels than this, as they take time to draw


class _Track(TypedDict):
    """Where a time axis is on the picture."""

    box: list[float]  # left, bottom, width and height, as fractions of the picture
    limits: list[float]  # the times at its two ends


class _Message(TypedDict, total=False):
    """What the page sends: a question, a list of widgets to send again, or a click."""

    working: str
    resend: list[str]
    x: float
    y: float


def nominal_size(inches: Iterable[float]) -> list[float]:
    """A figure's width and height in pixels, at a scale of 1."""
    return [DPI * float(side) for side in inches]


class Picture(anywidget.AnyWidget):
    """A PNG image. The browser keeps the old one until the new is decoded, to avoid flicker.

    The time cursor is drawn by the browser, so moving it needs no work from the kernel.
    """

    _esm = script("leaving.js", "reconnect.js", "kernel.js", "touch.js", "picture.js")
    _css = asset("views.css") + asset("accessibility.css")

    png = t.Bytes().tag(sync=True)
    size: t.List[float] = t.List(t.Float()).tag(sync=True)  # nominal width and height in pixels
    alt = t.Unicode().tag(sync=True)
    status = t.Unicode().tag(sync=True)  # empty unless computing
    error = t.Unicode().tag(sync=True)
    scale = t.Float(1.0).tag(**FROM_PAGE)  # screen pixels per nominal pixel
    clickable = t.Bool(False).tag(sync=True)
    tracks: t.List[_Track] = t.List().tag(sync=True)
    cursor = t.Float(0.0).tag(**FROM_PAGE)  # in the units of those axes
    span: t.List[float] = t.List(t.Float()).tag(**FROM_PAGE)  # [from, to], or empty
    selects = t.Bool(False).tag(sync=True)  # dragging on the first track sets `span`
    _at_rest = t.Unicode().tag(sync=True)  # the last "working" query that found the kernel idle

    def __init__(self, **traits: object) -> None:
        super().__init__(**traits)
        self._clicks: list[Callable[[float, float], None]] = []
        self.on_msg(self._receive)

    def show_canvas(self, canvas: Canvas[object], time_axes: Sequence[Axes] = ()) -> None:
        """Show what is drawn on the canvas, with the cursor on `time_axes`, and clear any error."""
        png = canvas.png(min(self.scale, _HIGHEST_SCALE))
        with self.hold_sync():
            self.png = png
            self.size = nominal_size(canvas.figure.get_size_inches())
            self.error = ""
            self.track(time_axes)

    def show_busy(self, busy: bool) -> None:
        if not busy:
            self.status = ""
        elif not self.status:  # or it already says what is being computed
            self.status = "Computing…"

    def on_click(self, action: Callable[[float, float], None]) -> None:
        """Call `action(x, y)` with each click's place, in fractions from the lower left."""
        self.clickable = True
        self._clicks.append(action)

    def track(self, panels: Sequence[Axes]) -> None:
        """Show the cursor, or the span, on these axes, and let a drag on them set it."""
        self.tracks = [
            {
                "box": [float(edge) for edge in ax.get_position().bounds],
                "limits": [float(limit) for limit in ax.get_xlim()],
            }
            for ax in panels
        ]

    def send_state(self, key: str | Iterable[str] | None = None) -> None:
        """Two threads set `status`. The lock keeps an older value from being sent after a newer."""
        with _SENDING:
            super().send_state(key)

    def _receive(self, _: object, message: _Message, buffers: list[memoryview]) -> None:
        if "working" in message:  # the page asks whether "Computing…" is still true
            if not working():
                self._at_rest = message["working"]
        elif "resend" in message:  # the page has missed messages: see reconnect.js
            _resend(message["resend"])
        elif "x" in message and "y" in message:
            for action in self._clicks:
                action(float(message["x"]), float(message["y"]))


def _resend(model_ids: Sequence[str]) -> None:
    """Send the state of these widgets again, at a moment when no view is changing it."""
    with TURN:
        for model_id in model_ids:
            widget = widget_by_id(model_id)
            if widget is not None:
                widget.send_state(set(widget.keys) - {"_esm", "_css"})
