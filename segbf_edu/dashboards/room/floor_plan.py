"""A floor plan on which talkers, waypoints and arrays are moved by mouse, touch or keyboard."""

from collections.abc import Callable
from typing import Any

import anywidget
import numpy as np
import traitlets as t

from segbf_edu.audio.response import floor_response
from segbf_edu.dashboards.room import edits
from segbf_edu.dashboards.room.study import Snapshot
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import asset
from segbf_edu.plots import style
from segbf_edu.plots.room import RESPONSE_COLOURS, RESPONSE_DB, short_name
from segbf_edu.scenes.scene import Scene
from segbf_edu.widgets.messages import explain
from segbf_edu.widgets.scripts import script

_PICTURES = 96  # of the response, through the scene
_TRACK_POINTS = 360
_CURVE_POINTS = 300


class FloorPlan(anywidget.AnyWidget):
    """`scene` follows the user's edits, and may be set. An edit that is refused shows its reason.

    The browser holds the whole animation, so moving `cursor` costs the kernel nothing.
    """

    _esm = script("floor_plan.js", folder="dashboards/room")
    _css = asset("floor_plan.css", "dashboards/room")

    scene: Any = t.Instance(Scene)
    cursor = t.Float(0.0).tag(sync=True)  # seconds
    outdated = t.Bool(False).tag(sync=True)  # a newer response is being computed
    plan: Any = t.Dict().tag(sync=True)
    response: Any = t.Dict().tag(sync=True)

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene=scene)
        self.on_msg(self._answer)

    def edit(self, change: Callable[[Scene], Scene]) -> bool:
        """Apply `change` to the scene, or show why it cannot be. True if it was applied."""
        try:
            changed = change(self.scene)
        except Exception as error:
            self.plan = {**self.plan, "refusal": explain(error)}
            return False
        self.scene = changed
        self.plan = {**self.plan, "refusal": ""}
        return True

    def show_response(self, now: Snapshot) -> None:
        """Paint the beam pattern on the floor, and label each interferer with its suppression."""
        if now.weights is None:
            self.response = {"title": "No beam pattern: return weights to see the nulls"}
            return
        frames = np.linspace(0, len(now.times) - 1, _PICTURES).round().astype(int)
        levels = np.concatenate(
            [_shades(now, now.weights[:, few]) for few in np.array_split(frames, 6)]
        )
        self.response = {
            "levels": levels.tobytes(),
            "shape": levels.shape,
            "palette": RESPONSE_COLOURS(np.arange(256), bytes=True).ravel().tolist(),
            "title": f"Beam pattern at {now.frequency:.0f} Hz, direct path only",
            "legend": [
                f"null {RESPONSE_DB[0]:+.0f}".replace("-", "−"),
                f"{RESPONSE_DB[1]:+.0f} dB",
                "↓ true suppression, echoes included (oracle)",
            ],
            "suppression": [[_suppressed(x) for x in row[frames]] for row in now.suppression],
        }

    @t.observe("scene")
    def _describe(self, _: Any) -> None:
        scene = self.scene
        times = np.linspace(0, scene.duration, _TRACK_POINTS)
        items: list[dict[str, Any]] = []
        for array in scene.arrays:
            items.append(
                {
                    "kind": "array",
                    "name": short_name(array.name),
                    "points": _flat([array.centre]),
                    "mics": _flat(array.positions),
                    "curve": [],
                    "margin": edits.margin(array),
                }
            )
        for k, source in enumerate(scene.sources):
            picks = np.linspace(0, len(source.path) - 1, min(len(source.path), _CURVE_POINTS))
            items.append(
                {
                    "kind": "interferer" if k else "target",
                    "name": short_name(source.name),
                    "number": k,
                    "colour": style.series_colour(k - 1) if k else style.colour("target"),
                    "points": _flat(edits.waypoints(source)),
                    "curve": _flat(source.path[picks.round().astype(int)]),
                    "track": _flat(source.positions(times)),
                    "hops": source.motion == "hop",
                    "margin": edits.WALL_MARGIN,
                }
            )
        self.plan = {
            "corners": _flat(scene.corners),
            "duration": scene.duration,
            "items": items,
            "refusal": "",
        }

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        with self.hold_sync():
            self.edit(lambda scene: _edited(scene, request))
            self.plan = {
                **self.plan,
                "answers": request["id"],
                "dragged": request["action"] == "move",
            }


def _edited(scene: Scene, request: dict[str, Any]) -> Scene:
    """Items are numbered as in the plan: the arrays, the target, then the interferers."""
    item, point = request.get("item", 0), request.get("point", 0)
    talker = item - len(scene.arrays)
    if talker >= len(scene.sources) or (
        talker >= 0 and point >= len(edits.waypoints(scene.sources[talker]))
    ):
        raise InputError("That point is no longer there: choose another.")
    match request["action"]:
        case "move" if talker < 0:
            return edits.move_array(scene, item, request["to"])
        case "move":
            return edits.move_waypoint(scene, talker, point, request["to"])
        case "add_waypoint" if talker > 0:
            return edits.add_waypoint(scene, talker, point)
        case "remove_waypoint" if talker > 0:
            return edits.remove_waypoint(scene, talker, point)
        case "add_interferer":
            return edits.add_interferer(scene)
        case "remove_interferer":
            return edits.remove_interferer(scene, talker - 1 if talker > 0 else -1)
    raise InputError("Select a waypoint of an interferer first.")


def _shades(now: Snapshot, weights: np.ndarray) -> np.ndarray:
    """Places in the palette, (frames, rows from the top, columns)."""
    levels = floor_response(weights, now.scene, now.frequency)[:, ::-1]
    return np.interp(levels, RESPONSE_DB, (0, 255)).astype(np.uint8)


def _flat(points: Any) -> list[list[float]]:
    return np.asarray(points, dtype=float)[:, :2].round(3).tolist()


def _suppressed(level: float) -> str:
    return f"{'↑' if level <= -0.5 else '↓'}{abs(level):.0f} dB" if np.isfinite(level) else ""
