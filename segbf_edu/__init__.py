"""Segmented adaptive beamforming, for teaching. Start reading at `segmentation.py`."""

from segbf_edu.baselines import (
    batch_capon,
    delay_and_sum,
    forgetting_mpdr,
    oracle_mvdr,
    sliding_mpdr,
)
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.searches import offline_segmented, online_segmented
from segbf_edu.streaming import OnlineStream
from segbf_edu.taps import stack_taps

__all__ = [
    "InputError",
    "InputWarning",
    "OnlineStream",
    "batch_capon",
    "delay_and_sum",
    "forgetting_mpdr",
    "offline_segmented",
    "online_segmented",
    "oracle_mvdr",
    "sliding_mpdr",
    "stack_taps",
]
