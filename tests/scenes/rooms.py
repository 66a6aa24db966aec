"""Small scenes, and the measure that the tests compare signals by."""

import numpy as np

from segbf_edu.scenes import MicArray, Scene, Source

SHOEBOX = ((0, 0), (4, 0), (4, 7), (0, 7))
L_SHAPE = ((0, 0), (8, 0), (8, 3), (3, 3), (3, 8), (0, 8))
POLYGON = ((0, 0), (8, 0), (9, 3), (8, 6), (4.5, 7), (3, 5.8), (0, 5.5))


def star(corners):
    turn = 2 * np.pi * np.arange(corners) / corners
    radius = np.where(np.arange(corners) % 2, 3.4, 4.5)
    return 2 + radius[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])


def small(*waypoints, speed=1.0, motion="walk", dwell=3.0, **changes):
    """One talker and three microphones, for a second, with no noise."""
    waypoints = waypoints or [(1.1, 0.8, 1.6)]
    settings = {
        "corners": SHOEBOX,
        "height": 2.8,
        "t60": 0.2,
        "duration": 1,
        "noise_db": -np.inf,
        "arrays": [MicArray((2.3, 2.1, 1.2), mics=3)],
        "target": Source("talker", waypoints, speed=speed, motion=motion, dwell=dwell),
    }
    return Scene(**settings | changes)


def error_db(signal, truth):
    return 10 * np.log10(np.sum((signal - truth) ** 2) / np.sum(truth**2) + 1e-30)


def tone(frequency, times):
    return np.sin(2 * np.pi * frequency * times) * (times >= 0)
