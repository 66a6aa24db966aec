"""Lesson 10's interactive figures: the strength of the weighting, and the trust in experts."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu import online_segmented
from segbf_edu.experiments import Trial, error_db
from segbf_edu.lessons.lesson10 import experiments
from segbf_edu.lessons.lesson10.figures import draw_teacher
from segbf_edu.plots import style
from segbf_edu.scenes import narrowband_scene
from segbf_edu.widgets.controls import choice, slider, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["trust_view", "weighting_view"]

BIN = 14  # 219 Hz, the pitch of the teacher's voice


def weighting_view(trial: Trial) -> LiveView:
    """Show a sliding window whose snapshots are weighted by 1/σ², raised to an adjustable power.

    Parameters
    ----------
    trial
        The recording to enhance, with its clean target.

    Returns
    -------
    LiveView
        The target's level and each frame's weight in one bin, with a slider and a player.
    """
    player = Player()
    variance = experiments.pilot_variance(trial)
    plain = experiments.weighted_window(trial, np.ones_like(variance))

    def draw(axes: Sequence[Axes], strength: float) -> str:
        top, bottom = axes
        draw_teacher(top, trial, BIN)
        style.title(top, f"The teacher at {trial.stft.frequencies[BIN]:.0f} Hz (oracle)")
        top.label_outer()

        relative = variance[BIN] / np.median(variance[BIN])
        weight_db = -10 * strength * np.log10(relative)
        bottom.plot(trial.stft.times(len(weight_db)), weight_db, color=style.colour("weighted"))
        bottom.set(ylim=(-40, 40), xlabel="Time (s)", ylabel="Weight (dB)")
        style.title(bottom, "How much each frame counts")

        weighted = experiments.weighted_window(trial, variance**strength)
        player.set_takes({"Weighted": weighted, "Unweighted": plain}, trial.rate)
        return figures(
            {
                "SI-SDR improvement: Unweighted": level(trial.gain(plain)),
                "SI-SDR improvement: Weighted": level(trial.gain(weighted)),
            }
        )

    controls = {
        "strength": slider(
            "Strength", 0.0, 0.0, 2.0, step=0.25, help="A snapshot's weight is 1/σ² to this power."
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The teacher's level in one bin, and the weight of each frame",
        size=(6.4, 3.6),
        layout=lambda figure: figure.subplots(2, sharex=True),
        below=[player],
    )


def trust_view(blend_trust: Callable[[np.ndarray, float], np.ndarray]) -> LiveView:
    """Show how a blend of eight sliding windows shares its trust, on a narrowband scene.

    Parameters
    ----------
    blend_trust
        The function of exercise 10.2. It takes the losses (experts, T) and the forgetting factor,
        and returns the trust (experts, T).

    Returns
    -------
    LiveView
        The trust over time, and the errors of the blend, the best expert and Algorithm 1.
    """

    def layout(figure: Figure) -> Axes:
        ax = figure.subplots()
        # An empty image, which only gives the colour bar its scale.
        blank = ax.imshow([[np.nan]], "Greens", vmin=0, vmax=0.6, aspect="auto")
        figure.colorbar(blank, ax=ax, label="Trust", extend="max", pad=0.02)
        blank.remove()
        return ax

    def draw(ax: Axes, name: str, fade: float, seed: int) -> str:
        scene = narrowband_scene(name, seed=seed)
        outputs, losses = experiments.experts_and_losses(scene)
        # Subtracting the least loss changes no trust, and keeps a student's exp(−L) above 0.
        trust = np.real(blend_trust(losses - losses.min(axis=0), fade))

        ax.imshow(
            trust,
            "Greens",
            vmin=0,
            vmax=0.6,
            aspect="auto",
            origin="lower",
            interpolation="nearest",
        )
        for change in scene.change_points:
            ax.axvline(change, color=style.colour("truth"), linestyle="--", linewidth=1)
        ax.set_yticks(range(len(trust)), [str(k) for k in experiments.WINDOWS])
        ax.set(xlim=(0, trust.shape[1]), ylim=(-0.5, len(trust) - 0.5))
        ax.set(xlabel="Snapshot (dashed: change points)", ylabel="Expert's window length K")

        blend = (trust * outputs).sum(axis=0)
        least_error = min(error_db(output, scene) for output in outputs)
        paper = online_segmented(
            scene.x, scene.steering, penalty=10, loading=experiments.LOADING, max_window=64
        )
        return figures(
            {
                "Error: Blend": level(error_db(blend, scene)),
                "Error: Best expert (oracle)": level(least_error),
                "Error: Algorithm 1": level(error_db(paper.output, scene)),
            }
        )

    scenes = ("jumps", "drift", "come-and-go", "still")
    controls = {
        "name": choice("Scene", "jumps", scenes, help="The narrowband scenes of lesson 6."),
        "fade": steps(
            "Forgetting λ",
            0.98,
            (0.0, 0.8, 0.9, 0.98, 1.0),
            help="0 keeps only the latest loss. 1 keeps all.",
        ),
        "seed": slider("Seed", 0, 0, 7, help="Another scene of the same kind."),
    }
    return LiveView(
        draw,
        controls,
        alt="The trust placed in each of eight windows, over time",
        size=(6.4, 3.0),
        layout=layout,
        tour=[
            {"fade": 0.0},
            {"fade": 0.9},
            {"fade": 0.98},
            {"fade": 1.0},
            {"name": "drift"},
            {"name": "come-and-go"},
            {"name": "still"},
        ],
    )
