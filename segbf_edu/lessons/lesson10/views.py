"""Lesson 10's interactive figures: the strength of the weighting, and the trust in experts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from segbf_edu import online_segmented
from segbf_edu.experiments import Trial, error_db
from segbf_edu.lessons.lesson10 import experiments as lesson
from segbf_edu.lessons.lesson10.figures import draw_teacher
from segbf_edu.plots import style
from segbf_edu.scenes import narrowband_scene
from segbf_edu.widgets import controls as c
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
    player, variance = Player(), lesson.pilot_variance(trial)
    plain = lesson.weighted_window(trial, np.ones_like(variance))

    def draw(axes: Any, strength: float) -> str:
        top, bottom = axes
        draw_teacher(top, trial, BIN)
        style.title(top, f"The teacher at {trial.stft.frequencies[BIN]:.0f} Hz (oracle)")
        top.label_outer()
        counts = -10 * strength * np.log10(variance[BIN] / np.median(variance[BIN]))
        bottom.plot(trial.stft.times(len(counts)), counts, color=style.colour("weighted"))
        bottom.set(ylim=(-40, 40), xlabel="Time (s)", ylabel="Weight (dB)")
        style.title(bottom, "How much each frame counts")
        samples = lesson.weighted_window(trial, variance**strength)
        player.set_takes({"Weighted": samples, "Unweighted": plain}, trial.rate)
        gains = {"Unweighted": trial.gain(plain), "Weighted": trial.gain(samples)}
        return figures({f"SI-SDR improvement: {name}": level(gain) for name, gain in gains.items()})

    help = "A snapshot's weight is 1/σ² to this power."
    return LiveView(
        draw,
        {"strength": c.slider("Strength", 0.0, 0.0, 2.0, step=0.25, help=help)},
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

    def layout(figure: Any) -> Any:
        ax = figure.subplots()
        blank = ax.imshow([[np.nan]], "Greens", vmin=0, vmax=0.6, aspect="auto")
        figure.colorbar(blank, ax=ax, label="Trust", extend="max", pad=0.02)
        blank.remove()
        return ax

    def draw(ax: Any, name: str, fade: float, seed: int) -> str:
        scene = narrowband_scene(name, seed=seed)
        outputs, losses = lesson.experts_and_losses(scene)
        # Subtracting the least loss changes no trust, and keeps a student's exp(−L) above 0.
        trust = np.real(blend_trust(losses - losses.min(axis=0), fade))
        options = {"aspect": "auto", "origin": "lower", "interpolation": "nearest"}
        ax.imshow(trust, "Greens", vmin=0, vmax=0.6, **options)
        for change in scene.change_points:
            ax.axvline(change, color=style.colour("truth"), linestyle="--", linewidth=1)
        ax.set_yticks(range(len(trust)), [str(k) for k in lesson.WINDOWS])
        ax.set(xlim=(0, trust.shape[1]), ylim=(-0.5, len(trust) - 0.5))
        ax.set(xlabel="Snapshot (dashed: change points)", ylabel="Expert's window length K")
        paper = online_segmented(scene.x, scene.steering, 10, lesson.LOADING, max_window=64)
        errors = {
            "Blend": error_db((trust * outputs).sum(axis=0), scene),
            "Best expert (oracle)": min(error_db(output, scene) for output in outputs),
            "Algorithm 1": error_db(paper.output, scene),
        }
        return figures({f"Error: {key}": level(error) for key, error in errors.items()})

    scenes = ("jumps", "drift", "come-and-go", "still")
    controls = {
        "name": c.choice("Scene", "jumps", scenes, help="The narrowband scenes of lesson 6."),
        "fade": c.steps(
            "Forgetting λ",
            0.98,
            (0.0, 0.8, 0.9, 0.98, 1.0),
            help="0 keeps only the latest loss. 1 keeps all.",
        ),
        "seed": c.slider("Seed", 0, 0, 7, help="Another scene of the same kind."),
    }
    alt = "The trust placed in each of eight windows, over time"
    tour: list[dict[str, Any]] = [{"fade": fade} for fade in (0.0, 0.9, 0.98, 1.0)]
    tour += [{"name": name} for name in scenes[1:]]
    return LiveView(draw, controls, alt=alt, size=(6.4, 3.0), layout=layout, tour=tour)
