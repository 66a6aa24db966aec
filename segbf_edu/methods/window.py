"""The method "window". It can have the blend's post-filter, so that the two compare fairly."""

from typing import Any

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.baselines import Memory
from segbf_edu.beamformers.lazy_weights import Recent, Rescaled
from segbf_edu.beamformers.results import Result
from segbf_edu.blending import PostFilter, damping_for
from segbf_edu.methods.definition import COMMON, Definition, Step
from segbf_edu.weighting import microphone_power

# A window has more loading than the blend's lightly loaded experts, so its novelty q is smaller.
# This factor on the post-filter's strength makes up for that. It scored best, with and without
# weighting, on the scenes that the blend was tuned on.
STRENGTH = 3.0


class _Window:
    def __init__(self, steering: Array, m: Any) -> None:
        self.memory = Memory.sliding(m.window, m.loading, m.averaged)
        self._engine, damping = self.memory.stream(steering), damping_for(steering.shape[1])
        self._postfilter = PostFilter(len(steering), STRENGTH * damping) if m.postfilter else None

    def advance(self, x: Array, sigma: Array, *, last: bool = False) -> tuple[Array, Array]:
        """The output (bins, frames), and the post-filter's gain that is part of it."""
        if self._postfilter is None:
            return self._engine.advance(x, last=last), np.ones((len(x), 1))
        q = np.empty(sigma.shape)
        z = self._engine.advance(x, last=last, novelty=q)
        powers = np.array([abs(z) ** 2, microphone_power(x), q]) * sigma**2
        frames = powers.transpose(2, 0, 1).copy()
        gains = np.array([self._postfilter.gain(*frame) for frame in frames]).T
        return z * gains, gains


def run(data: Scaled, m: Any) -> Result:
    window = _Window(data.steering, m)
    if m.lookahead is not None:
        return window.memory.run(data.x, data.steering, lookahead=m.lookahead)
    z, gains = window.advance(data.x, data.sigma, last=True)
    return Result(z, Rescaled(Recent(data.x, data.steering, *window.memory), gains))


def stream(steering: Array, m: Any) -> Step:
    window = _Window(steering, m)
    return lambda x, sigma: (window.advance(x, sigma)[0], None)


WINDOW = Definition(
    name="window",
    label="Window",
    description="A sliding window of fixed length.",
    help="Learns from a fixed number of past frames.",
    colour="#56b4e9",
    settings={
        k: COMMON[k]
        for k in ("loading", "window", "averaged", "postfilter", "absolute", "lookahead")
    },
    run=run,
    stream=stream,
    sliding=True,
)
