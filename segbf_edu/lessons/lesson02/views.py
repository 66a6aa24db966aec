"""Lesson 2's interactive figures: Capon's nulls, and self-cancellation of the target."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.plots import plot_beam_pattern, style
from segbf_edu.scenes import custom_narrowband_scene
from segbf_edu.scenes.narrowband_audio import RATE, comparison
from segbf_edu.widgets.controls import slider, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import decibels, figures, level
from segbf_edu.widgets.player import Player

__all__ = ["cancellation_view", "nulls_view"]

BEARINGS = (-40, 25, 60, -20, -70)
_LOADINGS = {"none": 0, "10": 10, "100": 100, "1,000": 1e3, "10,000": 1e4, "100,000": 1e5}


def nulls_view(capon_weights: Callable[..., np.ndarray]) -> LiveView:
    """Show Capon's beam pattern for the exact covariance of interference and noise.

    Parameters
    ----------
    capon_weights
        A function `capon_weights(R, nu)` that returns the weights, of shape (mics,), for a
        covariance (mics, mics) and a steering vector (mics,).

    Returns
    -------
    LiveView
        An interactive figure, with sliders for the level and number of the interferers, and for the
        number of microphones.
    """

    def draw(ax: Axes, interferers: int, loudness: int, mics: int) -> str:
        bearings = BEARINGS[:interferers]
        scene = custom_narrowband_scene(bearings, mics=mics, interferer_db=loudness, frames=1)
        w = np.asarray(capon_weights(scene.covariance[..., 0], scene.steering))
        plot_beam_pattern(w, scene, ax=ax)
        responses = w.conj() @ scene.steering_for(bearings)
        interference = scene.interferer_power * np.sum(np.abs(responses) ** 2)
        noise = scene.noise_power * np.vdot(w, w).real
        return figures(
            {
                "Interference in the output": decibels(interference),
                "Sensor noise in the output": decibels(noise),
                "SINR": level(scene.sinr(w)[0]),
            }
        )

    controls = {
        "loudness": slider(
            "Level (dB)",
            0,
            -20,
            40,
            step=5,
            help="Each interferer's power, relative to the target's.",
        ),
        "interferers": slider(
            "Interferers", 2, 1, len(BEARINGS), help="The number of interferers."
        ),
        "mics": slider("Microphones", 4, 2, 10, help="They are half a wavelength apart."),
    }
    return LiveView(
        draw,
        controls,
        alt="Capon's beam pattern, with the bearings of the target and the interferers",
        tour=[
            {"loudness": 0},
            {"loudness": 20, "interferers": 2},
            {"loudness": 20, "interferers": 3},
            {"loudness": 20, "interferers": 4},
        ],
        size=(7.0, 3.2),
        layout=lambda figure: figure.subplots(),
    )


def cancellation_view() -> LiveView:
    """Compare MPDR with MVDR when the steering vector has a pointing error.

    Returns
    -------
    LiveView
        An interactive figure with an audio player, and sliders for the pointing error, the target's
        level and the diagonal loading.
    """
    player = Player()

    def draw(ax: Axes, error: float, loudness: int, loading: float) -> str:
        scene = custom_narrowband_scene(BEARINGS[:2], frames=500, target_db=loudness)
        nu = scene.steering_for(error)
        mpdr = mvdr_weights(loaded_covariance(scene.x, loading), nu)
        mvdr = mvdr_weights(scene.covariance[..., 0], nu)

        plot_beam_pattern(mvdr, scene, label="MVDR (oracle)", bearings=False, ax=ax)
        plot_beam_pattern(mpdr, scene, label="MPDR", colour=style.colour("batch"), ax=ax)
        ax.plot(error, 0, "o", color=style.INK, mec="white", markersize=8, label="ν: gain of 1")
        ax.set_ylim(-50, 25)
        style.legend(ax, loc="lower right")

        takes = comparison({"MPDR": mpdr, "MVDR (oracle)": mvdr}, scene, talkers=True)
        player.set_takes(takes, RATE)
        return figures(
            {
                "MPDR's gain for the target": decibels(abs(np.vdot(mpdr, scene.steering)) ** 2),
                "MPDR's SINR": level(scene.sinr(mpdr)[0]),
                "MVDR's SINR": level(scene.sinr(mvdr)[0]),
            }
        )

    controls = {
        "error": slider(
            "Error (°)",
            0.0,
            0,
            8,
            step=0.5,
            help="The pointing error: the angle between ν and the target.",
        ),
        "loudness": slider("Target (dB)", 10, -20, 20, step=5, help="The target's level."),
        "loading": steps("Loading δ", 0, _LOADINGS, help="The next section explains this."),
    }
    view = LiveView(
        draw,
        controls,
        alt="The beam patterns of MPDR and MVDR under a pointing error",
        tour=[
            {"error": 0},
            {"error": 1},
            {"error": 2},
            {"error": 2, "loudness": 20},
            {"error": 2, "loading": 100},
            {"error": 2, "loading": 1e3},
            {"error": 2, "loading": 1e5},
        ],
        layout=lambda figure: figure.subplots(),
        below=[player],
    )
    player.selected = "MPDR"
    return view
