"""A small recording whose right answer is known."""

import numpy as np
from scipy.signal import lfilter

from segbf_edu.scenes import MicArray, Scene, Source

_LATE = {"start": 3, "level_db": 6}


def two_sources(mics=4, rate=16000, seconds=3.0):
    """The mixture and the target's image. The target is alone for the first third."""
    rng, length = np.random.default_rng(0), round(rate * seconds)
    target, other = 0.04 * lfilter([1], [1, -0.6], rng.standard_normal((2, length)))
    target *= np.sin(2 * np.pi * 2 * np.arange(length) / rate) ** 2
    other[: length // 3] = 0
    image = np.array([np.roll(target, mic) for mic in range(mics)])
    interference = np.array([np.roll(other, -2 * mic) for mic in range(mics)])
    return image + interference + 1e-4 * rng.standard_normal(image.shape), image


def laptop(seed, t60, talkers):
    """Two microphones 7 cm apart, 0.6 m from a target who is alone for the first 3 s."""
    rng = np.random.default_rng(seed)
    turns = np.radians(rng.uniform(30, 70, 2) * [1, -1])
    others = [
        Source(voice, (3 + 1.5 * np.sin(turn), 2.5 - 1.5 * np.cos(turn)), voice=voice, **_LATE)
        for turn, voice in zip(turns[:talkers], ("john", "cori"), strict=False)
    ]
    return Scene(
        corners=((0, 0), (6, 0), (6, 4.5), (0, 4.5)),
        t60=t60,
        duration=10,
        seed=seed,
        arrays=MicArray((3, 2.5, 1.0), mics=2, shape="line", width=0.07),
        target=Source("target", (3, 1.95, 1.25), voice="ljspeech"),
        interferers=others,
    )
