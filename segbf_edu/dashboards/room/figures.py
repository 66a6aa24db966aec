"""The room view's timeline: segments, SI-SDR and each interferer's suppression over time."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from segbf_edu.audio.metrics import si_sdr_over_time
from segbf_edu.audio.stft import Stft
from segbf_edu.dashboards.room.scores import colour_of
from segbf_edu.dashboards.room.study import Outcome, ViewState
from segbf_edu.plots import style
from segbf_edu.plots.audio import CUTS, RANGE_DB, levels_db, loudest_db, share_of_cuts
from segbf_edu.plots.cuts import draw_cuts
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.plots.room import marks, plot_floor_plan, plot_floor_response, short_name
from segbf_edu.plots.rows import Row, draw_rows, true_row

_LETTER = 5.0  # the width of a letter in a legend, in points
_BINS = 256  # that are drawn: up to 4 kHz


class KeyEntry(NamedTuple):
    name: str
    colour: str
    symbol: str  # a line style, or one of the markers "v" and "|"


class Timeline:
    """Four panels, with all that C and τ do not change. `draw` adds the rest, and is quick."""

    def __init__(
        self, figure: Figure, now: ViewState, pinned: ViewState | None, **margins: float
    ) -> None:
        figure.set_layout_engine("none")
        spacing = {"left": 0.085, "right": 0.98, "top": 0.945, "bottom": 0.09, "hspace": 0.36}
        grid = figure.add_gridspec(4, 1, height_ratios=(1.7, 0.85, 1.05, 0.75), **spacing | margins)
        self.panels = [figure.add_subplot(grid[row]) for row in range(4)]
        output, cuts, scores, nulls = self.panels
        self._stft = Stft(now.scene.rate)
        self._top = loudest_db(now.microphone.samples, self._stft)
        self._colour = style.INK if now.method.definition.sliding else colour_of(now.chosen.entry)
        units = ("kHz", "" if now.offline_starts else "%", "dB", "dB")
        for ax, unit in zip(self.panels, units, strict=True):
            ax.set_xlim(0, now.scene.duration)
            ax.set_ylabel(unit, size=9)
            ax.yaxis.set_label_coords(-0.062, 0.5)
            ax.tick_params(labelbottom=ax is nulls)
            ax.set_autoscale_on(False)
        nulls.set_xlabel("Time (s)", size=9, labelpad=1)
        output.set(ylim=(0, 4), yticks=range(5))
        style.title(output, "Output")
        entries = [KeyEntry("floor's frequency", style.MUTED, "--")]
        if now.starts is not None:
            entries.insert(0, KeyEntry("new segment", CUTS["color"], "|"))
        key(output, entries)
        _frame_cuts(cuts, now)
        self._levels = _frame_scores(scores, now, pinned, self._colour)
        _frame_suppression(nulls, now)
        for ax in (cuts, scores, nulls):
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
        high = low + (30 if now.scene.t60 else 40)
        _scale(scores, (low, high), np.append(self._levels, levels))
        for index, levels in enumerate(now.suppression):
            nulls.add_artist(Line2D(now.times, levels, color=style.series_colour(index)))
        _scale(nulls, (0, 30 if now.scene.t60 else 60), now.suppression)

    def _draw_output(self, ax: Axes, now: ViewState) -> None:
        """Coloured here, two bins to a row, which is several times quicker than `imshow`."""
        levels = levels_db(now.chosen.samples, self._stft)[:_BINS] - self._top
        shades = 1 + np.maximum(levels[::2], levels[1::2]) / RANGE_DB
        tick = self._stft.hop / now.scene.rate
        top = _BINS * self._stft.frequencies[1] / 1000
        begin = -tick / 2
        end = now.times[-1] + tick / 2
        extent = (begin, end, 0, top)
        image = AxesImage(ax, origin="lower", interpolation="nearest", extent=extent)
        image.set_data(colormaps[style.SPECTROGRAM](shades, bytes=True))
        ax.add_image(image)
        khz = now.frequency / 1000
        ax.add_artist(Line2D([begin, end], [khz, khz], color="white", lw=0.9, ls=(0, (4, 3))))
        note = "no segments"
        if partitions := now.partitions:
            draw_cuts(ax, partitions, self._stft, every=8, **CUTS)
            count = partitions.mean_segments
            note = (
                f"segments: {count:.0f}" if partitions.shared else f"{count:.1f} segments per bin"
            )
        ax.text(0.14, 1.07, note, transform=ax.transAxes, size=8.5, c=style.MUTED)


def key(ax: Axes, entries: Sequence[KeyEntry]) -> None:
    """Names, colours and line styles, level with the title. A legend is far slower to draw."""
    width = ax.bbox.width * 72 / ax.figure.dpi  # in points
    # Places are in fractions of the axes. The entries are drawn from right to left.
    y = 1 + 9 * ax.figure.dpi / 72 / ax.bbox.height
    x = 1.0
    write = partial(ax.text, transform=ax.transAxes, clip_on=False, va="center", size=8.5)
    line = partial(Line2D, transform=ax.transAxes, clip_on=False)
    for name, colour, symbol in reversed(entries):
        x -= _LETTER * len(name) / width
        write(x, y, style.plain(name), c=style.INK)
        ends = [x - 14 / width, x - 3 / width]
        middle = np.mean(ends)
        if symbol == "|":  # as on the spectrogram, it needs a dark ground
            ax.add_artist(line([middle], [y], color=style.INK, marker="s", ms=8))
        if symbol in ("v", "|"):
            ax.add_artist(line([middle], [y], color=colour, marker=symbol, mew=1.5))
        else:
            ax.add_artist(line(ends, [y, y], color=colour, ls=symbol))
        x -= 21 / width


def _frame_cuts(ax: Axes, now: ViewState) -> None:
    changes = [KeyEntry("true change", style.INK, ":")] if now.scene.changes else []
    if now.offline_starts:
        ax.tick_params(axis="y", labelsize=8)
        style.title(ax, "Segments")
        key(ax, [KeyEntry("found here", style.INK, "v"), *changes])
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


def _frame_scores(ax: Axes, now: ViewState, pinned: ViewState | None, colour: str) -> np.ndarray:
    """Draw the lines to compare with, and return their levels. `colour` is the chosen method's."""
    entries = []
    levels = []

    def draw(entry: KeyEntry, outcome: Outcome, origin: ViewState) -> None:
        times, scores = si_sdr_over_time(outcome.samples, origin.reference, origin.scene.rate)
        ax.plot(times, scores, entry.symbol, color=entry.colour)
        entries.append(entry)
        levels.append(scores)

    draw(KeyEntry("mic", colour_of(now.microphone.entry), "-"), now.microphone, now)
    if window := now.best_window:
        draw(KeyEntry("best window", colour_of(window.entry), "-"), window, now)
    if pinned:
        draw(KeyEntry("pin", style.INK, "--"), pinned.chosen, pinned)
    ax.grid(axis="y")
    style.title(ax, "SI-SDR")
    key(ax, [*entries, KeyEntry("this method", colour, "-")])
    return np.concatenate(levels)


def _frame_suppression(ax: Axes, now: ViewState) -> None:
    names = []
    for source, mark in zip(now.scene.interferers, marks(now.scene), strict=True):
        name = short_name(source.name)
        has_its_mark = source.name.endswith(f" {mark}")
        names.append(name if has_its_mark else f"{mark}: {name}")
    if sum(len(name) + 4 for name in names) > 28:  # too wide: a symbol takes about 4 letters
        names = marks(now.scene)
    ax.grid(axis="y")
    style.title(ax, f"Suppression, {now.frequency:.0f} Hz (oracle)")
    key(ax, [KeyEntry(name, style.series_colour(index), "-") for index, name in enumerate(names)])


def _scale(ax: Axes, usual: tuple[float, float], levels: np.ndarray) -> None:
    """The usual limits, so that curves can be compared, unless much of them would be cut off."""
    levels = levels[np.isfinite(levels)]
    least, most = np.percentile(levels, (2, 98)) if levels.size else usual
    usual_low, usual_high = usual
    low = min(usual_low, 10 * np.round(least / 10))
    high = max(usual_high, 10 * np.ceil(most / 10))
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
