"""Rooms drawn at random, in which talkers change seats at uneven times."""

from __future__ import annotations

import numpy as np

from segbf_edu import checks
from segbf_edu.experiments.cases import MeasuredCase
from segbf_edu.limits import MAX_SCENE_SECONDS
from segbf_edu.scenes import MicArray, Responses, Scene, Source
from segbf_edu.scenes.speech import NATURAL_VOICES

STAYS = (2.0, 8.0)  # seconds
LAST_STAY = 1.5  # seconds at least, so that the last change point can be detected
_APART = 25.0  # least angle of a new seat from the target and the last seat, in degrees


def random_room(
    seed: int = 0,
    motion: str = "hop",
    duration: float = 12.0,
    *,
    t60: float | None = None,
    louder: bool = False,
) -> Scene:
    """Draw a rectangular room with 3 to 10 microphones, a target and one to three interferers.

    Parameters
    ----------
    seed
        Chooses the room, the array, the talkers' positions and what they say.
    motion : {"hop", "walk", "still"}
        With "hop", the interferers change seats every 2 to 8 s: all at once in half of the rooms,
        and one at a time in the others. With "still", they are stationary.
    duration
        In seconds.
    t60
        The reverberation time in seconds. By default it is drawn from 0.15 to 0.45 s.
    louder
        Make the interferers up to 10 dB louder than the target. Otherwise all are equally loud.

    Returns
    -------
    Scene
        Ready for `render`, `sweep` or `room_view`.

    Examples
    --------
    >>> scene = random_room(2, "walk")
    >>> len(scene.mics), scene.changes
    (5, ())
    """
    seed = checks.count("seed", seed)
    louder = checks.flag("louder", louder)
    motion = checks.choice("motion", motion, ("hop", "walk", "still"))
    duration = checks.number("The duration", duration, least=0.1, most=MAX_SCENE_SECONDS, unit="s")
    rng = np.random.default_rng([seed, 7])
    # Each seed must go on giving the same room, so the order of the random draws is fixed.
    size = rng.uniform((4.5, 4), (9, 7))
    centre = size * rng.uniform(0.4, 0.6, 2)  # of the array
    target_bearing = rng.uniform(45, 135)
    mics = _microphones(seed)

    def place(bearing: float, distance: float) -> tuple[float, float, float]:
        angle = np.radians(bearing)
        direction = np.array([np.cos(angle), np.sin(angle)])
        x, y = np.clip(centre + distance * direction, 0.3, size - 0.3)
        return x, y, rng.uniform(1.2, 1.7)

    def seats(count: int) -> list[tuple[float, float, float]]:
        bearings: list[float] = []
        while len(bearings) < count:
            new = rng.uniform(0, 360)
            avoided = [target_bearing, *bearings[-1:]]
            if all(_angle_between(new, old) > _APART for old in avoided):
                bearings.append(new)
        return [place(bearing, rng.uniform(1, 2.5)) for bearing in bearings]

    changes = np.cumsum(rng.uniform(*STAYS, int(duration)))
    changes = changes[changes < duration - LAST_STAY]
    talkers = min(int(rng.choice([1, 2, 2, 3])), mics - 1)
    move_together = rng.random() < 0.5
    level_db = rng.uniform(0, 10)
    interferers = []
    for k in range(talkers):
        own_changes = changes if move_together else changes[k::talkers]
        points = seats(len(own_changes) + 1 if motion == "hop" else 1)
        if motion == "walk":
            points += seats(1)
        interferers.append(
            Source(
                f"interferer {k + 1}",
                tuple(points),
                motion="hop" if motion == "hop" else "walk",
                dwell=(*np.diff(own_changes, prepend=0), duration),
                speed=rng.uniform(0.3, 0.9),
                level_db=level_db if louder else 0.0,
                voice=NATURAL_VOICES[(seed + 1 + k % 2) % 3],  # never the target's
            )
        )

    shape = "line" if rng.random() < 0.3 else "circle"
    if t60 is None:
        t60 = round(rng.uniform(0.15, 0.45), 2)
    x, y = centre
    array = MicArray((x, y, 1.1), mics=mics, shape=shape, width=rng.uniform(0.1, 0.35))
    target_seat = place(target_bearing, rng.uniform(0.8, 1.6))
    width, depth = size
    return Scene(
        name=f"room {seed}, {mics} mics, {talkers} {motion}",
        corners=((0, 0), (width, 0), (width, depth), (0, depth)),
        t60=t60,
        duration=duration,
        seed=seed,
        arrays=(array,),
        target=Source("target", (target_seat,), voice=NATURAL_VOICES[seed % 3]),
        interferers=tuple(interferers),
    )


def random_seats(responses: Responses, seed: int, hoppers: int) -> MeasuredCase:
    """3 to 10 of a measured room's microphones, and two interferers with seats of their own.

    `hoppers` says how many of them change seats. If both do, they move independently, so two
    change points can be very close together.
    """
    rng = np.random.default_rng([seed, 8])
    positions, mics, _ = responses.impulses.shape
    target, *free = rng.permutation(positions).tolist()
    if hoppers == 0:
        seats = [free[:1], free[1:2]]
    elif hoppers == 1:
        seats = [free[1:], free[:1]]
    else:
        seats = [free[::2], free[1::2]]
    channels = sorted(rng.permutation(mics)[: _microphones(seed)].tolist())
    shortest, longest = STAYS
    return MeasuredCase(
        name=f"seats {seed}, {len(channels)} mics, {hoppers} hop",
        channels=tuple(channels),
        target=target,
        interferers=tuple(map(tuple, seats)),
        dwell=(max(hoppers, 1) * shortest, longest),
    )


def _microphones(seed: int) -> int:
    """From 3 to 10, in turn."""
    return 3 + seed % 8


def _angle_between(first: float, second: float) -> float:
    """The difference of two bearings, from 0 to 180 degrees."""
    return abs((first - second + 180) % 360 - 180)
