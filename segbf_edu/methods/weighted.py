"""The method "weighted": Algorithm 1 on the snapshots of `weighting.py`."""

from dataclasses import replace

from segbf_edu.methods.definition import COST, LOADING, ONLINE, PENALTY
from segbf_edu.methods.paper import PAPER

_TUNED = {"penalty": PENALTY.at(4.0), "loading": LOADING.at(0.3), "cost": COST.at("prior")}

WEIGHTED = replace(
    PAPER,
    name="weighted",
    label="Weighted + segmented",
    description="Algorithm 1 on weighted snapshots, with the a priori cost.",
    help="Segments; learns most in the target's pauses.",
    colour="#882255",
    settings=ONLINE | _TUNED,
    scaling="weighted",
)
