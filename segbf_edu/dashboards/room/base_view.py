"""The base class of the opening view and the room view: scene, results, player and updates."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import traitlets as t

from segbf_edu.dashboards.room.latest import Latest
from segbf_edu.dashboards.room.scene_controls import SceneControls
from segbf_edu.dashboards.room.stories import Story, StoryRow
from segbf_edu.dashboards.room.study import Outcome, RoomStudy
from segbf_edu.dashboards.room.upload_limits import check_upload
from segbf_edu.errors import InputError, collect_warnings
from segbf_edu.scenes import Scene, parse_scene, render, scene_text
from segbf_edu.scenes.acoustics import room_key
from segbf_edu.widgets import settings
from segbf_edu.widgets.layout import Board
from segbf_edu.widgets.picture import Picture
from segbf_edu.widgets.player import Player, checked_time
from segbf_edu.widgets.settings import State
from segbf_edu.widgets.updates import Superseded, Updater, give_way, release_memory

WINDOW = "Best window"  # the name of its clip
FREQUENCY = 1250  # Hz, of the beam pattern on the floor
DELIVERY = 0.025  # seconds to pause after sending a picture, so that it arrives on one core


class RoomBoard(Board):
    """A subclass calls `_make_parts`, lays them out with `Board.__init__`, and calls `_begin`."""

    _implied: Scene | None = None  # the scene of a link that holds none

    def _make_parts(
        self, scene: Scene, picture: Picture, panels: Sequence[dict[str, str]] = ()
    ) -> None:
        self._held = True  # while it is true, a change starts no update
        self.picture = picture
        self.room = SceneControls(scene, panels)
        self.plan = self.room.plan
        self.player = Player()
        self.player.followers = [self.plan, picture]
        self._images: dict[object, np.ndarray] = {}  # of the last simulation, by its room
        self._study: Latest[RoomStudy] = Latest()
        self._warning = ""
        self._window_heard: dict[int, Outcome] = {}  # the one in the player, by its sample rate
        self._updater = Updater(self._update, picture.show_busy)

    def _begin(self, opening: Story, stories: StoryRow) -> None:
        """`opening` is what the view shows at first. It also gives whatever a link leaves out."""
        self._opening = opening
        self._stories = stories
        self.player.preview(opening.time)
        self.player.observe(lambda _: self.changed(), "position")
        self.picture.observe(self._mark_floor_outdated, "status")
        self.picture.observe(lambda _: self._updater.request(), "scale")
        self.plan.observe(lambda _: self._refresh(), "scene")
        self._held = False
        self._refresh()

    def _mark_floor_outdated(self, status: t.Bunch) -> None:
        self.plan.outdated = bool(status.new)

    def _update(self) -> None:
        """Bring the pictures up to date. This runs in the background."""
        raise NotImplementedError

    def _follow(self) -> None:
        """Bring up to date whatever needs no computing."""
        raise NotImplementedError

    def _take(self, values: State) -> None:
        """Set the controls to the checked values from a link, and the others to their defaults."""
        raise NotImplementedError

    def wait(self, timeout: float | None = None) -> bool:
        """Block until everything is up to date. False if the time ran out."""
        return self._updater.wait(timeout)

    def state(self) -> State:
        state = super().state() | {"time": round(self.player.position, 3)}
        if self._stories.current:
            state["story"] = self._stories.current
        if self.plan.scene != self._implied:
            state["scene"] = scene_text(self.plan.scene)
        return state

    def restore(self, state: State) -> None:
        given = {key: state[key] for key in state if key not in ("scene", "time", "story")}
        values = settings.checked(self.controls, given)
        scene = self._scene_in(state)
        time = checked_time(state.get("time", self._opening.time), scene.duration)
        title = state.get("story", "")
        if not isinstance(title, str):
            raise InputError("A step or a story must be given by its title.")
        with self._one_change():
            self.room.load(scene)
            self._take(values)
            self._stories.chosen = title
        self.player.preview(time)

    def _scene_in(self, state: State) -> Scene:
        if "scene" not in state:
            return self._implied if state and self._implied else self._opening.scene
        if not isinstance(state["scene"], str):
            raise InputError("The scene must be the text of a scene file.")
        return check_upload(parse_scene(state["scene"]))

    @contextmanager
    def _one_change(self) -> Iterator[None]:
        held = self._held
        self._held = True
        try:
            yield
        finally:
            self._held = held
            self._refresh()

    def _refresh(self) -> None:
        if not self._held:
            self._follow()
            self.changed()
            self._updater.request()

    def _window_to_hear(self, window: Outcome | None, rate: int) -> Outcome | None:
        """While a new best window is sought, someone who is listening to the old one keeps it."""
        if window is None and self.player.selected == WINDOW:
            return self._window_heard.get(rate)
        self._window_heard = {rate: window} if window else {}
        return window

    def _pause(self) -> None:
        """Let downloads and other views have a turn, and give up if a control has moved."""
        give_way()
        if self._updater.pending:
            raise Superseded

    def _prepare(self, scene: Scene, error: float = 0.0) -> RoomStudy:
        """The study of this scene, with the second microphone's gain off by `error` dB."""
        return self._study.get((scene, error), lambda: self._simulate(scene, error))

    def _simulate(self, scene: Scene, error: float) -> RoomStudy:
        def progress(share: float) -> None:
            self.picture.status = f"Simulating the room… {round(share, 1):.0%}"
            if self._updater.pending:
                raise Superseded

        # While the old images live, talkers who have not moved are not simulated again.
        room = (room_key(scene), scene.duration)
        if room not in self._images:
            self._images = {}
        release_memory()
        with collect_warnings() as warned:
            recording = render(scene, progress=progress)
            self._images = {room: recording.images}
            self.picture.status = "Beamforming…"
            release_memory()
            gains_db = np.where(np.arange(len(scene.mics)) == 1, error, 0.0)
            study = RoomStudy(scene, recording, self._pause, gains_db)
        self._warning = " ".join(dict.fromkeys(warned))  # each message once
        return study

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        """Shown on its own, it waits for its picture, so that a saved notebook contains one."""
        self.wait()
        return super()._repr_mimebundle_(**options)
