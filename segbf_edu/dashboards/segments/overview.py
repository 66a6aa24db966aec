"""The whole run in three panels: segments, response and SINR.

The last two look like `plot_response_over_time` and `plot_sinr`, but their artists are made once,
and are given new data only where that has changed.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import PcolorImage

from segbf_edu.dashboards.segments import legends
from segbf_edu.dashboards.segments.study import FRAMES, LONG_WINDOW, SHORT_WINDOW, SideBySide
from segbf_edu.plots import style
from segbf_edu.plots.narrowband import RESPONSE_COLOURS, trailing_mean
from segbf_edu.plots.segments import plot_segments
from segbf_edu.scenes.narrowband import JUMP_DEGREES, NarrowbandScene

SIZE, PHONE_SIZE = (7.17, 5.8), (4.3, 5.0)  # inches
LABELS = {
    "online": "online",
    "offline": "offline",
    "short-window": f"window of {SHORT_WINDOW}",
    "long-window": f"window of {LONG_WINDOW}",
}
_ANGLES = np.arange(-90, 91)
_PIXEL_EDGES = np.arange(0, FRAMES + 1, 2), np.arange(-90.5, 91)
_SMOOTH = 9  # snapshots over which the SINR is averaged


class Overview:
    """The three panels. Their `axes` share the time axis."""

    def __init__(self, figure: Figure) -> None:
        self.axes = _axes(figure)
        _, response, sinr = self.axes
        self._remark = "" if figure.get_figwidth() < SIZE[0] else ": nulls are dark"
        dotted: dict = {"color": style.MUTED, "linewidth": 0.9, "linestyle": ":", "zorder": 1.5}
        across = sinr.get_xaxis_transform()
        self._changes = sinr.vlines([], 0, 1, transform=across, animated=True, **dotted)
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
        self._drawn: dict[str, Any] = {}
        self._weights: dict[str, np.ndarray] = {}

    def draw(self, run: SideBySide, shown: str) -> None:
        """`shown` names the result whose response is drawn."""
        scene = run.scene
        if scene is not self._scene:
            self._draw_truth(scene)
        searches = {name: run.results[name] for name in ("offline", "online")}
        plot_segments(searches, scene, ax=self.axes[0]).set_xlabel("")

        for name, result in run.results.items():
            if self._is_new(name, result):
                self._weights[name] = result.weights_at(run.bench.frames)
                decibels = trailing_mean(scene.sinr(self._weights[name]), _SMOOTH)
                self._sinr[name].set_data(run.bench.frames, decibels)
        if self._is_new("response", run.results[shown]):
            weights = self._weights[shown]
            gain = np.abs(self._steering @ weights[:, ::2].conj().astype(np.complex64))
            pixels = RESPONSE_COLOURS.to_rgba(20 * np.log10(gain.clip(1e-5)), bytes=True)
            self._response.set_data(*_PIXEL_EDGES, pixels)
        style.title(self.axes[1], f"Response, {LABELS[shown]}{self._remark}")

    def _is_new(self, part: str, result: Any) -> bool:
        old, self._drawn[part] = self._drawn.get(part, ()), result.output
        return not np.array_equal(old, result.output)

    def _draw_truth(self, scene: NarrowbandScene) -> None:
        self._scene, self._drawn = scene, {}
        self._steering = scene.steering_for(_ANGLES).T.astype(np.complex64)
        self._changes.set_segments([[(change, 0), (change, 1)] for change in scene.change_points])
        jumped = np.abs(np.diff(scene.bearings, prepend=scene.bearings[:, :1])) > JUMP_DEGREES
        tracks = np.where(jumped, np.nan, scene.bearings)
        self._bearings.set_segments([np.c_[np.arange(FRAMES), track] for track in tracks])


def _axes(figure: Figure) -> tuple[Axes, Axes, Axes]:
    """The panels, with their scales and legends."""
    figure.set_layout_engine("none")
    wide, tall = figure.get_size_inches()
    phone = wide < SIZE[0]
    left, width = 0.66 / wide, 1 - 1.28 / wide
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
    legends.beside_title(segments, marks, **_at_the_edge(segments) if phone else {})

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
        legends.beside_title(response, [bearings], bbox_to_anchor=(0.83, box.y1))
        legends.beside_title(sinr, methods, ncols=2, **_at_the_edge(sinr))
    else:
        legends.beside_title(response, [legends.line("interferers (white)", style.MUTED, "--")])
        legends.beside_title(sinr, methods)
    return segments, response, sinr


def _at_the_edge(ax: Axes) -> dict[str, Any]:
    return {"bbox_to_anchor": (1, ax.get_position().y1), "columnspacing": 0.6}
