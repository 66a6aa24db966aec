"""A floor plan on which talkers, waypoints and arrays are moved by mouse, touch or keyboard."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import numpy as np
import traitlets as t

from segbf_edu.audio.spatial_response import floor_arrivals
from segbf_edu.audio.stft import Stft
from segbf_edu.dashboards.room import edits
from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import asset, script
from segbf_edu.plots import style
from segbf_edu.plots.room import RESPONSE_COLOURS, RESPONSE_DB, marks, short_name
from segbf_edu.scenes.scene import Scene
from segbf_edu.widgets.messages import explain, level

_CURVE_POINTS = 300
_UNDO_STEPS = 100
_SCRIPTS = "floor_geometry.js", "floor_panel.js", "floor_tools.js", "floor_plan.js"


class FloorPlan(anywidget.AnyWidget):
    """`scene` follows the user's edits, and may be set. An edit that is refused shows its reason.

    The floor is drawn once for each of `panels`, which are dicts with a "title". The browser has
    the weights of every frame, so moving `cursor` costs the kernel nothing.
    """

    _esm = script(*_SCRIPTS, folder="dashboards/room")
    _css = asset("floor_plan.css", "dashboards/room")

    scene: Any = t.Instance(Scene)
    cursor = t.Float(0.0).tag(sync=True)  # seconds
    outdated = t.Bool(False).tag(sync=True)  # a newer response is being computed
    plan: Any = t.Dict().tag(sync=True)
    field: Any = t.Dict().tag(sync=True)  # how sound from each cell reaches the microphones
    responses: Any = t.List().tag(sync=True)  # for each panel: its words, weights and labels

    def __init__(self, scene: Scene, panels: Sequence[dict[str, str]] = ()) -> None:
        self._earlier: deque[Scene] = deque(maxlen=_UNDO_STEPS)
        self._editor: object = None  # what made the last change
        self._now_editing: object = None
        self._field_of: object = None
        super().__init__(scene=scene, responses=list(panels) or [{"title": "Floor plan"}])
        self.on_msg(self._answer)

    def edit(self, change: Callable[[Scene], Scene], slider: object = None) -> bool:
        """Apply `change` to the scene, or show why it cannot be. True if it was applied.

        Changes in a row by one `slider` are undone together.
        """
        try:
            changed = change(self.scene)
        except Exception as error:
            self.plan = {**self.plan, "refusal": explain(error)}
            return False
        self._now_editing = slider
        try:
            self.scene = changed
        finally:
            self._now_editing = None
        self.plan = {**self.plan, "refusal": ""}
        return True

    def undo(self) -> None:
        """Go back to the scene before the last change, if there was one."""
        if self._earlier:
            self.edit(lambda _: self._earlier.pop(), self.undo)

    def show_responses(self, *shown: tuple[ViewState, dict[str, str]]) -> None:
        """Paint each panel's beam pattern, and label each interferer with its suppression."""
        now = shown[0][0]
        scene, responses = now.scene, [words | _response(each) for each, words in shown]
        wanted = scene.corners, scene.arrays, scene.target.waypoints[0][2], now.frequency
        with self.hold_sync():
            if wanted != self._field_of:
                self.field, self._field_of = _field(scene, now.frequency), wanted
            self.responses = responses

    @t.observe("scene")
    def _describe(self, change: Any) -> None:
        editor = self._now_editing
        goes_on = editor is not None and editor is self._editor
        if isinstance(change.old, Scene) and editor != self.undo and not goes_on:
            self._earlier.append(change.old)
        self._editor = editor
        tick = Stft(self.scene.rate).hop / self.scene.rate
        self.plan = {
            "corners": _flat(self.scene.corners),
            "tick": tick,
            "items": _items(self.scene, tick),
            "refusal": "",
            "warning": edits.crowding(self.scene),
            "undoable": bool(self._earlier),
        }

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        with self.hold_sync():
            if request["action"] == "undo":
                self.undo()
            else:
                self.edit(lambda scene: _edited(scene, request))
            answered = {"answers": request["id"], "dragged": request["action"] == "move"}
            self.plan = self.plan | answered


def _items(scene: Scene, tick: float) -> list[dict[str, Any]]:
    """The arrays, the target, then the interferers. A track has a place for each frame."""
    times = scene.within(np.arange(0, scene.duration + tick, tick))
    items: list[dict[str, Any]] = [
        {
            "kind": "array",
            "name": short_name(array.name),
            "points": _flat([array.centre]),
            "mics": _flat(array.positions),
            "curve": [],
            "margin": edits.margin(array),
        }
        for array in scene.arrays
    ]
    for k, (source, mark) in enumerate(zip(scene.sources, ["★", *marks(scene)], strict=True)):
        picks = np.linspace(0, len(source.path) - 1, min(len(source.path), _CURVE_POINTS))
        sounding = np.flatnonzero(source.sounding(times)).tolist() or [-1]
        items.append(
            {
                "kind": "interferer" if k else "target",
                "name": short_name(source.name),
                "number": k,
                "mark": mark,
                "colour": style.series_colour(k - 1) if k else style.colour("target"),
                "points": _flat(edits.waypoints(source)),
                "curve": _flat(source.path[picks.round().astype(int)]),
                "track": _flat(source.positions(times)),
                "motion": source.motion,
                "start": source.start,
                "stop": scene.duration if source.stop is None else source.stop,
                "sounds": [sounding[0], sounding[-1] + 1],
                "margin": edits.WALL_MARGIN,
            }
        )
    return items


def _edited(scene: Scene, request: dict[str, Any]) -> Scene:
    """Items are numbered as in the plan."""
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
            return edits.add_waypoint(scene, talker, point, request.get("to"))
        case "remove_waypoint" if talker > 0:
            return edits.remove_waypoint(scene, talker, point)
        case "set" if talker > 0 and request["name"] in ("motion", "start", "stop"):
            return edits.with_timing(scene, talker, request["name"], request["to"])
        case "add_interferer":
            return edits.add_interferer(scene)
        case "remove_interferer":
            return edits.remove_interferer(scene, talker - 1 if talker > 0 else -1)
    raise InputError("Select a waypoint of an interferer first.")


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


def _flat(points: Any) -> list[list[float]]:
    return np.asarray(points, dtype=float)[:, :2].round(3).tolist()


def _suppressed(db: float) -> str:
    return f"{'↑' if db <= -0.5 else '↓'}{abs(db):.0f} dB" if db == db else ""
