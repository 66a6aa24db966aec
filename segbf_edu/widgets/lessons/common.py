"""What the views of lessons 1 to 6 share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from segbf_edu.experiments.audible import RATE, comparison
from segbf_edu.scenes import NarrowbandScene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.player import listen

__all__ = ["listen_to"]

PENALTIES = (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000)


def listen_to(results: Mapping[str, Any], scene: NarrowbandScene) -> Any:
    """A player of speech and hiss through each result's weights, at 100 snapshots a second."""
    frames = np.arange(scene.x.shape[-1])
    weights = {name: result.weights_at(frames) for name, result in results.items()}
    return listen(comparison(weights, scene), RATE)


def decibels(power: float) -> str:
    """A power ratio, for a caption."""
    return "below −100 dB" if power < 1e-10 else level(10 * np.log10(power))


def level(db: float) -> str:
    """A figure that is in dB already."""
    return f"{round(float(db), 1) + 0:.1f} dB".replace("-", "−")


def penalty_control(value: float) -> c.Control:
    """C in steps of about 3, with `value` among them."""
    return c.steps("Penalty C", value, sorted({*PENALTIES, value}), help="The price of a segment.")
