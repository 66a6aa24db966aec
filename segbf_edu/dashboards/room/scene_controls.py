"""The room view's controls for the scene. They and the floor plan always describe the same one."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil, floor
from typing import NamedTuple, TypeVar

import ipywidgets as w
import traitlets as t

from segbf_edu.dashboards.room.floor_plan import FloorPlan
from segbf_edu.dashboards.room.saved_scene import gain_error_in, saved_text
from segbf_edu.dashboards.room.upload_limits import check_upload
from segbf_edu.errors import InputError
from segbf_edu.scenes import edits
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.scene_files import MAX_FILE_BYTES, load_scene, parse_scene, presets
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.download import Download
from segbf_edu.widgets.inputs import Slider
from segbf_edu.widgets.messages import explain, markup
from segbf_edu.widgets.upload import Upload

_LEVELS = (-10.0, 20.0)
_LOADED = "As in the scene"
_EDITED = "Your own"
_MEETING = "A meeting"
_TRAJECTORIES = [_LOADED, *edits.TRAJECTORIES, _MEETING]
_FASTEST = 2.0
_LONGEST_T60 = 1.0
_KEPT_LOADS = 100

Value = TypeVar("Value")


class _Replaced(NamedTuple):
    """A scene that was replaced by another, and the one that it was an edit of."""

    scene: Scene
    loaded: Scene


class SceneControls:
    """The scene itself is `plan.scene`; every control and the upload edit that."""

    def __init__(self, scene: Scene, panels: Sequence[dict[str, str]] = ()) -> None:
        self.plan = FloorPlan(scene, panels)
        self.trajectories = c.choice(
            "Trajectories", _LOADED, [_LOADED], help="Ready-made paths. Or drag on the floor."
        )
        self.speed = c.slider("Speed (m/s)", 0.0, 0.0, _FASTEST, step=0.1, help="")
        self.level = c.slider("Level (dB)", 0.0, *_LEVELS, step=1.0, help="")
        self.t60 = c.slider("T60 (s)", 0.0, 0.0, _LONGEST_T60, step=0.05, help="")
        self.mics = c.slider("Microphones", 3, 2, 10, help="Each one allows one more null.")
        self.gain_error = c.slider(
            "Mic 2 error (dB)",
            0.0,
            -6.0,
            6.0,
            step=0.5,
            help="Its gain has changed since calibration.",
        )
        self.shape = c.choice("Room shape", _LOADED, [_LOADED], help="")
        self.all = {
            "mics": self.mics,
            "level": self.level,
            "t60": self.t60,
            "trajectories": self.trajectories,
            "speed": self.speed,
            "shape": self.shape,
        }
        self.upload = Upload("Load scene", accept=".toml,.txt", limit=MAX_FILE_BYTES)
        self.save = Download("Save scene", "scene.toml", self._saved_text)
        self.problem = w.HTML().add_class("segbf-room-problem")
        self._first = scene
        self._loaded = scene
        self._replaced: deque[_Replaced] = deque(maxlen=_KEPT_LOADS)
        self._meeting = load_scene("meeting")
        self._showing = False
        self._show()
        self.show_measured(None)

        self._on(self.trajectories, self._with_trajectories)
        self._on(self.speed, edits.with_speed)
        self._on(self.level, edits.with_level)
        self._on(self.mics, edits.with_mics)
        self._on(self.t60, _with_t60)
        self._on(self.shape, self._with_shape)
        self.plan.observe(lambda _: self._follow_scene(), "scene")
        self.upload.observe(lambda _: self._take_upload(), "value")

    def load(self, scene: Scene, origin: Scene | None = None) -> None:
        """Start afresh from this scene. The menus show how it differs from its `origin`.

        By default that is the first scene or the preset of the same name, as edits keep the name.
        """
        if scene != self.plan.scene:
            self._replaced.append(_Replaced(self.plan.value, self._loaded))
        self._loaded = origin or self._unedited(scene)
        self.plan.scene = scene
        self._show()

    def show_measured(self, t60: float | None) -> None:
        """Set the T60 that the simulated room really has beside the one asked for."""
        measured = "" if t60 is None else f" Measured: {t60:.2f} s."
        self.t60.set_help("Reverberation time." + measured)

    def _on(self, control: c.Control, edit: Callable[[Scene, Value], Scene]) -> None:
        """Call `edit(scene, value)` when the user moves this control."""
        slider = control if isinstance(control.input, Slider) else None

        def apply(change: t.Bunch) -> None:
            if self._showing:
                return
            value = change.new
            if isinstance(value, float):
                value = round(value, 6)
            before = self.plan.scene
            self.plan.edit(lambda scene: edit(scene, value), slider)
            if self.plan.scene is before:  # the edit was refused, so the control goes back
                self._show()

        control.input.observe(apply, "value")

    def _unedited(self, scene: Scene) -> Scene:
        if scene.name in (self._first.name, self._meeting.name):  # the meeting is in the menu
            return self._first
        for name in presets():
            preset = load_scene(name)
            if preset.name == scene.name:
                return preset
        return scene

    def _follow_scene(self) -> None:
        """Undo may have brought back a scene from before the last load."""
        if self._replaced and self._replaced[-1].scene is self.plan.value:
            self._loaded = self._replaced.pop().loaded
        self._show()

    def _with_trajectories(self, scene: Scene, name: str) -> Scene:
        if name == _MEETING:
            return self._meeting
        if name != _LOADED:
            return edits.with_trajectories(scene, name)
        if self._origin() is not self._loaded:
            return self._loaded  # back from the meeting's room
        return edits.with_trajectories_of(scene, self._loaded)

    def _with_shape(self, scene: Scene, name: str) -> Scene:
        return edits.with_corners(scene, self._shapes()[name])

    def _origin(self) -> Scene:
        """The scene that has been edited: the loaded one, or the meeting. Edits keep its name."""
        meeting = self._meeting.name
        chose_meeting = self.plan.scene.name == meeting and self._loaded.name != meeting
        return self._meeting if chose_meeting else self._loaded

    def _shapes(self) -> dict[str, tuple[tuple[float, float], ...]]:
        shapes = {name: edits.outline(self._origin(), name) for name in edits.SHAPES}
        own = self._origin().corners
        return shapes if own in shapes.values() else {_LOADED: own, **shapes}

    def _saved_text(self) -> str:
        return saved_text(self.plan.scene, self.gain_error.value)

    def _take_upload(self) -> None:
        if not self.upload.value:
            return
        [(_, content)] = self.upload.value
        self.upload.value = ()  # or loading the same file again would change nothing
        try:
            scene = check_upload(parse_scene(content))
            gain_error = self.gain_error.input.checked(gain_error_in(content))
        except Exception as error:
            self.problem.value = f'<div role="alert">{markup(explain(error))}</div>'
        else:
            self.load(scene, origin=scene)
            self.gain_error.value = gain_error

    def _trajectories_shown(self) -> str:
        """The menu's entry for the present paths, however they came about."""
        scene = self.plan.scene
        origin = self._origin()
        names = {source.name for source in scene.interferers}
        related = not names or any(source.name in names for source in origin.interferers)
        with suppress(InputError):  # those paths do not fit this room
            if related and _routes(edits.with_trajectories_of(scene, origin)) == _routes(scene):
                return _LOADED if origin is self._loaded else _MEETING
        for name in edits.TRAJECTORIES:
            with suppress(InputError):
                if _routes(edits.with_trajectories(scene, name)) == _routes(scene):
                    return name
        return _EDITED

    def _show(self) -> None:
        """Set the controls to what the scene is."""
        scene = self.plan.scene
        shapes = self._shapes()
        walkers = edits.walkers(scene)
        shape = next((name for name in shapes if shapes[name] == scene.corners), _EDITED)
        self._showing = True
        try:
            _choose(self.trajectories, self._trajectories_shown(), _TRAJECTORIES)
            _choose(self.shape, shape, list(shapes))
            _slide(self.t60, scene.t60)
            levels = [source.level_db for source in scene.interferers]
            _slide_highest(self.level, levels, "How loudly the interferers talk.", "loudest")
            speeds = [source.speed for source in walkers]
            _slide_highest(self.speed, speeds, "How fast the interferers walk.", "fastest")
            _slide(self.mics, len(scene.mics))
            self.mics.input.disabled = len(scene.arrays) > 1 or bool(scene.arrays[0].offsets)
            self.level.input.disabled = not scene.interferers
            self.speed.input.disabled = not walkers
        finally:
            self._showing = False
        if scene.t60:
            self.shape.set_help("Moves the walls; talkers stay inside.")
        else:
            self.shape.set_help(
                "At a T60 of 0 the walls reflect nothing, so this changes no sound."
            )
        self.problem.value = ""


def _with_t60(scene: Scene, t60: float) -> Scene:
    return replace(scene, t60=t60)


def _routes(scene: Scene) -> object:
    return [(each.waypoints, each.motion, each.dwell, each.spans()) for each in scene.interferers]


def _slide(control: c.Control, value: float) -> None:
    """Set a slider, lengthening it if a loaded scene lies beyond its ends."""
    slider = control.input
    slider.min = min(slider.min, floor(value))
    slider.max = max(slider.max, ceil(value))
    control.value = value


def _slide_highest(control: c.Control, values: list[float], usual: str, most: str) -> None:
    """One slider for several talkers shows the highest value, and says so if they differ."""
    _slide(control, max(values, default=0))
    if len(set(values)) > 1:
        listed = ", ".join(f"{value:.3g}" for value in values)
        control.set_help(f"Of the {most}. The talkers differ: {listed}.")
    else:
        control.set_help(usual)


def _choose(control: c.Control, value: str, options: list[str]) -> None:
    """Set a menu, adding the value to its options if it is not one of them."""
    if value not in options:
        options = [*options, value]
    with control.input.hold_sync():
        if list(control.input.options) != options:
            control.input.options = options
        control.value = value
