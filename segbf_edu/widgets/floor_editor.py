"""A floor plan on which talkers, waypoints and arrays are moved by mouse, touch or keyboard."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets as w
import numpy as np
import traitlets as t
from numpy.typing import ArrayLike

from segbf_edu.audio.stft import Stft
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import asset, script
from segbf_edu.plots import style
from segbf_edu.plots.room import marks, short_name
from segbf_edu.scenes import Scene, edits, load_scene, turn_edits
from segbf_edu.widgets.messages import explain

_CURVE_POINTS = 300
_UNDO_STEPS = 100
_SCRIPTS = (
    "floor_geometry.js",
    "floor_panel.js",
    "floor_turns.js",
    "floor_tools.js",
    "floor_plan.js",
)


class FloorEditor(anywidget.AnyWidget, w.ValueWidget):
    """A room from above, in which you drag the talkers, their paths and the array.

    Use it as a control of a `LiveView` or of `ipywidgets.interact`. An edit that is not possible is
    refused, and the reason is shown on the floor. Under "Talkers" you set who speaks when.

    Parameters
    ----------
    scene : Scene, str or path
        A scene, the name of a preset, or a scene file.

    Attributes
    ----------
    value : Scene
        The scene as it has been edited. It changes when a drag ends. You may set and observe it.
    cursor
        The time at which the talkers are drawn, in seconds. To move it with a slider, use
        `ipywidgets.link((slider, "value"), (floor, "cursor"))`.

    Examples
    --------
    >>> from dataclasses import replace
    >>> floor = FloorEditor("changing-seats")
    >>> floor.value = replace(floor.value, t60=0.4)
    >>> floor.undo()
    >>> floor.value == load_scene("changing-seats")
    True
    """

    _esm = script(*_SCRIPTS)
    _css = asset("floor_plan.css")

    value: Any = t.Instance(Scene)
    description = t.Unicode()  # not shown, but `interact` gives every control one
    cursor = t.Float(0.0).tag(sync=True)
    plan: Any = t.Dict().tag(sync=True)
    # The page draws the floor once for each response. A subclass can give them beam patterns.
    responses: Any = t.List([{"title": "Floor plan", "shows_time": True}]).tag(sync=True)
    field: Any = t.Dict().tag(sync=True)  # how sound from each cell reaches the microphones
    outdated = t.Bool(False).tag(sync=True)  # a newer response is being computed

    def __init__(self, scene: Scene | str | os.PathLike[str]) -> None:
        if not isinstance(scene, Scene | str | os.PathLike):
            raise InputError(
                f"FloorEditor needs a Scene, not a {type(scene).__name__}: give it "
                'load_scene("changing-seats"), or the name of a preset or a scene file.'
            )
        self._earlier: deque[Scene] = deque(maxlen=_UNDO_STEPS)
        self._editor: object = None  # what made the last change
        self._now_editing: object = None
        super().__init__(value=scene if isinstance(scene, Scene) else load_scene(scene))
        self.on_msg(self._answer)

    def edit(self, change: Callable[[Scene], Scene], slider: object = None) -> bool:
        """Change the scene, or show on the floor why that is not possible.

        Parameters
        ----------
        change
            A function that takes the scene and returns a new one.
        slider
            The control that makes this change. Its changes in a row are undone together.

        Returns
        -------
        bool
            Whether the change was made.
        """
        try:
            changed = change(self.value)
        except Exception as error:
            self.plan = {**self.plan, "refusal": explain(error)}
            return False
        self._now_editing = slider
        try:
            self.value = changed
        finally:
            self._now_editing = None
        self.plan = {**self.plan, "refusal": ""}
        return True

    def undo(self) -> None:
        """Go back to the scene before the last change, if there was one."""
        if self._earlier:
            self.edit(lambda _: self._earlier.pop(), self.undo)

    @t.observe("value")
    def _describe(self, change: Any) -> None:
        editor = self._now_editing
        goes_on = editor is not None and editor is self._editor
        if isinstance(change.old, Scene) and editor != self.undo and not goes_on:
            self._earlier.append(change.old)
        self._editor = editor
        tick = Stft(self.value.rate).hop / self.value.rate
        self.plan = {
            "corners": _flat(self.value.corners),
            "tick": tick,
            "duration": self.value.duration,
            "items": _items(self.value, tick),
            "refusal": "",
            "warning": edits.crowding(self.value),
            "undoable": bool(self._earlier),
        }

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        request = request | {"item": _renumbered(self.plan["items"], request)}
        answer = {"answers": request["id"], "dragged": request["action"] == "move", "added": None}
        with self.hold_sync():
            if request["action"] == "undo":
                self.undo()
            elif self.edit(lambda scene: _edited(scene, request)):
                answer["added"] = _added(self.value, request)
                answer["warning"] = edits.crowding(self.value) or _out_of_reach(self.value, request)
            self.plan = self.plan | answer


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
                "turns": [
                    [start, scene.duration if stop == np.inf else stop]
                    for start, stop in turn_edits.turns_of(source)
                ],
                "sounding": source.sounding(times).tolist(),
                "margin": edits.WALL_MARGIN,
            }
        )
    return items


def _renumbered(items: list[dict[str, Any]], request: dict[str, Any]) -> int | None:
    """The present number of the item that the page named, or None if it has been removed."""
    item = request.get("item", 0)
    if "of" not in request:
        return item
    named = [index for index, each in enumerate(items) if each["name"] == request["of"]]
    return item if item in named else next(iter(named), None)


def _edited(scene: Scene, request: dict[str, Any]) -> Scene:
    """Items are numbered as in the plan."""
    if request["action"] == "add_interferer":
        return edits.add_interferer(scene)
    item, point = request["item"], request.get("point", 0)
    if item is None:
        raise InputError(f"{request['of']} is no longer there: choose another talker.")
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
        case "set" if talker >= 0:
            turn = request.get("turn", 0)
            return edits.with_timing(scene, talker, request["name"], request["to"], turn)
        case "add_turn" if talker >= 0:
            return turn_edits.add_turn(scene, talker)
        case "remove_turn" if talker >= 0:
            return turn_edits.remove_turn(scene, talker, request["turn"])
        case "remove_interferer" if talker != 0:
            return edits.remove_interferer(scene, talker - 1 if talker > 0 else -1)
    raise InputError("That is only for interferers: select one of their waypoints (○) first.")


def _added(scene: Scene, request: dict[str, Any]) -> dict[str, int] | None:
    """The point that an edit has just made, which the page selects."""
    match request["action"]:
        case "add_waypoint":
            return {"item": request["item"], "point": request.get("point", 0) + 1}
        case "add_interferer":
            item = len(scene.arrays) + len(scene.interferers)
            return {"item": item, "point": len(scene.interferers[-1].waypoints) - 1}
    return None


def _out_of_reach(scene: Scene, request: dict[str, Any]) -> str:
    """Why an edit of a path is not heard, if its talker does not get that far."""
    if request["action"] not in ("move", "add_waypoint", "set"):
        return ""
    talker = request["item"] - len(scene.arrays)
    if talker < 0:
        return ""
    source = scene.sources[talker]
    missed = edits.unreached(source, scene.duration)
    edited = _added(scene, request) or request
    if not missed or (request["action"] != "set" and edited.get("point", 0) not in missed):
        return ""
    if source.still:
        return f"{source.name} has a speed of 0, and so stays at the first waypoint."
    return (
        f"The scene ends at {scene.duration:g} s, before {source.name} reaches waypoint "
        f"{missed[0] + 1}. Shorten the path to use all of it."
    )


def _flat(points: ArrayLike) -> list[list[float]]:
    return np.asarray(points, dtype=float)[:, :2].round(3).tolist()
