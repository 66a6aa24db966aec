"""The opening view: the offline search beside the online one, in one room.

`python -m segbf_edu.dashboards.room.opening` redraws the picture shown while Python starts.
"""

import base64
import os
import time
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import ipywidgets as w
import numpy as np
import traitlets as t
from matplotlib.axes import Axes

from segbf_edu.dashboards.room import opening_figures as figures
from segbf_edu.dashboards.room.base_view import DELIVERY, FREQUENCY, WINDOW, RoomBoard
from segbf_edu.dashboards.room.latest import Latest
from segbf_edu.dashboards.room.opening_steps import METHODS, PROBLEM, TERMS, first_step, steps
from segbf_edu.dashboards.room.stories import PRESET, Story, StoryRow
from segbf_edu.dashboards.room.study import Outcome, ViewState, offline_of
from segbf_edu.files.bundled import asset
from segbf_edu.methods.definition import LOOKAHEAD, PENALTY, TAU
from segbf_edu.methods.method import Method
from segbf_edu.plots.canvas import Canvas
from segbf_edu.scenes import Scene, load_scene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.messages import explain, level, markup
from segbf_edu.widgets.methods import setting_slider
from segbf_edu.widgets.picture import Picture, nominal_size
from segbf_edu.widgets.settings import State
from segbf_edu.widgets.updates import TURN

_SIZE = (10.0, 1.3)  # inches
_PHONE_SIZE = (3.7, 1.1)
_ALT = "The true changes, the offline segments and the online segments, on one time axis"
_OFFLINE = {"title": "Offline", "note": "knows the whole recording"}
_ONLINE = {"title": "Online", "note": "decides as the sound arrives"}
_MICROPHONE = "Microphone"
_TIE_DB = 0.3
_MOST_TAU = 64  # frames, a little over 2 s
_TAU_HELP = "Segments must exceed τ × 32 ms."
_TAU_IDLE = "Little effect: C keeps segments over 2 s."


def opening_view(scene: Scene | str | os.PathLike[str] = PRESET) -> w.Box:
    """Offline and online segmentation side by side in a room, with a few guided steps.

    Parameters
    ----------
    scene : Scene, str or path
        A scene, the name of a preset, or a scene file. The guided steps use their own.

    Returns
    -------
    ipywidgets.Box
        Make it the last line of a cell.
    """
    return OpeningView(scene if isinstance(scene, Scene) else load_scene(scene))


class Searches(NamedTuple):
    offline: ViewState
    online: ViewState


class _Screen(NamedTuple):
    """What the picture depends on, besides the two searches."""

    phone: bool
    scale: float


class OpeningView(RoomBoard):
    """Each update draws the two searches first. The best window follows."""

    def __init__(self, scene: Scene) -> None:
        picture = Picture(size=nominal_size(_SIZE), alt=_ALT)
        self._make_parts(scene, picture, [_OFFLINE, _ONLINE])
        controls = _controls()
        self.controls = controls
        self.room.trajectories.set_help("Or drag the talkers on the floor.")
        self.steps = StoryRow(steps(), self.tell, "Move any control, or go back to a step.")
        self.references = {name: w.HTML() for name in (_MICROPHONE, WINDOW)}
        self.comparison = w.HTML()
        terms = w.HTML(TERMS).add_class("segbf-terms")
        self.warning = w.HTML().add_class("segbf-warning")
        references = [
            w.HBox([text, w.HTML(_hear(name))]).add_class("segbf-reference")
            for name, text in self.references.items()
        ]
        super().__init__(
            first=[controls["method"], controls["penalty"]],
            more=[
                controls["tau"],
                controls["lookahead"],
                self.room.trajectories,
                c.folded("Reverberation, and the terms", self.room.t60, terms),
            ],
            score=self.plan,
            picture=picture,
            below=[self.warning],
        )
        caveat = w.HTML("<i>The first scene favours segmentation.</i>")
        listening = w.VBox([self.player, *references, self.comparison, caveat])
        listening.add_class("segbf-listening")
        style = f"<style>{asset('opening.css', 'dashboards/room')}</style>"
        head = w.VBox([w.HTML(style + PROBLEM).add_class("segbf-problem-text"), self.steps])
        head.add_class("segbf-opening-head")
        self.children: list[w.Widget] = [head, *self.children, listening]
        self.add_class("segbf-opening")

        self.shown: Searches | None = None
        self.window: Outcome | None = None
        self._drawn_for: _Screen | None = None
        self._heard: dict[str, np.ndarray] = {}
        self._canvas: Latest[Canvas[Axes]] = Latest()
        for name in ("penalty", "tau", "lookahead"):
            controls[name].input.observe(lambda _: self._refresh(), "value")
        controls["method"].input.observe(self._switch, "value")
        self.fold.observe(lambda _: self._updater.request(), "phone")
        self._clip_of_step = ""
        self._begin(first_step()._replace(scene=scene), self.steps)

    @property
    def method(self) -> Method:
        """The online method that the controls describe."""
        values = {name: control.value for name, control in self.controls.items()}
        name = values.pop("method")
        return Method.of(METHODS[name].method, **values)

    def tell(self, step: Story) -> None:
        """Set up a step, at the moment that shows its point."""
        with self._one_change():
            self.room.load(step.scene, origin=first_step().scene)
            self._take({"method": step.method.name} | step.method.values)
        self.player.preview(step.time)
        self.player.selected = step.hear or _ONLINE["title"]

    def _take(self, values: State) -> None:
        name = str(values.get("method", self._opening.method.name))
        self.controls["method"].value = name  # first, because it resets C and τ
        for key, value in (METHODS[name].method.values | values).items():
            if key in self.controls:
                self.controls[key].value = value

    def _switch(self, change: t.Bunch) -> None:
        """The two kinds of partition need different values of C and τ."""
        usual = METHODS[change.new].method
        with self._one_change():
            self.controls["penalty"].value = usual.penalty
            self.controls["tau"].value = usual.tau

    def _follow(self) -> None:
        """A clip that a step has selected stays selected only while that step's sentence shows."""
        self.steps.follow(self.plan.scene, self.method)
        clip = steps()[self.steps.current].hear if self.steps.current else ""
        if self.player.selected == self._clip_of_step:
            self.player.selected = clip or _ONLINE["title"]
        self._clip_of_step = clip

    def _update(self) -> None:
        scene = self.plan.scene
        method = self.method
        try:
            study = self._prepare(scene)
            exact = Method.of(method, cost="exact")  # as the paper's offline search is
            offline = study.view_state(offline_of(exact), FREQUENCY)
            online = study.view_state(method, FREQUENCY)
            self._show(Searches(offline, online))
            self._show_sound(study.best_window(method, run=False))
            self._updater.answered()
            self._show_sound(study.best_window(method))
        except Exception as failure:
            self.picture.error = explain(failure)

    def _show(self, searches: Searches) -> None:
        screen = _Screen(self.fold.phone, self.picture.scale)
        must_draw = not self._is_drawn(searches, screen)
        if must_draw:
            self._draw(searches, screen)
        self.shown = searches
        self._drawn_for = screen
        if must_draw:
            time.sleep(DELIVERY)

    def _is_drawn(self, searches: Searches, screen: _Screen) -> bool:
        """Whether the page shows these outputs already. Most moves of C and τ change neither."""
        if self.shown is None or self.picture.error:
            return False
        return (
            searches.offline.has_output_of(self.shown.offline)
            and searches.online.has_output_of(self.shown.online)
            and screen == self._drawn_for
        )

    def _draw(self, searches: Searches, screen: _Screen) -> None:
        offline, online = searches
        offline_words = _OFFLINE | _scores(offline)
        online_words = _ONLINE | _scores(online)
        if online.method.lookahead is not None:
            online_words["note"] = "waits for its look-ahead"
        self.plan.show_responses((offline, offline_words), (online, online_words))

        size = _PHONE_SIZE if screen.phone else _SIZE
        # The axes are made again only if one of these has changed.
        background = (online.scene.changes, online.scene.duration, online.method.name, size)
        canvas = self._canvas.get(
            background, lambda: Canvas(size, lambda figure: figures.time_axis(figure, online))
        )
        ax = canvas.begin()
        figures.draw_segments(ax, offline, online)
        self.picture.show_canvas(canvas, [ax])
        self.controls["tau"].set_help(_about_tau(offline, online))
        self.warning.value = markup(self._warning)

    def _show_sound(self, window: Outcome | None) -> None:
        """The two references, and the player's sound. `window` is None until it has been found."""
        assert self.shown
        offline, online = self.shown
        self.window = window
        self.references[WINDOW].value = _about_window(window)
        self.comparison.value = _comparison(online, window) if window else "&nbsp;"
        self.references[_MICROPHONE].value = _reference(_MICROPHONE, online.microphone, "")
        heard = {_MICROPHONE: online.microphone, "Offline": offline.chosen, "Online": online.chosen}
        if clip := self._window_to_hear(window, online.scene.rate):
            heard[WINDOW] = clip
        clips = {name: outcome.samples for name, outcome in heard.items()}
        if not _same_clips(clips, self._heard):
            self.player.set_takes(clips, online.scene.rate)
            self._heard = clips

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        """Without a kernel, the two floors are shown too."""
        bundle = super()._repr_mimebundle_(**options)
        if self.shown:
            with TURN:
                png = figures.still(*self.shown, self.player.position)
            bundle["image/png"] = base64.b64encode(png).decode()
        return bundle


def _controls() -> dict[str, c.Control]:
    usual = METHODS["shared"].method
    penalty = replace(PENALTY, help="The price of a new segment.")
    lookahead = replace(LOOKAHEAD, help="The delay of the online output.")
    return {
        "penalty": setting_slider(penalty, usual.penalty),
        "tau": c.slider(TAU.label, usual.tau, 0, _MOST_TAU, help=_TAU_HELP),
        "lookahead": setting_slider(lookahead, None),
        "method": c.choice(
            "Method",
            "shared",
            {entry.text: name for name, entry in METHODS.items()},
            help="Our variant, in which all frequencies share the segments, or Algorithm 1.",
        ).add_class("segbf-method"),
    }


def _same_clips(new: dict[str, np.ndarray], old: dict[str, np.ndarray]) -> bool:
    """A study gives the very same array for an unchanged output, so no samples are compared."""
    return new.keys() == old.keys() and all(new[name] is old[name] for name in new)


def _about_tau(offline: ViewState, online: ViewState) -> str:
    """τ only forbids short segments. Say so if it allows every one here, even at its highest."""
    for search in (offline, online):
        for starts in search.starts or ():
            if any(stop - start <= _MOST_TAU for start, stop in pairwise(starts)):
                return _TAU_HELP
    return _TAU_IDLE


def _scores(now: ViewState) -> dict[str, str]:
    gain = now.chosen.gain
    direction = "improved" if gain >= 0 else "worse"
    change = f"{direction} by {level(abs(gain))}"
    return {"score": f"SI-SDR {level(now.chosen.si_sdr)}", "gain": change}


def _reference(name: str, outcome: Outcome | None, note: str) -> str:
    score = level(outcome.si_sdr) if outcome else "…"
    return f"<b>{name}</b>: SI-SDR {score}<span>{note}</span>"


def _about_window(window: Outcome | None) -> str:
    if window is None or window.entry.method is None:
        return _reference(WINDOW, None, "trying many lengths")
    seconds = 0.032 * window.entry.method.window
    return _reference(WINDOW, window, f"{seconds:.2f} s, picked in hindsight")


def _comparison(online: ViewState, window: Outcome) -> str:
    lead = online.chosen.gain - window.gain
    if abs(lead) > _TIE_DB:
        side = "ahead of" if lead > 0 else "behind"
        return f"Online is {abs(lead):.1f} dB {side} it."
    if online.method == Method(online.method.name):
        return "Online ties with it, without tuning."
    return "Online ties with it."


def _hear(name: str) -> str:
    return (
        f'<button class="segbf-hear" data-hear="{name}" aria-label="Hear {name}" '
        'aria-pressed="false">Hear</button>'
    )


if __name__ == "__main__":
    still = opening_view()._repr_mimebundle_()["image/png"]
    figures.SPLASH.parent.mkdir(exist_ok=True)
    figures.SPLASH.write_bytes(base64.b64decode(still))
