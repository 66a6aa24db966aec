"""The room view's timeline: segments, SI-SDR and each interferer's suppression over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from segbf_edu.audio.metrics import si_sdr_over_time
from segbf_edu.audio.stft import Stft
from segbf_edu.dashboards.room.scores import colour_of
from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.plots import style
from segbf_edu.plots.audio import CUTS, RANGE_DB, levels_db, loudest_db, share_of_cuts
from segbf_edu.plots.cuts import draw_cuts
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.plots.room import marks, plot_floor_plan, plot_floor_response, short_name
from segbf_edu.plots.rows import Row, draw_rows, true_row

_LETTER = 5.0  # the width of a letter in a legend, in points
_BINS = 256  # that are drawn: up to 4 kHz


class Timeline:
    """Four panels, with all that C and τ do not change. `draw` adds the rest, and is quick."""

    def __init__(
        self, figure: Figure, now: ViewState, pinned: ViewState | None, **margins: float
    ) -> None:
        figure.set_layout_engine("none")
        spacing = {"left": 0.085, "right": 0.98, "top": 0.945, "bottom": 0.09, "hspace": 0.36}
        grid = figure.add_gridspec(4, 1, height_ratios=(1.7, 0.85, 1.05, 0.75), **spacing | margins)
        self.panels = output, cuts, scores, nulls = [figure.add_subplot(grid[k]) for k in range(4)]
        self._stft = Stft(now.scene.rate)
        self._top = loudest_db(now.microphone.samples, self._stft)
        self._colour = style.INK if now.method.definition.sliding else colour_of(now.chosen.entry)
        for ax, unit in zip(
            self.panels, ("kHz", "" if now.offline_starts else "%", "dB", "dB"), strict=True
        ):
            ax.set_xlim(0, now.scene.duration)
            ax.set_ylabel(unit, size=9)
            ax.yaxis.set_label_coords(-0.062, 0.5)
            ax.tick_params(labelbottom=ax is nulls)
            ax.set_autoscale_on(False)
        nulls.set_xlabel("Time (s)", size=9, labelpad=1)
        output.set(ylim=(0, 4), yticks=range(5))
        style.title(output, "Output")
        cut = [("new segment", CUTS["color"], "|")] * (now.starts is not None)
        key(output, [*cut, ("floor's frequency", style.MUTED, "--")])
        _frame_cuts(cuts, now)
        self._levels = _frame_scores(scores, now, pinned, self._colour)
        _frame_suppression(nulls, now)
        for ax in self.panels[1:]:
            for change in now.scene.changes:
                ax.axvline(change, color=style.INK, linewidth=0.9, linestyle=":")

    def draw(self, now: ViewState) -> None:
        """The output with its segments, the boundaries, SI-SDR, and suppression in one bin."""
        output, cuts, scores, nulls = self.panels
        self._draw_output(output, now)
        _draw_cuts(cuts, now)
        times, levels = si_sdr_over_time(now.chosen.samples, now.reference, now.scene.rate)
        scores.add_artist(Line2D(times, levels, color=self._colour))
        low = 10 * np.floor(now.microphone.si_sdr / 10 - 0.5)
        _scale(scores, (low, low + (30 if now.scene.t60 else 40)), np.append(self._levels, levels))
        for index, levels in enumerate(now.suppression):
            nulls.add_artist(Line2D(now.times, levels, color=style.series_colour(index)))
        _scale(nulls, (0, 30 if now.scene.t60 else 60), now.suppression)

    def _draw_output(self, ax: Axes, now: ViewState) -> None:
        """Coloured here, two bins to a row, which is several times quicker than `imshow`."""
        levels = levels_db(now.chosen.samples, self._stft)[:_BINS] - self._top
        shades = 1 + np.maximum(levels[::2], levels[1::2]) / RANGE_DB
        tick, top = self._stft.hop / now.scene.rate, _BINS * self._stft.frequencies[1] / 1000
        extent = -tick / 2, now.times[-1] + tick / 2, 0, top
        image = AxesImage(ax, origin="lower", interpolation="nearest", extent=extent)
        image.set_data(colormaps[style.SPECTROGRAM](shades, bytes=True))
        ax.add_image(image)
        kilohertz = [now.frequency / 1000] * 2
        ax.add_artist(Line2D(extent[:2], kilohertz, color="white", lw=0.9, ls=(0, (4, 3))))
        note = "no segments"
        if now.starts is not None:
            shared = now.starts[0] is now.starts[-1]
            draw_cuts(ax, now.starts[0] if shared else now.starts, self._stft, every=8, **CUTS)
            count = np.mean([len(starts) for starts in now.starts])
            note = f"segments: {count:.0f}" if shared else f"{count:.1f} segments per bin"
        ax.text(0.14, 1.07, note, transform=ax.transAxes, size=8.5, c=style.MUTED)


def key(ax: Axes, items: Sequence[tuple[str, str, str]]) -> None:
    """Names, colours and line styles, level with the title. A legend is far slower to draw."""
    points = ax.bbox.width * 72 / ax.figure.dpi
    height, right = 1 + 9 * ax.figure.dpi / 72 / ax.bbox.height, 1.0
    where: dict = {"transform": ax.transAxes, "clip_on": False}
    for name, colour, dashes in reversed(items):
        right -= _LETTER * len(name) / points
        ax.text(right, height, style.plain(name), va="center", size=8.5, c=style.INK, **where)
        ends = [right - 14 / points, right - 3 / points]
        if dashes == "|":  # as on the spectrogram, it needs a dark ground
            ax.add_artist(
                Line2D([np.mean(ends)], [height], color=style.INK, marker="s", ms=8, **where)
            )
        if dashes in ("v", "|"):
            look: dict = {"color": colour, "marker": dashes, "mew": 1.5}
            ax.add_artist(Line2D([np.mean(ends)], [height], **look, **where))
        else:
            ax.add_artist(Line2D(ends, [height] * 2, color=colour, ls=dashes, **where))
        right -= 21 / points


def _frame_cuts(ax: Axes, now: ViewState) -> None:
    changes = [("true change", style.INK, ":")] if now.scene.changes else []
    if now.offline_starts:
        ax.tick_params(axis="y", labelsize=8)
        style.title(ax, "Segments")
        key(ax, [("found here", style.INK, "v"), *changes])
    else:
        ax.set(ylim=(0, 100), yticks=(0, 50, 100))
        style.title(ax, "Bins that start a new segment")
        key(ax, changes)


def _draw_cuts(ax: Axes, now: ViewState) -> None:
    if now.offline_starts and now.starts:
        rows = [
            true_row(now.scene.changes),
            Row("offline", style.colour("offline"), now.times[now.offline_starts]),
            Row("online", style.colour("online"), now.times[now.starts[0]], now.times[now.found]),
        ]
        draw_rows(ax, rows, now.scene.duration, mark_size=6)
    elif now.starts is not None:
        share = share_of_cuts(now.starts, len(now.times))
        ax.fill_between(now.times, 100 * share, color=colour_of(now.chosen.entry), linewidth=0)


def _frame_scores(ax: Axes, now: ViewState, pinned: ViewState | None, mine: str) -> np.ndarray:
    """Draws the lines to compare with, and returns their levels."""
    lines = [("mic", now.microphone, now, colour_of(now.microphone.entry), "-")]
    if now.rivals:
        lines += [("best window", now.rivals.window, now, colour_of(now.rivals.window.entry), "-")]
    lines += [("pin", pinned.chosen, pinned, style.INK, "--")] if pinned else []
    levels = []
    for _, outcome, origin, colour, dashes in lines:
        times, scores = si_sdr_over_time(outcome.samples, origin.reference, origin.scene.rate)
        ax.plot(times, scores, dashes, color=colour)
        levels.append(scores)
    ax.grid(axis="y")
    style.title(ax, "SI-SDR")
    key(ax, [*((name, c, dashes) for name, _, _, c, dashes in lines), ("this method", mine, "-")])
    return np.concatenate(levels)


def _frame_suppression(ax: Axes, now: ViewState) -> None:
    names = []
    for source, mark in zip(now.scene.interferers, marks(now.scene), strict=True):
        names.append(f"{mark}: " * (not source.name.endswith(f" {mark}")) + short_name(source.name))
    if sum(len(name) + 4 for name in names) > 28:
        names = marks(now.scene)
    ax.grid(axis="y")
    style.title(ax, f"Suppression, {now.frequency:.0f} Hz (oracle)")
    key(ax, [(name, style.series_colour(index), "-") for index, name in enumerate(names)])


def _scale(ax: Axes, usual: tuple[float, float], levels: np.ndarray) -> None:
    """The usual limits, so that curves can be compared, unless much of them would be cut off."""
    levels = levels[np.isfinite(levels)]
    least, most = np.percentile(levels, (2, 98)) if levels.size else usual
    low, high = min(usual[0], 10 * np.round(least / 10)), max(usual[1], 10 * np.ceil(most / 10))
    if ax.get_ylim() != (low, high):
        step = 10 * np.ceil((high - low) / 30)
        ax.set_yticks(np.arange(np.ceil(low / step), high // step + 1) * step)
        ax.set_ylim(low, high)


@without_pyplot()
def report_figure(now: ViewState, pinned: ViewState | None, time: float, heading: str) -> Figure:
    """The floor at `time` beside the timeline, for a slide or a handout."""
    figure = style.new_figure(12.4, 5.4)
    timeline = Timeline(figure, now, pinned, left=0.56, top=0.87, bottom=0.09)
    figure.suptitle(style.plain(heading), y=0.99, size=11, color=style.INK, wrap=True)
    frame = now.frame(time)
    floor = figure.add_axes((0.045, 0.1, 0.45, 0.76))
    if now.weights is None:
        plot_floor_plan(now.scene, time=time, ax=floor)
    else:
        plot_floor_response(now.weights[:, frame], now.scene, now.frequency, time=time, ax=floor)
    timeline.draw(now)
    for ax in timeline.panels:
        ax.axvline(time, color=style.INK, linewidth=1)
    return figure
