"""The whole run in three panels: segments, response and SINR.

The last two look like `plot_response_over_time` and `plot_sinr`, but their artists are made once,
and are given new data only where that has changed.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import PcolorImage

from segbf_edu.beamformers.results import Result
from segbf_edu.dashboards.segments import legends
from segbf_edu.dashboards.segments.study import FRAMES, LONG_WINDOW, SHORT_WINDOW, SideBySide
from segbf_edu.plots import style
from segbf_edu.plots.narrowband import RESPONSE_COLOURS, trailing_mean
from segbf_edu.plots.segments import plot_segments
from segbf_edu.scenes.narrowband import JUMP_DEGREES, NarrowbandScene

SIZE = (7.17, 5.8)  # inches
PHONE_SIZE = (4.3, 5.0)
LABELS = {
    "online": "online",
    "offline": "offline",
    "short-window": f"window of {SHORT_WINDOW}",
    "long-window": f"window of {LONG_WINDOW}",
}
_ANGLES = np.arange(-90, 91)
# The response has a pixel for every second snapshot, and for each degree.
_TIME_EDGES = np.arange(0, FRAMES + 1, 2)
_ANGLE_EDGES = np.arange(-90.5, 91)
_SMOOTH = 9  # snapshots over which the SINR is averaged


class _Panels(NamedTuple):
    segments: Axes
    response: Axes
    sinr: Axes


class Overview:
    """The three panels. Their `axes` share the time axis."""

    def __init__(self, figure: Figure) -> None:
        self.axes = _axes(figure)
        response = self.axes.response
        sinr = self.axes.sinr
        self._remark = "" if _is_narrow(figure) else ": nulls are dark"
        self._changes = sinr.vlines([], 0, 1, transform=sinr.get_xaxis_transform(), animated=True)
        self._changes.set(color=style.MUTED, linewidth=0.9, linestyle=":", zorder=1.5)
        # This draws several times as quickly as the image that `imshow` makes.
        self._response = PcolorImage(response, extent=(0, FRAMES, -90, 90), animated=True)
        response.add_image(self._response)
        self._bearings = LineCollection([], color="white", lw=1.3, ls=(0, (3, 2.5)), animated=True)
        response.add_collection(self._bearings, autolim=False)
        self._sinr = {
            name: sinr.plot([], color=style.colour(name), lw=1.3, animated=True)[0]
            for name in reversed(LABELS)
        }
        self._sinr["online"].set_linewidth(2)
        self._scene: NarrowbandScene | None = None
        self._drawn: dict[str, np.ndarray] = {}  # for each part, the output that it shows
        self._weights: dict[str, np.ndarray] = {}

    def draw(self, run: SideBySide, shown: str) -> None:
        """`shown` names the result whose response is drawn."""
        scene = run.scene
        if scene is not self._scene:
            self._draw_truth(scene)
        searches = {"offline": run.offline, "online": run.online}
        plot_segments(searches, scene, ax=self.axes.segments)
        self.axes.segments.set_xlabel("")

        for name, result in run.results.items():
            if self._update_output(name, result):
                self._weights[name] = result.weights_at(run.bench.frames)
                decibels = trailing_mean(scene.sinr(self._weights[name]), _SMOOTH)
                self._sinr[name].set_data(run.bench.frames, decibels)
        if self._update_output("response", run.results[shown]):
            weights = self._weights[shown]
            gain = np.abs(self._steering @ weights[:, ::2].conj().astype(np.complex64))
            pixels = RESPONSE_COLOURS.to_rgba(20 * np.log10(gain.clip(1e-5)), bytes=True)
            self._response.set_data(_TIME_EDGES, _ANGLE_EDGES, pixels)
        style.title(self.axes.response, f"Response, {LABELS[shown]}{self._remark}")

    def _update_output(self, part: str, result: Result) -> bool:
        """Note that this part now shows this result. Returns whether it must be drawn again."""
        old = self._drawn.get(part)
        self._drawn[part] = result.output
        return old is None or not np.array_equal(old, result.output)

    def _draw_truth(self, scene: NarrowbandScene) -> None:
        self._scene = scene
        self._drawn = {}
        self._steering = scene.steering_for(_ANGLES).T.astype(np.complex64)
        self._changes.set_segments([[(change, 0), (change, 1)] for change in scene.change_points])
        jumped = np.abs(np.diff(scene.bearings, prepend=scene.bearings[:, :1])) > JUMP_DEGREES
        tracks = np.where(jumped, np.nan, scene.bearings)
        self._bearings.set_segments([np.c_[np.arange(FRAMES), track] for track in tracks])


def _is_narrow(figure: Figure) -> bool:
    usual_width, _ = SIZE
    return figure.get_figwidth() < usual_width


def _axes(figure: Figure) -> _Panels:
    """The panels, with their scales and legends."""
    figure.set_layout_engine("none")
    wide, tall = figure.get_size_inches()
    phone = _is_narrow(figure)
    left = 0.66 / wide
    width = 1 - 1.28 / wide
    segments = figure.add_axes((left, 0.82, width, 0.13))
    response = figure.add_axes((left, 0.43 if phone else 0.395, width, 0.325 if phone else 0.36))
    sinr = figure.add_axes((left, 0.46 / tall, width, 0.235 if phone else 0.25))
    for ax in (segments, response, sinr):
        ax.set_xlim(0, FRAMES)
        ax.tick_params(labelbottom=ax is sinr)

    style.title(segments, "Segments")
    marks = [
        legends.mark("detected" if phone else "online detects a boundary", "v", style.INK),
        legends.line("change point", style.MUTED, ":"),
        legends.mark("cursor", "|", style.INK),
    ]
    if phone:
        legends.beside_title(segments, marks, right=1, spacing=0.6)
    else:
        legends.beside_title(segments, marks)

    response.set(ylim=(-90, 90), yticks=range(-90, 91, 30), ylabel="Bearing (°)")
    box = response.get_position()
    bar = figure.add_axes((1 - 0.55 / wide, box.y0, 0.1 / wide, box.height))
    figure.colorbar(RESPONSE_COLOURS, cax=bar, ticks=[-40, -30, -20, -10, 0])
    bar.set_title("dB", size=9, y=1.0, x=1.5)

    sinr.set(ylim=(-25, 25), yticks=range(-20, 21, 10))
    sinr.set(xlabel="Snapshot", ylabel=f"dB, mean of last {_SMOOTH}")
    sinr.grid(True, axis="y")
    style.title(sinr, "Output SINR")
    methods = [legends.line(label, style.colour(name)) for name, label in LABELS.items()]
    if phone:
        bearings = legends.line("interferers", style.MUTED, "--")
        legends.beside_title(response, [bearings], right=0.83)
        legends.beside_title(sinr, methods, right=1, columns=2, spacing=0.6)
    else:
        legends.beside_title(response, [legends.line("interferers (white)", style.MUTED, "--")])
        legends.beside_title(sinr, methods)
    return _Panels(segments, response, sinr)
