"""The dashboards' floor: the editor, with a beam pattern painted on it."""

import math
from collections.abc import Sequence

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

    scene = t.Instance(Scene)  # another name for `value`

    def __init__(self, scene: Scene, panels: Sequence[dict[str, str]] = ()) -> None:
        super().__init__(scene)
        t.link((self, "value"), (self, "scene"))
        if panels:
            self.responses = [dict(panel) for panel in panels]
        self._field_of: object = None

    def show_responses(self, *shown: tuple[ViewState, dict[str, str]]) -> None:
        """Paint each panel's beam pattern, and label each interferer with its suppression.

        Each argument is one panel's result, and the words to write over it.
        """
        responses = [{**words, **_response(state)} for state, words in shown]
        first, _ = shown[0]
        scene = first.scene
        _, _, target_height = scene.target.waypoints[0]
        # The field is large, so it is computed and sent only if one of these has changed.
        field_of = (scene.corners, scene.arrays, target_height, first.frequency)
        with self.hold_sync():
            if field_of != self._field_of:
                self.field = _field(scene, first.frequency)
                self._field_of = field_of
            self.responses = responses


def _field(scene: Scene, frequency: float) -> dict[str, object]:
    arrivals = floor_arrivals(scene, frequency)[::-1]  # a canvas counts rows from the top
    lowest_db, highest_db = RESPONSE_DB
    return {
        "arrivals": arrivals.astype(np.complex64).tobytes(),
        "shape": arrivals.shape,
        "range": RESPONSE_DB,
        "palette": RESPONSE_COLOURS(np.arange(256), bytes=True).ravel().tolist(),
        "legend": [
            f"Null, {level(lowest_db).replace('.0', '')}",
            f"{highest_db:+.0f} dB, for direct sound at {frequency:.0f} Hz",
            "↓ true suppression, with reflections",
        ],
    }


def _response(now: ViewState) -> dict[str, object]:
    if now.weights is None:
        return {"note": "None: to see the nulls, return weights."}
    return {
        "weights": now.weights.T.astype(np.complex64).tobytes(),
        "frames": len(now.times),
        "suppression": [[_suppressed(db) for db in row.tolist()] for row in now.suppression],
    }


def _suppressed(db: float) -> str:
    if math.isnan(db):
        return ""
    arrow = "↑" if db <= -0.5 else "↓"
    return f"{arrow}{abs(db):.0f} dB"
