"""Segmented adaptive beamforming, for teaching.

`online_segmented` is the paper's Algorithm 1, and `offline_segmented` is its dynamic programme.
`segbf_edu.audio.enhance` extracts one talker from a recording.

Read these first. They are the method itself:

    segmentation.py   the offline and the online search, side by side
    capon.py          the MVDR weights, and the windows that the searches are compared with
    recursion.py      the costs of all candidate segments, in fewer operations
    restarting.py     the beamformer, once the segments are known
    sharing.py        one set of segments for all frequency bins
    weighting.py      less weight for the frames in which the target is loud
    blending.py       a blend of several memories, in place of segments

The library around them:

    beamformers/      the public functions, with checked input and any number of bins
    engine/           the same answers, compiled for speed
    audio/            STFT, steering vectors, `enhance` and scores
    methods/          the named methods for audio
    scenes/           test signals and simulated rooms
    files/            reading and writing audio and tables
    experiments/      trials, baselines, sweeps and the paper's comparisons
    plots/            figures
    widgets/          parts for a dashboard of your own

The course's machinery, which you need not read:

    dashboards/       the four views of the dashboard
    lessons/          each lesson's figures, views and exercises
    exercises/        how answers are checked
    course/           building, marking and exporting notebooks
    commands/         the command line
"""

from typing import TYPE_CHECKING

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

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu import audio as audio
    from segbf_edu import dashboards as dashboards
    from segbf_edu import exercises as exercises
    from segbf_edu import experiments as experiments
    from segbf_edu import files as files
    from segbf_edu import plots as plots
    from segbf_edu import scenes as scenes
    from segbf_edu import widgets as widgets
else:

    def __getattr__(name: str) -> object:
        return _lazy.submodule(__name__, name)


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
