"""The method "offline": the dynamic programme, in each bin on its own."""

from segbf_edu.beamformers.segmented import offline_segmented
from segbf_edu.methods.definition import ABSOLUTE, COST, SEARCH, Definition

OFFLINE = Definition(
    name="offline",
    label="Offline (not causal)",
    description="The best partition, by dynamic programming. It needs the whole recording.",
    help="The optimal segments. Not causal.",
    colour="#0072b2",
    settings=SEARCH | {"cost": COST.at("exact"), "absolute": ABSOLUTE},
    run=lambda data, m: offline_segmented(
        data.x, data.steering, m.penalty, m.loading, m.tau, m.cost
    ),
    causal=False,
    segmented=True,
)
