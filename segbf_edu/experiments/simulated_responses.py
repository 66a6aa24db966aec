"""A simulated conference room, for when no measurements are at hand."""

import numpy as np

from segbf_edu.experiments.talkers import RATE
from segbf_edu.scenes import MicArray, Responses, Scene, Source, impulse_responses
from segbf_edu.scenes.noise import background

SIZE = (13.0, 9.0, 3.0)
T60 = 0.8
MICS = 40
_AMBIENT_SECONDS = 20


def stand_in(positions: int, mics: int, seed: int) -> Responses:
    """Simulate responses between randomly placed loudspeakers and microphones, and the noise."""
    width, depth, height = SIZE
    rng = np.random.default_rng([seed, 1])
    speakers = rng.uniform((1, 1, 1.2), (width - 1, depth - 1, 1.7), (positions, 3))
    scattered = rng.uniform((0.5, 0.5, 0.7), (width - 0.5, depth - 0.5, 1.7), (mics, 3))
    scene = Scene(
        corners=((0, 0), (width, 0), (width, depth), (0, depth)),
        height=height,
        t60=T60,
        seed=seed,
        arrays=(MicArray((0, 0, 0), offsets=tuple(map(tuple, scattered))),),
        target=Source("loudspeaker", (tuple(speakers[0]),)),
    )
    found = [impulse_responses(scene, speaker) for speaker in speakers]
    taps = min(response.shape[-1] for response in found)
    ambient = background(scene.mics, _AMBIENT_SECONDS * RATE, RATE, rng)
    return Responses(np.stack([response[:, :taps] for response in found]), RATE, ambient)
