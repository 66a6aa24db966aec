"""Segmented adaptive beamforming, for teaching.

`online_segmented` is the paper's Algorithm 1, and `offline_segmented` is its dynamic programme.
`segbf_edu.audio.enhance` extracts one talker from a recording. To read the algorithms, start at
`segmentation.py`.
"""

from segbf_edu import _lazy, _moved  # noqa: F401
from segbf_edu.beamformers.baselines import (
    batch_capon,
    delay_and_sum,
    forgetting_mpdr,
    oracle_mvdr,
    sliding_mpdr,
)
from segbf_edu.beamformers.given_segments import filter_segments
from segbf_edu.beamformers.penalty import bic_penalty
from segbf_edu.beamformers.segmented import offline_segmented, online_segmented
from segbf_edu.beamformers.streaming import OnlineStream
from segbf_edu.beamformers.taps import stack_taps
from segbf_edu.beamformers.tuning import choose_settings
from segbf_edu.errors import InputError, InputWarning

__all__ = [
    "InputError",
    "InputWarning",
    "OnlineStream",
    "batch_capon",
    "bic_penalty",
    "choose_settings",
    "delay_and_sum",
    "filter_segments",
    "forgetting_mpdr",
    "offline_segmented",
    "online_segmented",
    "oracle_mvdr",
    "sliding_mpdr",
    "stack_taps",
]
