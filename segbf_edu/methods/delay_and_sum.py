"""The method "delay-and-sum": fixed weights, matched to the steering vector."""

from __future__ import annotations

from typing import TYPE_CHECKING

from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.baselines import matched
from segbf_edu.beamformers.results import Result
from segbf_edu.methods.definition import Definition, Step

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method


def run(data: Scaled, method: Method) -> Result:
    return matched(data.x, data.steering)


def stream(steering: Array, method: Method) -> Step:
    def step(x: Array, sigma: Array) -> tuple[Array, None]:
        return matched(x, steering).output, None

    return step


DELAY_AND_SUM = Definition(
    name="delay-and-sum",
    label="Delay-and-sum",
    description="Matched to the target; learns nothing.",
    help="Points at the target and learns nothing.",
    colour="#7b8794",
    scaling=None,
    run=run,
    stream=stream,
)
