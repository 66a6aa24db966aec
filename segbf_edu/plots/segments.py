"""Figures of change points, segment boundaries, and the online search's candidates."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.partitions import Index, Partitions
from segbf_edu.beamformers.results import OnlineResult, Result, partitions_of
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run
from segbf_edu.plots import style
from segbf_edu.plots.inputs import checked_bin, named, needs, result_of
from segbf_edu.plots.narrowband import SMOOTH, broken_at_jumps, mark_changes, plot_sinr
from segbf_edu.plots.rows import Row, draw_rows, true_row
from segbf_edu.plots.runs import (
    Room,
    changes_of,
    check_match,
    colours_of,
    duration_of,
    nearest_bin,
    stft_of,
)
from segbf_edu.scenes.narrowband import NarrowbandScene

Segmented: TypeAlias = (
    Run | Result | ArrayLike
)  # the array holds the frames at which segments start


class _Boundaries(NamedTuple):
    """The segments of one row, in frames."""

    starts: list[int]
    detected_at: list[int]  # empty unless the search was online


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
    target = style.SOURCE_LINES["target"]
    ax.axhline(scene.target_bearing, linewidth=2.5, clip_on=False, label="target", **target)
    for index, track in enumerate(scene.bearings):
        ax.plot(
            broken_at_jumps(track),
            color=style.colour("interferer"),
            linewidth=2.5,
            dashes=(3, 1),
            label="interferers" if index == 0 else "_",
        )
    ax.set(xlim=(0, scene.x.shape[-1]), ylim=(-90, 90), yticks=range(-90, 91, 45))
    ax.set(xlabel="Snapshot", ylabel="Bearing (°)")
    style.legend(ax, loc="upper left", ncols=2)
    return ax


def plot_segments(
    results: Segmented | Mapping[str, Segmented],
    scene: Room | NarrowbandScene | Sequence[float] | None = None,
    *,
    frames: int | None = None,
    frequency: float | None = None,
    bin: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a row of segments for each result, under the true segments if they are known.

    A triangle marks the moment at which an online search detected each boundary. The time axis is
    in seconds for audio, and otherwise in snapshots.

    Parameters
    ----------
    results
        A `Run`, a search's result, or a list of the snapshots at which segments start, or a dict
        from name to any of these.
    scene
        The `Scene`, `Trial` or narrowband scene, or a list of the true change points. With a result
        on audio, that list is in seconds if it ends within the duration, and otherwise in frames.
    frames
        Where the last segment ends. It is needed only if no result or scene says so.
    frequency
        Which bin to draw, in Hz, if each has its own segments.
    bin
        The same, by its number.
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
    runs: Mapping[str, Segmented] = named(results)
    stft = stft_of(scene, *runs.values())
    if frequency is not None:
        if stft is None or bin is not None:
            raise InputError("frequency needs a Run, a Scene or a Trial, and replaces bin.")
        bin = nearest_bin(stft, frequency)
    if isinstance(scene, Room):
        for run in runs.values():
            check_match(run, scene)
    found = {name: _boundaries(run, bin, stft) for name, run in runs.items()}
    length = _length(scene, runs)
    frame_seconds = _frame_seconds(scene, runs, stft, length)
    in_seconds = frame_seconds is not None
    tick = 1.0 if frame_seconds is None else frame_seconds  # the length of a frame on the axis
    changes = _true_changes(scene, in_seconds=in_seconds)

    if frames is None and isinstance(scene, Room):
        end = duration_of(scene)
    else:
        last = max((each.starts[-1] for each in found.values()), default=0)
        if changes and not in_seconds:
            last = max(last, int(changes[-1]))
        if frames is None:
            frames = length if length else round(1.2 * last) + 1
        end = tick * checks.count("frames", frames, least=last + 1)

    rows = [] if changes is None else [true_row(changes)]
    for name, colour in colours_of(runs).items():
        starts, detected_at = found[name]
        rows.append(Row(name, colour, tick * np.array(starts), tick * np.array(detected_at)))
    if not rows:
        raise InputError("The dict of results is empty: there is nothing to draw.")
    ax = style.axes(ax, 8.0, style.points(1.0 + 0.4 * len(runs)))
    draw_rows(ax, rows, end)
    mark_changes(ax, changes or [])
    ax.set_xlabel("Time (s)" if in_seconds else "Snapshot")
    return ax


def _length(scene: object, runs: Mapping[str, Segmented]) -> int:
    """The number of frames in the results or the narrowband scene, or 0 if none of them says."""
    outputs = [getattr(result_of(run), "output", None) for run in runs.values()]
    signals = [getattr(scene, "x", None), *outputs]
    return max((np.shape(each)[-1] for each in signals if each is not None), default=0)


def _frame_seconds(
    scene: object, runs: Mapping[str, Segmented], stft: Stft | None, frames: int
) -> float | None:
    """The seconds in a frame, or None if the caller of `plot_segments` counts in snapshots."""
    if stft is None or isinstance(scene, NarrowbandScene):
        return None
    seconds = stft.hop / stft.rate
    if isinstance(scene, Room):
        return seconds
    changes = _listed(scene)
    if len(changes):  # as frames, seconds would all fall in the first thirtieth of the recording
        return seconds if changes.max() <= frames * seconds else None
    return seconds if any(isinstance(run, Run) for run in runs.values()) else None


def _listed(scene: object) -> np.ndarray:
    """The change points of a narrowband scene, or those given in place of one."""
    changes = checks.array(
        "The change points", () if scene is None else getattr(scene, "change_points", scene)
    )
    if changes.ndim != 1:
        raise InputError(
            "scene must be a Scene, a Trial, a NarrowbandScene or a list of the true change points."
        )
    return checks.numbers("The change points", changes)


def _true_changes(scene: object, *, in_seconds: bool) -> list[float] | None:
    """The change points after 0, in the unit of the axis, or None if they are not known."""
    if scene is None:
        return None
    if isinstance(scene, Room):
        return list(changes_of(scene))
    changes = _listed(scene)
    if not in_seconds:
        return [*_sorted_frames(changes)[1:]]
    if np.iscomplexobj(changes) or (changes < 0).any():
        raise InputError("The change points must be times in seconds: 0 or more.")
    return sorted(set(changes.tolist()) - {0})


def _boundaries(run: Segmented, bin: int | None, stft: Stft | None) -> _Boundaries:
    """The segments of a run, a result or a list. If each bin has its own, those of `bin`."""
    partitions = _partitions(run)
    index: Index = ()
    if not partitions.shared:
        bins, *further_axes = partitions.batch
        if further_axes:
            raise InputError("Segment starts must be a list of frames, or one for each bin.")
        if stft is not None and bin is None:
            raise InputError(
                f"Each of the {bins} bins has segments of its own: "
                "choose one with frequency= in Hz, or with bin=."
            )
        index = (checked_bin(bin, bins),)
    starts = _sorted_frames(partitions.starts_of(index))
    if not hasattr(result_of(run), "detected_at"):
        return _Boundaries(starts, [])
    return _Boundaries(starts, _sorted_frames(partitions.known_at_of(index)))


def _partitions(run: Segmented) -> Partitions:
    result = result_of(run)
    if partitions := partitions_of(result):
        return partitions
    if isinstance(run, Run):
        raise InputError(f"{run.method.label} has no segments to draw: leave that run out.")
    if not np.iterable(result) or isinstance(result, str):
        raise InputError(
            f"{type(result).__name__} has no segments to draw: give the result of a search, "
            "or a list of the frames at which segments start."
        )
    try:
        return Partitions.parse(result)
    except InputError as error:
        raise InputError(f"Give the result of a search, or a list of frames: {error}") from None


def _sorted_frames(given: ArrayLike) -> list[int]:
    """The frames in rising order, beginning with 0."""
    frames = np.asarray(given)
    if np.iscomplexobj(frames) or (frames % 1).any() or (frames < 0).any():
        raise InputError("Segment starts must be a list of frames: whole numbers, 0 or more.")
    return sorted({0, *frames.astype(int).tolist()})


def draw_segments_and_sinr(
    axes: Sequence[Axes] | np.ndarray,
    results: Mapping[str, Result],
    scene: NarrowbandScene,
    *,
    smooth: int = SMOOTH,
) -> None:
    """The searches' segments on the first axes, and their SINR on the second."""
    plot_segments(results, scene, ax=axes[0])
    axes[0].set_xlabel("")
    plot_sinr(results, scene, smooth=smooth, legend=len(results) > 1, ax=axes[1])


def plot_race(
    result: Run | OnlineResult,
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
    race = result.race() if race is None else checks.array("race", race)
    frames = race.shape[-1]
    if not 0 <= frame < frames:
        raise InputError(f"There is no frame {frame}: choose from 0 to {frames - 1}.")
    if not penalty > 0:
        raise InputError("Costs are drawn in units of the penalty, which must be above 0.")
    segment = max(bisect_left(result.detected_at, frame) - 1, 0)
    active = result.starts[segment]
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
