"""A room seen from above: its floor plan, and a beamformer's response at each point."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple, TypeAlias, overload

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.spatial_response import floor_response
from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run
from segbf_edu.plots import style
from segbf_edu.plots.inputs import result_of
from segbf_edu.plots.runs import Panels, Room, check_match, nearest_bin, panels_for, scene_of
from segbf_edu.scenes.scene import Scene

Beamformer: TypeAlias = Run | Result | ArrayLike  # the array holds weights (mics,)

RESPONSE_DB = (-25.0, 5.0)
# One quiet hue, light where sound passes, so that coloured talkers stay easy to see on it.
RESPONSE_COLOURS = LinearSegmentedColormap.from_list(
    "floor", ["#0b1530", "#21406e", "#4f7ba6", "#9dbbd3", "#e3ecf2", "#fffdf2"]
)
_OUTLINED = [withStroke(linewidth=3, foreground="white")]
_LONGEST_NAME = 24


class _Response(NamedTuple):
    gains: Array  # in dB, on a grid over the floor
    hertz: float  # of the bin that was used


def short_name(name: str) -> str:
    """A name from a scene, on one line and short enough for a label."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def marks(scene: Scene) -> list[str]:
    """A short mark for each interferer: the letter or number that ends its name, or a number."""
    endings = [source.name.rpartition(" ")[2] for source in scene.interferers]
    usable = [ending for ending in endings if len(ending) == 1 and endings.count(ending) == 1]
    numbers = (str(number) for number in count(1) if str(number) not in usable)
    return [ending if ending in usable else next(numbers) for ending in endings]


def plot_floor_plan(scene: Room, *, time: float = 0.0, ax: Axes | None = None) -> Axes:
    """Draw a room's walls, microphones, talkers and their paths.

    A talker who has not yet started, or has stopped, has a hollow marker. A square marks the end of
    a path that is walked once.

    Parameters
    ----------
    scene
        The room's `Scene`, or a `Trial` of it.
    time
        The talkers are drawn where they are at this time, in seconds.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    scene = scene_of(scene)
    time = _time_in(scene, time)
    ax = style.axes(ax, 6.0, 4.4)
    ax.add_patch(Polygon(scene.corners, fill=False, edgecolor=style.INK, linewidth=2))
    labelled_below: list[tuple[float, float]] = []
    for array in scene.arrays:
        x, y, _ = array.positions.T
        ax.plot(x, y, "o", markersize=4, color=style.INK, markeredgecolor="white", mew=0.5)
        _label(ax, array.name, (x.mean(), y.min()))
        labelled_below.append((x.mean(), y.min()))
    width, depth = np.ptp(scene.corners, axis=0)
    for index, source in enumerate(scene.sources):
        is_target = index == 0
        colour = style.colour("target") if is_target else style.series_colour(index - 1)
        if not source.still:
            line = ":o" if source.motion == "hop" else "-"
            ax.plot(*source.path.T[:2], line, color=colour, markersize=4, linewidth=2)
            if source.motion == "once":
                ax.plot(*source.path[-1, :2], "s", color=colour, markersize=6)
        x, y, _ = source.positions(time)[0]
        sounds = source.sounding(time)[0]
        ax.plot(
            x,
            y,
            "*" if is_target else "o",
            markersize=19 if is_target else 11,
            color=colour if sounds else "white",
            markeredgecolor="white" if sounds else colour,
            zorder=3,
        )
        crowded = any(abs(x - a) < width / 3 and abs(y - b) < depth / 12 for a, b in labelled_below)
        if not crowded:
            labelled_below.append((x, y))
        _label(ax, source.name, (x, y), "" if sounds else " (silent)", above=crowded)
    left, bottom = np.min(scene.corners, axis=0)
    right, top = np.max(scene.corners, axis=0)
    margin = 0.03 * max(width, depth)
    ax.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
    ax.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    return ax


def _time_in(scene: Scene, time: float) -> float:
    seconds = checks.numbers("time", time)
    if seconds.ndim or np.iscomplexobj(seconds):
        raise InputError(f"time must be one number of seconds, not {time!r}.")
    return float(scene.within(seconds))


def _label(
    ax: Axes, name: str, place: tuple[float, float], remark: str = "", *, above: bool = False
) -> None:
    ax.annotate(
        style.plain(short_name(name)) + remark,
        place,
        (0, 8 if above else -9),
        textcoords="offset points",
        ha="center",
        va="bottom" if above else "top",
        size=style.points(9),
        color=style.INK,
        path_effects=_OUTLINED,
    )


@overload
def plot_floor_response(
    weights: Mapping[str, Beamformer], scene: Room, frequency: float, *,
    time: float = 0.0, colourbar: bool = True, ax: Panels | None = None,
) -> dict[str, Axes]: ...  # fmt: skip
@overload
def plot_floor_response(
    weights: Beamformer, scene: Room, frequency: float, *,
    time: float = 0.0, colourbar: bool = True, ax: Axes | None = None,
) -> Axes: ...  # fmt: skip
def plot_floor_response(
    weights: Beamformer | Mapping[str, Beamformer],
    scene: Room,
    frequency: float,
    *,
    time: float = 0.0,
    colourbar: bool = True,
    ax: Axes | Panels | None = None,
) -> Axes | dict[str, Axes]:
    """Draw a beamformer's response at each point of the floor plan. Nulls are dark.

    The response is to direct sound only. In a reverberant room the weights also cancel reflections,
    so a talker can be well suppressed without standing in a null.

    Parameters
    ----------
    weights
        A `Run`, or a dict from name to `Run` for a panel each. A result will do too, as will the
        weights (mics,) of one bin at one frame.
    scene
        The room's `Scene`, or a `Trial` of it.
    frequency
        In Hz. Of a run, the nearest bin is drawn.
    time
        In seconds. The talkers, and a run's weights, are drawn as they are then.
    colourbar
        Add a colour bar.
    ax
        Where to draw. By default, on a new figure. For a dict of runs, give a list of axes, or a
        dict with the same names.

    Returns
    -------
    Axes
        The axes that were drawn on. For a dict of runs, a dict of axes with the same names.

    Examples
    --------
    >>> from segbf_edu.experiments import Trial
    >>> from segbf_edu.scenes import load_scene, render
    >>> scene = load_scene("changing-seats")
    >>> run = Trial(render(scene)).run("shared")
    >>> plot_floor_response(run, scene, 1250, time=7).figure.savefig("nulls.pdf")
    """
    scene = scene_of(scene)
    if not isinstance(weights, Mapping):
        gains, hertz = _response(weights, scene, frequency, time)
        ax = style.axes(ax, 6.6, 4.4)
        _draw_response(ax, gains, scene, time)
        style.default_title(ax, f"Response at {hertz:.0f} Hz and {time:.1f} s, direct path only")
        if colourbar:
            _add_colourbar([ax])
        return ax
    responses = {name: _response(run, scene, frequency, time) for name, run in weights.items()}
    panels = panels_for(weights, ax, (5.0, 3.8), stacked=False)
    for name, response in responses.items():
        _draw_response(panels[name], response.gains, scene, time)
        style.default_title(panels[name], name)
    if colourbar:
        hertz = next(iter(responses.values())).hertz
        _add_colourbar(list(panels.values()), f"Response (dB)\nat {hertz:.0f} Hz, {time:.1f} s")
    return panels


def _response(given: Beamformer, scene: Scene, frequency: float, time: float) -> _Response:
    stft = Stft(scene.rate)
    time = _time_in(scene, time)
    result = result_of(given)
    if isinstance(result, Result):
        check_match(given, scene)
        if result.output.shape[:-1] != stft.frequencies.shape:
            raise InputError(
                "This result does not have all the bins of the scene's STFT: "
                "give its weights at one frame, as from weights_at(frame)."
            )
        bin = nearest_bin(stft, frequency)
        last_frame = result.output.shape[-1] - 1
        frame = min(round(time * scene.rate / stft.hop), last_frame)
        weights = result.weights_at(frame, bin=bin)
        frequency = float(stft.frequencies[bin])
    else:
        weights = checks.array("The weights", result)
        if weights.ndim == 2 and 1 in weights.shape:  # a row or column vector, as from MATLAB
            weights = weights.ravel()
        if weights.ndim != 1:
            raise InputError(
                "Give a Run, or the weights of one bin at one frame: weights_at(frame, bin=k)."
            )
    return _Response(floor_response(weights, scene, frequency, cells=160), frequency)


def _draw_response(ax: Axes, gains: Array, scene: Scene, time: float) -> None:
    left, bottom = np.min(scene.corners, axis=0)
    right, top = np.max(scene.corners, axis=0)
    darkest, lightest = RESPONSE_DB
    image = ax.imshow(
        gains,
        extent=(left, right, bottom, top),
        origin="lower",
        interpolation="bilinear",
        cmap=RESPONSE_COLOURS,
        vmin=darkest,
        vmax=lightest,
    )
    image.set_clip_path(Polygon(scene.corners, transform=ax.transData))
    plot_floor_plan(scene, time=time, ax=ax)


def _add_colourbar(panels: list[Axes], label: str = "Response (dB)") -> None:
    """One colour bar of the response, beside these panels."""
    scale = panels[0].images[-1]
    panels[0].figure.colorbar(scale, ax=panels, label=label, shrink=0.8, pad=0.02)
