"""Lesson 1's interactive figures: move a source, steer a beam, and place a null."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.lessons.lesson01.figures import (
    plot_phasors,
    plot_responses,
    plot_sum,
    plot_waveforms,
    plot_wavefronts,
)
from segbf_edu.plots import plot_beam_pattern, style
from segbf_edu.scenes import NarrowbandScene, custom_narrowband_scene, line_array, steering_vector
from segbf_edu.scenes.narrowband_audio import RATE, comparison
from segbf_edu.widgets.controls import slider
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import decibels, figures
from segbf_edu.widgets.player import Player

__all__ = ["beam_view", "null_by_hand_view", "null_view", "wave_view"]


def _two_talkers(bearing: float, mics: int) -> NarrowbandScene:
    """A target at broadside and a slightly louder interferer, with little sensor noise."""
    return custom_narrowband_scene([bearing], mics=mics, frames=1, interferer_db=6, noise_db=-30)


def wave_view() -> LiveView:
    """Show a plane wave, and the signals and phasors that it gives at four microphones.

    Returns
    -------
    LiveView
        An interactive figure, with a slider for the wave's bearing.
    """
    positions = line_array(4)

    def draw(axes: Sequence[Axes], bearing: int) -> str:
        left, middle, right = axes
        phasors = steering_vector(positions, bearing)
        plot_wavefronts(positions, bearing, left)
        plot_waveforms(phasors, middle)
        plot_phasors(phasors, right)
        ahead = 0.5 * np.sin(np.radians(bearing))
        return figures(
            {
                "Each microphone leads the previous one by": f"{ahead:.2f} wavelengths",
                "Phase step": f"{360 * ahead:.0f}°",
            }
        )

    controls = {
        "bearing": slider("Bearing θ (°)", 10, -90, 90, step=5, help="The direction of arrival."),
    }
    return LiveView(
        draw,
        controls,
        alt="A plane wave crossing four microphones, their waveforms, and their phasors",
        tour=[{"bearing": bearing} for bearing in (-90, -30, 0, 10, 30, 45, 90)],
        size=(7.6, 2.9),
        layout=lambda figure: figure.subplots(1, 3, width_ratios=[1.15, 0.9, 1]),
    )


def beam_view() -> LiveView:
    """Show the beam pattern of delay-and-sum on a uniform linear array.

    Returns
    -------
    LiveView
        An interactive figure, with sliders for the number of microphones, their spacing and the
        steering direction.
    """
    bearings = np.linspace(-90, 90, 1441)

    def draw(ax: Axes, mics: int, spacing: float, look: int) -> None:
        positions = line_array(mics, spacing=spacing)
        w = steering_vector(positions, look) / mics
        responses = w.conj() @ steering_vector(positions, bearings)
        plot_responses(bearings, responses, colour=style.colour("delay-and-sum"), ax=ax)
        ax.axvline(look, color=style.colour("target"), linestyle="--", label="look direction")
        style.legend(ax)

    controls = {
        "mics": slider("Microphones", 4, 2, 16, help="The number of microphones in the array."),
        "spacing": slider(
            "Spacing d",
            0.5,
            0.1,
            2.0,
            step=0.05,
            help="The distance between neighbours, in wavelengths.",
        ),
        "look": slider("Look (°)", 0, -90, 90, step=5, help="Where the beam is steered."),
    }
    return LiveView(
        draw,
        controls,
        alt="The beam pattern of delay-and-sum",
        tour="spacing",
        layout=lambda figure: figure.subplots(),
    )


def null_by_hand_view() -> LiveView:
    """Let the student null an interferer at 30° by choosing one of two weights.

    The other weight is w₀ = 1 − w₁, so that the target at broadside passes unchanged.

    Returns
    -------
    LiveView
        An interactive figure with an audio player, and sliders for the magnitude and phase of w₁.
    """
    scene = _two_talkers(30, mics=2)
    interferer = scene.steering_for(30)
    player = Player()

    def draw(axes: Sequence[Axes], size: float, phase: int) -> str:
        left, middle, right = axes
        w1 = size * np.exp(1j * np.radians(phase))
        w = np.array([1 - w1, w1])

        plot_sum(w.conj() * scene.steering, "Target", left)
        plot_sum(w.conj() * interferer, "Interferer", middle)
        plot_beam_pattern(w, scene, ax=right)
        right.set_xticks([-90, -30, 0, 30, 90])
        style.title(right, "Beam pattern")

        takes = comparison({"Your weights": w}, scene, talkers=True)
        player.set_takes(takes, RATE)
        return figures(
            {
                "Target": decibels(abs(np.vdot(w, scene.steering)) ** 2),
                "Interferer": decibels(abs(np.vdot(w, interferer)) ** 2),
            }
        )

    controls = {
        "size": slider(
            "Magnitude of w₁",
            0.5,
            0,
            1.0,
            step=0.01,
            help="The length of the second, orange arrow.",
        ),
        "phase": slider(
            "Phase of w₁ (°)", 0, -90, 90, step=5, help="Rotates the arrows. w₀ is 1 − w₁."
        ),
    }
    view = LiveView(
        draw,
        controls,
        alt="Two weighted phasors added for the target and for the interferer, and the pattern",
        tour=[
            {"size": 0.3},
            {"size": 0.5},
            {"size": 0.71, "phase": 0},
            {"size": 0.71, "phase": -25},
            {"size": 0.71, "phase": -45},
        ],
        size=(7.6, 2.9),
        layout=lambda figure: figure.subplots(1, 3, width_ratios=[1, 1, 1.15]),
        below=[player],
    )
    player.selected = "Your weights"
    return view


def null_view(null_weights: Callable[..., np.ndarray]) -> LiveView:
    """Show the beam pattern of four microphones with a null on one interferer.

    Parameters
    ----------
    null_weights
        A function `null_weights(nu, a)` that returns weights with wᴴν = 1 and wᴴa = 0. The two
        steering vectors and the weights have shape (4,).

    Returns
    -------
    LiveView
        An interactive figure with an audio player, and sliders for the interferer's bearing and for
        the error in the null's bearing.
    """
    player = Player()

    def draw(ax: Axes, bearing: int, miss: int) -> str:
        scene = _two_talkers(bearing, mics=4)
        nu = scene.steering
        interferer = scene.steering_for(bearing)
        nulled = scene.steering_for(bearing + miss)
        w = np.asarray(null_weights(nu, nulled))
        plain = nu / len(nu)

        grey = style.colour("delay-and-sum")
        plot_beam_pattern(plain, scene, label="delay-and-sum", colour=grey, bearings=False, ax=ax)
        plot_beam_pattern(w, scene, label="with the null", ax=ax)
        style.legend(ax, loc="lower left")

        takes = comparison({"Delay-and-sum": plain, "With the null": w}, scene, talkers=True)
        player.set_takes(takes, RATE)
        return figures(
            {
                "Target": decibels(abs(np.vdot(w, nu)) ** 2),
                "Interferer": decibels(abs(np.vdot(w, interferer)) ** 2),
                "Sensor noise": decibels(np.vdot(w, w).real),
            }
        )

    controls = {
        "bearing": slider("Interferer (°)", 20, 1, 80, help="The interferer's true bearing."),
        "miss": slider(
            "Error (°)", 0, 0, 10, help="The angle between the null and the interferer."
        ),
    }
    view = LiveView(
        draw,
        controls,
        alt="The beam pattern with a null, beside that of delay-and-sum",
        tour=[
            {"bearing": 20},
            {"bearing": 10},
            {"bearing": 5},
            {"bearing": 2},
            {"miss": 2},
            {"miss": 5},
        ],
        size=(7.0, 3.2),
        layout=lambda figure: figure.subplots(),
        below=[player],
    )
    player.selected = "With the null"
    return view
