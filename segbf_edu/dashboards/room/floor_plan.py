"""The dashboards' floor: the editor, with a beam pattern painted on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import traitlets as t

from segbf_edu.audio.spatial_response import floor_arrivals
from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.plots.room import RESPONSE_COLOURS, RESPONSE_DB
from segbf_edu.scenes.scene import Scene
from segbf_edu.widgets.floor_editor import FloorEditor
from segbf_edu.widgets.messages import level


class FloorPlan(FloorEditor):
    """The floor is drawn once for each of `panels`, which are dicts with a "title".

    The browser has the weights of every frame, so moving `cursor` costs the kernel nothing.
    """

    scene: Any = t.Instance(Scene)  # another name for `value`

    def __init__(self, scene: Scene, panels: Sequence[dict[str, str]] = ()) -> None:
        super().__init__(scene)
        t.link((self, "value"), (self, "scene"))
        self.responses = list(panels) or self.responses
        self._field_of: object = None

    def show_responses(self, *shown: tuple[ViewState, dict[str, str]]) -> None:
        """Paint each panel's beam pattern, and label each interferer with its suppression."""
        now = shown[0][0]
        scene, responses = now.scene, [words | _response(each) for each, words in shown]
        wanted = scene.corners, scene.arrays, scene.target.waypoints[0][2], now.frequency
        with self.hold_sync():
            if wanted != self._field_of:
                self.field, self._field_of = _field(scene, now.frequency), wanted
            self.responses = responses


def _field(scene: Scene, frequency: float) -> dict[str, Any]:
    arrivals = floor_arrivals(scene, frequency)[::-1]  # a canvas counts rows from the top
    return {
        "arrivals": arrivals.astype(np.complex64).tobytes(),
        "shape": arrivals.shape,
        "range": RESPONSE_DB,
        "palette": RESPONSE_COLOURS(np.arange(256), bytes=True).ravel().tolist(),
        "legend": [
            f"Null, {level(RESPONSE_DB[0]).replace('.0', '')}",
            f"{RESPONSE_DB[1]:+.0f} dB, for direct sound at {frequency:.0f} Hz",
            "↓ true suppression, with reflections",
        ],
    }


def _response(now: ViewState) -> dict[str, Any]:
    if now.weights is None:
        return {"note": "None: to see the nulls, return weights."}
    return {
        "weights": now.weights.T.astype(np.complex64).tobytes(),
        "frames": len(now.times),
        "suppression": [[_suppressed(db) for db in row.tolist()] for row in now.suppression],
    }


def _suppressed(db: float) -> str:
    return f"{'↑' if db <= -0.5 else '↓'}{abs(db):.0f} dB" if db == db else ""
