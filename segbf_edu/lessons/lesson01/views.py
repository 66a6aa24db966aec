"""Lesson 1's interactive figures: move a source, steer a beam, and place a null."""

from collections.abc import Callable
from typing import Any

import numpy as np

from segbf_edu.lessons.lesson01 import figures as plots
from segbf_edu.plots import plot_beam_pattern, style
from segbf_edu.scenes import custom_narrowband_scene, line_array, steering_vector
from segbf_edu.scenes.narrowband_audio import RATE, comparison
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import decibels, figures
from segbf_edu.widgets.player import Player

__all__ = ["beam_view", "null_by_hand_view", "null_view", "wave_view"]

# The sensor noise is low. The interferer is louder than the target, but both can be heard.
_LEVELS: dict[str, Any] = {"frames": 1, "interferer_db": 6, "noise_db": -30}


def wave_view() -> LiveView:
    """Show a plane wave, and the signals and phasors that it gives at four microphones.

    Returns
    -------
    LiveView
        An interactive figure, with a slider for the wave's bearing.
    """
    positions = line_array(4)

    def draw(axes: Any, bearing: int) -> str:
        phasors = steering_vector(positions, bearing)
        plots.plot_wavefronts(positions, bearing, axes[0])
        plots.plot_waveforms(phasors, axes[1])
        plots.plot_phasors(phasors, axes[2])
        ahead = 0.5 * np.sin(np.radians(bearing))
        return figures(
            {
                "Each microphone leads the previous one by": f"{ahead:.2f} wavelengths",
                "Phase step": f"{360 * ahead:.0f}°",
            }
        )

    return LiveView(
        draw,
        {
            "bearing": c.slider(
                "Bearing θ (°)", 10, -90, 90, step=5, help="The direction of arrival."
            )
        },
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

    def draw(ax: Any, mics: int, spacing: float, look: int) -> None:
        positions = line_array(mics, spacing=spacing)
        w = steering_vector(positions, look) / mics
        responses = w.conj() @ steering_vector(positions, bearings)
        plots.plot_responses(bearings, responses, colour=style.colour("delay-and-sum"), ax=ax)
        ax.axvline(look, color=style.colour("target"), linestyle="--", label="look direction")
        style.legend(ax)

    return LiveView(
        draw,
        {
            "mics": c.slider(
                "Microphones", 4, 2, 16, help="The number of microphones in the array."
            ),
            "spacing": c.slider(
                "Spacing d",
                0.5,
                0.1,
                2.0,
                step=0.05,
                help="The distance between neighbours, in wavelengths.",
            ),
            "look": c.slider("Look (°)", 0, -90, 90, step=5, help="Where the beam is steered."),
        },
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
    scene = custom_narrowband_scene([30], mics=2, **_LEVELS)
    interferer, player = scene.steering_for(30), Player()

    def draw(axes: Any, size: float, phase: int) -> str:
        second = size * np.exp(1j * np.radians(phase))
        w = np.array([1 - second, second])
        plots.plot_sum(w.conj() * scene.steering, "Target", axes[0])
        plots.plot_sum(w.conj() * interferer, "Interferer", axes[1])
        plot_beam_pattern(w, scene, ax=axes[2])
        axes[2].set_xticks([-90, -30, 0, 30, 90])
        style.title(axes[2], "Beam pattern")
        player.set_takes(comparison({"Your weights": w}, scene, talkers=True), RATE)
        return figures(
            {
                "Target": decibels(abs(np.vdot(w, scene.steering)) ** 2),
                "Interferer": decibels(abs(np.vdot(w, interferer)) ** 2),
            }
        )

    view = LiveView(
        draw,
        {
            "size": c.slider(
                "Magnitude of w₁",
                0.5,
                0,
                1.0,
                step=0.01,
                help="The length of the second, orange arrow.",
            ),
            "phase": c.slider(
                "Phase of w₁ (°)", 0, -90, 90, step=5, help="Rotates the arrows. w₀ is 1 − w₁."
            ),
        },
        alt="Two weighted phasors added for the target and for the interferer, and the pattern",
        tour=[{"size": 0.3}, {"size": 0.5}, *({"size": 0.71, "phase": p} for p in (0, -25, -45))],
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

    def draw(ax: Any, bearing: int, miss: int) -> str:
        scene = custom_narrowband_scene([bearing], **_LEVELS)
        w = np.asarray(null_weights(scene.steering, scene.steering_for(bearing + miss)))
        plain = scene.steering / len(scene.steering)
        grey = style.colour("delay-and-sum")
        plot_beam_pattern(plain, scene, label="delay-and-sum", colour=grey, bearings=False, ax=ax)
        plot_beam_pattern(w, scene, label="with the null", ax=ax)
        style.legend(ax, loc="lower left")
        takes = {"Delay-and-sum": plain, "With the null": w}
        player.set_takes(comparison(takes, scene, talkers=True), RATE)
        return figures(
            {
                "Target": decibels(abs(np.vdot(w, scene.steering)) ** 2),
                "Interferer": decibels(abs(np.vdot(w, scene.steering_for(bearing))) ** 2),
                "Sensor noise": decibels(np.vdot(w, w).real),
            }
        )

    view = LiveView(
        draw,
        {
            "bearing": c.slider("Interferer (°)", 20, 1, 80, help="The interferer's true bearing."),
            "miss": c.slider(
                "Error (°)", 0, 0, 10, help="The angle between the null and the interferer."
            ),
        },
        alt="The beam pattern with a null, beside that of delay-and-sum",
        tour=[*({"bearing": bearing} for bearing in (20, 10, 5, 2)), {"miss": 2}, {"miss": 5}],
        size=(7.0, 3.2),
        layout=lambda figure: figure.subplots(),
        below=[player],
    )
    player.selected = "With the null"
    return view
