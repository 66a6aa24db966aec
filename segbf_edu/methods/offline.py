"""The method "offline": the dynamic programme, in each bin on its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.results import OfflineResult
from segbf_edu.beamformers.segmented import checked_search, search_offline
from segbf_edu.methods.definition import ABSOLUTE, COST, SEARCH, Definition

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method


def run(data: Scaled, method: Method) -> OfflineResult:
    search = checked_search(data.x, data.steering, method.penalty, method.loading, method.cost)
    return search_offline(search, method.tau)


OFFLINE = Definition(
    name="offline",
    label="Offline (not causal)",
    description="The best partition, by dynamic programming. It needs the whole recording.",
    help="The optimal segments. Not causal.",
    colour="#0072b2",
    settings=SEARCH | {"cost": COST.at("exact"), "absolute": ABSOLUTE},
    run=run,
    causal=False,
    segmented=True,
)
