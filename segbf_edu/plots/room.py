"""A room seen from above: its floor plan, and a beamformer's response at each point."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from segbf_edu.audio.spatial_response import floor_response
from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.plots.inputs import needs
from segbf_edu.scenes.scene import Scene

RESPONSE_DB = (-25.0, 5.0)
# One quiet hue, light where sound passes, so that coloured talkers stay easy to see on it.
RESPONSE_COLOURS = LinearSegmentedColormap.from_list(
    "floor", ["#0b1530", "#21406e", "#4f7ba6", "#9dbbd3", "#e3ecf2", "#fffdf2"]
)
_OUTLINED = [withStroke(linewidth=3, foreground="white")]
_LONGEST_NAME = 24


def short_name(name: str) -> str:
    """A name from a scene, on one line and short enough for a label."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def marks(scene: Scene) -> list[str]:
    """A short mark for each interferer: the letter or number that ends its name, or a number."""
    ends = [source.name.rpartition(" ")[2] for source in scene.interferers]
    last = [end if len(end) == 1 and ends.count(end) == 1 else "" for end in ends]
    spare = (str(n) for n in range(1, 2 * len(ends) + 1) if str(n) not in last)
    return [end or next(spare) for end in last]


def plot_floor_plan(scene: Scene, *, time: float = 0.0, ax: Axes | None = None) -> Axes:
    """Draw a room's walls, microphones, talkers and their paths.

    A talker who has not yet started, or has stopped, has a hollow marker. A square marks the end of
    a path that is walked once.

    Parameters
    ----------
    scene
        The room.
    time
        The talkers are drawn where they are at this time, in seconds.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    needs(scene, Scene, "a room's Scene, as from load_scene")
    ax, time = style.axes(ax, 6.0, 4.4), float(scene.within(time))
    ax.add_patch(Polygon(scene.corners, fill=False, edgecolor=style.INK, linewidth=2))
    for array in scene.arrays:
        x, y, _ = array.positions.T
        ax.plot(x, y, "o", markersize=4, color=style.INK, markeredgecolor="white", mew=0.5)
        _label(ax, array.name, (x.mean(), y.min()))
    for index, source in enumerate(scene.sources):
        colour = style.series_colour(index - 1) if index else style.colour("target")
        if not source.still:
            line = ":o" if source.motion == "hop" else "-"
            ax.plot(*source.path.T[:2], line, color=colour, markersize=4, linewidth=2)
            if source.motion == "once":
                ax.plot(*source.path[-1, :2], "s", color=colour, markersize=6)
        x, y, _ = source.positions(time)[0]
        marker, size = ("o", 11) if index else ("*", 19)
        sounds = source.sounding(time)[0]
        face, edge = (colour, "white") if sounds else ("white", colour)
        ax.plot(x, y, marker, markersize=size, color=face, markeredgecolor=edge, zorder=3)
        _label(ax, source.name, (x, y), "" if sounds else " (silent)")
    low, high = np.min(scene.corners, axis=0), np.max(scene.corners, axis=0)
    spare = 0.03 * (high - low).max()
    ax.set(xlim=(low[0] - spare, high[0] + spare), ylim=(low[1] - spare, high[1] + spare))
    ax.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    return ax


def _label(ax: Axes, name: str, place: tuple[float, float], remark: str = "") -> None:
    ax.annotate(
        style.plain(short_name(name)) + remark,
        place,
        (0, -9),
        textcoords="offset points",
        ha="center",
        va="top",
        size=9,
        color=style.INK,
        path_effects=_OUTLINED,
    )


def plot_floor_response(
    weights: ArrayLike,
    scene: Scene,
    frequency: float,
    *,
    time: float = 0.0,
    colourbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a beamformer's response at each point of the floor plan. Nulls are dark.

    The response is to direct sound only. In a reverberant room the weights also cancel reflections,
    so a talker can be well suppressed without standing in a null.

    Parameters
    ----------
    weights : (mics,)
        The weights of one bin at one frame, as from `result.weights_at(frame, bin=k)`.
    scene
        The room.
    frequency
        That bin's frequency, in Hz.
    time
        The talkers are drawn where they are at this time, in seconds.
    colourbar
        Add a colour bar.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    if np.ndim(weights) != 1:
        raise InputError("Give the weights of one bin at one frame: weights_at(frame, bin=k).")
    needs(scene, Scene, "a room's Scene, as from load_scene")
    ax = style.axes(ax, 6.6, 4.4)
    (left, bottom), (right, top) = np.min(scene.corners, axis=0), np.max(scene.corners, axis=0)
    image = ax.imshow(
        floor_response(weights, scene, frequency, cells=160),
        extent=(left, right, bottom, top),
        origin="lower",
        interpolation="bilinear",
        cmap=RESPONSE_COLOURS,
        vmin=RESPONSE_DB[0],
        vmax=RESPONSE_DB[1],
    )
    image.set_clip_path(Polygon(scene.corners, transform=ax.transData))
    plot_floor_plan(scene, time=time, ax=ax)
    style.title(ax, f"Response at {frequency:.0f} Hz and {time:.1f} s, direct path only")
    if colourbar:
        ax.figure.colorbar(image, ax=ax, label="Response (dB)", shrink=0.8, pad=0.02)
    return ax
