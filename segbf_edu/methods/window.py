"""The method "window". It can have the blend's post-filter, so that the two compare fairly."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.baselines import Memory
from segbf_edu.beamformers.lazy_weights import Rescaled
from segbf_edu.beamformers.results import Result
from segbf_edu.blending import PostFilter, damping_for
from segbf_edu.methods.definition import COMMON, Definition, Step
from segbf_edu.weighting import microphone_power

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method

# A window has more loading than the blend's lightly loaded experts, so its novelty q is smaller.
# This factor on the post-filter's strength makes up for that. It scored best, with and without
# weighting, on the scenes that the blend was tuned on.
STRENGTH = 3.0


class _Window:
    def __init__(self, steering: Array, method: Method) -> None:
        self.memory = Memory.sliding(method.window, method.loading, method.averaged)
        self._engine = self.memory.stream(steering)
        self._postfilter = None
        if method.postfilter:
            bins, mics = steering.shape
            self._postfilter = PostFilter(bins, STRENGTH * damping_for(mics))

    def advance(self, x: Array, sigma: Array, *, last: bool = False) -> tuple[Array, Array]:
        """The output (bins, frames), and the post-filter's gain that is part of it."""
        if self._postfilter is None:
            return self._engine.advance(x, last=last), np.ones((len(x), 1))
        q = np.empty(sigma.shape)
        z = self._engine.advance(x, last=last, novelty=q)
        # The post-filter needs the output power, the input power and q at their original scale.
        powers = np.array([abs(z) ** 2, microphone_power(x), q]) * sigma**2
        frames = powers.transpose(2, 0, 1).copy()  # (frames, 3, bins)
        gains = np.array([self._postfilter.gain(*frame) for frame in frames]).T
        return z * gains, gains


def run(data: Scaled, method: Method) -> Result:
    window = _Window(data.steering, method)
    if method.lookahead is not None:
        return window.memory.run(data.x, data.steering, lookahead=method.lookahead)
    z, gains = window.advance(data.x, data.sigma, last=True)
    return Result(z, Rescaled(window.memory.rule(data.x, data.steering), gains))


def stream(steering: Array, method: Method) -> Step:
    window = _Window(steering, method)

    def step(x: Array, sigma: Array) -> tuple[Array, None]:
        z, _ = window.advance(x, sigma)
        return z, None

    return step


_SETTINGS = ("loading", "window", "averaged", "postfilter", "absolute", "lookahead")


WINDOW = Definition(
    name="window",
    label="Window",
    description="A sliding window of fixed length.",
    help="Learns from a fixed number of past frames.",
    colour="#56b4e9",
    settings={name: COMMON[name] for name in _SETTINGS},
    run=run,
    stream=stream,
    sliding=True,
)
