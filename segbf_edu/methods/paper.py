"""The method "paper": Algorithm 1, in each bin on its own."""

from typing import Any

from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.segmented import online_segmented
from segbf_edu.methods.definition import ABSOLUTE, ONLINE, Definition, Step
from segbf_edu.methods.offline import OFFLINE


def run(data: Scaled, m: Any) -> Any:
    settings = m.penalty, m.loading, m.tau, m.cost, m.max_window
    return online_segmented(data.x, data.steering, *settings, lookahead=m.lookahead)


def stream(steering: Array, m: Any) -> Step:
    from segbf_edu.engine.online import OnlineSearch

    search = OnlineSearch(steering, m.penalty, m.loading, m.tau, m.cost, m.max_window)
    return lambda x, sigma: search.advance(x)[:2]


PAPER = Definition(
    name="paper",
    label="Algorithm 1",
    description="The paper's Algorithm 1 in each bin.",
    help="The paper's method: detects changes online.",
    colour="#d55e00",
    settings=ONLINE | {"absolute": ABSOLUTE},
    run=run,
    stream=stream,
    segmented=True,
    offline=OFFLINE.run,
)
