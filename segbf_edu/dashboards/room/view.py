"""The room view: move the talkers, tune the method, and see and hear what changes."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import ipywidgets as w

from segbf_edu.dashboards.room import exports, scores
from segbf_edu.dashboards.room.base_view import DELIVERY, FREQUENCY, RoomBoard
from segbf_edu.dashboards.room.figures import Timeline
from segbf_edu.dashboards.room.latest import Latest
from segbf_edu.dashboards.room.penalty_curve import Curve
from segbf_edu.dashboards.room.score_map import ScoreMap
from segbf_edu.dashboards.room.stories import (
    PRESET,
    Story,
    StoryRow,
    first_story,
    implied_scene,
    opening_method,
    stories,
)
from segbf_edu.dashboards.room.study import Entry, Outcome, RoomStudy, ViewState, offline_of
from segbf_edu.errors import InputError
from segbf_edu.files import csv_text
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.plots.canvas import Canvas
from segbf_edu.scenes import Scene, load_scene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets import settings
from segbf_edu.widgets.download import Download
from segbf_edu.widgets.messages import explain, markup, warning_box
from segbf_edu.widgets.methods import MethodControls
from segbf_edu.widgets.picture import Picture, nominal_size
from segbf_edu.widgets.settings import State

_SIZE = (5.6, 4.15)
_ALT = "The output with its segments, the change points, SI-SDR and suppression over time"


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

    Returns
    -------
    ipywidgets.Box
        Make it the last line of a cell.
    """
    scene = scene if isinstance(scene, Scene) else load_scene(scene)
    return RoomView(scene, opening_method(scene, method))


def _moment(scene: Scene) -> float:
    """When to draw a scene at first. At 0 s nothing has been learnt, so there are no nulls."""
    first = first_story()
    return first.time if scene == first.scene else round(scene.duration / 2, 1)


class _Drawing(NamedTuple):
    """All that the picture, the verdict and the sounds depend on."""

    state: ViewState
    pinned: ViewState | None
    scale: float

    def looks_like(self, other: _Drawing) -> bool:
        return (
            self.state.has_output_of(other.state)
            and self.state.method == other.state.method  # the table names its settings
            and (self.state.rivals is None) == (other.state.rivals is None)
            and self.pinned is other.pinned
            and self.scale == other.scale
        )


class RoomView(RoomBoard):
    """Each update draws the chosen method first. Its baselines, the curve and the table follow."""

    def __init__(self, scene: Scene, method: Method) -> None:
        self._make_parts(scene, Picture(size=nominal_size(_SIZE), alt=_ALT))
        self._implied = implied_scene(scene)
        room = self.room
        tuning = MethodControls(method, self._refresh)
        self.tuning = tuning
        self.frequency = c.slider(
            "Frequency",
            FREQUENCY,
            125,
            4000,
            step=125,
            help="The one bin drawn on the floor, in Hz.",
        )
        self.controls = {"penalty": tuning.penalty, **tuning.all}
        self.controls |= {"frequency": self.frequency, "gain_error": room.gain_error}
        in_use = [name for name, control in self.controls.items() if not control.input.disabled]
        self.tour = next(name for name in in_use if name != "method")  # C, if the method has one
        self.stories = StoryRow(stories(), self.tell, "Move anything, or pick a story above.")
        self.curve = Curve(tuning.penalty)
        self.map = ScoreMap(tuning.set)
        self.verdict = w.HTML().add_class("segbf-room-verdict").add_class("segbf-caption")
        self.table = w.HTML().add_class("segbf-room-scores")
        self.pin = c.button("Pin result", self._pin, help="Keep this result to compare with")
        self.unpin = c.button("Clear pin", self._unpin, help="Forget the pinned result")
        self.pin.disabled = True
        self.unpin.disabled = True
        self.downloads = {
            "audio": self._download("audio", "room-audio.zip", exports.audio_file),
            "figure": self._download("figure", "room.png", self._picture_file),
            "scores": self._download("scores", "room-scores.csv", self._scores_file),
        }
        reset = c.button("Reset", self.reset, help="Put everything back to where it began")
        placed = tuning.penalty, tuning.all["lookahead"]
        rare = room.mics, room.level, room.speed, room.shape
        super().__init__(
            first=[tuning.penalty],
            more=[
                *(control for control in tuning.all.values() if control not in placed),
                room.trajectories,
                room.t60,
                c.folded("More settings", tuning.all["lookahead"], self.frequency),
                c.folded("More of the room", *rare, room.gain_error),
                c.folded(
                    "Compare, save and load",
                    c.row(self.pin, self.unpin),
                    c.row(*self.downloads.values()),
                    c.row(room.save, room.upload),
                ),
                room.problem,
                c.row(reset),
            ],
            score=w.VBox([self.stories, self.verdict]).add_class("segbf-room-head"),
            picture=self.picture,
            beside=self.plan,
            share=0.45,
            below=[self.curve, w.VBox([self.player, self.table]), self.map],
            reserve=232,
        )
        self.add_class("segbf-room")

        self.shown: ViewState | None = None
        self.pinned: ViewState | None = None
        # The second microphone's gain error in those two, in dB.
        self._shown_error = 0.0
        self._pinned_error = 0.0
        self._outcomes: scores.Rows = {}
        self._drawn: _Drawing | None = None
        self._canvas: Latest[Canvas[Timeline]] = Latest()
        for control in (self.frequency, room.gain_error):
            control.input.observe(lambda _: self._refresh(), "value")
        self.map.observe(lambda _: self._updater.request(), "running")
        self.curve.observe(lambda _: self._updater.request(), "scale")
        self._defaults = settings.state_of(self.controls) | {"lookahead": None}
        self._begin(Story(scene, method, "", _moment(scene)), self.stories)

    def tell(self, story: Story) -> None:
        """Set up a story, with healthy microphones, at the moment that shows its point."""
        with self._one_change():
            self.room.load(story.scene)
            self.room.gain_error.value = 0
            self.frequency.value = FREQUENCY
            self.tuning.take(story.method)
        self.player.preview(story.time)

    def reset(self) -> None:
        with self._one_change():
            self.tell(self._opening)
            self.tuning.forget()
            self._unpin()

    def _take(self, values: State) -> None:
        values = self._defaults | values
        self.room.gain_error.value = values.pop("gain_error")
        self.frequency.value = values.pop("frequency")
        self.tuning.set(**values)

    def _follow(self) -> None:
        self.stories.follow(self.plan.scene, self.tuning.method, self.room.gain_error.value)

    def _update(self) -> None:
        scene = self.plan.scene
        error = self.room.gain_error.value
        method = self.tuning.method
        try:
            self.map.follow((scene, error), method)
            study = self._prepare(scene, error)
            now = study.view_state(method, self.frequency.value)
            if method.definition.shared and not method.offline:
                starts = study.view_state(offline_of(method), self.frequency.value).starts
                now = replace(now, offline_starts=starts[0] if starts else None)
            self._show(study, replace(now, rivals=study.rivals(method, run=False)), error)
            now = replace(now, rivals=study.rivals(method))
            self._show(study, now, error)
            self.curve.show_busy(True)
            self._updater.answered()
            self.curve.show(now, study.gain)
            self._show_table(now, study.scored)
            self.curve.show_busy(False)
            while self.map.running:
                self._pause()
                self.map.step(study.gain)
        except Exception as failure:
            self.map.running = False
            self.curve.show_busy(False)
            self.picture.error = explain(failure)

    def _show(self, study: RoomStudy, now: ViewState, gain_error: float) -> None:
        wanted = _Drawing(now, self.pinned, self.picture.scale)
        if self._drawn is not None and wanted.looks_like(self._drawn):
            self.picture.error = ""
            return
        self._drawn = None  # until all of it has been sent, as the work may be abandoned
        self._draw(now)
        cause = scores.harm(now, study.gain) if now.rivals else ""
        verdict = scores.verdict(now, self.pinned) + cause
        self.verdict.value = markup(verdict) + warning_box(self._warning)
        before = self.shown
        self.shown = now
        self._shown_error = gain_error
        time.sleep(DELIVERY)
        self._show_table(now, study.known)
        if before is None or not now.has_output_of(before):
            self.plan.show_responses((now, {"title": "Beam pattern"}))
        self._show_sound(now)
        self.room.show_measured(now.t60)
        self._drawn = wanted
        self.pin.disabled = False

    def _show_sound(self, now: ViewState) -> None:
        window = self._window_to_hear(now.best_window, now.scene.rate)
        takes = exports.takes(now, self.pinned, window)
        is_first = not self.player.selected
        self.player.set_takes(takes, now.scene.rate)
        if is_first:
            _microphone, chosen, *_others = takes
            self.player.selected = chosen

    def _draw(self, now: ViewState) -> None:
        # The panels are made again only if one of these has changed.
        background = (
            now.microphone,
            now.method.definition.colour,
            bool(now.offline_starts),
            now.bin,
            now.best_window.entry if now.best_window else None,
            self.pinned,
        )
        canvas = self._canvas.get(
            background, lambda: Canvas(_SIZE, lambda figure: Timeline(figure, now, self.pinned))
        )
        timeline = canvas.begin()
        timeline.draw(now)
        self.picture.show_canvas(canvas, timeline.panels)

    def _show_table(self, now: ViewState, outcome_of: Callable[[Entry], Outcome | None]) -> None:
        entries = scores.entries(now)
        self._outcomes = {label: outcome_of(entry) for label, entry in entries.items()}
        self.table.value = scores.score_table(self._current(), self._outcomes, self.pinned)

    def _current(self) -> ViewState:
        if self.shown is None:
            raise InputError("There is no result yet: wait for the picture.")
        return self.shown

    def _pin(self) -> None:
        now = self._current()
        chosen = self._outcomes.get(scores.describe(now.method)) or now.chosen
        self.pinned = replace(now, chosen=chosen)
        self.unpin.disabled = False
        self._pinned_error = self._shown_error
        self._refresh()

    def _unpin(self) -> None:
        self.pinned = None
        self.unpin.disabled = True
        self._refresh()

    def _download(
        self, what: str, filename: str, make: Callable[[ViewState, ViewState | None], bytes | str]
    ) -> Download:
        def content() -> bytes | str:
            return make(self._current(), self.pinned)

        def wait() -> None:
            if not self.map.running:  # the map is slow to fill, and no file needs it
                self.wait()

        return Download(f"Save {what}", filename, content, wait)

    def _picture_file(self, now: ViewState, pinned: ViewState | None) -> bytes:
        shown = {**self.controls, **self.room.all}
        used = {name: control for name, control in shown.items() if not control.input.disabled}
        words = {"Scene": now.scene.name} | settings.described(used)
        return exports.picture_file(now, pinned, self.player.position, words, self._shown_error)

    def _scores_file(self, now: ViewState, pinned: ViewState | None) -> str:
        rows = scores.score_rows(now, self._outcomes, pinned)
        if self._shown_error or (pinned and self._pinned_error):
            for row in rows:  # as the last column, so that no other moves
                row["mic2_error_db"] = self._pinned_error if row["pinned"] else self._shown_error
        return csv_text(rows)
