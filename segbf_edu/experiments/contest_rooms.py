"""The fixed scenes of `compare`. If they change, they need a new `VERSION`."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

from segbf_edu import checks
from segbf_edu.experiments.random_rooms import random_room
from segbf_edu.scenes import Scene

VERSION = 1
HALVES = ("tuning", "test")
_SECONDS = 10.0
_MOTIONS = {"still": "still", "walk": "walking", "hop": "changing seats"}
_ROOMS = {"dry": 0.1, "reverberant": 0.4}  # T60 in seconds
_QUICK = (1, 2, 4)  # stationary and reverberant; walking and dry; changing seats and dry


def contest_scenes(
    half: str = "tuning", *, quick: bool = False, seed: int | None = None
) -> list[Scene]:
    """Make the scenes on which `compare` scores methods.

    Each half has twelve rooms of 10 s from `random_room`. The interferers are stationary, walk or
    change seats, and the room is dry (T60 0.1 s) or reverberant (0.4 s). Each of these six kinds
    occurs twice. The second time, the interferers are up to 10 dB louder than the target.

    Parameters
    ----------
    half : {"tuning", "test"}
        Choose your settings on the tuning half. Use the test half once, to report.
    quick
        Make only three of the rooms.
    seed
        Draw other rooms of the same kinds, on which nobody can have tuned.

    Returns
    -------
    list of Scene
        `sweep` accepts this list as it is.
    """
    first = 1000 + 100 * HALVES.index(checks.choice("half", half, HALVES))
    if seed is not None:
        first += 200 * (1 + checks.count("seed", seed))
    scenes = []
    kinds = product((False, True), _MOTIONS, _ROOMS)
    for room_seed, (louder, motion, room) in enumerate(kinds, first):
        scene = random_room(room_seed, motion, _SECONDS, t60=_ROOMS[room], louder=louder)
        name = f"{_MOTIONS[motion]}, {room}"
        if louder:
            name += ", loud"
        scenes.append(replace(scene, name=name))
    return [scenes[k] for k in _QUICK] if checks.flag("quick", quick) else scenes
