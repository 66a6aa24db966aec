"""Lesson 1's figures: a plane wave that crosses an array, and sums of phasors."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike

from segbf_edu.plots import style
from segbf_edu.plots.narrowband import CEILING_DB, FLOOR_DB

__all__ = ["plot_responses"]


def plot_responses(
    bearings: ArrayLike, responses: ArrayLike, *, colour: str = style.INK, ax: Axes | None = None
) -> Axes:
    """Plot a beam pattern from a beamformer's complex responses.

    Parameters
    ----------
    bearings
        Angles from broadside in degrees, of shape (n,).
    responses
        The response wᴴa at each bearing, of shape (n,).
    colour
        The line's colour, in any form that matplotlib accepts.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        The magnitude of the response (dB) against bearing.
    """
    ax = style.axes(ax)
    floor = 10 ** (FLOOR_DB / 20)
    level = 20 * np.log10(np.maximum(np.abs(responses), floor))
    ax.plot(bearings, level, color=colour, linewidth=2)
    ax.set(xlim=(-90, 90), ylim=(FLOOR_DB, CEILING_DB), xticks=range(-90, 91, 30))
    ax.set(xlabel="Bearing (°)", ylabel="Response (dB)")
    ax.grid(True)
    return ax


def plot_wavefronts(positions: np.ndarray, bearing: float, ax: Axes) -> None:
    """Draw the wave from above, at the moment when a crest passes microphone 0."""
    x, y = np.meshgrid(np.linspace(-1.5, 1.5, 120), np.linspace(-0.6, 2.0, 104))
    sine = np.sin(np.radians(bearing))
    cosine = np.cos(np.radians(bearing))
    wavelengths_ahead = (x - positions[0, 0]) * sine + y * cosine
    pressure = np.cos(2 * np.pi * wavelengths_ahead)
    extent = (-1.5, 1.5, -0.6, 2.0)
    ax.imshow(pressure, origin="lower", extent=extent, cmap="Greys", vmin=-1, vmax=5)
    ax.plot([0, 0], [0, 2], ":", color=style.MUTED)
    ax.text(0, 1.93, " broadside", va="top", size=9, color=style.INK)
    towards_source = sine + 1j * cosine  # a point (x, y) is written as x + jy
    _arrow(ax, 0.3j + 1.35 * towards_source, 0.3j + 0.4 * towards_source, style.INK)
    for m, place in enumerate(positions[:, 0]):
        ax.plot(place, 0, "o", color=style.series_colour(m), markersize=11, mec="white")
        ax.text(place, -0.17, str(m), ha="center", va="top", color=style.INK)
    ax.set(xlim=extent[:2], ylim=extent[2:], xlabel="x (wavelengths)", ylabel="y (wavelengths)")
    style.title(ax, "Wavefronts, from above")


def plot_waveforms(phasors: np.ndarray, ax: Axes) -> None:
    """Draw the sinusoid that each microphone records."""
    time = np.linspace(-1, 1, 200)
    for m, phasor in enumerate(phasors):
        waveform = np.real(phasor * np.exp(2j * np.pi * time))
        ax.plot(time, m + 0.4 * waveform, color=style.series_colour(m))
    ax.axvline(0, color=style.MUTED, linestyle=":")
    ax.set(xlim=(-1, 1), ylim=(-0.6, len(phasors) - 0.4), yticks=range(len(phasors)))
    ax.set(xlabel="Time (periods)", ylabel="Microphone")
    style.title(ax, "Microphone signals")


def plot_phasors(phasors: np.ndarray, ax: Axes) -> None:
    """Draw each microphone's phasor as an arrow from the origin."""
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 100))
    ax.plot(circle.real, circle.imag, color=style.FAINT)
    for m, phasor in enumerate(phasors):
        _arrow(ax, 0, phasor, style.series_colour(m))
        # Arrows that lie on top of each other share one label, which the first of them draws.
        alike = np.flatnonzero(np.abs(phasors - phasor) < 0.05)
        if m == alike[0]:
            place = 1.25 * phasor
            label = "\n".join(str(mic) for mic in alike)
            ax.text(place.real, place.imag, label, ha="center", va="center", color=style.INK)
    _complex_plane(ax, (-1.5, 1.5), (-1.5, 1.5))
    style.title(ax, "Their phasors")


def plot_sum(terms: np.ndarray, heading: str, ax: Axes) -> None:
    """Draw each term as an arrow from the end of the previous one, and their sum as a dot."""
    ends = np.cumsum(np.append(0, terms))
    for m in range(len(terms)):
        _arrow(ax, ends[m], ends[m + 1], style.series_colour(m))
    ax.plot(0, 0, "+", color=style.INK, markersize=14)
    ax.plot(ends[-1].real, ends[-1].imag, "o", color=style.INK, markersize=7)
    _complex_plane(ax, (-0.35, 1.45), (-1.05, 1.05))
    style.title(ax, heading)


def _arrow(ax: Axes, tail: complex, head: complex, colour: str) -> None:
    arrow = FancyArrowPatch(
        (tail.real, tail.imag),
        (head.real, head.imag),
        arrowstyle="-|>",
        mutation_scale=12,
        shrinkA=0,
        shrinkB=0,
        color=colour,
        linewidth=2.2,
        zorder=2,
    )
    ax.add_patch(arrow)


def _complex_plane(ax: Axes, real: tuple[float, float], imaginary: tuple[float, float]) -> None:
    ax.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1], xlabel="Real", ylabel="Imaginary")
    ax.set(xlim=real, ylim=imaginary, aspect="equal")
    ax.grid(True)
