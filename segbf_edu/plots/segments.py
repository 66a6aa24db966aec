"""Figures of change points, segment boundaries, and the online search's candidates."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from segbf_edu import checks
from segbf_edu.beamformers.lazy_weights import is_one_list
from segbf_edu.beamformers.results import OnlineResult
from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_row
from segbf_edu.plots.inputs import named, needs, of_one_bin, result_of
from segbf_edu.plots.narrowband import mark_changes, plot_sinr
from segbf_edu.scenes.narrowband import NarrowbandScene

_MOST_MARKS = 40  # more detections than this would hide the segments


def plot_bearings(scene: NarrowbandScene, *, ax: Axes | None = None) -> Axes:
    """Draw the true bearing of each source over time.

    Parameters
    ----------
    scene
        The narrowband scene. Dotted lines mark its change points.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    needs(scene, NarrowbandScene, "a NarrowbandScene, which knows the true bearings")
    ax = style.axes(ax, 8.0, 2.6)
    mark_changes(ax, scene.change_points)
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
    results: Any,
    scene: NarrowbandScene | Sequence[int] | None = None,
    *,
    frames: int | None = None,
    bin: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a row of segments for each result, under the true segments if they are known.

    A triangle marks the snapshot at which an online search detected each boundary.

    Parameters
    ----------
    results
        A search's result, or a list of the snapshots at which segments start, or a dict from name
        to either.
    scene
        The scene, or a list of the true change points.
    frames
        Where the last segment ends. It is needed only if no result or scene says so.
    bin
        Which bin to draw, if each has its own segments.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = plot_segments({"mine": [0, 42, 75]}, [40, 70], frames=100)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['truth', 'mine']
    """
    found = {name: result_of(result) for name, result in named(results).items()}
    rows = {name: _frames_in(getattr(each, "starts", each), bin) for name, each in found.items()}
    changes: Any = getattr(scene, "change_points", scene)
    if changes is not None and np.ndim(changes) != 1:
        raise InputError("scene must be a NarrowbandScene, or a list of the true change points.")
    truth = None if changes is None else _frames_in(changes, None)
    timed = [getattr(scene, "x", None), *(getattr(each, "output", None) for each in found.values())]
    lengths = [np.shape(each)[-1] for each in timed if each is not None]
    last = max((starts[-1] for starts in (*rows.values(), truth or [0])), default=0)
    frames = max(lengths, default=round(1.2 * last) + 1) if frames is None else frames
    frames = checks.count("frames", frames, least=last + 1)

    ax, first = style.axes(ax, 8.0, 1.0 + 0.4 * len(rows)), int(truth is not None)
    if truth is not None:
        draw_row(ax, 0, truth, frames, style.MUTED)
    for index, (name, starts) in enumerate(rows.items()):
        colour = style.COLOURS.get(name, style.series_colour(index))
        draw_row(ax, first + index, starts, frames, colour)
        marks = _frames_in(getattr(found[name], "detected_at", ()), bin)[1:]
        if len(marks) <= _MOST_MARKS:
            ax.plot(marks, [first + index] * len(marks), "v", color=style.INK, ms=6, mec="white")
    mark_changes(ax, (truth or [])[1:])
    ax.set_yticks(range(first + len(rows)), ["truth"] * first + [*map(style.plain, rows)])
    ax.set(xlim=(0, frames), ylim=(first + len(rows) - 0.5, -0.5), xlabel="Snapshot")
    ax.spines["left"].set_visible(False)
    return ax


def _frames_in(starts: Any, bin: int | None) -> list[int]:
    """One sorted list of frames, which starts with 0."""
    if not np.iterable(starts) or isinstance(starts, str):
        raise InputError(
            f"{type(starts).__name__} has no segments to draw: give the result of a search, "
            "or a list of the frames at which segments start."
        )
    own: Any = starts if is_one_list(starts) else of_one_bin(starts, bin)
    frames = checks.numbers("starts", own)
    if frames.ndim != 1 or np.iscomplexobj(frames) or (frames % 1).any() or (frames < 0).any():
        raise InputError("Segment starts must be a list of frames: whole numbers, 0 or more.")
    return sorted({0, *frames.astype(int).tolist()})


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
    """Draw the total cost of each candidate of the online search, at one snapshot.

    Costs are relative to that of the active candidate, so one below zero is better than it.

    Parameters
    ----------
    result
        From `online_segmented`.
    frame
        The snapshot.
    penalty
        The penalty C of that search, which is the unit of the vertical axis.
    race : (frames, frames)
        `result.race()`, computed beforehand. Give it to draw many snapshots quickly.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    result = needs(result_of(result), OnlineResult, "the result of online_segmented")
    ax = style.axes(ax, 5.0, 3.2)
    race = result.race() if race is None else race
    frames = race.shape[-1]
    if not 0 <= frame < frames:
        raise InputError(f"There is no frame {frame}: choose from 0 to {frames - 1}.")
    if not penalty > 0:
        raise InputError("Costs are drawn in units of the penalty, which must be above 0.")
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
        ax.plot(ages[best], leads[best], "*", color=style.INK, markersize=14, label="best")
    if ax.get_xscale() != "log":
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    ax.set(xlim=(1.4 * frames, 0.7), ylim=(-1.15, 2.15), xlabel="Candidate's age (snapshots)")
    ax.set_yticks([-1, 0, 1, 2], ["≤ −C", "0", "C", "≥ 2C"])
    ax.set_ylabel("Cost relative to active")
    ax.grid(True)
    return ax
