"""The method "forgetting": the covariance fades exponentially."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.baselines import Memory
from segbf_edu.beamformers.results import Result
from segbf_edu.methods.definition import ABSOLUTE, LOADING, WINDOW, Definition, Step

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method


def run(data: Scaled, method: Method) -> Result:
    return Memory.fading(method.window, method.loading).run(data.x, data.steering)


def stream(steering: Array, method: Method) -> Step:
    engine = Memory.fading(method.window, method.loading).stream(steering)

    def step(x: Array, sigma: Array) -> tuple[Array, None]:
        return engine.advance(x), None

    return step


FORGETTING = Definition(
    name="forgetting",
    label="Forgetting",
    description="Exponential forgetting, with a memory of `window` frames.",
    help="Old frames fade away gradually.",
    colour="#e69f00",
    settings={"loading": LOADING, "window": replace(WINDOW, vectors=0), "absolute": ABSOLUTE},
    run=run,
    stream=stream,
)
