"""Lesson 13's interactive figure: how much of the past soft switching and Algorithm 1 use."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from segbf_edu import online_segmented
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.lessons.lesson13.experiments import candidate_outputs
from segbf_edu.lessons.lesson13.solutions import probabilities
from segbf_edu.plots import style
from segbf_edu.scenes import narrowband_scene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["memory_view"]

PENALTY, LOADING, SPACING = 30, 100, 4
HAZARDS = (1e-6, 1e-4, 0.001, 0.01, 0.1, 0.3, 0.5)
_OLDEST = 450  # the greatest age that is drawn, in snapshots
_SHADES = "Purples"


def memory_view(soft_switching: Callable[..., Any]) -> LiveView:
    """Show how much of the past soft switching and Algorithm 1 use, on the scene `jumps`.

    Parameters
    ----------
    soft_switching
        The notebook's function of (x, nu, h, loading, spacing). It returns the output
        (bins, frames), and a list with the costs (candidates, bins) at each frame.

    Returns
    -------
    LiveView
        The probability that each earlier snapshot belongs to the current segment, with a slider for
        the hazard rate h.
    """
    scene = narrowband_scene("jumps")
    x, nu, frames = scene.x[None], scene.steering[None], np.arange(scene.x.shape[-1])
    e = candidate_outputs(x, nu, LOADING, SPACING)[:, 0]
    hard = online_segmented(scene.x, scene.steering, PENALTY, LOADING)
    memory = frames - np.take(hard.starts, np.searchsorted(hard.detected_at[1:], frames))

    def layout(figure: Figure) -> Axes:
        ax = figure.subplots()
        figure.colorbar(ScalarMappable(cmap=_SHADES), ax=ax, label="Soft switching: probability")
        return ax

    def draw(ax: Axes, hazard: float) -> str:
        z, history = soft_switching(x, nu, hazard, LOADING, SPACING)
        costs, used = [np.real(each) for each in history], np.zeros((_OLDEST, len(frames)))
        for n in frames:
            earlier = np.arange(n, max(n - _OLDEST, -1), -1)
            used[: len(earlier), n] = probabilities(costs[n]).cumsum()[earlier // SPACING]
        ax.imshow(used, _SHADES, vmin=0, vmax=1, origin="lower", aspect="auto")
        ax.plot(memory, color=style.colour("paper"), label=f"Algorithm 1, C = {PENALTY}")
        ax.vlines(scene.change_points, 0, _OLDEST, style.INK, ":", label="Interferers jump")
        ax.set(xlim=(0, len(frames)), ylim=(0, _OLDEST), xlabel="Snapshot")
        ax.set_ylabel("Age of the data (snapshots)")
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
        best = e[[each.argmin() for each in costs], frames]
        outputs = {
            "weighted mean": z[0],
            "most probable candidate": best,
            "Algorithm 1": hard.output,
        }
        return figures({f"Error: {k}": level(error_db(v, scene)) for k, v in outputs.items()})

    hazards = {f"{h:.6f}".rstrip("0"): h for h in HAZARDS}
    return LiveView(
        draw,
        {
            "hazard": c.steps(
                "Hazard h", 1e-6, hazards, help="The probability with which a new candidate starts."
            )
        },
        alt="How much of the past soft switching and Algorithm 1 use at each snapshot",
        size=(6.8, 3.2),
        layout=layout,
    )
