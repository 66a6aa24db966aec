"""A floor plan on which talkers, waypoints and arrays are moved by mouse, touch or keyboard."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from typing import Any, NotRequired, TypedDict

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
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.widgets.inputs import FROM_PAGE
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


class _Request(TypedDict):
    """An edit that the page asks for. Only `id` and `action` are always there."""

    id: object  # the answer repeats it
    action: str
    item: NotRequired[int]  # an array or a talker, numbered as in the plan
    of: NotRequired[str]  # that item's name, as the numbers may have changed since
    point: NotRequired[int]  # which of its waypoints
    turn: NotRequired[int]  # which of its turns to speak
    name: NotRequired[str]  # what to "set"
    to: NotRequired[Any]  # a place (x, y), or the value to "set"


class _Point(TypedDict):
    item: int
    point: int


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

    value = t.Instance(Scene)
    description = t.Unicode()  # not shown, but `interact` gives every control one
    cursor = t.Float(0.0).tag(**FROM_PAGE)
    plan: t.Dict[str, object] = t.Dict().tag(sync=True)
    # The page draws the floor once for each response. A subclass can give them beam patterns.
    responses: t.List[dict[str, object]] = t.List(
        [{"title": "Floor plan", "shows_time": True}]
    ).tag(sync=True)
    # How sound from each cell reaches the microphones.
    field: t.Dict[str, object] = t.Dict().tag(sync=True)
    outdated = t.Bool(False).tag(sync=True)  # a newer response is being computed

    def __init__(self, scene: Scene | str | os.PathLike[str]) -> None:
        if not isinstance(scene, Scene | str | os.PathLike):
            raise InputError(
                f"FloorEditor needs a Scene, not a {type(scene).__name__}: give it "
                'load_scene("changing-seats"), or the name of a preset or a scene file.'
            )
        self._earlier: deque[Scene] = deque(maxlen=_UNDO_STEPS)
        self._last_editor: object = None  # the slider that made the last change, if one did
        self._now_editing: object = None  # the one that is making a change
        if not isinstance(scene, Scene):
            scene = load_scene(scene)
        super().__init__(value=scene)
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
    def _describe(self, change: t.Bunch) -> None:
        editor = self._now_editing
        same_slider = editor is not None and editor is self._last_editor
        undoing = editor == self.undo
        if isinstance(change.old, Scene) and not undoing and not same_slider:
            self._earlier.append(change.old)
        self._last_editor = editor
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

    def _answer(self, _: object, request: _Request, buffers: list[memoryview]) -> None:
        item = _present_number(self.value, request)
        answer = {"answers": request["id"], "dragged": request["action"] == "move", "added": None}
        with self.hold_sync():
            if request["action"] == "undo":
                self.undo()
            elif self.edit(lambda scene: _edited(scene, request, item)):
                scene = self.value
                answer["added"] = _added(scene, request, item)
                answer["warning"] = edits.crowding(scene) or _out_of_reach(scene, request, item)
            self.plan = self.plan | answer


def _items(scene: Scene, tick: float) -> list[dict[str, object]]:
    """The arrays, the target, then the interferers. A track has a place for each frame."""
    items: list[dict[str, object]] = [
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
    times = scene.within(np.arange(0, scene.duration + tick, tick))
    all_marks = ["★", *marks(scene)]
    for number, source in enumerate(scene.sources):
        is_target = number == 0
        items.append(
            {
                "kind": "target" if is_target else "interferer",
                "name": short_name(source.name),
                "number": number,
                "mark": all_marks[number],
                "colour": style.colour("target") if is_target else style.series_colour(number - 1),
                "points": _flat(edits.waypoints(source)),
                "curve": _flat(_thinned_path(source)),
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


def _thinned_path(source: Source) -> np.ndarray:
    count = len(source.path)
    picks = np.linspace(0, count - 1, min(count, _CURVE_POINTS))
    return source.path[picks.round().astype(int)]


def _present_number(scene: Scene, request: _Request) -> int | None:
    """The present number of the item that the page named, or None if it has been removed."""
    item = request.get("item", 0)
    if "of" not in request:
        return item
    names = [short_name(array.name) for array in scene.arrays]
    names += [short_name(source.name) for source in scene.sources]
    matches = [number for number, name in enumerate(names) if name == request["of"]]
    if item in matches:
        return item
    return matches[0] if matches else None


def _edited(scene: Scene, request: _Request, item: int | None) -> Scene:
    """Items are numbered as in the plan."""
    if request["action"] == "add_interferer":
        return edits.add_interferer(scene)
    if item is None:
        raise InputError(f"{request['of']} is no longer there: choose another talker.")
    talker = item - len(scene.arrays)  # negative for an array, and 0 for the target
    point = request.get("point", 0)
    if talker >= 0 and not _has_waypoint(scene, talker, point):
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
            interferer = talker - 1 if talker > 0 else -1  # with an array selected, the last
            return edits.remove_interferer(scene, interferer)
    raise InputError("That is only for interferers: select one of their waypoints (○) first.")


def _has_waypoint(scene: Scene, talker: int, point: int) -> bool:
    return talker < len(scene.sources) and point < len(edits.waypoints(scene.sources[talker]))


def _added(scene: Scene, request: _Request, item: int | None) -> _Point | None:
    """The point that an edit has just made, which the page selects."""
    match request["action"]:
        case "add_waypoint" if item is not None:
            return {"item": item, "point": request.get("point", 0) + 1}
        case "add_interferer":
            last = len(scene.arrays) + len(scene.interferers)
            return {"item": last, "point": len(scene.interferers[-1].waypoints) - 1}
    return None


def _out_of_reach(scene: Scene, request: _Request, item: int | None) -> str:
    """Why an edit of a path is not heard, if its talker does not get that far."""
    if item is None or request["action"] not in ("move", "add_waypoint", "set"):
        return ""
    talker = item - len(scene.arrays)
    if talker < 0:
        return ""
    source = scene.sources[talker]
    missed = edits.unreached(source, scene.duration)
    if not missed:
        return ""
    added = _added(scene, request, item)
    point = added["point"] if added else request.get("point", 0)
    if request["action"] != "set" and point not in missed:
        return ""
    if source.still:
        return f"{source.name} has a speed of 0, and so stays at the first waypoint."
    return (
        f"The scene ends at {scene.duration:g} s, before {source.name} reaches waypoint "
        f"{missed[0] + 1}. Shorten the path to use all of it."
    )


def _flat(points: ArrayLike) -> list[list[float]]:
    """Each point's x and y, to the millimetre."""
    return np.asarray(points, dtype=float)[:, :2].round(3).tolist()
