"""The method "forgetting": the covariance fades exponentially."""

from dataclasses import replace
from typing import Any

from segbf_edu._types import Array
from segbf_edu.beamformers.baselines import Memory
from segbf_edu.methods.definition import ABSOLUTE, LOADING, WINDOW, Definition, Step


def stream(steering: Array, m: Any) -> Step:
    engine = Memory.fading(m.window, m.loading).stream(steering)
    return lambda x, sigma: (engine.advance(x), None)


FORGETTING = Definition(
    name="forgetting",
    label="Forgetting",
    description="Exponential forgetting, with a memory of `window` frames.",
    help="Old frames fade away gradually.",
    colour="#e69f00",
    settings={"loading": LOADING, "window": replace(WINDOW, vectors=0), "absolute": ABSOLUTE},
    run=lambda data, m: Memory.fading(m.window, m.loading).run(data.x, data.steering),
    stream=stream,
)
