"""Beam patterns and output SINR of a narrowband beamformer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Polygon
from matplotlib.projections.polar import PolarAxes
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.plots.inputs import Weights, named, needs, weights_in, weights_of
from segbf_edu.scenes.microphones import line_array, steering_vector
from segbf_edu.scenes.narrowband import NarrowbandScene

FLOOR_DB = -50.0
CEILING_DB = 10.0
SMOOTH = 9  # snapshots over which the SINR is averaged
# Nulls are dark, so that a bright line of the true bearing shows inside them.
RESPONSE_COLOURS = ScalarMappable(Normalize(-40, 5), style.HEAT)
_DIRECTIONS = "Bearing (°)"
_ASSUMED = ", for a uniform linear array with λ/2 spacing"
_MOST_COLUMNS = 600  # of an image over time
_JUMP = 2  # degrees; a source that moves further in one snapshot has jumped


def plot_beam_pattern(
    weights: Weights,
    scene: NarrowbandScene | ArrayLike | None = None,
    *,
    frame: int = -1,
    bin: int | None = None,
    wavelength: float = 1.0,
    label: str | None = None,
    colour: str = style.INK,
    bearings: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the beam pattern: the response of some weights to a plane wave from each bearing.

    To compare patterns, call it again with the same `ax` and `bearings=False`.

    Parameters
    ----------
    weights : (mics,) or (mics, frames), or a result
        The weights w, so that the output is wᴴx.
    scene
        The scene, or the microphones' positions: (mics, 2), (mics, 3), or (mics,) along a line. By
        default, a uniform linear array with a spacing of half a wavelength is assumed.
    frame
        The snapshot whose weights and true bearings are drawn. By default, the last.
    bin
        Which bin to draw, if the weights have several.
    wavelength
        In the unit of the positions: for metres, 343 / the frequency in Hz.
    label, colour
        The curve's entry in the legend, and its colour.
    bearings
        Mark the true bearings, if a scene is given.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> delay_and_sum = np.ones(8) / 8
    >>> plot_beam_pattern(delay_and_sum).figure.savefig("pattern.png")
    """
    w = _at(weights_of(weights, bin), frame)
    angles, response = _pattern(w, scene, wavelength, step=0.25)
    ax = style.axes(ax)
    ax.plot(angles, response, color=colour, linewidth=2, label=label)
    if bearings:
        for bearing, options in _sources(scene, frame):
            ax.axvline(bearing, ymax=0.96, **options)
    ax.set(xlim=angles[[0, -1]], ylim=(FLOOR_DB, CEILING_DB), xticks=_ticks(angles))
    assumption = _ASSUMED if scene is None else ""
    ax.set(xlabel=_DIRECTIONS + assumption, ylabel="Response (dB)")
    ax.grid(True)
    labelled, _ = ax.get_legend_handles_labels()
    if labelled:
        style.legend(ax, loc="lower center", handlelength=2.5)
    return ax


def plot_polar_pattern(
    weights: Weights,
    scene: NarrowbandScene | ArrayLike | None = None,
    *,
    frame: int = -1,
    bin: int | None = None,
    wavelength: float = 1.0,
    label: str | None = None,
    colour: str = style.INK,
    bearings: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the beam pattern in polar form, as seen from above.

    Parameters
    ----------
    weights : (mics,) or (mics, frames), or a result
        The weights w, so that the output is wᴴx.
    scene
        The scene, or the microphones' positions, as in `plot_beam_pattern`.
    frame
        The snapshot whose weights and true bearings are drawn. By default, the last.
    bin
        Which bin to draw, if the weights have several.
    wavelength
        In the unit of the positions: for metres, 343 / the frequency in Hz.
    label, colour
        The curve's entry in the legend, and its colour.
    bearings
        Mark the true bearings, if a scene is given.
    ax
        Polar axes to draw on. By default, a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    w = _at(weights_of(weights, bin), frame)
    angles, response = _pattern(w, scene, wavelength, step=0.5)
    polar = style.axes(ax, 4.5, 4.0, projection="polar")
    if not isinstance(polar, PolarAxes):
        raise InputError('A polar pattern needs axes made with projection="polar".')
    theta = np.radians(angles)
    response = response.clip(max=CEILING_DB)
    # `fill` would spend most of this function's time on limits, which are fixed below.
    outline = np.c_[np.r_[theta, 0], np.r_[response, FLOOR_DB]]
    polar.add_artist(Polygon(outline, color=colour, alpha=0.15, linewidth=0))
    polar.plot(theta, response, color=colour, linewidth=2, label=label)
    if bearings:
        for bearing, options in _sources(scene, frame):
            polar.plot(np.radians([bearing, bearing]), [FLOOR_DB, CEILING_DB], **options)
    if polar.get_theta_direction() != -1:  # otherwise an earlier call has set these axes up
        polar.set(theta_zero_location="N", theta_direction=-1)
        polar.set(thetalim=theta[[0, -1]], rlim=(FLOOR_DB, CEILING_DB))
        polar.set_thetagrids(_ticks(angles)[1:-1] if angles[-1] == 90 else _ticks(angles)[1:])
        polar.set_rticks([-40, -20, 0], ["−40", "−20", "0 dB"])
        polar.tick_params(axis="x", pad=2)
    return polar


def plot_response_over_time(
    result: Weights,
    scene: NarrowbandScene | ArrayLike | None = None,
    *,
    bin: int | None = None,
    wavelength: float = 1.0,
    colourbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the beam pattern at every snapshot as an image, in which nulls are dark.

    Parameters
    ----------
    result
        A beamformer's result, or weights (mics, frames).
    scene
        The scene, whose true bearings are then drawn on top, or the microphones' positions, as in
        `plot_beam_pattern`.
    bin
        Which bin to draw, if the weights have several.
    wavelength
        In the unit of the positions: for metres, 343 / the frequency in Hz.
    colourbar
        Add a colour bar.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    weights = weights_of(result, bin, scene)
    frames = weights.shape[-1]
    stride = ceil(frames / _MOST_COLUMNS)
    angles, response = _pattern(weights[:, ::stride], scene, wavelength, step=1.0)
    ax = style.axes(ax)
    pixels = RESPONSE_COLOURS.to_rgba(response, bytes=True)
    extent = (0, frames, angles[0] - 0.5, angles[-1] + 0.5)
    ax.imshow(pixels, origin="lower", aspect="auto", interpolation="nearest", extent=extent)
    for track in getattr(scene, "bearings", ()):
        ax.plot(broken_at_jumps(track), color="white", linewidth=1.3, dashes=(3, 2.5))
    ax.set(xlim=(0, frames), ylim=angles[[0, -1]], yticks=_ticks(angles))
    ax.set(xlabel="Snapshot", ylabel=_DIRECTIONS)
    if colourbar:
        ax.figure.colorbar(RESPONSE_COLOURS, ax=ax, label="Response (dB)", pad=0.015)
    return ax


def plot_sinr(
    results: Weights | Mapping[str, Weights],
    scene: NarrowbandScene,
    *,
    labels: Mapping[str, str] | None = None,
    smooth: int = SMOOTH,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the output SINR (signal to interference plus noise ratio) over time.

    Parameters
    ----------
    results
        A result, or weights (mics,) or (mics, frames), or a dict from name to either. The first is
        drawn on top. One named like a method, such as "online", gets that method's colour.
    scene
        The scene that they ran on. Dotted lines mark its change points.
    labels
        Other entries for the legend, by name.
    smooth
        The SINR in dB is averaged over the last `smooth` snapshots.
    legend
        Add a legend.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    needs(scene, NarrowbandScene, "a NarrowbandScene, as the SINR depends on the true covariance")
    ax = style.axes(ax)
    by_name: dict[str, Weights] = named(results)
    labels = labels or {}
    frames = scene.x.shape[-1]
    smooth = max(1, min(smooth, frames))
    mark_changes(ax, scene.change_points)
    for index, (name, result) in enumerate(by_name.items()):
        sinr = scene.sinr(weights_in(scene, result))
        ax.plot(
            trailing_mean(sinr, smooth),
            color=style.COLOURS.get(name, style.series_colour(index)),
            linewidth=2 if index == 0 else 1.3,
            linestyle=":" if name == "oracle" else "-",
            zorder=2.5 - index / 100,
            label=style.plain(labels.get(name, name.replace("-", " "))),
        )
    ax.set(xlim=(0, frames), ylim=(-20, 25), xlabel="Snapshot")
    ax.set_ylabel(f"SINR (dB),\nmean of last {smooth}" if smooth > 1 else "SINR (dB)")
    ax.grid(True, axis="y")
    if legend:
        style.legend(ax, loc="lower right", ncols=min(len(by_name), 5))
    return ax


def trailing_mean(values: np.ndarray, length: int) -> np.ndarray:
    """A causal moving average: the mean of each value and the `length` − 1 before it."""
    sums = np.convolve(values, np.ones(length))[: len(values)]
    return sums / np.minimum(np.arange(1, len(values) + 1), length)


def broken_at_jumps(bearings: np.ndarray) -> np.ndarray:
    """A source's bearings with NaN where it jumps, so that no line is drawn across the jump."""
    jumped = np.abs(np.diff(bearings, prepend=bearings[0])) > _JUMP
    return np.where(jumped, np.nan, bearings)


def mark_changes(ax: Axes, change_points: Sequence[float]) -> None:
    """A dotted line at each true change point."""
    options = style.LineStyle(color=style.MUTED, linewidth=0.9, linestyle=":", zorder=1.5)
    ax.vlines(change_points, 0, 1, transform=ax.get_xaxis_transform(), **options)


def _ticks(angles: np.ndarray) -> np.ndarray:
    return np.linspace(angles[0], angles[-1], 7)


def _at(weights: np.ndarray, frame: int) -> np.ndarray:
    frames = weights.shape[-1]
    if frames > 1 and not -frames <= frame < frames:
        raise InputError(f"There is no frame {frame}: the weights have {frames}.")
    return weights[:, frame % frames]


def _positions(scene: NarrowbandScene | ArrayLike) -> np.ndarray:
    """The microphones' positions, (mics, 2) or (mics, 3)."""
    given = scene.positions if isinstance(scene, NarrowbandScene) else scene
    positions = checks.numbers("The microphones' positions", given)
    if np.iscomplexobj(positions):
        raise InputError("Give the microphones' positions, and not a steering vector.")
    if positions.ndim <= 1:  # along a line
        return np.outer(positions, [1, 0])
    return positions


def _pattern(
    weights: np.ndarray, scene: NarrowbandScene | ArrayLike | None, wavelength: float, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """Bearings, `step` degrees apart, and the response to each in dB."""
    if scene is None:
        scene = line_array(len(weights), spacing=wavelength / 2)
    positions = _positions(scene)
    if len(positions) != len(weights):
        raise InputError(
            f"The weights have shape {np.shape(weights)}: give one for each microphone, "
            f"of shape ({len(positions)},)."
        )
    # A linear array cannot tell front from back, so 180° shows everything.
    y = positions[:, :2][:, -1]
    is_linear = np.ptp(y) < 1e-9
    half = 90 if is_linear else 180
    angles = np.arange(-half, half + step / 2, step)
    steering = steering_vector(positions, angles, wavelength=wavelength)
    response = np.abs(steering.T @ weights.conj())
    return angles, 20 * np.log10(np.maximum(response, 10 ** (FLOOR_DB / 20)))


def _sources(scene: object, frame: int) -> list[tuple[float, style.LineStyle]]:
    """Each source's bearing at `frame`, and how to draw it."""
    if not isinstance(scene, NarrowbandScene):
        return []
    frames = scene.x.shape[-1]
    if not -frames <= frame < frames:
        raise InputError(f"There is no frame {frame}: the scene has {frames}.")
    found = [(scene.target_bearing, _source_line("target", label="target"))]
    present = [bearing for bearing in scene.bearings[:, frame] if np.isfinite(bearing)]
    for index, bearing in enumerate(present):
        label = "interferer" if index == 0 else "_"  # one entry in the legend for them all
        found.append((bearing, _source_line("interferer", label=label)))
    return found


def _source_line(kind: str, label: str) -> style.LineStyle:
    """A line with a marker at its end."""
    usual = style.SOURCE_LINES[kind]
    return {**usual, "linewidth": 1.6, "markevery": [1], "clip_on": False, "label": label}
