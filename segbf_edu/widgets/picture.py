"""A picture of constant shape that shows when it is being computed, and any error."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import traitlets as t
from matplotlib.axes import Axes

from segbf_edu.files.bundled import asset, script
from segbf_edu.widgets.compatibility import widget_by_id
from segbf_edu.widgets.inputs import FROM_PAGE
from segbf_edu.widgets.updates import TURN, working

_SENDING = threading.RLock()


class Picture(anywidget.AnyWidget):
    """A PNG image. The browser keeps the old one until the new is decoded, to avoid flicker.

    The time cursor is drawn by the browser, so moving it needs no work from the kernel.
    """

    _esm = script("leaving.js", "reconnect.js", "kernel.js", "touch.js", "picture.js")
    _css = asset("views.css") + asset("accessibility.css")

    png = t.Bytes().tag(sync=True)
    size: Any = t.List(t.Float()).tag(sync=True)  # nominal width and height in pixels
    alt = t.Unicode().tag(sync=True)
    status = t.Unicode().tag(sync=True)  # empty unless computing
    error = t.Unicode().tag(sync=True)
    scale = t.Float(1.0).tag(**FROM_PAGE)  # screen pixels per nominal pixel
    clickable = t.Bool(False).tag(sync=True)
    tracks: Any = t.List().tag(sync=True)  # where the time axes are
    cursor = t.Float(0.0).tag(**FROM_PAGE)  # in the units of those axes
    span: Any = t.List(t.Float()).tag(**FROM_PAGE)  # [from, to], or empty
    selects = t.Bool(False).tag(sync=True)  # dragging on the first track sets `span`
    _at_rest = t.Unicode().tag(sync=True)  # the last "working" query that found the kernel idle

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._clicks: list[Callable[[float, float], None]] = []
        self.on_msg(self._receive)

    def show_busy(self, busy: bool) -> None:
        self.status = (self.status or "Computing…") if busy else ""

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

    def send_state(self, key: Any = None) -> None:
        """Two threads set `status`. The lock keeps an older value from being sent after a newer."""
        with _SENDING:
            super().send_state(key)

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        match message:
            case {"working": question}:  # the page asks whether "Computing…" is still true
                if not working():
                    self._at_rest = question
            case {"resend": model_ids}:  # the page has missed messages: see reconnect.js
                _resend(model_ids)
            case {"x": x, "y": y}:
                for action in self._clicks:
                    action(float(x), float(y))


def _resend(model_ids: Sequence[str]) -> None:
    """Send the state of these widgets again, at a moment when no view is changing it."""
    with TURN:
        for widget in filter(None, map(widget_by_id, model_ids)):
            widget.send_state(set(widget.keys) - {"_esm", "_css"})
