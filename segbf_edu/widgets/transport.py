"""A play button and a scrubber for the time cursor."""

import anywidget
import traitlets as t

from segbf_edu.files.bundled import script
from segbf_edu.widgets.inputs import FROM_PAGE


class Transport(anywidget.AnyWidget):
    """Moves `value` from 0 to `end`, at `speed` a second.

    It follows the browser's clock, so a slow kernel skips pictures and never falls behind.
    Dragging on a time axis in the same view moves it too.
    """

    _esm = script("touch.js", "transport.js")

    label = t.Unicode("Snapshot").tag(sync=True)
    value = t.Float(0.0).tag(**FROM_PAGE)
    end = t.Float(1.0).tag(sync=True)
    step = t.Float(1.0).tag(sync=True)
    speed = t.Float(1.0).tag(sync=True)
