"""Where a scene changes, where the searches put their boundaries, and why they switch."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_row
from segbf_edu.plots.narrowband import mark_changes, plot_sinr
from segbf_edu.scenes.narrowband import NarrowbandScene

_MOST_MARKS = 40  # more detections than this would hide the segments


def plot_bearings(scene: NarrowbandScene, *, ax: Axes | None = None) -> Axes:
    """Where each source is at each snapshot."""
    ax = style.axes(ax, 8.0, 2.6)
    mark_changes(ax, scene)
    target = {**style.SOURCE_LINES["target"], "clip_on": False}
    ax.axhline(scene.target_bearing, linewidth=2.5, label="target", **target)
    for index, track in enumerate(scene.bearings):
        steady = np.where(np.abs(np.diff(track, prepend=track[0])) > 2, np.nan, track)
        label = "_" if index else "interferers"
        ax.plot(steady, color=style.colour("interferer"), linewidth=2.5, dashes=(3, 1), label=label)
    ax.set(xlim=(0, scene.x.shape[-1]), ylim=(-90, 90), yticks=range(-90, 91, 45))
    ax.set(xlabel="Snapshot", ylabel="Bearing (°)")
    style.legend(ax, loc="upper left", ncols=2)
    return ax


def plot_segments(
    results: Mapping[str, Any], scene: NarrowbandScene, *, ax: Axes | None = None
) -> Axes:
    """A row of segments for each result, under the true ones.

    A triangle marks the snapshot at which an online search found each boundary.
    """
    ax = style.axes(ax, 8.0, 1.0 + 0.4 * len(results))
    frames = scene.x.shape[-1]
    draw_row(ax, 0, (0, *scene.change_points), frames, style.MUTED)
    for row, (name, result) in enumerate(results.items(), start=1):
        draw_row(
            ax, row, result.starts, frames, style.COLOURS.get(name, style.series_colour(row - 1))
        )
        found = getattr(result, "detected_at", ())[1:]
        if len(found) <= _MOST_MARKS:
            ax.plot(found, [row] * len(found), "v", color=style.INK, markersize=6, mec="white")
    mark_changes(ax, scene)
    ax.set_yticks(range(len(results) + 1), ["truth", *map(style.plain, results)])
    ax.set(xlim=(0, frames), ylim=(len(results) + 0.5, -0.5), xlabel="Snapshot")
    ax.spines["left"].set_visible(False)
    return ax


def draw_segments_and_sinr(
    axes: Any, results: Mapping[str, Any], scene: NarrowbandScene, **options: Any
) -> None:
    """The searches' segments on the first axes, and their SINR on the second."""
    plot_segments(results, scene, ax=axes[0]).set_xlabel("")
    plot_sinr(results, scene, legend=len(results) > 1, ax=axes[1], **options)


def plot_race(
    result: Any,
    frame: int,
    *,
    penalty: float,
    race: np.ndarray | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each candidate's total cost at `frame`, above the active one's, in units of the penalty C.

    A candidate below zero is winning. Pass `race=result.race()` to draw many frames quickly.
    """
    ax = style.axes(ax, 5.0, 3.2)
    race = result.race() if race is None else race
    frames = race.shape[-1]
    if not 0 <= frame < frames:
        raise InputError(f"There is no frame {frame}: choose from 0 to {frames - 1}.")
    if not penalty > 0:
        raise InputError("The race is drawn in units of the penalty, which must be above 0.")
    active = result.starts[max(bisect_left(result.detected_at, frame) - 1, 0)]
    starts = np.flatnonzero(np.isfinite(race[:, frame]))
    ages = frame + 1 - starts
    leads = (race[starts, frame] - race[active, frame]) / penalty
    best = np.argmin(leads)
    leads = leads.clip(-1, 2)

    online = style.colour("online")
    ax.axhline(0, color=online, linewidth=1)
    ax.plot(ages, leads, ".", color=style.MUTED, markersize=4, label="candidates")
    ax.plot(frame + 1 - active, 0, "o", color=online, markersize=9, label="active")
    if starts[best] != active:
        ax.plot(ages[best], leads[best], "*", color=style.INK, markersize=14, label="leader")
    if ax.get_xscale() != "log":
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    ax.set(xlim=(1.4 * frames, 0.7), ylim=(-1.15, 2.15), xlabel="Age of the start (snapshots)")
    ax.set_yticks([-1, 0, 1, 2], ["≤ −C", "0", "C", "≥ 2C"])
    ax.set_ylabel("Cost above the active one")
    ax.grid(True)
    return ax
