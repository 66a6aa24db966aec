"""The view "Segments and nulls": both searches on a narrowband scene."""

from functools import lru_cache

import ipywidgets as w
import traitlets as t

from segbf_edu.dashboards.segments import moment, overview
from segbf_edu.dashboards.segments.study import FRAMES, SideBySide
from segbf_edu.dashboards.segments.verdict import headlines, verdict
from segbf_edu.errors import InputError
from segbf_edu.scenes import NARROWBAND_SCENES, narrowband_scene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.layout import Board
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import Html
from segbf_edu.widgets.settings import State
from segbf_edu.widgets.transport import Transport

_HEAD_START = 0.04  # seconds for the overview to reach the page before the kernel is busy again
_SHOWN_HELP = "The method whose beam pattern is drawn."
_MICS = 4
_CROWDED_MICS = 8
_scene = lru_cache(maxsize=1)(narrowband_scene)


def segments_view() -> "SegmentsView":
    """Make the view "Segments and nulls": online and offline search on a narrowband scene.

    Move C, δ and τ, and watch how the segments, the nulls and the SINR change.

    Returns
    -------
    SegmentsView
        A widget. Put it on a cell's last line to show it.
    """
    return SegmentsView()


class SegmentsView(Board):
    """`overview` follows the controls. `moment` follows it and the time cursor."""

    def __init__(self) -> None:
        search = _search_controls()
        scene = _scene_controls()
        shown = {label: name for name, label in overview.LABELS.items()}
        shown_control = c.choice("Nulls of", "online", shown, help=_SHOWN_HELP)
        self.controls = search | scene | {"shown": shown_control}
        self._defaults = {name: control.value for name, control in self.controls.items()}
        self._restoring = False
        scene["scene"].input.observe(self._fit_array, "value")  # before the picture follows
        self.transport = Transport(value=FRAMES // 4, end=FRAMES - 1, speed=60)
        self.overview = LiveView(
            self._draw_overview,
            self.controls,
            alt="Segments, response by bearing and output SINR over time",
            size=overview.SIZE,
            layout=overview.Overview,
            wait=True,
        )
        self.moment = LiveView(
            self._draw_moment,
            {"frame": self.transport},
            alt="The beam pattern and the candidates' costs at the time cursor",
            size=moment.SIZE,
            layout=moment.moment_axes,
            wait=True,
        )
        self.overview.picture.cursor = self.transport.value
        # One way only: a two-way link would undo a frame that a link restores while the page loads.
        w.jsdlink((self.transport, "value"), (self.overview.picture, "cursor"))
        self.verdict = w.HTML().add_class("segbf-verdict").add_class("segbf-whole")
        self.run: SideBySide | None = None
        self._shown = "online"

        buttons = c.row(
            c.button("Reset", self.reset, help="Put every control back to where it began"),
            self.overview.download_button("segments-and-nulls.png"),
        )
        overview_width, _ = overview.SIZE
        moment_width, _ = moment.SIZE
        super().__init__(
            first=[c.heading("The search"), search["penalty"]],
            more=[
                search["tau"],
                search["loading"],
                c.heading("The scene"),
                scene["scene"],
                scene["mics"],
                scene["strength"],
                c.heading("The picture"),
                shown_control,
                c.folded("Advanced", search["max_window"], search["cost"], scene["seed"]),
                buttons,
            ],
            score=self.overview.caption,
            picture=self.overview.picture,
            beside=self.moment.picture,
            share=moment_width / (overview_width + moment_width),
            below=[self.transport, self.verdict],
            reserve=76,
        )
        self.transport.observe(lambda _: self.changed(), "value")
        self.fold.observe(self._fit, "phone")
        self.overview.after_drawing = self._follow_overview
        self.overview.start()
        self.moment.start()

    def reset(self) -> None:
        self.overview.set(**self._defaults)

    def state(self) -> State:
        return super().state() | {"frame": round(self.transport.value)}

    def restore(self, state: State) -> None:
        values = dict(state)
        frame = values.pop("frame", FRAMES // 4)
        if type(frame) is not int or not 0 <= frame < FRAMES:
            raise InputError(f"Snapshot must be a whole number from 0 to {FRAMES - 1}.")
        self._restoring = True
        try:
            with self.overview.hold():
                super().restore(self._defaults | values)
        finally:
            self._restoring = False
        self.transport.value = frame
        self.overview.picture.cursor = frame

    def _fit_array(self, scene: t.Bunch) -> None:
        """Use the new scene's number of microphones, unless the user or a link chose another."""
        mics = self.controls["mics"]
        if not self._restoring and mics.value == _usual_mics(scene.old):
            mics.value = _usual_mics(scene.new)

    def _fit(self, phone: t.Bunch) -> None:
        self.overview.resize(overview.PHONE_SIZE if phone.new else overview.SIZE)

    def _draw_overview(
        self,
        panels: overview.Overview,
        *,
        scene: str,
        mics: int,
        strength: int,
        seed: int,
        shown: str,
        penalty: float,
        loading: float,
        tau: int,
        cost: str,
        max_window: int,
    ) -> Html:
        chosen = _scene(scene, mics=mics, interferer_db=strength, frames=FRAMES, seed=seed)
        run = SideBySide(
            chosen, penalty=penalty, loading=loading, tau=tau, cost=cost, max_window=max_window
        )
        panels.draw(run, shown)
        self.overview.time_axes = panels.axes
        self.run = run
        self._shown = shown
        self.controls["scene"].set_help(NARROWBAND_SCENES[scene] + ".")
        return headlines(run)

    def _follow_overview(self) -> None:
        if self.run:
            self.verdict.value = verdict(self.run)
        self.moment.refresh(_HEAD_START)

    def _draw_moment(self, axes: moment.MomentAxes, frame: float) -> None:
        if self.run:
            moment.draw_moment(axes, self.run, self._shown, round(frame))


def _usual_mics(scene: str) -> int:
    return _CROWDED_MICS if scene == "crowded" else _MICS


def _search_controls() -> dict[str, c.Control]:
    windows = {str(size): size for size in (8, 16, 32, 64, 128, 256, 512)} | {"all": FRAMES}
    costs = {"a posteriori (paper)": "posterior", "exact": "exact", "a priori": "prior"}
    return {
        "penalty": c.log_slider(
            "Penalty C", 20, 0.01, 1e5, per_decade=10, help="The cost of each new segment."
        ),
        "loading": c.log_slider(
            "Loading δ", 100, 0.01, 1e5, help="More loading makes a new segment overfit less."
        ),
        "tau": c.slider("Min. length τ", 4, 0, 200, help="Segments are longer than τ snapshots."),
        "max_window": c.steps(
            "Search window W", FRAMES, windows, help="How many recent starts are candidates."
        ),
        "cost": c.choice(
            "Cost", "posterior", costs, help="Score a snapshot after or before learning it."
        ),
    }


def _scene_controls() -> dict[str, c.Control]:
    scene = c.choice("Scene", "jumps", list(NARROWBAND_SCENES), help="")
    scene.add_class("segbf-two-lines")
    return {
        "scene": scene,
        "mics": c.slider(
            "Microphones", _MICS, 2, 16, help="In a line. Each one allows one more null."
        ),
        "strength": c.slider(
            "Interferer level (dB)", 20, -10, 40, help="The power of each, above the target's."
        ),
        "seed": c.slider("Seed", 0, 0, 20, help="Other bearings, change points and noise."),
    }
