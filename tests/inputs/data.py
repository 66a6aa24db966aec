"""Small healthy inputs, which the tests of this folder spoil in one way at a time."""

from dataclasses import replace
from functools import cache

import numpy as np

import segbf_edu as sb
from segbf_edu.audio import Stft, estimate_rtf
from segbf_edu.experiments import Trial
from segbf_edu.scenes import load_scene, narrowband_scene, render

RATE = 16000
SCENE = narrowband_scene("jumps", frames=300)
X = SCENE.x
NU = SCENE.steering_for(20)
ROOM = replace(load_scene("changing-seats"), duration=1)


def streamed(x, steering, **settings):
    return sb.OnlineStream(steering, **settings).process(x)


def with_oracle(x, steering):
    mics = np.shape(x)[-2]
    return sb.oracle_mvdr(x, steering, np.broadcast_to(np.eye(mics), (*np.shape(x)[:-1], mics)))


# Every public function of snapshots and steering. Those in ADAPTIVE also take a loading.
ADAPTIVE = {
    "online_segmented": sb.online_segmented,
    "offline_segmented": sb.offline_segmented,
    "sliding_mpdr": sb.sliding_mpdr,
    "forgetting_mpdr": sb.forgetting_mpdr,
    "batch_capon": sb.batch_capon,
    "filter_segments": lambda x, steering, **rest: sb.filter_segments(x, steering, [0, 5], **rest),
    "OnlineStream": streamed,
}
NARROWBAND = ADAPTIVE | {
    "delay_and_sum": sb.delay_and_sum,
    "oracle_mvdr": with_oracle,
    "bic_penalty": sb.bic_penalty,
    "choose_settings": sb.choose_settings,
}


@cache
def trial():
    return Trial(render(ROOM))


@cache
def spectra_and_steering():
    """The spectra (513, 3, 33) of the trial's mixture, and the target's RTF."""
    recording = trial().recording
    stft = Stft(RATE)
    return stft.forward(recording.mixture), estimate_rtf(stft.forward(recording.target_take))
