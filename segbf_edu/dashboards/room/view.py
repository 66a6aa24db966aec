"""The room view: move the talkers, tune the method, and see and hear what changes."""

import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import ipywidgets as w
import numpy as np

from segbf_edu.dashboards.room import exports, scores
from segbf_edu.dashboards.room.budget import check_upload
from segbf_edu.dashboards.room.curve import Curve
from segbf_edu.dashboards.room.figures import Timeline
from segbf_edu.dashboards.room.scene_controls import SceneControls
from segbf_edu.dashboards.room.score_map import ScoreMap
from segbf_edu.dashboards.room.stories import (
    PRESET,
    StoryRow,
    implied_scene,
    opening_method,
    stories,
)
from segbf_edu.dashboards.room.study import RoomStudy, Snapshot
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.files import csv_text
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.plots.style import DPI
from segbf_edu.scenes import Scene, load_scene, parse_scene, render, scene_text
from segbf_edu.scenes.acoustics import room_key
from segbf_edu.widgets import controls as c
from segbf_edu.widgets import settings
from segbf_edu.widgets.canvas import Canvas
from segbf_edu.widgets.download import Download
from segbf_edu.widgets.layout import Board
from segbf_edu.widgets.messages import explain, markup
from segbf_edu.widgets.methods import MethodControls
from segbf_edu.widgets.picture import Picture
from segbf_edu.widgets.player import Player
from segbf_edu.widgets.updates import Superseded, Updater, give_way, release_memory

_SIZE = (5.6, 4.15)
_HERTZ = 1250
_DELIVERY = 0.025  # seconds of rest after a picture: on one core, more work would hold it up
_ALT = "The output's spectrogram with its cuts, the true changes, SI-SDR and suppression over time"


def room_view(
    scene: Scene | str | os.PathLike[str] = PRESET, *, method: MethodLike = "paper"
) -> w.Box:
    """An interactive room: move the talkers, tune the method, and see and hear the result.

    Parameters
    ----------
    scene : Scene, str or path
        A scene, the name of a preset, or a scene file.
    method : str, Method or function
        The method on which the view opens. Each numeric keyword of your own function gets a
        slider, and if it returns weights or segment starts, its nulls are drawn.
    """
    scene = scene if isinstance(scene, Scene) else load_scene(scene)
    return RoomView(scene, opening_method(scene, method))


def prepare() -> None:
    """Fill the caches that the view opens from."""
    render(next(iter(stories().values())).scene)


class RoomView(Board):
    """Each update draws the chosen method first. Its rivals, the curve and the table follow."""

    def __init__(self, scene: Scene, method: Method) -> None:
        self._held, self._opening = True, (scene, method)
        self._implied = implied_scene(scene)
        self.tuning = tuning = MethodControls(method, self._refresh)
        self.frequency = c.slider(
            "Frequency", _HERTZ, 125, 4000, step=125, help="The one bin drawn on the floor, in Hz."
        )
        self.room = room = SceneControls(scene)
        self.plan = room.plan
        self.controls = {"penalty": tuning.penalty, **tuning.all}
        self.controls |= {"frequency": self.frequency, "gain_error": room.gain_error}
        in_use = (k for k, each in self.controls.items() if not each.input.disabled)
        self.tour = next(k for k in in_use if k != "method")  # C, if the method has one
        self.stories = StoryRow(self.tell)
        self.picture = Picture(size=[DPI * side for side in _SIZE], alt=_ALT)
        self.curve, self.map = Curve(tuning.penalty), ScoreMap(tuning.set)
        self.player = Player()
        self.player.followers = [self.plan, self.picture]
        # At 0 s nothing has been learnt, so the floor would show no nulls.
        self.player.position = round(scene.duration / 2, 1)
        self.verdict = w.HTML().add_class("segbf-room-verdict").add_class("segbf-caption")
        self.table = w.HTML().add_class("segbf-room-scores")
        self.pin = c.button("Pin result", self._pin, help="Keep this result to compare with")
        self.unpin = c.button("Clear pin", self._unpin, help="Forget the pinned result")
        self.pin.disabled = self.unpin.disabled = True
        self.downloads = {
            "audio": self._download("audio", "room-audio.zip", exports.audio_file),
            "figure": self._download("figure", "room.png", self._picture_file),
            "scores": self._download("scores", "room-scores.csv", self._scores_file),
        }
        reset = c.button("Reset", self.reset, help="Put everything back to where it began")
        super().__init__(
            first=[tuning.penalty],
            more=[
                *(control for control in tuning.all.values() if control is not tuning.penalty),
                self.frequency,
                c.heading("Room"),
                *room.all.values(),
                room.gain_error,
                room.problem,
                c.row(reset, self.pin, self.unpin),
                c.row(*self.downloads.values()),
                c.row(room.save, room.upload),
            ],
            score=w.VBox([self.stories, self.verdict]).add_class("segbf-room-head"),
            picture=self.picture,
            beside=self.plan,
            share=0.45,
            below=[self.curve, w.VBox([self.player, self.table]), self.map],
            reserve=205,
        )
        self.add_class("segbf-room")

        self.shown: Snapshot | None = None
        self.pinned: Snapshot | None = None
        self._outcomes: scores.Rows = {}
        self._images: dict[object, np.ndarray] = {}  # the last, by what they could serve again
        self._study: tuple[object, RoomStudy] | None = None
        self._drawn: object = None
        self._warning = ""
        self._canvas: tuple[object, Canvas] | None = None
        self._updater = Updater(self._update, self.picture.show_busy)
        w.dlink((self.picture, "status"), (self.plan, "outdated"), bool)
        self.plan.observe(lambda _: self._refresh(), "scene")
        for control in (self.frequency, room.gain_error):
            control.input.observe(lambda _: self._refresh(), "value")
        self.map.observe(lambda _: self._updater.request(), "running")
        for picture in (self.picture, self.curve):
            picture.observe(lambda _: self._updater.request(), "scale")
        self._held = False
        self._refresh()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until everything is up to date. False if the time ran out."""
        return self._updater.wait(timeout)

    def tell(self, scene: Scene, method: Method) -> None:
        """Show this scene, with healthy microphones, through this method."""
        with self._one_change():
            self.room.load(scene)
            self.room.gain_error.value = 0
            self.tuning.take(method)

    def reset(self) -> None:
        with self._one_change():
            self.tell(*self._opening)
            self.tuning.forget()
            self.frequency.value = _HERTZ
            self._unpin()

    def state(self) -> dict[str, Any]:
        edited = self.plan.scene != self._implied
        return super().state() | ({"scene": scene_text(self.plan.scene)} if edited else {})

    def restore(self, state: dict[str, Any]) -> None:
        values = settings.checked(self.controls, {k: state[k] for k in state if k != "scene"})
        if not isinstance(state.get("scene", ""), str):
            raise InputError("The scene must be the text of a scene file.")
        scene = check_upload(parse_scene(state["scene"])) if "scene" in state else self._implied
        with self._one_change():
            self.room.load(scene)
            self.room.gain_error.value = values.pop("gain_error", 0)
            self.frequency.value = values.pop("frequency", _HERTZ)
            self.tuning.set(**values)

    @contextmanager
    def _one_change(self) -> Iterator[None]:
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held
            self._refresh()

    def _refresh(self) -> None:
        if not self._held:
            self.stories.follow(self.plan.scene, self.tuning.method, self.room.gain_error.value)
            self.changed()
            self._updater.request()

    def _pause(self) -> None:
        """Let downloads and other views have a turn, and give up if a control has moved."""
        give_way()
        if self._updater.pending:
            raise Superseded

    def _update(self) -> None:
        scene, error, method = self.plan.scene, self.room.gain_error.value, self.tuning.method
        try:
            self.map.follow((scene, error), method)
            study = self._prepare(scene, error)
            now = study.snapshot(method, self.frequency.value)
            self._show(study, replace(now, rivals=study.rivals(method, run=False)))
            self._show(study, now := replace(now, rivals=study.rivals(method)))
            self.curve.show_busy(True)
            self._updater.answered()
            self.curve.show(now, study.gain)
            self._show_table({k: study.scored(entry) for k, entry in scores.entries(now).items()})
            self.curve.show_busy(False)
            while self.map.running:
                self._pause()
                self.map.step(study.gain)
        except Exception as failure:
            self.map.running = False
            self.curve.show_busy(False)
            self.picture.error = explain(failure)

    def _prepare(self, scene: Scene, error: float) -> RoomStudy:
        if self._study and self._study[0] == (scene, error):
            return self._study[1]

        def progress(share: float) -> None:
            self.picture.status = f"Simulating the room… {round(share, 1):.0%}"
            if self._updater.pending:
                raise Superseded

        # While the old images live, talkers who have not moved are not simulated again.
        self._study, room = None, (room_key(scene), scene.duration)
        if room not in self._images:
            self._images = {}
        release_memory()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            recording = render(scene, progress=progress)
            self._images = {room: recording.images}
            self.picture.status = "Beamforming…"
            release_memory()
            gains_db = error * (np.arange(len(scene.mics)) == 1)
            study = RoomStudy(scene, recording, self._pause, gains_db)
        self._warning = " ".join({str(n.message) for n in caught if n.category is InputWarning})
        self._study = (scene, error), study
        return study

    def _show(self, study: RoomStudy, now: Snapshot) -> None:
        wanted = id(now.suppression), now.rivals is None, self.pinned, self.picture.scale
        if wanted != self._drawn:
            self._drawn = None
            self._draw(now)
            warning = f'<div class="segbf-warning">{markup(self._warning)}</div>'
            self.verdict.value = markup(scores.verdict(now, self.pinned)) + warning
            before, self.shown = self.shown, now
            time.sleep(_DELIVERY)
            self._show_table({k: study.known(entry) for k, entry in scores.entries(now).items()})
            if before is None or before.suppression is not now.suppression:
                self.plan.show_response(now)
            takes, first = exports.takes(now, self.pinned), not self.player.selected
            self.player.set_takes(takes, now.scene.rate)
            if first:
                self.player.selected = list(takes)[1]
            self.room.show_measured(now.t60)
            self._drawn, self.pin.disabled = wanted, False
        self.picture.error = ""

    def _draw(self, now: Snapshot) -> None:
        window = now.rivals and now.rivals.window.entry
        frame = (
            now.microphone,
            now.method.definition.colour,
            bool(now.shared),
            now.bin,
            window,
            self.pinned,
        )
        if self._canvas is None or self._canvas[0] != frame:
            self._canvas = frame, Canvas(_SIZE, lambda figure: Timeline(figure, now, self.pinned))
        timeline = self._canvas[1].begin()
        timeline.draw(now)
        png = self._canvas[1].png(min(self.picture.scale, 2.0))
        with self.picture.hold_sync():
            self.picture.png = png
            self.picture.track(timeline.panels)

    def _show_table(self, outcomes: scores.Rows) -> None:
        self._outcomes = outcomes
        self.table.value = scores.score_table(self._current(), outcomes, self.pinned)

    def _current(self) -> Snapshot:
        if self.shown is None:
            raise InputError("There is no result yet: wait for the picture.")
        return self.shown

    def _pin(self) -> None:
        now = self._current()
        chosen = self._outcomes.get(scores.describe(now.method)) or now.chosen
        self.pinned, self.unpin.disabled = replace(now, chosen=chosen), False
        self._refresh()

    def _unpin(self) -> None:
        self.pinned, self.unpin.disabled = None, True
        self._refresh()

    def _download(self, what: str, filename: str, make: Any) -> Download:
        def content() -> Any:
            return make(self._current(), self.pinned)

        return Download(f"Save {what}", filename, content, lambda: self.map.running or self.wait())

    def _picture_file(self, now: Snapshot, pinned: Snapshot | None) -> bytes:
        shown = {**self.controls, **self.room.all}
        used = {name: control for name, control in shown.items() if not control.input.disabled}
        words = {"Scene": now.scene.name} | settings.described(used)
        return exports.picture_file(now, pinned, self.player.position, words)

    def _scores_file(self, now: Snapshot, pinned: Snapshot | None) -> str:
        return csv_text(scores.score_rows(now, self._outcomes, pinned))

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """Shown on its own, it waits for its picture, so that a saved notebook contains one."""
        self.wait()
        return super()._repr_mimebundle_(**options)
