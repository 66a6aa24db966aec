"""The method "weighted-window": a sliding window on the snapshots of `weighting.py`."""

from dataclasses import replace

from segbf_edu.methods.definition import COMMON, LOADING
from segbf_edu.methods.window import WINDOW

_USUAL = ("window", "averaged", "postfilter", "lookahead")

WEIGHTED_WINDOW = replace(
    WINDOW,
    name="weighted-window",
    label="Weighted window",
    description="A sliding window of fixed length, on weighted snapshots.",
    help="A window; learns most in the target's pauses.",
    colour="#cc79a7",
    settings={"loading": LOADING.at(0.3)} | {name: COMMON[name] for name in _USUAL},
    scaling="weighted",
)
