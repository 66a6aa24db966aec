"""The method "paper": Algorithm 1, in each bin on its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.results import OnlineResult
from segbf_edu.beamformers.segmented import checked_search, search_online
from segbf_edu.methods.definition import ABSOLUTE, ONLINE, Definition, Step
from segbf_edu.methods.offline import OFFLINE

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method


def run(data: Scaled, method: Method) -> OnlineResult:
    search = checked_search(
        data.x,
        data.steering,
        method.penalty,
        method.loading,
        method.cost,
        max_window=method.max_window,
    )
    return search_online(search, method.tau, checks.lookahead(method.lookahead))


def stream(steering: Array, method: Method) -> Step:
    from segbf_edu.engine.online import OnlineSearch

    search = OnlineSearch(
        steering, method.penalty, method.loading, method.tau, method.cost, method.max_window
    )

    def step(x: Array, sigma: Array) -> tuple[Array, Array]:
        z, active_start, _ = search.advance(x)
        return z, active_start

    return step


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
