"""Whether an uploaded scene is small enough for a kernel that shares its server."""

import numpy as np

from segbf_edu import limits
from segbf_edu.errors import InputError
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.scenes.microphones import SPEED_OF_SOUND
from segbf_edu.scenes.motion import QUICKEST, SLOWEST, STRIDE
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.speech import TAKE_SECONDS

_MAX_TAPS = 1.5e9  # of all the impulse responses that a scene needs: about a minute's work


def check_upload(scene: Scene) -> Scene:
    """The scene itself, or an InputError that says what to reduce."""
    mics = len(scene.mics)
    channels = limits.MAX_VIEW_SAMPLES // round(TAKE_SECONDS * scene.rate)
    for what, value, most in (
        ("interferers", len(scene.interferers), limits.MAX_VIEW_INTERFERERS),
        ("samples a second", scene.rate, limits.MAX_VIEW_RATE),
        ("microphones", mics, min(limits.MAX_VIEW_MICS, channels)),
    ):
        if value > most:
            raise InputError(f"This scene has {value} {what}: the view takes at most {most}.")
    samples_a_second = max(mics, 4) * scene.rate
    longest = min(limits.MAX_VIEW_SECONDS, limits.MAX_VIEW_SAMPLES // samples_a_second)
    if scene.duration > longest:
        raise InputError(
            f"With {mics} microphones at {scene.rate} Hz the view takes {longest} s, "
            f"not {scene.duration:g}: shorten the duration."
        )
    diagonal = np.linalg.norm([*np.ptp(scene.corners, axis=0), scene.height])
    echoes = 1 if scene.max_order is None else scene.max_order + 1
    taps = mics * scene.rate * (scene.t60 + echoes * diagonal / SPEED_OF_SOUND)
    responses_a_second = sum(map(_responses_a_second, scene.sources))
    if taps * scene.duration * responses_a_second > _MAX_TAPS:
        raise InputError(
            "This scene would take minutes to simulate: lower t60, the speeds or the duration."
        )
    return scene


def _responses_a_second(source: Source) -> float:
    if source.still:
        return 0.0
    if source.motion == "hop":
        return 1 / float(np.mean(source.dwell))
    return 1 / float(np.clip(STRIDE / source.speed, QUICKEST, SLOWEST))
