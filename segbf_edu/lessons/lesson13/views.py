"""Lesson 13's interactive figure: how much of the past soft switching and Algorithm 1 use."""

from __future__ import annotations

from collections.abc import Callable, Sequence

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
from segbf_edu.widgets.controls import steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["memory_view"]

PENALTY = 30
LOADING = 100
SPACING = 4
HAZARDS = (1e-6, 1e-4, 0.001, 0.01, 0.1, 0.3, 0.5)
_OLDEST = 450  # the greatest age that is drawn, in snapshots
_SHADES = "Purples"


def memory_view(soft_switching: Callable[..., tuple[np.ndarray, Sequence[np.ndarray]]]) -> LiveView:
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
    frames = np.arange(scene.x.shape[-1])
    x = scene.x[None]  # as a single bin
    nu = scene.steering[None]
    e = candidate_outputs(x, nu, LOADING, SPACING)[:, 0]

    # Algorithm 1's memory reaches back to the last boundary that it has detected.
    hard = online_segmented(scene.x, scene.steering, PENALTY, LOADING)
    boundaries_detected = np.searchsorted(hard.detected_at[1:], frames)
    memory = frames - np.take(hard.starts, boundaries_detected)

    def layout(figure: Figure) -> Axes:
        ax = figure.subplots()
        figure.colorbar(ScalarMappable(cmap=_SHADES), ax=ax, label="Soft switching: probability")
        return ax

    def draw(ax: Axes, hazard: float) -> str:
        z, history = soft_switching(x, nu, hazard, LOADING, SPACING)
        costs = [np.real(each) for each in history]

        ax.imshow(
            _in_current_segment(costs), _SHADES, vmin=0, vmax=1, origin="lower", aspect="auto"
        )
        ax.plot(memory, color=style.colour("paper"), label=f"Algorithm 1, C = {PENALTY}")
        ax.vlines(scene.change_points, 0, _OLDEST, style.INK, ":", label="Interferers jump")
        ax.set(xlim=(0, len(frames)), ylim=(0, _OLDEST), xlabel="Snapshot")
        ax.set_ylabel("Age of the data (snapshots)")
        style.legend(ax, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)

        most_probable = [each.argmin() for each in costs]
        return figures(
            {
                "Error: weighted mean": level(error_db(z[0], scene)),
                "Error: most probable candidate": level(error_db(e[most_probable, frames], scene)),
                "Error: Algorithm 1": level(error_db(hard.output, scene)),
            }
        )

    hazards = {f"{h:.6f}".rstrip("0"): h for h in HAZARDS}
    controls = {
        "hazard": steps(
            "Hazard h", 1e-6, hazards, help="The probability with which a new candidate starts."
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="How much of the past soft switching and Algorithm 1 use at each snapshot",
        size=(6.8, 3.2),
        layout=layout,
    )


def _in_current_segment(costs: Sequence[np.ndarray]) -> np.ndarray:
    """The probability, at [age, n], that snapshot n − age is in the same segment as snapshot n.

    It is the sum of the probabilities of all the candidates that had started by that snapshot.
    """
    image = np.zeros((_OLDEST, len(costs)))
    for n, costs_now in enumerate(costs):
        ages = np.arange(min(n + 1, _OLDEST))
        last_started = (n - ages) // SPACING
        image[ages, n] = probabilities(costs_now).cumsum()[last_started]
    return image
